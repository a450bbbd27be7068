"""Internal: the computations other than estimates of d."""
