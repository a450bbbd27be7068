"""Internal: one declaration for each estimator, and the numpy around its kernel."""
