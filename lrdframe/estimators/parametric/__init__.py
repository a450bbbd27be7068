"""Estimators of a whole ARFIMA model."""
