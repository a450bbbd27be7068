"""Which parts of a pandas object are the keys, the time, the regressors and the series."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers.request import is_name
from lrdframe.errors import DataError, LrdWarning, TimeAxisError, warn
from lrdframe.timeaxis import stamps

_TIME_NAMES = [f(name) for name in ("year", "date", "time") for f in (str, str.title, str.upper)]
_COLUMNS_SHOWN = 20


class Time(NamedTuple):
    labels: pd.Index
    named: bool  # by the user or by a name of their own, so that integers are stamps
    columns: list[Any]  # those that hold the labels, and so are no series


def has(frame: pd.DataFrame, name: Any) -> bool:
    """Whether a frame has a column or an index level of this name."""
    return name in frame.columns or (name is not None and name in frame.index.names)


def lookup(frame: pd.DataFrame, name: Any, argument: str) -> pd.Index:
    """The column or index level that an argument names."""
    if (is_name(name) or isinstance(name, tuple)) and has(frame, name):
        if name not in frame.columns:
            return frame.index.get_level_values(name)
        if frame[name].ndim > 1:
            raise DataError(
                f"{argument}={name!r} matches several columns. Give them different names."
            )
        return pd.Index(frame[name], name=name, copy=False)

    levels = [level for level in frame.index.names if level is not None]
    known = checks.listing([*levels, *frame.columns[:_COLUMNS_SHOWN]])
    shown = repr(name) if is_name(name) else f"a {type(name).__name__}"
    raise DataError(
        f"{argument} must name a column or index level, and {shown} does not. There are {known}."
    )


def find_time(frame: pd.DataFrame, name: Any, keys: list[Any]) -> Time:
    """What is named as time; else a column of dates, if the index only counts; else the index."""
    if name is not None:
        labels = lookup(frame, name, "time")
        return Time(labels, True, [name] if name in frame.columns else [])

    labels = _index_without(frame.index, keys)
    only_counts = labels.name is None and labels.dtype.kind in "iu"
    if only_counts and len(frame):
        dated = _date_columns(frame, keys)
        if len(dated) > 1:
            raise TimeAxisError(
                f"The columns {checks.listing(column.name for column in dated)} all hold dates. "
                "Name the one that is time with time=, and leave the others out."
            )
        if dated and frame.shape[1] > 1:
            return Time(pd.Index(dated[0]), True, [dated[0].name])
    return Time(labels, labels.name is not None, [])


def _index_without(index: pd.Index, keys: list[Any]) -> pd.Index:
    """The one level that is not a key, or the rows' numbers if all are."""
    levels = [i for i, name in enumerate(index.names) if name is None or name not in keys]
    if len(levels) > 1:
        raise TimeAxisError(
            f"The index has the levels {checks.listing(index.names)}. Name the one that is time "
            "with time=, and those that tell the series apart with by=."
        )
    return index.get_level_values(levels[0]) if levels else pd.RangeIndex(len(index))


def _date_columns(frame: pd.DataFrame, keys: list[Any]) -> list[pd.Series]:
    if all(map(checks.is_plain, set(frame.dtypes))):
        # One look at the first row spares a wide frame of numbers a look at every column.
        first_row = frame.iloc[:1].to_numpy(float)[0]
        suspects = np.flatnonzero(stamps.looks_compact(first_row))
    else:
        suspects = np.arange(frame.shape[1])
    columns = (frame.iloc[:, i] for i in suspects)
    return [column for column in columns if column.name not in keys and stamps.holds_dates(column)]


def notice_unused_time(data: pd.DataFrame) -> None:
    """Warn where the rows are taken as they come although a column seems to be their time."""
    if data.columns.dtype.kind != "O" or data.shape[1] == 1 or not len(data):
        return
    suspects = data.columns[data.columns.isin(_TIME_NAMES)]
    if len(suspects):
        warn(
            f"The column {suspects[0]!r} is taken as a series, and the rows as evenly spaced and "
            f"in order. If it is the time, pass time={suspects[0]!r}; if not, pass freq='rows'.",
            LrdWarning,
        )


def _factorize(labels: pd.Index) -> tuple[np.ndarray, pd.Index]:
    """Sorted codes, in which a null is a key like any other."""
    is_categorical = isinstance(labels, pd.CategoricalIndex)
    if is_categorical or labels.dtype.kind in "iu":
        # Long data come in runs of one key, and comparing neighbours is cheaper than hashing.
        values = np.asarray(labels.codes if is_categorical else labels)
        if len(values) and values.dtype.kind in "iu":
            heads = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
            codes, distinct = pd.factorize(labels[heads], sort=True, use_na_sentinel=False)
            return np.repeat(codes, np.diff(heads, append=len(values))), distinct
    try:
        return pd.factorize(labels, sort=True, use_na_sentinel=False)
    except TypeError:  # keys of mixed types have no order
        return pd.factorize(labels, use_na_sentinel=False)


def find_groups(frame: pd.DataFrame, keys: list[Any]) -> tuple[np.ndarray | None, list[pd.Index]]:
    """Each row's group (None without keys), and for each key its value in every group."""
    groups = None
    values: list[pd.Index] = []
    for key in keys:
        codes, distinct = _factorize(lookup(frame, key, "by"))
        if groups is not None:  # number the pairs of an earlier group and this key that occur
            codes, pairs = pd.factorize(groups * len(distinct) + codes, sort=True)
            earlier, own = np.divmod(pairs, max(len(distinct), 1))
            values = [level.take(earlier) for level in values]
            distinct = distinct.take(own)
        groups = codes
        values.append(distinct.rename(key))
    return groups, values
