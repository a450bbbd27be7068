"""Forecasts from many past origins, beside those of simple baselines, and their scores."""
