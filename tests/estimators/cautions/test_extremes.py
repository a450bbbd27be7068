"""Placeholders and gross outliers are shown, and heavy tails pass."""

import re

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe import Caution, ExtremeValueWarning

NOISE = lrdframe.simulate(403, 0.3, seed=0)
PRICE = 1000 + 5 * lrdframe.simulate(403, 1.0, seed=0)
SCATTERED = np.flatnonzero(np.random.default_rng(0).random(403) < 0.1)


def spoiled(y, rows, value):
    return y.mask(y.index.isin(rows), value)


@pytest.mark.parametrize("rows", [[0], [402], [100], range(200, 240), SCATTERED])
@pytest.mark.parametrize(
    ("y", "value"),
    [(NOISE, -999), (NOISE.astype("f4"), np.float32(9.97e36)), (PRICE, 0), (NOISE, 123.456)],
)
def test_the_value_is_shown_and_the_remedy_works(y, value, rows):
    data = spoiled(y, rows, value)
    with pytest.warns(lrdframe.LrdWarning) as caught:
        data.lrd.estimate("lw")
    (message,) = [str(w.message) for w in caught if w.category is ExtremeValueWarning]
    shown = float(re.search(r"data != (\S+)\)", message)[1])
    assert shown == value
    assert data.where(data != shown).lrd.estimate("kalman")["caution"] == 0


@pytest.mark.parametrize(
    "y",
    [
        spoiled(NOISE, range(100, 350), -99.9),
        spoiled(1000 * abs(NOISE), [50], -999),
        spoiled(NOISE + np.arange(403), [50], 200),
        spoiled(spoiled(NOISE, [50], 80), [300], -70),
    ],
    ids=["most values", "a code among large values", "inside the range", "two"],
)
def test_harder_cases(y):
    assert y.lrd.estimate("lw", errors="ignore")["caution"] & Caution.extreme_value


def test_heavy_tails_and_level_shifts_pass():
    rng = np.random.default_rng(1)
    size = (300, 400)
    heavy = rng.standard_t(4, size)
    rain = rng.gamma(0.7, 8, size) * (rng.random(size) < 0.2)
    shift = rng.standard_normal(size) + 100 * (np.arange(300) > 150)[:, None]
    scores = rng.integers(0, 100, size)
    for y in (heavy, heavy.cumsum(0), np.log(heavy**2), rain, rain // 8, shift, scores):
        caution = pd.DataFrame(y).lrd.estimate("lw", errors="ignore")["caution"]
        assert np.mean(caution & Caution.extreme_value.value > 0) < 0.02


def test_a_dummy_accounts_for_an_outlier():
    dummy = {"strike": np.arange(403) == 100}
    assert spoiled(NOISE, [100], 80).lrd.estimate("lw", exog=dummy)["caution"] == 0


def test_the_value_is_that_of_the_data_as_given():
    y = spoiled(spoiled(PRICE, [100], -9999), [99, 101], np.nan)
    with pytest.warns(lrdframe.LrdWarning) as caught:
        y.lrd.hurst("lw", kind="levels", missing="interpolate")
    assert any("such as -9999," in str(w.message) for w in caught)


def test_only_the_windows_that_hold_it():
    result = spoiled(NOISE, [150], -999).lrd.estimate("lw", window=100, step=100, errors="ignore")
    assert (result["caution"] & Caution.extreme_value.value > 0).tolist() == [0, 1, 0, 0]
