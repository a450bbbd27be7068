"""Direct arithmetic on blocks of series: checks, least squares, filters and ranges."""
