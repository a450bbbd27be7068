"""How well one reading of the labels suits the rows: its grid, and its order."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from lrdframe.timeaxis.clock import clock_for
from lrdframe.timeaxis.groups import Groups
from lrdframe.timeaxis.spacing import Spacing

_ENOUGH_ROWS = 50_000  # of long data; the largest groups speak for the rest
_TOO_FEW_TO_JUDGE = 10  # stamps; so few may well look irregular


class Verdict(NamedTuple):
    """Whether stamps fit a grid, whether the rows follow it either way, and its number of steps."""

    regular: bool
    ordered: bool
    steps: int


def _runs(groups: np.ndarray) -> Groups:
    """The runs of sorted group numbers."""
    return Groups(np.flatnonzero(np.diff(groups, prepend=-1)), len(groups))


class Rows:
    """The rows of a table. ``codes`` gives each its distinct label, or -1 if it has none."""

    def __init__(self, codes: np.ndarray, groups: np.ndarray | None) -> None:
        self.codes = codes
        self.groups = np.zeros(len(codes), np.int64) if groups is None else groups

    def spread(self, by_label: pd.Index) -> pd.Index:
        """Each row's stamp, from those of the distinct labels."""
        if self.codes.min(initial=0) >= 0:
            return by_label.take(self.codes)
        nullable = by_label.astype(float) if by_label.dtype.kind in "iu" else by_label
        return nullable.take(self.codes, allow_fill=True, fill_value=np.nan)

    def by_group(self, wanted: np.ndarray | bool = True) -> tuple[np.ndarray, Groups]:
        """The wanted rows that have labels, by group and then in their own order, and the runs."""
        rows = np.flatnonzero((self.codes >= 0) & wanted)
        rows = rows[np.argsort(self.groups[rows], kind="stable")]
        return rows, _runs(self.groups[rows])

    @cached_property
    def _sample(self) -> tuple[np.ndarray, Groups]:
        """The rows of the largest groups."""
        sizes = np.bincount(self.groups[self.codes >= 0], minlength=self.groups.max() + 1)
        largest_first = np.argsort(-sizes, kind="stable")
        count = np.searchsorted(np.cumsum(sizes[largest_first]), _ENOUGH_ROWS) + 1
        chosen = np.zeros(len(sizes), bool)
        chosen[largest_first[:count]] = True
        return self.by_group(chosen[self.groups])

    def judge(self, by_label: pd.Index) -> Verdict:
        """The verdict on stamps that are given for each distinct label."""
        return self._judge_sample(by_label.take(self.codes[self._sample[0]]))

    def judge_rows(self, by_row: pd.Index) -> Verdict:
        """The verdict on stamps that are given for each row."""
        return self._judge_sample(by_row.take(self._sample[0]))

    def _judge_sample(self, stamps: pd.Index) -> Verdict:
        rows, runs = self._sample
        clock = clock_for(stamps)
        moves = runs.moves(clock.ticks)
        one_way = (runs.reduce(np.minimum, moves) >= 0) | (runs.reduce(np.maximum, moves) <= 0)

        # Repeats are left out: they are refused later, whichever reading is taken.
        groups = self.groups[rows]
        order = np.lexsort((clock.ticks, groups))
        is_new = runs.moves(clock.ticks[order]) != 0
        is_new[runs.heads] = True
        order = order[is_new]

        distinct = _runs(groups[order])
        ticks = clock.ticks[order]
        wall = ticks if clock.wall is clock.ticks else clock.wall[order]
        spacing = Spacing(clock, ticks, wall, distinct, None)
        judged = distinct.sizes >= min(_TOO_FEW_TO_JUDGE, distinct.sizes.max())
        steps = int(spacing.advance.sum())
        return Verdict(bool(spacing.regular[judged].all()), bool(one_way.all()), steps)
