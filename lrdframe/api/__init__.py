"""Internal home of what users call: the accessor, ``Fit``, the plots and the functions."""
