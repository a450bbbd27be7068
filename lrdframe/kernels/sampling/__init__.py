"""Importance sampling of the posterior over models, for the method ``auto``."""
