"""The choice of fixed cycles and of a seasonal factor."""

import numpy as np
import pytest

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default import discovery, seasons
from lrdframe.estimators.default.structure import Cycle, SeasonalFactor
from tests import dense
from tests.estimators.default.support import FREE, as_series, simulated, wave

N = 600
SEASON_ALONE = FREE._replace(trend=False, shifts=False, outliers=False, variance=False)


def chosen(y, calendar=(), freedom=SEASON_ALONE):
    y = (y - np.nanmean(y)) / np.nanstd(y)
    ordinates = dense.periodogram(np.nan_to_num(y), len(pilot_spectrum.fourier_angles(len(y))))[1]
    (rival,) = discovery.discover(as_series(y, calendar=calendar), ordinates, freedom).rivals
    return rival.white.structure


def test_a_cycle_of_the_calendar_needs_about_two_repeats_and_room_for_its_waves():
    def cycles(n, *calendar):
        return seasons.calendar_cycles(as_series(np.zeros(n), calendar=calendar))

    assert cycles(18, 12.0) == ()
    assert cycles(120, 12.0) == (Cycle(12, 6),)
    assert cycles(24, 12.0)[0].size <= 24 / seasons._VALUES_A_WAVE
    assert cycles(400, 365.25, 7.0) == (Cycle(7, 3),)
    assert cycles(730, 365.25, 7.0) == (Cycle(7, 3), Cycle(365.25, seasons._SMOOTH_HARMONICS))


@pytest.mark.parametrize("harmonics", [1, 3])
def test_a_cycle_keeps_the_harmonics_that_it_has(harmonics):
    y = simulated(N, 0.3) + sum(wave(N, 12 / k) for k in range(1, harmonics + 1))
    structure = chosen(y, (12.0,))
    assert structure.cycles == (Cycle(12, harmonics),)
    assert structure.factor == SeasonalFactor()


@pytest.mark.parametrize("present", [3, 7, 9])
def test_a_cycle_is_kept_where_some_seasons_are_always_absent(present):
    y = simulated(N, 0.3) + 3 * wave(N, 12)
    y[np.arange(N) % 12 >= present] = np.nan
    assert [cycle.period for cycle in chosen(y[: N - 12 + present], (12.0,)).cycles] == [12]


@pytest.mark.parametrize("period", [2, 12, 17.3, 50])
@pytest.mark.parametrize("amplitude", [1.5, 10, 1000])
def test_a_peak_is_found_without_a_calendar_however_strong(period, amplitude):
    (cycle,) = chosen(simulated(N, 0.3, 1) + amplitude * wave(N, period)).cycles
    # The phase may be out by a tenth of a turn at the end, or less for a stronger cycle.
    assert N / cycle.period == pytest.approx(N / period, abs=0.15 / amplitude)


def test_the_period_is_that_of_the_fundamental_where_a_harmonic_is_stronger():
    structure = chosen(simulated(N, 0.2) + wave(N, 14) + 2 * wave(N, 7))
    assert structure.cycles == (Cycle(14, 2),)


def test_a_fixed_pattern_is_not_taken_for_a_seasonal_root():
    structure = chosen(simulated(N, 0.3) + np.arange(N) % 7)
    assert structure.cycles == (Cycle(7, 3),)
    assert structure.factor == SeasonalFactor()


@pytest.mark.parametrize("calendar", [(), (12.0,)])
@pytest.mark.parametrize(("sar", "sma"), [(0.5, 0.0), (0.0, 0.6)])
def test_a_seasonal_factor_is_estimated(calendar, sar, sma):
    factor = chosen(simulated(2 * N, 0.3, sar=[sar], sma=[sma], period=12), calendar).factor
    assert factor == pytest.approx((12, sar, sma), abs=0.08)


@pytest.mark.parametrize("calendar", [(), (12.0,)])
@pytest.mark.parametrize(("d", "ar"), [(0.0, []), (0.9, []), (0.3, [1.2, -0.8])])
def test_series_without_a_season_seldom_get_one(calendar, d, ar):
    found = [chosen(simulated(300, d, seed, ar=ar), calendar) for seed in range(40)]
    assert np.mean([bool(one.cycles or one.factor.period) for one in found]) <= 0.1


def test_a_season_that_is_ruled_out_is_not_looked_for():
    y = simulated(N, 0.3, sar=[0.5], period=12) + wave(N, 12)
    structure = chosen(y, (12.0,), SEASON_ALONE._replace(season=False))
    assert (structure.cycles, structure.factor) == ((), SeasonalFactor())
