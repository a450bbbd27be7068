"""The time grid: where each row falls, and what each step is called.

The steps of all groups lie end to end in one line of *slots*. A wide table is one group.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks, limits
from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis import continuation, cycles, remedies
from lrdframe.timeaxis import stamps as stamp_reader
from lrdframe.timeaxis.clock import Clock, clock_for
from lrdframe.timeaxis.groups import Groups
from lrdframe.timeaxis.spacing import TOO_FEW_TO_JUDGE, Spacing


class Grid:
    """Rows with labels, sorted by group and time and laid on slots.

    ``named`` says whether integer labels are stamps rather than row numbers. ``groups`` numbers
    each row's group from 0, and ``describe`` names one for a message. ``notices`` holds the
    warnings that the container is to give.
    """

    def __init__(
        self,
        labels: pd.Index,
        named: bool,
        freq: Any = None,
        groups: np.ndarray | None = None,
        describe: Callable[[int], str] = lambda group: "",
    ) -> None:
        self.name = labels.name
        self.freq = freq
        self.notices: list[str] = []
        self.rows = len(labels)
        self.grouped = groups is not None
        stamps = _read_stamps(labels, named, freq, groups)
        self.labels = labels if stamps is None else stamps

        self.lengths = np.array([self.rows]) if groups is None else np.bincount(groups)
        self.heads = self.lengths.cumsum() - self.lengths  # each group's first sorted row
        self.size = self.rows  # the number of slots
        self.spacing: Spacing | None = None  # None where the labels only give an order
        self.places: np.ndarray | None = None  # the slot of each sorted row, unless it is its own
        if stamps is None:
            self.order = _sorting(groups, None)
        else:
            clock = clock_for(stamps)
            self.order = _sorting(groups, clock.ticks)
            self._lay_on_calendar(clock, freq, describe)
        self._require_within_limit()
        self.starts = self.lengths.cumsum() - self.lengths  # each group's first slot

    def cycles(self) -> np.ndarray:
        """Groups x ``cycles.CYCLES``: the calendar's periods in steps, or NaN where it has none."""
        return cycles.periods(self.spacing, len(self.lengths))

    def _lay_on_calendar(self, clock: Clock, freq: Any, describe: Callable[[int], str]) -> None:
        def where(sorted_row: int) -> str:
            return describe(int(np.searchsorted(self.heads, sorted_row, "right")) - 1)

        ticks = self.in_order(clock.ticks)
        wall = ticks if clock.wall is clock.ticks else self.in_order(clock.wall)
        if row := self._first_clash(np.concatenate(([False], ticks[1:] == ticks[:-1]))):
            raise TimeAxisError(
                f"The time stamp {self._stamp(row)} is repeated{where(row)}. Drop or average "
                "the repeats. If the rows hold several series, name their key with by=."
            )

        self.spacing = spacing = Spacing(clock, ticks, wall, Groups(self.heads, self.rows), freq)
        if freq is not None and (row := self._first_clash(spacing.advance == 0)):
            raise TimeAxisError(
                f"{self._stamp(row - 1)} and {self._stamp(row)}{where(row)} fall on the "
                f"same step of freq={freq!r}. {remedies.for_merged_stamps(spacing)}"
            )
        if freq is not None:
            self.notices += remedies.for_invented_gaps(spacing, freq, describe)
        if not spacing.regular.all():
            refused = ~spacing.regular & (spacing.groups.sizes >= TOO_FEW_TO_JUDGE)
            if refused.any():
                group = int(refused.argmax())
                message = remedies.for_irregular(spacing, group, self._stamp, describe(group))
                raise TimeAxisError(message)
            np.copyto(spacing.advance, 1, where=spacing.groups.by_row(~spacing.regular))

        spacing.advance[self.heads] = 1
        self.lengths = spacing.groups.sum(spacing.advance)
        self.size = int(self.lengths.sum())
        if self.size > self.rows:
            self.places = np.cumsum(spacing.advance)
            self.places -= 1

    def _first_clash(self, same_as_before: np.ndarray) -> int:
        """The first sorted row that clashes with the one before it in its group, or 0."""
        same_as_before[self.heads] = False
        return int(same_as_before.argmax())

    def _stamp(self, sorted_row: int) -> Any:
        return self.labels[sorted_row if self.order is None else int(self.order[sorted_row])]

    def _require_within_limit(self) -> None:
        if not remedies.within_limit(self.lengths, self.rows):
            raise TimeAxisError(
                f"The time grid would have {self.size:,} steps, and the limit is "
                f"{checks.MAX_STEPS:,}. Use a coarser freq, or freq='rows'."
            )

    def in_order(self, values: np.ndarray) -> np.ndarray:
        """Rows along the last axis, sorted by group and time."""
        return values if self.order is None else values[..., self.order]

    def lay(self, values: np.ndarray) -> np.ndarray:
        """Rows along the last axis become slots, with NaN where a row is absent."""
        if self.places is None:
            return self.in_order(values)
        shape = (*values.shape[:-1], self.size)
        remedy = "Use a coarser freq, or take fewer series at a time."
        limits.require_room("The series on their grid", math.prod(shape), remedy, values.size)
        laid = np.full(shape, np.nan)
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
        rows, beyond = self._last_rows(groups, steps)
        known = self.labels.take(rows if self.order is None else self.order[rows])
        if not beyond.any():
            return known
        if beyond.min() > 0 and (ahead := self._by_own_freq(int(beyond.max()))) is not None:
            return ahead.take(beyond).rename(self.name)
        if self.spacing is not None:
            return continuation.later(self.spacing, rows, groups, beyond).rename(self.name)
        if self._counts():
            return pd.Index(np.asarray(known, np.int64) + beyond, name=self.name)
        return pd.Index(steps, name=self.name)

    def _last_rows(self, groups: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The last sorted row at or before each step, and how many steps later that step is."""
        wanted = self.starts[groups] + steps
        inside = self.starts[groups] + np.minimum(steps, self.lengths[groups] - 1)
        if self.places is None:
            return inside, wanted - inside
        rows = np.searchsorted(self.places, inside, "right") - 1
        return rows, wanted - self.places[rows]

    def _by_own_freq(self, count: int) -> pd.Index | None:
        """The last stamp and so many more, where pandas knows a rule such as business month ends.

        The rule holds if the rows of one group are the grid, and a user's ``freq`` agrees with it.
        """
        labels = self.labels
        if not isinstance(labels, pd.DatetimeIndex) or labels.freq is None:
            return None
        if len(self.lengths) > 1 or self.places is not None:
            return None
        if self.order is not None:
            labels = labels[::-1]  # an index with a rule is out of order only if it descends
        ahead = continuation.by_own_freq(labels, count)
        if ahead is None or self.freq is None or self.spacing is None:
            return ahead
        return ahead if continuation.are_single_steps(ahead, self.freq) else None

    def _counts(self) -> bool:
        """Whether the labels are the rising row numbers of one group, which can be counted on."""
        is_integer = len(self.lengths) == 1 and self.labels.dtype.kind in "iu"
        return is_integer and self.labels.is_monotonic_increasing

    def from_stamp(self, stamp: Any, name: str) -> np.ndarray:
        """For each row, whether it lies at or after the stamp that an argument gives."""
        try:
            if self.spacing is None:
                return np.asarray(self.labels >= stamp)
            clock = self.spacing.clock
            return np.asarray(clock.ticks >= clock.ticks_of(stamp))
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"{name}={stamp!r} cannot be compared with time stamps like {self.labels[0]!r}."
            ) from error


def _read_stamps(
    labels: pd.Index, named: bool, freq: Any, groups: np.ndarray | None
) -> pd.Index | None:
    if not len(labels) or (isinstance(freq, str) and freq == "rows"):
        return None
    stamps = stamp_reader.read(labels, named, groups, freq)
    if stamps is None and freq is not None:
        raise TimeAxisError(
            f"freq={freq!r} needs time stamps, and these labels only give the order of the rows. "
            "Set a time index, or name the time column with time=."
        )
    return stamps


def _sorting(groups: np.ndarray | None, ticks: np.ndarray | None) -> np.ndarray | None:
    """The order by group and time, or None where the rows have it already."""
    if groups is None or ticks is None:
        key = ticks if groups is None else groups
        if key is None or (key[1:] >= key[:-1]).all():
            return None
        return np.argsort(key, kind="stable")

    goes_on = (groups[1:] == groups[:-1]) & (ticks[1:] >= ticks[:-1])
    if (goes_on | (groups[1:] > groups[:-1])).all():
        return None
    ranks, distinct = pd.factorize(ticks, sort=True)
    return np.argsort(groups * len(distinct) + ranks)
