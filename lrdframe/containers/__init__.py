"""Internal: pandas, xarray and dask. Labels in, labels out, and no arithmetic."""
