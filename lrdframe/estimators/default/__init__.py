"""The method ``auto``: d averaged over models, and over what else a series may hold.

``discovery`` finds each series' ``structure``, with ``pilot``, ``whitening``, ``seasons``,
``variance`` and ``events``. ``mixture`` samples the posterior under each rival structure, and
``average`` summarises it. ``leading`` is the fit: it makes a ``choice`` for each series, and
``chosen`` is that model.
"""
