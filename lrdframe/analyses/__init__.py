"""Internal: the computations other than an estimate of d."""
