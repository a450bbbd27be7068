"""The search for what a series holds beside its memory.

Each part is easier to see once the others are out of the way. So the variance, the season and the
events are found in turn, and again while the events change. The sets of level shifts that remain in
doubt become rival structures, which share all their other terms.
"""

from typing import NamedTuple

import numpy as np

from lrdframe.estimators.default import events, pilot, seasons, variance
from lrdframe.estimators.default.structure import Freedom, SeasonalFactor, Series, Structure
from lrdframe.estimators.default.whitening import Whitened
from lrdframe.kernels.statespace.events import OUTLIER

_MOST_ROUNDS = 3

_ROUNDING = 1e-13  # of the largest value; the regression has been taken out and put back
_MOST_REPEATS = 0.5  # as a share of the steps
_LONGEST_SHARE = 0.1  # of the series, in one constant stretch
_LONGEST_CONSTANT = 30  # steps; the local variance has then fallen near its floor

# A line and cycles that leave innovations below this share of the series' size leave only rounding.
# Events may leave less, since one fill value can dwarf all the rest.
LEAST_LEFT = 1e-9
_LEAST_LEFT_BY_EVENTS = 1e-12


class Rival(NamedTuple):
    white: Whitened
    log_multiple: float = 0.0  # these two are as in ``events.Rival``
    share: float = 1.0


class Discovery(NamedTuple):
    rivals: list[Rival]
    scattered_odds: float  # of one shift at any date at all, where the best set has no event


def _with_events(white: Whitened, found: events.Found) -> Whitened:
    """The regression on a set of events, without any that the others make needless."""
    structure = white.structure._replace(events=found.events)
    fitted = Whitened(white.series, structure, found.model)
    used = fitted.used[len(fitted.used) - len(found.events) :]
    if used.all():
        return fitted
    kept = tuple(event for event, is_used in zip(found.events, used, strict=True) if is_used)
    return Whitened(white.series, structure._replace(events=kept), found.model)


def _steady(white: Whitened, freedom: Freedom, is_first: bool) -> Whitened:
    """The regression with its weights and its seasonal part chosen afresh."""
    series, structure = white.series, white.structure
    if freedom.season and not is_first:
        own = [cycle for cycle in structure.cycles if cycle.period not in series.calendar]
        tried = (*seasons.calendar_cycles(series), *own)
        if tried != structure.cycles:
            white = Whitened(series, structure._replace(cycles=tried), white.model)
    if freedom.variance:
        white.reweigh(variance.weights(white.innovations))
    return seasons.choose(white, freedom)


def allowing_for_ties(values: np.ndarray, freedom: Freedom) -> Freedom:
    """What can be searched for in a series that repeats its values.

    Where most steps repeat the last, as in rare counts or a rate set by decree, the few changes are
    the series and no departure from it. A constant stretch would get nearly all the weight.
    """
    values = values[~np.isnan(values)]
    repeats = abs(np.diff(values)) <= _ROUNDING * abs(values).max()
    longest = np.diff(np.flatnonzero(np.r_[True, ~repeats, True])).max()
    if longest > _LONGEST_CONSTANT:
        freedom = freedom._replace(variance=False)
    is_stuck = longest > max(_LONGEST_CONSTANT, _LONGEST_SHARE * len(values))
    if is_stuck or repeats.mean() > _MOST_REPEATS:
        return freedom._replace(shifts=False, outliers=False, variance=False)
    return freedom


def discover(series: Series, ordinates: np.ndarray, freedom: Freedom) -> Discovery:
    """The rival structures of a series, from a rough periodogram of it."""
    cycles = seasons.calendar_cycles(series) if freedom.season else ()
    start = Structure(variance.CONSTANT, freedom.trend, cycles)
    spectrum = pilot.Spectrum(ordinates, series.n, SeasonalFactor())
    if cycles:  # they are still in the periodogram, and AR terms would bend towards their peaks
        spectrum = Whitened(series, start, spectrum.best(0)[0]).spectrum()
    white = Whitened(series, start, spectrum.best()[0])
    if white.sigma < LEAST_LEFT:
        return Discovery([Rival(white)], 0.0)

    for round_number in range(_MOST_ROUNDS):
        white = _steady(white, freedom, round_number == 0)
        if round_number == 0:
            without_events = white
        if not (freedom.shifts or freedom.outliers) or without_events.sigma < LEAST_LEFT:
            return Discovery([Rival(white)], 0.0)
        search = events.search(white, freedom, without_events.model.d if round_number else None)
        if len(search.best.events) == len(white.structure.events):
            break
        white = _with_events(white, search.best)
        if white.sigma < _LEAST_LEFT_BY_EVENTS * without_events.sigma:
            return Discovery([Rival(without_events)], 0.0)

    outliers = tuple(event for event in search.best.events if event.kind == OUTLIER)
    rivals = []
    for found, log_multiple, share in search.rivals():
        own = found._replace(events=outliers + found.shifts)
        is_current = set(own.events) == set(white.structure.events)
        rivals.append(Rival(white if is_current else _with_events(white, own), log_multiple, share))
    return Discovery(rivals, 0.0 if search.best.events else search.scattered_odds)
