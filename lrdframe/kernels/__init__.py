"""Internal: numba kernels on plain arrays, one algorithm a file."""
