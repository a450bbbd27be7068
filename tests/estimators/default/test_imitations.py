"""What ``auto`` makes of series that imitate memory, and its options."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe import Caution
from scripts import designs
from tests.estimators.default.support import NO_SEARCH, simulated, step, wave

N = 500
TIME = np.arange(N)
CLEAN = pd.Series(simulated(N, 0.2, 1))
FOUND = ["weight_trend", "weight_shifts", "n_shifts", "n_outliers", "period"]
DESIGNS = designs.IMITATIONS | designs.OTHERS


def estimate(y, **options):
    return y.lrd.estimate(errors="ignore", n_jobs=1, **options)


def covers(result, d):
    return (result["ci_low"] < d) & (d < result["ci_high"])


def with_outliers(y, size=30.0):
    return y + size * np.isin(TIME, [50, 200, 333])


@pytest.mark.parametrize("name", DESIGNS)
def test_the_interval_holds_on_each_design(name):
    """A coverage of 0.9 leaves fewer than 7 of 12 once in 2,000 times."""
    design = DESIGNS[name]
    result = estimate(designs.draw(design, N, 12, np.random.default_rng(0)))
    assert covers(result, design.d).sum() >= 7
    assert (result["status"] == "ok").sum() >= 10


@pytest.mark.parametrize(
    ("y", "found"),
    [
        (CLEAN, [0, 0, 0, 0, np.nan]),
        (CLEAN + 0.03 * TIME, [1, 0, 0, 0, np.nan]),
        (CLEAN + 6 * step(N, 150) - 6 * step(N, 400), [0, 1, 2, 0, np.nan]),
        (with_outliers(CLEAN), [0, 0, 0, 3, np.nan]),
        (CLEAN + wave(N, 12), [0, 0, 0, 0, 12]),
        (CLEAN + wave(N, 5) + 4 * wave(N, 12), [0, 0, 0, 0, 12]),
        (with_outliers(CLEAN) + 0.03 * TIME + 6 * step(N, 150) + wave(N, 7), [1, 1, 1, 3, 7]),
    ],
)
def test_it_says_what_it_found_and_d_is_as_without_it(y, found):
    result = y.lrd.estimate(errors="ignore")
    assert result[FOUND].tolist() == pytest.approx(found, abs=0.3, nan_ok=True)
    assert result["d"] == pytest.approx(estimate(CLEAN)["d"], abs=0.07)
    assert result["status"] == "ok"


@pytest.mark.parametrize(("d", "slope"), [(0.2, 1.0), (0.2, 10.0), (0.2, 1e4), (1.0, 300.0)])
def test_a_steep_trend_is_not_taken_for_memory(d, slope):
    noise = pd.Series(simulated(1000, d))
    result = estimate(noise + slope * np.arange(1000))
    assert result["weight_trend"] == pytest.approx(1)
    assert result["d"] == pytest.approx(estimate(noise, trend="ct")["d"], abs=0.03)


@pytest.mark.parametrize(
    ("freq", "n", "period"),
    [("QS", 120, 4), ("MS", 240, 12), ("B", 300, 5), ("D", 1100, 365.25), ("h", 300, 24)],
)
def test_the_period_of_each_calendar(freq, n, period):
    index = pd.date_range("2000-01-01", periods=n, freq=freq)
    y = pd.Series(simulated(n, 0.2) + 2 * wave(n, period), index)
    assert y.lrd.estimate()["period"] == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize(("freq", "period"), [("Q", 4), ("M", 12)])
def test_a_cycle_of_the_calendar_gives_one_d_however_strong(freq, period):
    index = pd.period_range("1950-01", periods=160, freq=freq)
    values = simulated(160, 0.2)[:, None] + np.outer(wave(160, period), [2, 20, 2000])
    result = estimate(pd.DataFrame(values, index))
    assert (result["period"] == period).all()
    assert np.ptp(result["d"]) < 0.02


def test_dropped_gaps_keep_the_phase_of_a_cycle():
    y = pd.Series(simulated(N, 0.2, missing=0.2) + 2 * wave(N, 12))
    result = estimate(y, missing="drop")
    assert result["period"] == 12
    assert covers(result, 0.2)


@pytest.mark.parametrize("unit", [-1.0, 1e-200, 1e200])
def test_units_sign_and_level_do_not_matter(unit):
    design = designs.Design(0.3, rise=3, cycle=(12, 1), breaks=(1, 3), outliers=(2, 9), gaps=0.1)
    y = designs.draw(design, N, 1, np.random.default_rng(1))[0] * (1 + 2 * step(N, 400))
    fields = ["d", "se", "ci_low", "ci_high", "weight", *FOUND]
    ours, expected = (estimate(one)[fields].astype(float) for one in (unit * (y + 100), y))
    np.testing.assert_allclose(ours, expected, atol=1e-5)


def test_a_series_is_as_it_is_alone_beside_any_others():
    awkward = [
        TIME,
        TIME % 7,
        step(N, 100),
        TIME == 9,
        TIME**2,
        wave(N, 12),
        TIME * 0,
        TIME * np.nan,
    ]
    panel = pd.DataFrame(np.column_stack([*awkward, CLEAN + 6 * step(N, 150)]))
    result = estimate(panel)
    fields = ["d", "se", *FOUND]
    alone = estimate(panel[len(awkward)])[fields].astype(float)
    np.testing.assert_allclose(result[fields].iloc[-1].astype(float), alone, atol=1e-6)
    assert np.isfinite(result.loc[result["status"] == "ok", ["d", "se"]]).all(axis=None)


@pytest.mark.parametrize("values", [TIME, TIME % 7, wave(N, 12)])
def test_an_exact_line_or_cycle_has_no_d(values):
    result = estimate(pd.Series(values, pd.period_range("1950-01", periods=N, freq="M"), float))
    assert result["status"] == "constant"
    assert np.isnan(result["d"])


@pytest.mark.parametrize(
    ("d", "make"),
    [
        (0.0, lambda rng: rng.poisson(0.05, 1000)),
        (1.0, lambda rng: rng.choice([-1, 0, 1], 1000, p=[0.05, 0.9, 0.05]).cumsum()),
        (0.3, lambda rng: simulated(1000, 0.3, rng) * step(1000, 400)),
    ],
    ids=["rare counts", "a rate set by decree", "zeros before the start"],
)
def test_the_changes_of_a_series_that_repeats_itself_are_no_events(d, make):
    rng = np.random.default_rng(0)
    result = estimate(pd.DataFrame(np.column_stack([make(rng) for _ in range(4)]), dtype=float))
    assert not result[["n_shifts", "n_outliers"]].any(axis=None)
    assert (abs(result["d"] - d) < 0.2).all()


@pytest.mark.parametrize("fill", [-999.0, 1e6, 1e9])
def test_fill_values_are_outliers_and_still_get_their_caution(fill):
    result = estimate(with_outliers(CLEAN, fill))
    assert result["n_outliers"] == 3
    assert result["d"] == pytest.approx(estimate(CLEAN)["d"], abs=0.02)
    assert result["caution"]


def test_a_given_trend_is_known():
    y = CLEAN + 0.03 * TIME
    assert estimate(CLEAN, trend="ct")["weight_trend"] == 1
    assert estimate(y, exog={"time": TIME})["weight_trend"] == 0
    result = estimate(y, trend="c", shifts=False)
    assert result["caution"] & Caution.drift.value
    assert result["weight_trend"] == 0
    assert result["ci_low"] > 0.2
    assert y.lrd.estimate()["caution"] == 0


def test_a_given_season_is_known():
    y = CLEAN + wave(N, 12)
    assert estimate(CLEAN, season=7)["period"] == 7
    with pytest.warns(lrdframe.SeasonalWarning, match="season=12"):
        assert np.isnan(y.lrd.estimate(season=None)["period"])
    assert y.lrd.estimate()["caution"] == 0
    assert y.lrd.estimate(season=12)["caution"] == 0


def test_shifts_and_outliers_can_be_ruled_out():
    y = with_outliers(CLEAN) + 6 * step(N, 150)
    without_shifts = estimate(y, shifts=False)
    assert without_shifts[["weight_shifts", "n_shifts"]].tolist() == [0, 0]
    assert without_shifts["n_outliers"] >= 3
    assert estimate(y, outliers=False)["n_outliers"] == 0


def test_weighting_makes_a_changing_variance_cost_less():
    rng = np.random.default_rng(0)
    panel = designs.draw(designs.Design(0.3, variance="jump"), N, 40, rng)
    errors = [
        np.mean((estimate(panel, **NO_SEARCH | {"variance": variance})["d"] - 0.3) ** 2)
        for variance in ("auto", "constant")
    ]
    assert errors[0] < 0.8 * errors[1]


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("shifts", True),
        ("shifts", 2),
        ("outliers", "no"),
        ("outliers", None),
        ("variance", False),
        ("trend", "linear"),
        ("season", "monthly"),
    ],
)
def test_a_bad_value_is_refused_by_name(option, value):
    with pytest.raises(ValueError, match=option):
        CLEAN.lrd.estimate(**{option: value})


@pytest.mark.parametrize("option", ["trend", "season", "shifts", "outliers", "variance"])
def test_a_named_method_leaves_nothing_to_itself(option):
    with pytest.raises((ValueError, TypeError), match=option):
        CLEAN.lrd.estimate("kalman", **{option: "auto"})


@pytest.mark.parametrize("bounds", [(-0.5, -0.1), (0.19, 0.21), (0.5, 0.55), (1.4, 1.5)])
def test_the_interval_lies_within_the_bounds(bounds):
    result = estimate(CLEAN + 6 * step(N, 150), bounds=bounds)
    assert bounds[0] <= result["ci_low"] < result["d"] < result["ci_high"] <= bounds[1]


def test_bounds_within_the_margin_of_the_limit_are_met():
    assert estimate(CLEAN, bounds=(1.4995, 1.5))["status"] == "at_bound"


def test_a_break_against_memory_has_two_peaks_and_an_interval_over_both():
    """As the breaks grow, the mass moves from memory to them. On the way both have a share."""
    pattern = np.arange(600) // 120 % 2
    panel = pd.DataFrame(simulated(600, 0.0)[:, None] + np.outer(pattern, np.linspace(0.6, 1, 21)))
    result = estimate(panel)
    rivals = result[result["caution"] & Caution.rival.value > 0]
    assert 0 < len(rivals) < len(result) / 2
    assert rivals["weight_shifts"].between(0.1, 0.9).all()
    assert (covers(rivals, 0.0) & covers(rivals, 0.5)).all()
    with pytest.warns(lrdframe.LrdWarning, match="two peaks.*shifts=False"):
        panel[rivals.index[0]].lrd.estimate()


def test_clean_series_seldom_have_events_or_a_rival():
    result = estimate(lrdframe.simulate(N, 0.3, columns=60, seed=2))
    assert (result["weight_shifts"] > 0.9).mean() <= 0.05
    assert (result["n_outliers"] > 0).mean() <= 0.1
    assert (result["caution"] > 0).mean() <= 0.1


def test_returns_and_prices_have_one_hurst_exponent():
    from arch.data import sp500

    prices = pd.Series(np.log(sp500.load()["Adj Close"].to_numpy()))
    of_prices = prices.lrd.hurst(kind="levels", errors="ignore")["H"]
    assert prices.diff().lrd.hurst(errors="ignore")["H"] == pytest.approx(of_prices, abs=0.03)


def test_a_cycle_of_three_repeats_is_found_without_a_calendar():
    result = estimate(pd.Series(simulated(300, 0.3, 0) + 5 * wave(300, 100)))
    assert result["period"] == pytest.approx(100, abs=2)
    assert covers(result, 0.3)


@pytest.mark.parametrize("verb", ["estimate", "fit"])
def test_more_shifts_than_the_search_has_room_for(verb):
    y = lrdframe.simulate(2000, 0.0, shift_prob=0.04, shift_var=100, seed=0)
    with pytest.warns(lrdframe.StatusWarning, match="shifts filled the room"):
        getattr(y.lrd, verb)(variance="constant")
