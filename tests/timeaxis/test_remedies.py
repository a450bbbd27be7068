"""What a refusal advises is followed, and succeeds."""

import ast
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from tests.timeaxis.on_grid import DAYS, grid_of, in_decimals, series

MONTHS = pd.date_range("1950", periods=400, freq="MS")
HOURS = pd.date_range("2020", periods=2000, freq="h")
DEKADS = DAYS[DAYS.day.isin([1, 11, 21])]
COMPOSITES = DAYS[DAYS.day_of_year % 16 == 1]
RANDOM = pd.Timestamp("2000") + pd.to_timedelta(np.random.default_rng(0).random(300) * 900, "D")


def refusal(stamps, groups=None):
    with pytest.raises(lrdframe.TimeAxisError) as caught:
        grid_of(stamps, groups=groups)
    return str(caught.value)


def offered(message):
    return [ast.literal_eval(freq) for freq in re.findall(r"freq=('.*?'|[\d.]+)", message)]


@pytest.mark.parametrize("months", [(6, 7, 8), (7, 8), (12, 1, 2)])
@pytest.mark.parametrize(
    ("whole", "freq"),
    [
        (MONTHS, "MS"),
        (pd.date_range("1950", periods=400, freq="ME"), "MS"),
        (xr.date_range("1950", periods=200, freq="MS", calendar="noleap", use_cftime=True), "MS"),
        (DAYS, "D"),
        (DAYS[DAYS.day_of_week < 5], "B"),
        (DAYS[::7], "W"),
        (DAYS[::10], "10D"),
        (DEKADS, "10D/month"),
        (DAYS[DAYS.day.isin([1, 16])], "SMS"),
        (COMPOSITES, "16D/year"),
        (pd.date_range("2001", "2004", freq="6h"), "6h"),
    ],
)
def test_one_season_a_year(whole, freq, months):
    rows = np.flatnonzero(np.isin(whole.month, months))
    assert offered(refusal(whole[rows])) == [freq, "rows"]
    grid = grid_of(whole[rows], freq)
    assert grid.row_slots().tolist() == (rows - rows[0]).tolist()
    assert not grid.notices


@pytest.mark.parametrize(
    ("whole", "kept"),
    [
        (pd.Index(np.round(1950 + np.arange(400) / 12, 3)), MONTHS.month.isin([6, 7, 8])),
        (in_decimals(DAYS, 0.5).round(4), DAYS.month.isin([6, 7, 8])),
        (MONTHS.to_period(), MONTHS.month.isin([6, 7, 8])),
        (pd.Index(5 * np.arange(400)), np.arange(400) % 10 < 3),
        (pd.Index(0.25 * np.arange(400)), np.arange(400) % 10 < 3),
        (HOURS, (HOURS.hour > 8) & (HOURS.hour < 17)),
        (HOURS - HOURS[0], HOURS.hour < 6),
    ],
)
def test_other_sparse_stamps(whole, kept):
    rows = np.flatnonzero(kept)
    freq, _ = offered(refusal(whole[rows]))
    assert grid_of(whole[rows], freq).row_slots().tolist() == (rows - rows[0]).tolist()


@pytest.mark.parametrize(
    ("stamps", "stray"),
    [
        (DAYS, "2003-05-05 11:00"),
        (DAYS, "2103-05-05"),
        (DAYS[::7], "2003-05-07"),
        (MONTHS, "1960-03-12"),
        (COMPOSITES, "2003-01-05"),
        (HOURS, "1970-01-01"),
    ],
)
def test_a_stray_stamp_is_named(stamps, stray):
    message = refusal(stamps.insert(0, pd.Timestamp(stray)))
    assert f"drop the stray stamp {pd.Timestamp(stray)}" in message
    assert grid_of(stamps).size == len(stamps)


def test_random_times_are_to_be_resampled():
    message = refusal(RANDOM)
    assert offered(message) == ["rows"]
    assert "resample" in message
    assert series(RANDOM).resample("W").mean().lrd.estimate("kalman")["status"] == "ok"


def test_a_freq_is_offered_for_a_panel_only_if_it_suits_every_group():
    summers = MONTHS[MONTHS.month.isin([6, 7, 8])]
    for other, advice in ((MONTHS, "pass freq='MS'"), (DAYS, "on its own with freq='MS'")):
        groups = np.repeat([0, 1], [len(other), len(summers)])
        assert advice in refusal(other.append(summers), groups)


@pytest.mark.parametrize(
    ("stamps", "freq"),
    [
        (MONTHS[:100], "30D"),
        (MONTHS, "D"),
        (MONTHS[::3], "MS"),
        (DEKADS, "8D"),
        (COMPOSITES, "8D"),
        (DAYS[DAYS.day.isin([1, 16])], "13D"),
        (DAYS[::7], "B"),
        (HOURS, "30min"),
        (pd.Index(1950 + np.arange(400) / 12), 0.08),
    ],
)
def test_a_freq_that_invents_gaps_is_noticed(stamps, freq):
    (notice,) = grid_of(stamps, freq).notices
    assert f"freq={freq!r}" in notice
    assert "Leave freq out" in notice
    assert grid_of(stamps).size == len(stamps)


def test_a_freq_that_merges_stamps_says_whether_they_need_one():
    with pytest.raises(lrdframe.TimeAxisError, match=r"same step.*Leave freq out"):
        grid_of(MONTHS, "31D")
    with pytest.raises(lrdframe.TimeAxisError, match=r"same step.*finer freq"):
        grid_of(RANDOM, "D")


def test_true_gaps_are_not_noticed():
    trading = DAYS[DAYS.day_of_week < 5].delete([10, 300])
    for stamps, freq in ((trading, "B"), (trading, "D"), (DAYS[::10].delete(5), "10D")):
        assert not grid_of(stamps, freq).notices
