"""Cycles are found and named, and the remedy in the warning clears it."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe import Caution, SeasonalWarning
from lrdframe.estimators.cautions import lines

# A cycle that is left out may also drive d to the end of its range.
pytestmark = pytest.mark.filterwarnings(
    "ignore::lrdframe.StatusWarning", "ignore::lrdframe.RangeWarning"
)


def series(n, freq, *waves, d=0.2):
    """Fractional noise plus cosines, each given as (period, amplitude)."""
    y = lrdframe.simulate(n, d, seed=0)
    for period, amplitude in waves:
        y += amplitude * np.cos(2 * np.pi * np.arange(n) / period + 1)
    return y if freq is None else y.set_axis(pd.date_range("1980", periods=n, freq=freq))


@pytest.mark.parametrize(
    ("y", "name"),
    [
        (series(48, "MS", (12, 3)), "year"),
        (series(40, "QS", (4, 3)), "year"),
        (series(120, "MS", (12, 0.5), (4, 4)), "year"),
        (series(120, "MS", (2, 4)), "year"),
        (series(120, "MS", (12, 3), d=1.2), "year"),
        (series(1100, "D", (365.25, 4)), "year"),
        (series(100, "D", (7, 2)), "week"),
        (series(500, "h", (24, 1)), "day"),
        (series(3653, "D", (365.25, 10))[lambda y: y.index.quarter == 3], "year"),
    ],
)
def test_the_calendar_is_named(y, name):
    options = {"freq": "D"} if y.index.freq is None else {}
    with pytest.warns(SeasonalWarning, match=f"Pass season='{name}'"):
        y.lrd.estimate("kalman", **options)
    assert y.lrd.estimate("kalman", season=name, **options)["caution"] == 0


def test_a_nearly_right_period():
    y = series(1000, "W", (365.25 / 7, 8))
    with pytest.warns(SeasonalWarning, match="Have 'year' in season="):
        y.lrd.estimate("lw", season=52)
    assert y.lrd.estimate("lw", season="year")["caution"] == 0


def test_too_few_harmonics():
    y = series(2000, "h", (24, 3), (6, 1))
    with pytest.warns(SeasonalWarning, match="one day .* harmonics=4 or more"):
        y.lrd.estimate("whittle", season="day")
    assert y.lrd.estimate("whittle", season="day", harmonics=4)["caution"] == 0


@pytest.mark.parametrize("freq", [None, "D"])
def test_another_period_is_named_and_not_its_harmonic(freq):
    y = series(1000, freq, (22, 0.7), (11, 4))
    with pytest.warns(SeasonalWarning, match="Pass season=22;"):
        y.lrd.estimate("whittle")
    assert y.lrd.estimate("whittle", season=22)["caution"] == 0


@pytest.mark.parametrize("missing", ["drop", "interpolate"])
def test_the_period_is_in_true_steps_whatever_is_done_with_gaps(missing):
    y = series(400, "MS", (12, 3)).mask(np.random.default_rng(0).random(400) < 0.2)
    with pytest.warns(SeasonalWarning, match=r"one year \(12 steps\)"):
        y.lrd.estimate("whittle", missing=missing)


def test_a_cycle_above_the_band_is_harmless():
    assert series(2000, "D", (7, 3)).lrd.estimate("lw")["caution"] == 0


def test_windows_and_groups_are_judged_on_their_own():
    groups = {"a": series(96, "MS", (12, 3)), "b": series(96, "QS", (4, 3)), "c": series(96, "YS")}
    long = pd.concat(groups, names=["key", "date"])
    result = long.lrd.estimate("whittle", by="key", window=48, step=48, errors="ignore")
    assert (result["caution"] & Caution.seasonal.value).tolist() == [1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("d", [-0.4, 0.4, 1.4])
@pytest.mark.parametrize(("n", "frequency"), [(72, 6.0), (1000, 2.7)])
def test_the_test_of_a_line_keeps_its_level(d, n, frequency):
    y = lrdframe.simulate(n, d, ar=[0.5], columns=1000, seed=1).to_numpy().T
    (stretch,) = lines.stretches(n, (frequency,), ())
    pvalue, _ = stretch.test(np.fft.rfft(y))
    assert np.mean(pvalue < 0.01) < 0.03
