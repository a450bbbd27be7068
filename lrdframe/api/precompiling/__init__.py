"""Internal: fills numba's cache.

``launch`` starts a ``worker`` on each core, and together they make the calls in ``rehearsals``.
"""
