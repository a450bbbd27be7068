"""Criteria built on one-step residuals or on autocorrelations."""
