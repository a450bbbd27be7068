"""The values of many series, laid on the time grid, from which the engine takes blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrdframe.kernels.series import values as kernels
from lrdframe.timeaxis.segments import Segments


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
        """A fresh block of stretches that start ``skip`` steps into each series."""
        source = self.values
        rows, segments = np.divmod(series, self.per_variable)
        if self._row_a_series:
            source = self._copy_rows(series)
            if (length == self.longest).all():
                return source
            rows = np.arange(len(series))
        starts = self.segments.start[segments] + skip
        block = np.empty((len(series), length.max()))
        kernels.gather(source, rows, starts, np.ascontiguousarray(length), block)
        return block

    def _copy_rows(self, rows: np.ndarray) -> np.ndarray:
        if (np.diff(rows) == 1).all():  # a slice needs one copy, and a list of rows two
            return np.array(self.values[rows[0] : rows[-1] + 1], np.float64, order="C")
        return np.ascontiguousarray(self.values[rows], np.float64)

    def exog_from(self, slots: np.ndarray, n: int) -> np.ndarray:
        """Series x columns x n, from each series' first slot; one entry if they share that slot."""
        if not len(self.exog):
            return np.empty((1, 0, n))
        if (slots == slots[0]).all():
            slots = slots[:1]
        stretches = self.exog[:, slots[:, None] + np.arange(n)]
        return np.ascontiguousarray(stretches.swapaxes(0, 1))
