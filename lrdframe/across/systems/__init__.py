"""A few series on one grid, taken as a system: joint estimation and fractional cointegration."""
