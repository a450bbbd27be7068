"""The future under one model a series, at its fitted parameters."""

import numpy as np

from lrdframe.analyses.predictions import filtered
from lrdframe.analyses.predictions.outlook import Outlook
from lrdframe.analyses.predictions.smoothing import Smoother


def outlook(prepared: Smoother) -> Outlook:
    """The exact forecast, with the regression by GLS. It is NaN for a series that has none."""
    n = prepared.observed_steps
    values = prepared.values
    forward, future = prepared.forward()
    results = forward.run()
    count = len(future)
    nothing = np.zeros(count)

    # A coefficient, and so its error, acts through the part of its regressor that is not foreseen.
    missed = future[:, None] - results.forecasts[:, :, :-1]
    coefficients, root = filtered.coefficients(results.products)
    standardised = results.forecasts[:, :, -1] + (coefficients[..., None] * missed).sum(axis=2)
    sigma = np.where(prepared.predictable, np.sqrt(values["sigma2"]), np.nan)[:, None]
    mean = prepared.least_squares_fit[:, None, n:] + sigma[..., None] * standardised
    plain = Outlook(
        forward,
        model=np.zeros(1, int),
        weight=np.ones((count, 1)),
        mean=mean,
        sigma=sigma,
        from_filter=np.where(np.isfinite(mean), results.variance, np.nan),
        loadings=sigma[..., None, None] * (root @ missed),
        shift_probability=values.get("shift_prob", nothing)[:, None],
        shift_variance=values.get("shift_var", nothing)[:, None],
    )
    if not prepared.model.shifts:
        return plain
    # Past shifts are at unknown dates, which takes the smoother's Gibbs sampler.
    signal = prepared.signal()
    variance = signal.se[:, n:] ** 2 + values.get("noise_var", nothing)[:, None]
    return plain.around(signal.mean[:, None, n:], variance[:, None])
