"""The summary of a mixture of normal forecasts, against quadrature and root finding."""

import numpy as np
import pytest
import scipy.optimize
import scipy.stats

from lrdframe.analyses.predictions.outlook import summarise

MIXTURES = {
    "close": ([0.5, 0.3, 0.2], [0.0, 0.3, -0.2], [0.4, 0.5, 0.3]),
    "apart": ([0.45, 0.54, 0.01], [0.0, 4.0, -3.0], [0.01, 0.02, 0.5]),
    "alone": ([1.0], [0.3], [0.5]),
}


@pytest.mark.parametrize("in_logs", [False, True])
@pytest.mark.parametrize("level", [1e-9, 0.5, 0.95, 0.9999])
@pytest.mark.parametrize("name", MIXTURES)
def test_moments_and_quantiles(name, level, in_logs):
    weight, mean, deviation = map(np.array, MIXTURES[name])
    z = scipy.stats.norm.ppf((1 + level) / 2)
    fields = summarise(
        weight[None], mean[None, :, None], deviation[None, :, None] ** 2, z, np.array([in_logs])
    )
    undo = np.exp if in_logs else np.asarray
    x = np.linspace(-8, 8, 32001)
    mass = scipy.stats.norm.pdf(x[:, None], mean, deviation) @ weight * (x[1] - x[0])
    average = mass @ undo(x)
    assert fields["mean"].item() == pytest.approx(average)
    assert fields["se"].item() ** 2 == pytest.approx(mass @ (undo(x) - average) ** 2)

    def excess(x, share):
        return weight @ scipy.stats.norm.cdf(x, mean, deviation) - share

    for field, share in {"lower": (1 - level) / 2, "median": 0.5, "upper": (1 + level) / 2}.items():
        expected = undo(scipy.optimize.brentq(excess, -8, 8, share))
        assert fields[field].item() == pytest.approx(expected, abs=1e-6)
