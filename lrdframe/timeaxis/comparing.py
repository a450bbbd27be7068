"""Two grids side by side: whether their steps agree, and where a step of one falls on the other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis import cycles, wording
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.spacing import TOO_FEW_TO_JUDGE

_SAME_STEP = 0.02  # as a share; a month of a 360-day calendar is 1.5% short


class Steps(NamedTuple):
    """The step of each group of a grid. A length is NaN where the stamps do not give it."""

    days: np.ndarray
    number: np.ndarray  # for stamps that are plain numbers
    words: np.ndarray

    @classmethod
    def of(cls, grid: Grid) -> "Steps":
        unknown = np.full(len(grid.lengths), np.nan)
        spacing = grid.spacing
        if spacing is None:
            return cls(unknown, unknown, np.full(len(unknown), "", object))
        is_dated = bool(spacing.clock.days_a_tick)
        length = cycles.days_a_step(spacing) if is_dated else spacing.step.astype(float)
        _, examples, kinds = np.unique(length, return_index=True, return_inverse=True)
        words = np.array([wording.step(spacing, group) for group in examples], object)[kinds]
        length = np.where(spacing.groups.sizes < TOO_FEW_TO_JUDGE, np.nan, length)
        return cls(length, unknown, words) if is_dated else cls(unknown, length, words)

    def take(self, groups: np.ndarray) -> "Steps":
        return Steps(*(values[groups] for values in self))

    def differ_from(self, other: "Steps") -> np.ndarray:
        ratios = np.array([self.days / other.days, self.number / other.number])
        return np.asarray((abs(ratios - 1) > _SAME_STEP).any(axis=0))


def timelines(grid: Grid, only_counts: bool) -> list[pd.Index]:
    """For each group, rising labels of all its steps. Where it has none, they are 0, 1, ...

    ``only_counts`` says that the labels are row numbers, which within a group are no time.
    """
    stamps = grid.stamps(*grid.steps())
    lines = [stamps[start : start + n] for start, n in zip(grid.starts, grid.lengths, strict=True)]
    if grid.spacing is not None:
        return lines
    may_be_time = not (grid.grouped and only_counts)
    return [
        line
        if may_be_time and line.is_monotonic_increasing and line.is_unique
        else pd.RangeIndex(len(line))
        for line in lines
    ]


def require_comparable(old: pd.Index, new: pd.Index) -> None:
    """Refuse two timelines on which the same step would have different labels."""
    if not (len(old) and len(new)):
        return
    try:
        overlap = max(old[0], new[0]) < min(old[-1], new[-1])
        comparable = not overlap or old.isin(new).any()
    except (TypeError, ValueError):
        comparable = False
    if not comparable:
        raise TimeAxisError(
            f"The fit dates its events by stamps like {old[0]!r}, which cannot be found among "
            f"stamps like {new[0]!r}. Label the data's time as that of the fitted data."
        )


def locate(stamps: pd.Index, timeline: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """The first step of a timeline at or after each stamp, and whether it is at the stamp."""
    return np.asarray(timeline.searchsorted(stamps)), np.asarray(stamps.isin(timeline))
