"""The method ``auto``: d averaged over models."""
