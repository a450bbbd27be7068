"""The matplotlib plots, imported on first use."""
