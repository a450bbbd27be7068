"""The time grid: where each row falls, and what each step is called.

The steps of all groups lie end to end in one line of *slots*. A wide table is one group.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis import stamps as stamp_reader
from lrdframe.timeaxis.clock import clock_for
from lrdframe.timeaxis.spacing import Spacing

_TOO_FEW_TO_JUDGE = 10


class Grid:
    """``groups`` numbers each row's group from 0, and ``describe`` names one for a message."""

    def __init__(
        self,
        labels: pd.Index,
        named: bool,
        freq: Any = None,
        groups: np.ndarray | None = None,
        describe: Callable[[int], str] = lambda group: "",
    ) -> None:
        self.name, self.rows, self.grouped = labels.name, len(labels), groups is not None
        by_rows = isinstance(freq, str) and freq == "rows"
        stamps = None if by_rows or not self.rows else stamp_reader.read(labels, named)
        if stamps is None and self.rows and not by_rows and freq is not None:
            raise TimeAxisError(
                f"freq={freq!r} needs time stamps, and these labels only give the order of the "
                "rows. Set a time index, or name the time column with time=."
            )
        self.labels = labels if stamps is None else stamps
        self.spacing: Spacing | None = None
        sizes = np.array([self.rows]) if groups is None else np.bincount(groups)
        self.heads = np.cumsum(sizes) - sizes
        self.lengths = sizes
        self.places: np.ndarray | None = None  # the slot of each sorted row, unless it is its own
        if stamps is None:
            self.order = _sorting(groups, None)
        else:
            self._lay(stamps, freq, groups, describe)
        if self.lengths.max(initial=0) > checks.MAX_STEPS or self.size > max(
            checks.MAX_STEPS, 2 * self.rows
        ):
            raise TimeAxisError(
                f"The time grid would have {self.size:,} steps, and the limit is "
                f"{checks.MAX_STEPS:,}. Use a coarser freq, or freq='rows'."
            )
        self.starts = np.cumsum(self.lengths) - self.lengths

    @property
    def size(self) -> int:
        return int(self.lengths.sum())

    def _lay(
        self, stamps: pd.Index, freq: Any, groups: np.ndarray | None, describe: Callable[[int], str]
    ) -> None:
        clock = clock_for(stamps)
        self.order = _sorting(groups, clock.ticks)
        ticks = self.in_order(clock.ticks)
        wall = ticks if clock.wall is clock.ticks else self.in_order(clock.wall)

        def first_clash(same: np.ndarray) -> tuple[int, str] | None:
            same[self.heads] = False
            if not same.any():
                return None
            row = int(same.argmax())
            return row, describe(int(np.searchsorted(self.heads, row, "right")) - 1)

        if clash := first_clash(np.concatenate(([False], ticks[1:] == ticks[:-1]))):
            raise TimeAxisError(
                f"The time stamp {self._stamp(clash[0])} is repeated{clash[1]}. Drop or average "
                "the "
                "repeats. If the rows hold several series, name their key with by=."
            )
        self.spacing = spacing = Spacing(clock, ticks, wall, self.heads, freq)
        if freq is not None and (clash := first_clash(spacing.advance == 0)):
            raise TimeAxisError(
                f"{self._stamp(clash[0] - 1)} and {self._stamp(clash[0])}{clash[1]} fall on the "
                "same "
                f"step of freq={freq!r}. Use a finer freq, or resample first."
            )
        for group in np.flatnonzero(~spacing.regular):
            rows = slice(self.heads[group], self.heads[group] + spacing.sizes[group])
            if spacing.sizes[group] >= _TOO_FEW_TO_JUDGE:
                raise TimeAxisError(self._irregular(rows, ticks[rows], describe(int(group))))
            spacing.advance[rows] = 1
        spacing.advance[self.heads] = 1
        self.lengths = np.add.reduceat(spacing.advance, self.heads)
        if self.size > self.rows:
            self.places = np.cumsum(spacing.advance) - 1

    def _stamp(self, sorted_row: int) -> Any:
        return self.labels[sorted_row if self.order is None else int(self.order[sorted_row])]

    def _irregular(self, rows: slice, ticks: np.ndarray, where: str) -> str:
        moves = np.diff(ticks)
        usual = np.sort(moves)[len(moves) // 2]
        odd = rows.start + int(np.argmax(abs(np.log(moves / usual))))
        assert self.spacing is not None
        example: object = usual.item()
        if per_second := self.spacing.clock.per_second:
            seconds = usual / per_second
            units = (("D", 86400), ("h", 3600), ("min", 60), ("s", 1), ("ms", 1e-3), ("ns", 1e-9))
            unit, size = next(pair for pair in units if seconds >= 0.99 * pair[1])
            example = f"{round(seconds / size)}{unit}"
        return (
            f"The time stamps{where} fit no regular grid, or fill less than half of it: see the "
            "move "
            f"from {self._stamp(odd)} to {self._stamp(odd + 1)}. Pass a grid such as "
            f"freq={example!r}, or freq='rows' to take the rows as they come."
        )

    def in_order(self, values: np.ndarray) -> np.ndarray:
        return values if self.order is None else values[..., self.order]

    def lay(self, values: np.ndarray) -> np.ndarray:
        """Rows along the last axis become slots, with NaN where a row is absent."""
        if self.places is None:
            return self.in_order(values)
        laid = np.full((*values.shape[:-1], self.size), np.nan)
        laid[..., self.row_slots()] = values
        return laid

    def row_slots(self) -> np.ndarray:
        """The slot of each row, in the rows' own order."""
        places = np.arange(self.rows) if self.places is None else self.places
        if self.order is None:
            return places
        slots = np.empty_like(places)
        slots[self.order] = places
        return slots

    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """The group of every slot, and its step within that group."""
        groups = np.repeat(np.arange(len(self.lengths)), self.lengths)
        return groups, np.arange(self.size) - self.starts[groups]

    def stamps(self, groups: np.ndarray, steps: np.ndarray) -> pd.Index:
        """The labels of grid steps, which may be absent from the data or past its end."""
        if not len(steps):
            return self.labels[:0]
        if not self.rows:
            return pd.Index(steps, name=self.name)
        slots = self.starts[groups] + np.minimum(steps, self.lengths[groups] - 1)
        rows = slots if self.places is None else np.searchsorted(self.places, slots, "right") - 1
        beyond = self.starts[groups] + steps - (rows if self.places is None else self.places[rows])
        known = self.labels.take(rows if self.order is None else self.order[rows])
        if not beyond.any():
            return known
        offset = getattr(self.labels, "freq", None) if self.labels.dtype.kind == "M" else None
        if offset is not None and self.order is None and self.places is None and beyond.min() > 0:
            ahead = pd.date_range(
                self.labels[-1], periods=beyond.max() + 1, freq=offset, unit=self.labels.unit
            )
            return ahead.take(beyond).rename(self.name)
        if self.spacing is not None:
            return self.spacing.later(rows, groups, beyond).rename(self.name)
        counting = len(self.lengths) == 1 and self.labels.dtype.kind in "iu"
        counting = counting and self.labels.is_monotonic_increasing
        return pd.Index(np.asarray(known) + beyond if counting else steps, name=self.name)

    def from_stamp(self, stamp: Any, name: str) -> np.ndarray:
        """For each row, whether it lies at or after a stamp."""
        try:
            if self.spacing is not None:
                clock = self.spacing.clock
                return np.asarray(clock.ticks >= clock.ticks_of(stamp))
            return np.asarray(self.labels >= stamp)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"{name}={stamp!r} cannot be compared with time stamps like {self.labels[0]!r}."
            ) from error


def _sorting(groups: np.ndarray | None, ticks: np.ndarray | None) -> np.ndarray | None:
    """The order by group and time, or None where the rows have it already."""
    rising = True if ticks is None else ticks[1:] >= ticks[:-1]
    if groups is not None:
        rising = (groups[1:] > groups[:-1]) | ((groups[1:] == groups[:-1]) & rising)
    if np.all(rising):
        return None
    if groups is None or ticks is None:
        return np.argsort(ticks if groups is None else groups, kind="stable")  # type: ignore[arg-type]
    ranks, distinct = pd.factorize(ticks, sort=True)
    return np.argsort(groups * len(distinct) + ranks)
