"""The future under one model a series, at its fitted parameters."""

import numpy as np

from lrdframe.analyses.predictions import filtered
from lrdframe.analyses.predictions.filtered import Filter
from lrdframe.analyses.predictions.outlook import Outlook
from lrdframe.analyses.predictions.smoothing import Smoother
from lrdframe.kernels.arfima import BREAK


def outlook(prepared: Smoother) -> Outlook:
    """The exact forecast, with the regression by GLS. It is NaN for a series that has none."""
    n = prepared.observed_steps
    data, (theta, _, p, q, is_centred, _) = prepared.for_kernel()
    count = len(data)
    h = data.shape[2] - n
    values = prepared.values
    nothing = np.zeros(count)
    forward = Filter(
        data=data[..., :n],
        weights=np.empty((count, 0)),
        zero_mean=is_centred & (values["d"] < 0.5),
        theta=theta[:, None],
        p=p,
        q=q,
        future_variance=np.exp(theta[:, BREAK, None]).repeat(h, axis=1),
    )
    results = forward.run()

    # A coefficient, and so its error, acts through the part of its regressor that is not foreseen.
    missed = data[:, None, :-1, n:] - results.forecasts[:, :, :-1]
    root = filtered.inverse_root(results.products[..., :-1, :-1])
    coefficients = filtered.solve(root, results.products[..., -1, :-1])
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
