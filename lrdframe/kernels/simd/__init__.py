"""Eight values at a time, as a numba scalar."""
