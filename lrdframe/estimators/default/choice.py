"""The one model that stands for a series' posterior, and its place in a packed row."""

from typing import NamedTuple

import numpy as np

from lrdframe.engine.schema import Fields
from lrdframe.estimators.default.events import MOST_EVENTS
from lrdframe.estimators.default.mixture import Finding, Mixture
from lrdframe.estimators.default.structure import Cycle
from lrdframe.estimators.design.groups import Events
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.kernels.sampling.candidates import ARFIMA
from lrdframe.kernels.statespace.events import SHIFT

LIKELY = 0.5  # a term is in the model if its probability is above this
_MOST_CYCLES = 12  # the calendar's three, and three peaks from each round of the search

# The columns of the table of events. ``step`` counts from 0 at the series' first value.
EVENT_COLUMNS = ("is_shift", "step", "size", "se", "probability")
_FORM = (*Orders._fields, "noise", "is_fgn", "trend", "last_variance")
# The hidden fields that hold a choice. Each table is packed row after row, and padded with NaN.
HIDDEN = (
    ("_form", len(_FORM)),
    ("_cycles", _MOST_CYCLES * len(Cycle._fields)),
    ("_events", MOST_EVENTS * len(EVENT_COLUMNS)),
)


class Choice(NamedTuple):
    """What is chosen for one series, beside the terms that the user gave."""

    orders: Orders
    noise: bool
    is_fgn: bool
    trend: bool
    # The variance of the last innovation over the series' mean one; NaN if it does not change.
    last_variance: float
    cycles: tuple[Cycle, ...]
    events: np.ndarray  # event x EVENT_COLUMNS, by date

    @classmethod
    def of(cls, mixture: Mixture, main_period: float) -> "Choice":
        """The leading model, with the terms that are more likely than not. No event has a size."""
        white = mixture.leading_run.white
        structure = white.structure
        p, q, noise, family = mixture.leading_model()[0].tolist()
        period, sar, sma = structure.factor
        cycles = sorted(structure.cycles, key=lambda cycle: cycle.period != main_period)
        weights = structure.weights
        events = [
            (event.kind == SHIFT, white.series.time[event.date] - 1, np.nan, np.nan, probability)
            for event, _, _, probability in _likely(mixture.findings())
        ]
        return cls(
            Orders(p, q, int(sar != 0), int(sma != 0), period),
            noise=bool(noise),
            is_fgn=family != ARFIMA,
            trend=mixture.trend_probability() > LIKELY,
            last_variance=1 / (weights[-1] * mean_variance(mixture)) if len(weights) else np.nan,
            cycles=tuple(cycles[:_MOST_CYCLES]),
            events=np.array(events, float).reshape(-1, len(EVENT_COLUMNS)),
        )

    @classmethod
    def unpack(cls, form: np.ndarray, cycles: np.ndarray, events: np.ndarray) -> "Choice":
        """From the ``HIDDEN`` fields of one series. One without a fit gets the plainest model."""
        *orders, noise, is_fgn, trend = np.nan_to_num(form[:-1]).astype(int).tolist()
        pairs = unpadded(cycles, len(Cycle._fields)).tolist()
        return cls(
            Orders(*orders),
            bool(noise),
            bool(is_fgn),
            bool(trend),
            float(form[-1]),
            tuple(Cycle(period, int(harmonics)) for period, harmonics in pairs),
            unpadded(events, len(EVENT_COLUMNS)),
        )

    def pack(self) -> Fields:
        form = [*self.orders, self.noise, self.is_fgn, self.trend, self.last_variance]
        tables = [np.array(form), np.array(self.cycles), self.events]
        return {
            name: padded(table, size) for (name, size), table in zip(HIDDEN, tables, strict=True)
        }

    def event_column(self, name: str) -> np.ndarray:
        return self.events[:, EVENT_COLUMNS.index(name)]

    def event_regressors(self) -> Events:
        return Events(self.event_column("step").astype(int), self.event_column("is_shift") > 0)

    def with_sizes(self, size: np.ndarray, se: np.ndarray) -> "Choice":
        """The events with their estimates, less any that the others have made needless."""
        sized = self._replace(events=self.events.copy())
        sized.event_column("size")[:] = size
        sized.event_column("se")[:] = se
        return self._replace(events=sized.events[~np.isnan(size)])


def mean_variance(mixture: Mixture) -> float:
    """The innovations' mean square, over that with the weights, which the likelihood estimates."""
    white = mixture.leading_run.white
    if not len(white.structure.weights):
        return 1.0
    squares = white.innovations**2
    return float(np.nansum(squares) / np.nansum(squares * white.structure.weights))


def _likely(findings: list[Finding]) -> list[Finding]:
    ranked = sorted(findings, key=lambda finding: -finding.probability)[:MOST_EVENTS]
    likely = [finding for finding in ranked if finding.probability > LIKELY]
    return sorted(likely, key=lambda finding: finding.event.date)


def padded(table: np.ndarray, size: int) -> np.ndarray:
    """A table row after row, and then NaN up to the size of its field."""
    values = np.ravel(table)
    return np.r_[values, np.full(size - len(values), np.nan)]


def unpadded(packed: np.ndarray, columns: int) -> np.ndarray:
    table = packed.reshape(-1, columns)
    return np.asarray(table[~np.isnan(table[:, 0])])
