"""The computations other than an estimate of d: tests, sweeps, transforms and predictions."""
