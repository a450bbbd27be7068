"""One-step predictions from the forward filter, against those from the smoother."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe.analyses.predictions.smoothing import Smoother

N = 120
MODELS = [
    {},
    {"trend": "n"},
    {"trend": "ct", "season": 12, "order": (1, 1)},
    {"noise": True, "fixed": {"d": 0.9}},
    {"model": "fgn"},
]


def steps(fit):
    return np.array([fit.resid, fit.fittedvalues])


@pytest.mark.parametrize("gaps", [[], [1, 50, 51, N - 1]])
@pytest.mark.parametrize("options", MODELS)
def test_the_filter_agrees_with_the_smoother(options, gaps, monkeypatch):
    panel = lrdframe.simulate(N, 0.3, columns=2, seed=0)
    panel.iloc[gaps] = np.nan
    panel["constant"] = pd.Series(1.0, panel.index)
    fit = panel.lrd.fit("kalman", errors="ignore", **options)
    filtered = steps(fit)
    monkeypatch.setattr(Smoother, "_steps", Smoother._smoothed_steps)

    assert np.isfinite(filtered[:, 2:50, :2]).all()
    np.testing.assert_allclose(filtered, steps(fit), atol=1e-7)
