"""Cycles that the model leaves out: the calendar's own, and a peak at any other period.

Frequencies are in cycles over the whole series, so the band of a method ends at its bandwidth.
"""

import functools
from typing import NamedTuple

import numpy as np

from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.cautions import lines
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.design.groups import default_harmonics
from lrdframe.kernels.spectral import periodogram

# The chance of a false alarm, shared among the tests of one series.
_LEVEL = 0.002
# One year of data cannot tell a season from memory. This lets two years lack a few days.
_FEWEST_REPEATS = 1.9
# The leverage of a frequency on d vanishes inside the band, but a cycle there still upsets the
# scale and the ARMA terms, so it counts as this much at least.
_LEAST_LEVERAGE = 0.5
# A model's frequency this near the calendar's leaves under a thousandth of the cycle's power.
_SAME_FREQUENCY = 0.01
_FURTHER_HARMONICS = 3  # tested beyond those that the model has

# A peak gives its frequency to about this, so it may be that of a period this far off.
_PEAK_ERROR = 0.1
# A peak may be a harmonic of a calendar's cycle up to this one, and of another up to that.
_HIGHEST_OF_CALENDAR = 24
_HIGHEST_OF_OTHER = 6
# Seasonal ARMA terms have broad peaks, which cover a period this far off, as 52 weeks do a year.
_NEAR_PERIOD = 0.02


class _Cycle(NamedTuple):
    """A finding, in the order of ``_EVIDENCE``."""

    period: float  # in steps
    name: int  # 1 + its place in the calendar's cycles, or 0
    harmonics: int  # the number that it needs, or 0 if the default will do


_EVIDENCE = ("_seasonal_period", "_seasonal_name", "_seasonal_harmonics")


def check(series: Residuals, block: Block, band: np.ndarray) -> Fields:
    """The evidence of a cycle among each series' lowest ``band`` frequencies."""
    if block.kept is not None:
        series = _with_gaps_reopened(series, block.kept)
    peaks = _peaks(series, band)
    is_dated = not np.isnan(block.cycles).all()
    if not (is_dated or peaks.any()):
        return {}

    found = np.zeros((len(series), len(_EVIDENCE)))
    if is_dated:
        for rows in _by_calendar(block.cycles):
            calendar = block.cycles[rows][0]
            found[rows] = _calendar_cycles(series, rows, calendar, band[rows])
    for i in np.flatnonzero((peaks > 0) & (found[:, 0] == 0)):
        found[i] = _cycle_of_peak(series, int(i), int(peaks[i]), block.cycles[i])
    return dict(zip(_EVIDENCE, found.T, strict=True))


def except_for(found: Fields, period: np.ndarray) -> Fields:
    """The evidence without the cycles that seasonal ARMA terms of each series' period describe."""
    if _EVIDENCE[0] not in found:
        return found
    has_cycle = found[_EVIDENCE[0]] > 0
    repeats = period / np.where(has_cycle, found[_EVIDENCE[0]], np.inf)
    described = abs(repeats - np.round(repeats)) < _NEAR_PERIOD * repeats
    return found | {name: np.where(described, 0, found[name]) for name in _EVIDENCE}


def _with_gaps_reopened(series: Residuals, kept: np.ndarray) -> Residuals:
    """Residuals whose gaps were dropped, back at their own steps, where a cycle has its period."""
    n = int(kept.max()) + 1
    if n == series.n:
        return series
    y = np.full((len(series), n), np.nan)
    y[:, -1] = series.y[:, -1]  # differences may end before the last step
    np.put_along_axis(y, kept, series.y, axis=1)
    return Residuals(y, series.nobs, np.empty((1, 0, n)), series.design)


def _by_calendar(cycles: np.ndarray) -> list[slice | np.ndarray]:
    """The rows of a block, in sets that have the same periods."""
    periods = np.nan_to_num(cycles)
    if (periods == periods[0]).all():
        return [slice(None)]
    return [(periods == calendar).all(axis=1) for calendar in np.unique(periods, axis=0)]


def _calendar_cycles(
    series: Residuals, rows: slice | np.ndarray, calendar: np.ndarray, band: np.ndarray
) -> np.ndarray:
    """Series x ``_EVIDENCE``: the strongest cycle of a calendar that some of the series share."""
    periods = tuple(np.nan_to_num(calendar).tolist())
    tests = _calendar_tests(series.n, periods, tuple(series.design.cycles))
    transform = series.dft[rows]
    found = np.zeros((len(transform), len(_EVIDENCE)))
    strongest = np.zeros(len(transform))
    for cycle, stretch in tests:
        in_band = stretch.tested[0] < band + 1
        if not in_band.any():
            continue
        pvalue, power = stretch.test(transform)
        certain = in_band & (pvalue < _LEVEL / len(tests))
        if not certain.any():
            continue
        harmful = power > _harmful_power(stretch.tested[0], band)
        stronger = certain & harmful & (power > strongest)
        found[stronger] = cycle
        strongest[stronger] = power[stronger]
    return found


def _harmful_power(frequency: float, band: np.ndarray) -> np.ndarray:
    """The multiple of the spectrum at which a cycle moves Whittle's d by one standard error."""
    leverage = np.maximum(abs(1 + np.log(frequency / band)), _LEAST_LEVERAGE)
    return np.asarray(np.sqrt(band) / leverage)


@functools.lru_cache(maxsize=1024)
def _calendar_tests(
    n: int, periods: tuple[float, ...], modelled: tuple[float, ...]
) -> list[tuple[_Cycle, lines.Stretch]]:
    """Each test of the harmonics that a model lacks, with what it finds. A period of 0 is none."""
    removed = tuple(n * cycle for cycle in modelled)
    tests = []
    for name, period in enumerate(periods, start=1):
        if not period or n / period < _FEWEST_REPEATS:
            continue
        base = n / period
        has = 0
        while _is_among((has + 1) * base, removed):
            has += 1
        highest = has + _FURTHER_HARMONICS if has else default_harmonics(period)
        lacking = [k * base for k in range(1, highest + 1) if not _is_among(k * base, removed)]
        for stretch in lines.stretches(n, tuple(lacking), removed):
            needed = round(stretch.tested[-1] / base) if has else 0
            tests.append((_Cycle(period, name, needed), stretch))
    return tests


def _is_among(frequency: float, others: tuple[float, ...]) -> bool:
    return any(abs(frequency - other) < _SAME_FREQUENCY for other in others)


def _peaks(series: Residuals, band: np.ndarray) -> np.ndarray:
    """The Fourier frequency in each series' band that stands far above its neighbours, else 0."""
    peaks = np.empty(len(series))
    # Gaps make neighbouring ordinates alike, and chance peaks commoner.
    strictness = (series.n / series.nobs) ** 2
    periodogram.peaks(series.power(band.max()), band, strictness, peaks)
    # What is left at a frequency that was removed is only the error in removing it.
    for cycle in series.design.cycles:
        peaks[abs(peaks - cycle * series.n) <= 1] = 0
    return peaks


def _cycle_of_peak(series: Residuals, row: int, peak: int, calendar: np.ndarray) -> _Cycle:
    """The cycle of which one series' peak is a harmonic."""
    n = series.n
    frequency = _refined(series.dft[row], peak)
    # The shortest period that explains the peak is named: the day before the week.
    for name, period in reversed(list(enumerate(calendar.tolist(), start=1))):
        if not n / period >= _FEWEST_REPEATS:
            continue
        k = round(frequency * period / n)
        if 1 <= k <= _HIGHEST_OF_CALENDAR and abs(k * n / period - frequency) < _PEAK_ERROR:
            return _finding(series, period, name, k)

    k = _harmonic_number(series, row, peak)
    period = k * n / frequency
    if abs(k * n / round(period) - frequency) < _PEAK_ERROR:
        period = round(period)
    return _finding(series, period, 0, k)


def _finding(series: Residuals, period: float, name: int, k: int) -> _Cycle:
    """A cycle whose harmonic k is left in the residuals."""
    removed = tuple(series.n * cycle for cycle in series.design.cycles)
    default_will_do = k <= default_harmonics(period) and not _is_among(series.n / period, removed)
    return _Cycle(period, name, 0 if default_will_do else k)


def _refined(transform: np.ndarray, peak: int) -> float:
    """The frequency of a sinusoid, from the three coefficients around it (Jacobsen's estimator)."""
    if peak + 1 >= len(transform):
        return peak
    below, at, above = transform[peak - 1 : peak + 2]
    shift = float(((below - above) / (2 * at - below - above)).real)
    return peak + shift if abs(shift) < 1 else peak


def _harmonic_number(series: Residuals, row: int, peak: int) -> int:
    """The largest k for which there is a sinusoid at peak / k too, or the model has one."""
    removed = tuple(series.n * cycle for cycle in series.design.cycles)
    for k in range(_HIGHEST_OF_OTHER, 1, -1):
        if peak / k < _FEWEST_REPEATS:
            continue
        if any(abs(k * frequency - peak) <= 0.5 for frequency in removed):
            return k
        for stretch in lines.stretches(series.n, (peak / k,), (*removed, peak)):
            if stretch.test(series.dft[row : row + 1])[0][0] < _LEVEL / _HIGHEST_OF_OTHER:
                return k
    return 1
