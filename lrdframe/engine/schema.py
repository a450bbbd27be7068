"""What a computation over series is, and how its results are laid out.

A job turns a block of series into named arrays. The engine packs them into one float64 row a
series, and every container builds its answer, and dask its meta, from that layout alone.
"""

import functools
import json
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lrdframe._version import __version__
from lrdframe.timeaxis.cycles import CYCLES
from lrdframe.timeaxis.rates import Per


class Status(IntEnum):
    """What became of a series. Stored results hold these codes, so they never change."""

    ok = 0
    at_bound = 1
    not_converged = 2
    all_missing = 3
    too_short = 4
    constant = 5
    has_gaps = 6
    not_finite = 7
    not_numeric = 8


STATUSES = tuple(Status.__members__)
STATUS_TYPE = pd.CategoricalDtype(list(STATUSES))
FIRST_FAILURE = Status.all_missing.value  # from here on there is no estimate


class Kind(Enum):
    """What a field holds. Packed rows are all floats, and containers restore the type."""

    REAL = auto()
    COUNT = auto()  # a whole number that every series has
    SETTING = auto()  # a whole number that a failed series lacks
    STATUS = auto()
    CAUTION = auto()


_KINDS = {
    "status": Kind.STATUS,
    "caution": Kind.CAUTION,
    **dict.fromkeys(("nobs", "n_missing"), Kind.COUNT),
    **dict.fromkeys(("bandwidth", "p", "q", "noise", "lags", "reps"), Kind.SETTING),
    **dict.fromkeys(("seasonal_p", "seasonal_q", "n_shifts", "n_outliers", "log"), Kind.SETTING),
}

# What a job may add for the messages: the evidence of ``cautions.RULES``, and as "_edge" its own
# code for the parameter that is behind a status ``at_bound``. Behind a status ``too_short``,
# "_edge" is 1 + the place in ``CYCLES`` of a named season that the series' grid lacks.
EVIDENCE = (
    "_edge",
    "_seasonal_period",  # in steps
    "_seasonal_name",  # 1 + its place in ``CYCLES``, or 0 for another period
    "_seasonal_harmonics",  # the number that it needs, or 0 if the default will do
    "_out_of_range",
    "_rival",
    "_rival_d",
    "_extreme",
    "_extreme_value",
    "_drift",
)
# Every packed row starts with these.
HEAD = ("status", "nobs", "n_missing", "_caution", *EVIDENCE)
STATUS, NOBS, N_MISSING, CAUTION, EDGE = range(5)
_HEAD_LAYOUT = {name: slice(i, i + 1) for i, name in enumerate(HEAD)}
# These two have a second name, which holds even where a curve or a regressor takes the first.
_HEAD_LAYOUT["_status"] = _HEAD_LAYOUT["status"]
_HEAD_LAYOUT["caution"] = _HEAD_LAYOUT["_caution"]

Fields: TypeAlias = dict[str, Any]


def evidence(fields: Fields) -> Fields:
    """What a job that runs another passes on from it, so that the messages stay whole."""
    return {name: fields[name] for name in EVIDENCE if name in fields}


@dataclass
class Block:
    """Series of one length that passed the checks, a row each."""

    y: np.ndarray  # series x time, from each series' first value; the job may overwrite it
    nobs: np.ndarray
    exog: np.ndarray  # series (or 1) x columns x time
    boundary: np.ndarray  # the first step after a variance break, or after the given history
    extra: np.ndarray  # a row of the job's own input for each series
    segment: np.ndarray  # the number of each series' group or window
    cycles: np.ndarray  # series x timeaxis.cycles.CYCLES: the calendar's periods in steps, or NaN
    first: np.ndarray = field(default_factory=lambda: np.zeros(1, int))  # of y, in its segment
    kept: np.ndarray | None = None  # the steps that y holds, if gaps were dropped; exog has all
    steps_per: np.ndarray | None = None  # for each series, the steps in the job's ``per``

    def take(self, series: np.ndarray) -> "Block":
        """Some of the series. Each array has a row a series, or one row that all share."""
        arrays = {name: value for name, value in vars(self).items() if value is not None}
        return replace(self, **{name: value[series % len(value)] for name, value in arrays.items()})


class Job:
    """A computation that treats each series on its own. A subclass gives ``compute``."""

    name = ""
    options: dict[str, Any] = {}  # noqa: RUF012

    # What it returns. A field is one number a series, unless it is among the curves.
    fields: tuple[str, ...] = ()  # public, in order
    curves: tuple[str, ...] = ()  # the fields that have a value at each point of the axis
    axis: pd.Index | None = None
    steps = 0  # where the curves run along time instead: the length of the longest series
    hidden: tuple[tuple[str, int], ...] = ()  # the names and sizes of fields for internal use
    coefficients: tuple[str, ...] = ()  # the fields that are named after the user's regressors

    # What it needs of a series.
    minimum = 10  # observed values
    takes_gaps = False
    missing: str | None = None  # how the engine is to close or fill gaps
    takes_constant = False
    per: Per | None = None  # the unit of time of the rates that it gives
    keeps_tail = False  # leave trailing NaN in place
    block_values = 2**18  # in smaller blocks, the numpy calls cost more than the cache misses saved

    # Its part in messages.
    range_warning = ""  # for the series with ``_out_of_range``
    rival_advice = ""  # for a job whose interval covers both of two peaks
    trend_for_drift = "ct"  # the option that takes a drift out
    infinity_advice = "there are infinite values; replace them with NaN to make them gaps"
    gap_remedy = (
        "use a method that takes gaps (auto, kalman, ss-ar, ss-ma, mss-ar, mde, mdeff), "
        "or pass missing='drop', 'interpolate' or 'ffill'"
    )

    def seconds(self, n: int) -> float:
        """The rough cost of one series, which sizes the blocks."""
        return 1e-8 * n

    @property
    def named_cycles(self) -> list[int]:
        """The places in ``CYCLES`` of the seasons that it takes by name.

        All the series of one of its blocks have the same periods for these.
        """
        season = self.options.get("season")
        if season is None:
            return []
        names = [name.lower() for name in np.array(season, object).flat if isinstance(name, str)]
        return [CYCLES.index(name) for name in names if name in CYCLES]

    def seasonal_terms(self, calendar: np.ndarray) -> int:
        """The terms that its named seasons have on a grid. Each needs a value above ``minimum``."""
        return 0

    def check(self, longest: int, exog: np.ndarray) -> None:
        """Raise for options that no series of this container can meet."""

    def compute(self, block: Block) -> Fields:
        """An array for each field, with a row a series."""
        raise NotImplementedError

    def extreme_values(self, block: Block, suspect: np.ndarray) -> Fields:
        """The evidence of extreme values in a block as given, of which some series are suspect."""
        return {}

    def range_advice(self, evidence: float | None) -> str:
        """What follows "The series" for one with this "_out_of_range", or for any if None."""
        return self.range_warning

    def edge_advice(self, edge: float) -> str:
        """The cause of a status ``at_bound`` and its remedy, from the series' "_edge"."""
        return "a parameter is at the edge of its range, so the interval does not hold"

    def cycle_advice(self, edge: float) -> str:
        """The cause of a status ``too_short`` that has an "_edge", and its remedy."""
        name = CYCLES[int(edge) - 1]
        return (
            f"season={name!r} needs dates whose calendar has a {name} of two steps or more; "
            f"name the dates with time=, give the period in steps, or leave {name!r} out"
        )

    @functools.cached_property
    def layout(self) -> dict[str, slice]:
        """Where each field lies in a packed row."""
        points = self.steps if self.axis is None else len(self.axis)
        layout = dict(_HEAD_LAYOUT)
        sizes = {}
        for name in self.fields:
            # A curve or a regressor may share its name with a field of the head.
            if name in self.curves:
                sizes[name] = points
            elif name in self.coefficients or name not in layout:
                sizes[name] = 1
        sizes.update(self.hidden)

        start = len(HEAD)
        for name, size in sizes.items():
            layout[name] = slice(start, start + size)
            start += size
        return layout

    def kind(self, name: str) -> Kind:
        return Kind.REAL if name in self.coefficients else _KINDS.get(name, Kind.REAL)

    @functools.cached_property
    def width(self) -> int:
        """The length of a packed row."""
        return max(place.stop for place in self.layout.values())

    def place(self, name: str) -> slice:
        return self.layout[name]

    def read(self, rows: Any, name: str) -> Any:
        """One field from packed rows: without the last axis, unless it is a curve or hidden."""
        place = self.layout[name]
        if name in self.curves or (self.hidden and name in dict(self.hidden)):
            return rows[..., place]
        return rows[..., place.start]

    def unpack(self, rows: Any) -> Fields:
        """Every public field from packed rows."""
        return {name: self.read(rows, name) for name in self.fields}

    def attrs(self) -> dict[str, str]:
        """What a result says of its origin: text alone, so that every file format keeps it."""
        return {"method": self.name, "options": _JSON.encode(self.options), "version": __version__}


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "fiub":
        return value.tolist()
    return list(value) if isinstance(value, range) else str(value)


_JSON = json.JSONEncoder(default=_for_json)
