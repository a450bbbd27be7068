"""Internal: the fitted model."""
