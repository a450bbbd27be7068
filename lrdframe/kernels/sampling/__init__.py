"""Importance sampling of the posterior over models, for the method ``auto``.

``averaging`` is the entry point, and lists the steps. ``candidates`` has the models and their
priors, ``surrogate`` the cheap likelihood, and ``posterior`` the sampler for one model.
``importance`` and ``resampling`` know nothing of time series.
"""
