"""The values of many series, laid on the time grid, from which the engine takes blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrdframe.kernels.series import values as kernels
from lrdframe.timeaxis.segments import Segments


def as_slice(series: np.ndarray) -> slice | np.ndarray:
    """Rising numbers as a slice, which is quicker to index with, if they are consecutive."""
    first, last = int(series[0]), int(series[-1])
    return slice(first, last + 1) if last - first == len(series) - 1 else series


@dataclass
class Panel:
    """Every segment of every row of ``values`` is a series. They are numbered row by row."""

    values: np.ndarray  # variables x slots, of any real type and strides
    segments: Segments
    cycles: np.ndarray  # groups x the calendar's periods, in steps
    exog: np.ndarray  # columns x slots
    boundary: np.ndarray | None  # for each slot, the first one from there on past the boundary
    text: Sequence[int] = ()  # the variables that hold non-numbers

    def __post_init__(self) -> None:
        self.per_variable = len(self.segments.length)
        self.count = len(self.values) * self.per_variable
        self.longest = int(self.segments.length.max(initial=0))
        # Where a row is a series, rows are converted a block at a time, which saves a whole copy.
        self._row_a_series = self.per_variable == 1 and self.longest == self.values.shape[1]
        if not self._row_a_series:
            self.values = np.require(self.values, np.float64, ["C", "W"])

    def take(self, series: np.ndarray, skip: np.ndarray | int, length: np.ndarray) -> np.ndarray:
        """A fresh block of stretches from ``skip`` steps into each series. ``series`` must rise."""
        if self._row_a_series:
            source = self._copy_rows(series)
            if length.min() == self.longest:
                return source
            rows = np.arange(len(series))
        else:
            source = self.values
            rows = series // self.per_variable
        starts = self.segments.start[series % self.per_variable] + skip
        block = np.empty((len(series), length.max()))
        kernels.gather(source, rows, starts, np.ascontiguousarray(length), block)
        return block

    def _copy_rows(self, rows: np.ndarray) -> np.ndarray:
        chosen = as_slice(rows)
        if isinstance(chosen, slice):  # that needs one copy, and a list of rows two
            return np.array(self.values[chosen], np.float64, order="C")
        return np.ascontiguousarray(self.values[chosen], np.float64)

    def exog_from(self, slots: np.ndarray, n: int) -> np.ndarray:
        """Series x columns x n, from each series' first slot; one entry if they share that slot."""
        if not len(self.exog):
            return np.empty((1, 0, n))
        if (slots == slots[0]).all():
            slots = slots[:1]
        stretches = self.exog[:, slots[:, None] + np.arange(n)]
        return np.ascontiguousarray(stretches.swapaxes(0, 1))
