"""Which labels of a table are its time. The rule is the same for every container:

1. what the user names;
2. else the index, if it holds time or is named as time;
3. else the only column of dates;
4. else the index, for whatever order it gives.

xarray brings the coordinates of its time dimension as such a table.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers import columns
from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis import names, stamps

# What pandas and R call the row labels of a file that was read without them as its index.
_ROW_LABELS = ("Unnamed: 0", "rownames")


@dataclass(frozen=True)
class Time:
    labels: pd.Index
    named: bool  # by the user or by a name of their own, so that integers are stamps
    sources: tuple[Any, ...] = ()  # the columns or levels that were chosen; none for the index


def named(table: pd.DataFrame, name: Any) -> Time:
    """The time in one column or level, or in a list of them such as year and month."""
    sources = tuple(name) if isinstance(name, list) else (name,)
    parts = [columns.lookup(table, source, "time") for source in sources]
    return Time(parts[0] if len(parts) == 1 else stamps.from_parts(parts), True, sources)


def of_index(index: pd.Index, keys: list[Any]) -> Time:
    """The one level that is not a key, or the rows' numbers if all are."""
    if index.nlevels == 1 and not keys and not isinstance(index, pd.MultiIndex):
        return Time(index, index.name is not None)
    levels = [i for i, name in enumerate(index.names) if name is None or name not in keys]
    if len(levels) > 1:
        left = [index.names[i] for i in levels]
        remedy = _as_argument(left) if all(map(names.is_time_name, left)) else "time="
        raise TimeAxisError(
            f"The index has the levels {checks.listing(index.names)}. Name the time with "
            f"{remedy}, and any levels that tell the series apart with by=."
        )
    labels = index.get_level_values(levels[0]) if levels else pd.RangeIndex(len(index))
    return Time(labels, labels.name is not None)


def only_counts(time: Time) -> bool:
    """Whether the labels are a default index, which says nothing."""
    return not time.named and time.labels.dtype.kind in "iu"


def rivals(table: pd.DataFrame, index: Time, keys: list[Any]) -> list[Time]:
    """The columns of dates that have a better claim than the index."""
    labels = index.labels
    if labels.dtype.kind in "Mmf" or isinstance(labels, pd.PeriodIndex):
        return []
    dated = [
        column
        for column in (table.iloc[:, i] for i in may_hold_dates(table))
        if column.name not in keys and stamps.holds_dates(column)
    ]
    if not dated or names.is_time_name(labels.name):
        return []
    if not only_counts(index) and stamps.holds_dates(pd.Series(labels)):
        return []
    found = [
        Time(pd.Index(column).set_names([column.name]), True, (column.name,)) for column in dated
    ]
    return [time for time in found if not stamps.may_be_caption(time.labels)] or found


def may_hold_dates(table: pd.DataFrame) -> np.ndarray:
    """The positions of the columns worth a closer look. One row rules out most that are numbers."""
    kinds = table.dtypes.to_numpy()
    if all(map(checks.is_plain, set(kinds))):
        numeric = np.ones(len(kinds), bool)
        first_row = table.iloc[:1].to_numpy(float)
    else:
        numeric = np.array([kind.kind in "fiub" for kind in kinds])
        first_row = table.iloc[:1, numeric].to_numpy(float, na_value=np.nan)
    suspect = ~numeric
    if len(table):
        suspect[numeric] = stamps.looks_compact(first_row[0])
    return np.flatnonzero(suspect)


def _as_argument(parts: list[Any]) -> str:
    return f"time={parts[0]!r}" if len(parts) == 1 else f"time={parts!r}"


def _is_counter(column: pd.Series) -> bool:
    if not (checks.is_plain(column.dtype) and column.dtype.kind in "iu" and len(column) > 2):
        return False
    moves = np.diff(column.to_numpy(np.int64))
    return bool(moves[0] != 0 and (moves == moves[0]).all())


def unused_time(data: pd.DataFrame) -> str | None:
    """A notice where rows are taken as they come, although one of the series seems to be time."""
    if data.shape[1] < 2 or not len(data):
        return None
    is_text = data.columns.dtype.kind == "O" and data.columns.nlevels == 1
    suspects = list(filter(names.is_time_name, data.columns.tolist())) if is_text else []
    first = data.columns[0]
    if not suspects and is_text and (first in _ROW_LABELS or _is_counter(data.iloc[:, 0])):
        suspects = [first]
    if not suspects:
        return None

    parts = {name.strip().lower(): name for name in suspects if isinstance(name, str)}
    in_parts = [parts[part] for part in names.PARTS if part in parts]
    whole = [name for name in suspects if name not in in_parts]
    chosen = whole[:1] or in_parts
    notice = (
        f"The column {chosen[0]!r} is taken as a series, and the rows as evenly spaced and in "
        f"order. If it is the time, pass {_as_argument(chosen)}; if not, pass freq='rows'."
    )
    if chosen[0] in _ROW_LABELS:
        notice += " If it only labels the rows of a file, read that with index_col=0."
    return notice
