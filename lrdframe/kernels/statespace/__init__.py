"""Kalman filters and the smoother.

The exact model is put together by ``model`` from ``quadrature`` (the fractional noise), ``arma``
(the short memory) and ``stationary`` (the first covariance). ``kalman`` gives its likelihood, by
the pass in ``filtering`` and the steps in ``recursions``, and ``smoother`` its predictions.

``truncated`` and ``switching`` are the published approximations, with state-space forms of their
own.
"""
