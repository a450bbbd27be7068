"""The shortcuts of the searches, against the same searches without them."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe.estimators.parametric import truncated
from lrdframe.estimators.parametric.exact import Exact

N = 300


def test_screening_the_orders_changes_nothing(monkeypatch):
    models = [{}, {"ar": [0.6]}, {"ma": [0.5], "missing": 0.1}, {"ar": [0.5, -0.6], "ma": [0.4]}]
    parts = [lrdframe.simulate(N, 0.3, columns=2, seed=i, **one) for i, one in enumerate(models)]
    panel = pd.concat(parts, axis=1, ignore_index=True)
    options = {"order": "bic", "trend": "ct", "errors": "ignore"}
    screened = panel.lrd.estimate("kalman", **options)
    monkeypatch.setattr(Exact, "screens_orders", False)

    assert len(screened.groupby(["p", "q"])) > 2
    pd.testing.assert_frame_equal(screened, panel.lrd.estimate("kalman", **options))


@pytest.mark.parametrize(("shift", "missing"), [(0.0, 0.0), (5.0, 0.0), (5.0, 0.1)])
def test_the_guided_search_for_shifts_ends_at_the_exact_maximum(shift, missing, monkeypatch):
    y = lrdframe.simulate(N, 0.3, missing=missing, seed=0) + shift * (np.arange(N) >= N // 3)
    guided = y.lrd.estimate("mss-ar")
    monkeypatch.setattr(truncated, "_FEWEST_GUIDED_LAGS", np.inf)
    plain = y.lrd.estimate("mss-ar")

    assert guided["status"] == plain["status"]
    for name in ("d", "se", "sigma2", "loglik"):
        assert guided[name] == pytest.approx(plain[name], abs=1e-4)


@pytest.mark.parametrize("seed", [13, 377])
def test_close_rivals_are_left_to_the_exact_search(seed, monkeypatch):
    """On these series the cheaper filter leads to another maximum than the exact one."""
    y = lrdframe.simulate(N, 0.3, shift_prob=0.02, shift_var=0.3, seed=seed)
    guided = y.lrd.estimate("mss-ar")
    monkeypatch.setattr(truncated, "_FEWEST_GUIDED_LAGS", np.inf)
    assert guided["d"] == pytest.approx(y.lrd.estimate("mss-ar")["d"], abs=1e-4)
