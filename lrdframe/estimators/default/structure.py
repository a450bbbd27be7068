"""What a series may hold beside its memory: cycles, level shifts, outliers, changing variance."""

from typing import NamedTuple

import numpy as np

from lrdframe.estimators.design.groups import NYQUIST, waves_at
from lrdframe.kernels.statespace.events import SHIFT


class Cycle(NamedTuple):
    """A fixed cycle: the first harmonics of a period, which is in steps of the grid."""

    period: float
    harmonics: int

    @property
    def size(self) -> int:
        """The number of its regressors."""
        return 2 * self.harmonics - (self.harmonics / self.period == NYQUIST)

    def waves(self, time: np.ndarray) -> np.ndarray:
        """Regressors x time."""
        return waves_at([k / self.period for k in range(1, self.harmonics + 1)], time)


class SeasonalFactor(NamedTuple):
    """The filter (1 + sma L^period) / (1 - sar L^period). The period is 0 for none."""

    period: int = 0
    sar: float = 0.0
    sma: float = 0.0

    def gain(self, angle: np.ndarray) -> np.ndarray:
        """Its factor on the spectrum. The coefficients may be arrays that broadcast with it."""
        if not self.period:
            return np.ones(len(angle))
        cosine = np.cos(self.period * angle)
        above = 1 + self.sma * (2 * cosine + self.sma)
        return np.asarray(above / (1 - self.sar * (2 * cosine - self.sar)))


class Event(NamedTuple):
    kind: int  # SHIFT or OUTLIER
    date: int  # the step, from 0 at the series' first value; a shift's new level starts there
    log_dates: float = 0.0  # the log of the effective number of dates nearby at which it may lie

    def column(self, n: int) -> np.ndarray:
        steps = np.arange(n)
        return np.asarray(steps >= self.date if self.kind == SHIFT else steps == self.date, float)


class Freedom(NamedTuple):
    """What the user has left to the method."""

    trend: bool
    season: bool  # fixed cycles, and seasonal ARMA terms of any period
    shifts: bool
    outliers: bool
    variance: bool
    periods: tuple[float, ...] = ()  # of the user's cycles, which may have seasonal ARMA terms too


class Series(NamedTuple):
    """One series, less its least-squares fit on the user's terms, and of unit variance."""

    y: np.ndarray  # NaN at gaps
    known: np.ndarray  # regressors x time: a basis of the user's terms, without the constant
    constant: bool
    time: np.ndarray  # the grid step of each value, from 1; it skips where gaps were dropped
    calendar: tuple[float, ...]  # the periods of the calendar's cycles

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def nobs(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.y)))


class Structure(NamedTuple):
    """The terms that are found for a series. Its regressors come in the order of ``columns``."""

    weights: np.ndarray  # one over each step's relative variance; empty if that is constant
    trend: bool = False  # whether a line is in doubt, which the sampler then weighs
    cycles: tuple[Cycle, ...] = ()
    factor: SeasonalFactor = SeasonalFactor()
    events: tuple[Event, ...] = ()

    def columns(self, series: Series) -> np.ndarray:
        """Regressors x time: the user's, the line, the cycles and the events."""
        line = [(series.time - series.time.mean()) / series.time[-1]] * self.trend
        waves = [cycle.waves(series.time) for cycle in self.cycles]
        events = [event.column(series.n) for event in self.events]
        return np.vstack([series.known, *line, *waves, *events])

    def of_kind(self, kind: int) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.kind == kind)
