"""The periodogram, and the criteria that are built on it."""
