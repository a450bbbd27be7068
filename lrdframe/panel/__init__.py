"""Internal: value checks, the time grid, blocks and threads, and the result schema."""
