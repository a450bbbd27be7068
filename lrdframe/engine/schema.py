"""What a computation over series is, and how its results are laid out.

A job turns a block of series into named arrays. The engine packs them into one float64 row a
series, and every container builds its answer, and dask its meta, from that layout alone.
"""

import functools
import json
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lrdframe._version import __version__


class Status(IntEnum):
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
FIRST_FAILURE = Status.all_missing  # from here on there is no estimate
COUNTS = ("nobs", "n_missing")
NULLABLE_COUNTS = ("bandwidth", "p", "q", "noise", "lags", "reps")
# Every row starts with these. The last two feed warnings: the period of a seasonal peak, and
# whether the estimate is out of the method's range.
HEAD = ("status", *COUNTS, "_seasonal_period", "_out_of_range")

Fields: TypeAlias = dict[str, Any]


@dataclass
class Block:
    """Series of one length that passed the checks. ``y`` is the job's to overwrite."""

    y: np.ndarray
    nobs: np.ndarray
    exog: np.ndarray  # series (or 1) x columns x time
    boundary: np.ndarray  # the first step at or after the container's mark
    extra: np.ndarray  # a row of the job's own input for each series
    segment: np.ndarray
    kept: np.ndarray | None = None  # the steps that y holds, if gaps were dropped; exog has all


class Job:
    """A computation that treats each series on its own."""

    name = ""
    fields: tuple[str, ...] = ()  # public, in order
    axis: pd.Index | None = None
    curves: tuple[str, ...] = ()  # the fields that have a value at each point of the axis
    steps = 0  # where the curves run along time instead: the length of the longest series
    hidden: tuple[tuple[str, int], ...] = ()
    options: dict[str, Any] = {}  # noqa: RUF012

    takes_gaps = False
    missing: str | None = None
    takes_constant = False
    keeps_tail = False  # leave trailing NaN in place
    minimum = 10
    block_values = 2**17  # a block and its transform stay in the second-level cache
    range_warning = ""  # the warning for series with ``_out_of_range``
    infinity_advice = "there are infinite values; replace them with NaN to make them gaps"
    gap_remedy = (
        "use a method that takes gaps (auto, kalman, ss-ar, ss-ma, mss-ar, mde, mdeff), "
        "or pass missing='drop', 'interpolate' or 'ffill'"
    )

    def seconds(self, n: int) -> float:
        """The rough cost of one series, which sizes the blocks."""
        return 1e-8 * n

    def compute(self, block: Block) -> Fields:
        raise NotImplementedError

    def check(self, longest: int, exog: np.ndarray) -> None:
        """Raise for options that no series of this container can meet."""

    @functools.cached_property
    def layout(self) -> dict[str, slice]:
        points = self.steps if self.axis is None else len(self.axis)
        sizes = dict.fromkeys(HEAD, 1)
        for name in self.fields:
            if name in self.curves:
                sizes["curve:" + name] = points
            else:
                sizes[name] = 1
        # Where the status is a curve, the series' own goes by this name.
        layout, at = {"_status": slice(0, 1)}, 0
        for name, size in (*sizes.items(), *self.hidden):
            layout[name], at = slice(at, at + size), at + size
        return layout

    @property
    def width(self) -> int:
        return max(place.stop for place in self.layout.values())

    def place(self, name: str) -> slice:
        return self.layout["curve:" + name if name in self.curves else name]

    def read(self, rows: Any, name: str) -> Any:
        """One field from packed rows: without the last axis, unless it is a curve or hidden."""
        place = self.place(name)
        single = name not in self.curves and name not in dict(self.hidden)
        return rows[..., place.start] if single else rows[..., place]

    def attrs(self) -> dict[str, str]:
        """Text alone, so that every file format keeps it."""
        options = json.dumps(self.options, default=_plain)
        return {"method": self.name, "options": options, "version": __version__}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if value.dtype.kind in "fiub" else str(value)
    return list(value) if isinstance(value, range) else str(value)
