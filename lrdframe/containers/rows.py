"""The rows of a table, placed in their groups and in time. Every container starts from this."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers import columns, time_rule
from lrdframe.containers.request import Request
from lrdframe.containers.time_rule import Time
from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis import stamps
from lrdframe.timeaxis.grid import Grid


class Rows:
    """``table`` holds the labels; without ``search_columns``, only its index may be the time.

    ``has_value`` says which rows hold data, given the columns that are time. A row with neither
    data nor a stamp, such as a file's blank line, is left out: ``kept`` marks the others.

    A pandas frame with a default index has no time but its column of dates, so faults in that
    column raise. Elsewhere, and always with ``lenient``, the index stands in and a notice says so.
    """

    def __init__(
        self,
        table: pd.DataFrame | pd.Series,
        request: Request,
        has_value: Callable[[tuple[Any, ...]], np.ndarray],
        search_columns: bool = True,
        lenient: bool = False,
    ) -> None:
        self.index = table.index
        self.freq = request.freq
        self._by_rows = request.by_rows
        self.key_names = request.keys
        self.notices: list[str] = []
        for key in self.key_names:
            columns.require(table, key, "by")
        if request.axis is not None:
            self._place(table, time_rule.named(table, request.axis), has_value)
            self._check_named()
        elif search_columns:
            self._find_time(table, has_value, lenient)
        else:
            self._place(table, time_rule.of_index(table.index, self.key_names), has_value)
        if not (self._by_rows or self.notices):
            read = None if self.grid.spacing is None else self.grid.labels
            self.notices += stamps.notices(self.labels, read)
        self.notices += self.grid.notices

    def _find_time(self, table: Any, has_value: Callable[..., np.ndarray], lenient: bool) -> None:
        index = time_rule.of_index(table.index, self.key_names)
        must_use_dates = time_rule.only_counts(index) and not lenient
        if must_use_dates or not self._by_rows:
            rivals = time_rule.rivals(table, index, self.key_names)
            try:
                if dates := _only_one(rivals):
                    return self._place(table, dates, has_value)
            except TimeAxisError as error:
                if must_use_dates and not stamps.may_be_caption(rivals[0].labels):
                    raise
                self.notices.append(f"The dates beside the index are not used as time. {error}")
        return self._place(table, index, has_value)

    def _place(self, table: Any, time: Time, has_value: Callable[..., np.ndarray]) -> None:
        self.time = time
        self.labels = time.labels  # as they were written, of the kept rows
        self.kept: np.ndarray | None = None
        if time.labels.hasnans:
            self.kept = time.labels.notna() | has_value(time.sources)
            self.labels = time.labels[self.kept]
            table = table[self.kept]
        self.groups, self.keys = columns.find_groups(table, self.key_names)
        self.grid = Grid(self.labels, time.named, self.freq, self.groups, self.in_group)

    def _check_named(self) -> None:
        """Labels that the user calls time, but that only give the order of the rows."""
        if self.grid.spacing is not None or self.freq is not None or not len(self.labels):
            return
        name = self.labels.name
        places = self.labels
        if self.groups is not None:
            places = pd.MultiIndex.from_arrays([self.groups, self.labels])
        if places.has_duplicates:
            row = int(places.duplicated().argmax())
            where = "" if self.groups is None else self.in_group(int(self.groups[row]))
            raise TimeAxisError(
                f"{name!r} cannot be the time: {self.labels[row]!r} is no date, and is "
                f"repeated{where}. If it tells several series apart, pass it as by=."
            )
        self.notices.append(
            f"The labels in {name!r}, such as {self.labels[0]!r}, cannot be read as time, so the "
            "rows are taken as evenly spaced and in order. Convert them with pd.to_datetime, "
            "or pass freq='rows' if that is right."
        )

    def keep(self, values: Any) -> Any:
        """Values with an entry for each row along their last axis, without the blank rows."""
        return values if self.kept is None else values[..., self.kept]

    def restore(self, values: np.ndarray) -> np.ndarray:
        """The inverse of ``keep``, with NaN in the blank rows."""
        if self.kept is None or self.kept.all():
            return values
        whole = np.full((*values.shape[:-1], len(self.kept)), np.nan)
        whole[..., self.kept] = values
        return whole

    def stamps_ahead(self, h: int) -> pd.Index:
        """The h stamps after each group, one group after another."""
        lengths = self.grid.lengths
        if not self.grid.rows and self.labels.dtype.kind not in "iuO":  # keep their type for dask
            unknown = np.full(len(lengths) * h, -1)
            return pd.Index(self.labels.array.take(unknown, allow_fill=True), name=self.grid.name)
        groups = np.repeat(np.arange(len(lengths)), h)
        return self.grid.stamps(groups, (lengths[:, None] + np.arange(h)).ravel())

    def in_group(self, group: int) -> str:
        """Words that place a fault in a group, if there are groups."""
        pairs = [f"{key.name}={key[group : group + 1].tolist()[0]!r}" for key in self.keys]
        return f" in the group {', '.join(pairs)}" if pairs else ""

    def groups_in(self, other: pd.DataFrame) -> np.ndarray | None:
        """The group of each row of another table (-1 if unknown), or None if it has no keys."""
        if not any(columns.has(other, name) for name in self.key_names):
            return None
        given = [columns.lookup(other, name, "by") for name in self.key_names]
        known = pd.MultiIndex.from_arrays(self.keys)
        return np.asarray(known.get_indexer(pd.MultiIndex.from_arrays(given)))

    def time_columns_in(self, other: pd.DataFrame) -> list[Any]:
        """The names under which another table holds the time as these rows do, if it does."""
        sources = list(self.time.sources or [self.labels.name])
        return sources if all(columns.has(other, name) for name in sources) else []

    def stamps_in(self, other: pd.DataFrame) -> pd.Index | None:
        """The stamp of each row of another table, or None if either side has none."""
        if self.grid.spacing is None:
            return None
        if sources := self.time_columns_in(other):
            time = time_rule.named(other, sources)
        else:
            time = time_rule.of_index(other.index, self.key_names)
        if time_rule.only_counts(time) or not len(other):
            return None
        return self._read_like_own(time.labels)

    def _read_like_own(self, labels: pd.Index) -> pd.Index | None:
        """A few labels cannot tell day from month or give a century, so ours are read with them."""
        own = self.grid.labels
        was_spelled_out = self.labels.dtype != own.dtype
        if was_spelled_out and labels.dtype.kind == self.labels.dtype.kind:
            first_rows = np.flatnonzero(~own.duplicated())
            in_time_order = self.labels.take(first_rows[own[first_rows].argsort()])
            if in_time_order.has_duplicates:
                raise TimeAxisError(
                    f"Labels such as {labels[0]!r} recur in the data a century apart, so exog "
                    "cannot be matched to them. Write the years in full, or pass exog as an array."
                )
            distinct = in_time_order.append(labels).unique()
            read = stamps.read(distinct, named=True)
            return None if read is None else read.take(distinct.get_indexer(labels))
        read = stamps.read(labels, named=True)
        if isinstance(read, pd.DatetimeIndex) and isinstance(own, pd.PeriodIndex):
            return read.tz_localize(None).to_period(own.freq)
        return read


def _only_one(rivals: list[Time]) -> Time | None:
    if len(rivals) > 1:
        raise TimeAxisError(
            f"The columns {checks.listing(time.labels.name for time in rivals)} all hold dates. "
            "Name the one that is time with time=, and leave the others out."
        )
    return rivals[0] if rivals else None


def match(
    groups: np.ndarray | None, stamps: pd.Index, wanted_groups: np.ndarray | None, wanted: pd.Index
) -> np.ndarray | None:
    """The row of another table for each wanted group and stamp, or -1; None if any is repeated."""
    if groups is not None and wanted_groups is not None:
        # Rows of unknown groups are told apart, since they may share their stamps.
        groups = np.where(groups < 0, -1 - np.arange(len(groups)), groups)
        stamps = pd.MultiIndex.from_arrays([groups, stamps])
        wanted = pd.MultiIndex.from_arrays([wanted_groups, wanted])
    return np.asarray(stamps.get_indexer(wanted)) if stamps.is_unique else None
