"""The sets of level shifts and outliers that are worth a run of the sampler, and their priors.

The rate of each kind has a gamma prior, so each event that is found makes the next more likely. An
event's size has a Cauchy prior, in standard deviations of a one-step prediction.
"""

from typing import NamedTuple

import numpy as np

from lrdframe.estimators.default import pilot
from lrdframe.estimators.default.structure import Event, Freedom
from lrdframe.estimators.default.whitening import Whitened
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.statespace import events as kernel
from lrdframe.kernels.statespace.events import DATE, GAIN, KIND, LOG_DATES, OUTLIER, SHIFT

MOST_EVENTS = 40  # each is a regressor in every pass of the filter
_LARGEST_Z = 1e3  # an event of more standard errors is shrunk to this before a later search
_VALUES_AN_EVENT = 8  # observations, at the least

# By kind: the prior odds that a series has a first such event, and the scale of its size.
_FIRST_ODDS = np.empty(2)
_FIRST_ODDS[[OUTLIER, SHIFT]] = 0.3, 1.0
_SIZES = np.empty(2)
_SIZES[[OUTLIER, SHIFT]] = 5.0, 2.0
# A shift's date is in doubt over this share of the series to either side, or so many steps.
_REACH_SHARE, _LEAST_REACH = 0.025, 5

# The fitted d has swallowed any shift, so the first search runs at these too. Later ones run around
# the d that is left, at these offsets for n = 1,000.
_FIRST_D = np.array([-0.1, 0.0, 0.15, 0.3, 0.5, 0.75, 1.0])
_LATER_OFFSETS = np.array([-0.55, -0.3, -0.15, -0.07, 0.07, 0.17, 0.4])
_OFFSETS_LENGTH = 1000
_OFFSETS_EXPONENT = -0.3
# Each false shift lowers d, and a negative d makes more steps look like shifts. So later searches
# stay above this d, unless the series itself had less than this much more.
_LEAST_D, _LEAST_FALL = -0.1, 0.2

# A set with shifts is sampled if its rough odds are above these, and the set without them unless
# it is this far behind in log probability. The pilot models flatter shifts, so the margin is wide.
_LEAST_ODDS = 0.05
_HOPELESS_WITHOUT_SHIFTS = 15.0
_FLATTERY = 4.0  # more, for each shift: many of them stand in for a wandering signal under noise
_MOST_RIVALS = 3  # those with shifts lie at even quantiles of the number of shifts


class Found(NamedTuple):
    """A set of events, under the model of the lane that found it."""

    events: tuple[Event, ...]
    model: pilot.Model
    log_probability: float  # rough, and up to a constant

    @property
    def shifts(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.kind == SHIFT)


class Rival(NamedTuple):
    found: Found
    log_multiple: float  # it stands for similar sets with this many times its own mass
    share: float  # roughly, of the whole posterior


class Search(NamedTuple):
    by_count: dict[int, Found]  # the best set with each number of shifts
    scattered_odds: float  # of one shift at any date at all, against the best model without events

    @property
    def best(self) -> Found:
        return max(self.by_count.values(), key=lambda found: found.log_probability)

    def rivals(self) -> list[Rival]:
        """A few sets that stand for all, the likeliest first."""
        with_shifts = [self.by_count[count] for count in sorted(self.by_count) if count]
        without = self.by_count[0]
        heights = np.array([found.log_probability for found in with_shifts])
        total = np.logaddexp.reduce(heights, initial=-np.inf)
        log_odds = total - without.log_probability
        if not log_odds > np.log(_LEAST_ODDS):
            return [Rival(without, 0.0, 1.0)]

        mass = np.exp(heights - total)
        keeps_without = log_odds < _HOPELESS_WITHOUT_SHIFTS + _FLATTERY * len(self.best.shifts)
        room = _MOST_RIVALS - keeps_without
        picks = np.unique(np.searchsorted(np.cumsum(mass), (np.arange(room) + 0.5) / room))
        nearest = abs(np.arange(len(mass))[:, None] - picks).argmin(axis=1)
        share = 1 / (1 + np.exp(-log_odds))
        rivals = [
            Rival(with_shifts[i], np.log(stood_for / mass[i]), share * stood_for)
            for i, stood_for in zip(picks, np.bincount(nearest, mass), strict=True)
        ]
        if keeps_without:
            rivals.append(Rival(without, 0.0, 1 - share))
        return sorted(rivals, key=lambda rival: -rival.share)


def reach(n: int) -> int:
    return max(_LEAST_REACH, int(_REACH_SHARE * n))


def _lane_models(spectrum: pilot.Spectrum, first_d: float | None) -> list[pilot.Model]:
    best = spectrum.best()[0]
    if first_d is None:
        return [best, *spectrum.beside_shifts(_FIRST_D)]
    least_d = max(pilot.D_RANGE[0], min(_LEAST_D, first_d - _LEAST_FALL))
    if best.d < least_d:
        best = spectrum.beside_shifts(np.array([least_d]))[0]
    narrowing = min(1.0, (spectrum.n / _OFFSETS_LENGTH) ** _OFFSETS_EXPONENT)
    d = np.clip(best.d + narrowing * _LATER_OFFSETS, least_d, pilot.D_RANGE[1])
    return [best, *spectrum.beside_shifts(d)]


def _tamed(white: Whitened) -> np.ndarray:
    """The series with its largest events shrunk, since they cost the search its digits."""
    if not white.structure.events:
        return white.series.y
    first = len(white.columns) - len(white.structure.events)
    size, se = (values[first:] for values in white.coefficients())
    excess = size - np.clip(size, -_LARGEST_Z * se, _LARGEST_Z * se)
    return np.asarray(white.series.y - excess @ white.columns[first:])


def search(white: Whitened, freedom: Freedom, first_d: float | None) -> Search:
    """Look for events afresh, under eight models of the regression's residuals.

    ``first_d`` is the pilot's d before any event was taken out, or None in that first search.
    """
    series = white.series
    n = series.n
    spectrum = white.spectrum()
    models = _lane_models(spectrum, first_d)
    others = len(white.columns) - len(white.structure.events)
    data = np.vstack([white.columns[:others][white.used[:others]], _tamed(white)])
    weights = white.structure.weights if len(white.structure.weights) else np.ones(n)
    first_odds = _FIRST_ODDS.copy()
    first_odds[[OUTLIER, SHIFT]] *= freedom.outliers, freedom.shifts
    most = int(np.clip((series.nobs - len(data)) // _VALUES_AN_EVENT, 1, MOST_EVENTS))

    summary = np.empty((3, WIDTH))
    paths = np.empty((most, WIDTH, kernel.STEP_COLUMNS))
    prior = kernel.Prior(first_odds, _SIZES, reach(n))
    theta, p, q = pilot.to_theta(models)
    paths = paths[: kernel.scan(data, weights, theta, p, q, prior, summary, paths)]

    # Step x lane, from the empty set on.
    costs = spectrum.cost * np.array([len(model.ar) for model in models])
    heights = np.cumsum(np.vstack([summary[1] - costs, paths[..., GAIN]]), axis=0)
    heights = np.where(np.isfinite(heights), heights, -np.inf)
    counts = np.cumsum(np.vstack([np.zeros(WIDTH), paths[..., KIND] == SHIFT]), axis=0)
    by_count = {}
    for count in np.unique(counts):
        best = np.where(counts == count, heights, -np.inf).argmax()
        size, lane = np.unravel_index(best, heights.shape)
        steps = paths[:size, lane].tolist()
        found = tuple(Event(int(step[KIND]), int(step[DATE]), step[LOG_DATES]) for step in steps)
        by_count[int(count)] = Found(found, models[lane], heights[size, lane])
    log_odds = summary[2, heights[0].argmax()]
    return Search(by_count, float(first_odds[SHIFT] / n * np.exp(log_odds)))


class Weighed(NamedTuple):
    """By event of a structure, given the others. Sizes are in the units of its series."""

    size: np.ndarray
    se: np.ndarray
    probability: np.ndarray
    log_prior: float  # of the whole set, with the density of its sizes


def weigh(white: Whitened) -> Weighed:
    events = white.structure.events
    if not events:
        return Weighed(np.empty(0), np.empty(0), np.empty(0), 0.0)
    estimates, errors = white.coefficients()
    first = len(estimates) - len(events)
    size, se = estimates[first:], errors[first:]
    kinds = np.array([event.kind for event in events], int)
    log_dates = np.array([event.log_dates for event in events])
    is_alike = kinds[:, None] == kinds
    earlier = np.tril(is_alike, -1).sum(axis=1)
    others = is_alike.sum(axis=1) - 1

    scale = np.hypot(_SIZES[kinds] * white.prediction_error, se)
    log_density = np.log(scale / (np.pi * (scale**2 + size**2))) + log_dates
    n = white.series.n
    log_prior = (log_density + np.log((_FIRST_ODDS[kinds] + earlier) / n)).sum()
    log_factor = log_density + np.log(np.sqrt(2 * np.pi) * se) + (size / se) ** 2 / 2
    log_odds = log_factor + np.log((_FIRST_ODDS[kinds] + others) / n)
    return Weighed(size, se, 1 / (1 + np.exp(-log_odds)), float(log_prior))
