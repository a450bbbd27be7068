"""Internal: matplotlib plots, imported on first use."""
