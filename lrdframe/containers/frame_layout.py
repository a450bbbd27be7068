"""Which parts of a pandas object are the keys, the time, the regressors and the series."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.checks import is_plain
from lrdframe.containers.container import is_name
from lrdframe.errors import DataError, LrdWarning, TimeAxisError, warn
from lrdframe.timeaxis import stamps

_TIME_NAMES = [f(name) for name in ("year", "date", "time") for f in (str, str.title, str.upper)]


def as_names(value: Any) -> list[Any]:
    return (
        []
        if value is None
        else list(value)
        if isinstance(value, list | tuple | pd.Index)
        else [value]
    )


def names_columns(exog: Any, frame: pd.DataFrame) -> bool:
    """Whether ``exog`` names columns, rather than holding values."""
    if exog is None or is_name(exog):
        return True
    listed = isinstance(exog, list | tuple | pd.Index) and all(map(is_name, exog))
    return listed and (len(exog) != len(frame) or any(isinstance(name, str) for name in exog))


def lookup(frame: pd.DataFrame, name: Any, argument: str) -> pd.Index:
    """A column or an index level."""
    if is_name(name) or isinstance(name, tuple):
        if name in frame.columns:
            if frame[name].ndim > 1:
                raise DataError(
                    f"{argument}={name!r} matches several columns. Give them different names."
                )
            return pd.Index(frame[name], name=name, copy=False)
        if name in frame.index.names:
            return frame.index.get_level_values(name)
    known = [*(n for n in frame.index.names if n is not None), *frame.columns[:20]]
    shown = repr(name) if is_name(name) else f"a {type(name).__name__}"
    raise DataError(
        f"{argument} must name a column or index level, and {shown} does not. There are "
        f"{checks.listing(known)}."
    )


def find_time(frame: pd.DataFrame, name: Any, keys: list[Any]) -> tuple[pd.Index, bool, list[Any]]:
    """The time labels, whether they were named, and the column that they came from, if any."""
    if name is not None:
        return lookup(frame, name, "time"), True, [name] * (name in frame.columns)
    index = frame.index
    levels = [i for i, level in enumerate(index.names) if level is None or level not in keys]
    if len(levels) > 1:
        raise TimeAxisError(
            f"The index has the levels {checks.listing(index.names)}. Name the one that is time "
            "with "
            "time=, and those that tell the series apart with by=."
        )
    labels = index.get_level_values(levels[0]) if levels else pd.RangeIndex(len(frame))
    if labels.name is None and labels.dtype.kind in "iu" and len(frame):
        if all(map(is_plain, set(frame.dtypes))):
            suspects = np.flatnonzero(stamps.looks_compact(frame.iloc[:1].to_numpy(float)[0]))
        else:
            suspects = np.arange(frame.shape[1])
        columns = ((frame.columns[i], frame.iloc[:, i]) for i in suspects)
        candidates = [(n, c) for n, c in columns if n not in keys and stamps.holds_dates(c)]
        if len(candidates) > 1:
            raise TimeAxisError(
                f"The columns {checks.listing(n for n, _ in candidates)} all hold dates. "
                "Name the one that is time with time=, and leave the others out."
            )
        if candidates and frame.shape[1] > 1:
            return pd.Index(candidates[0][1]), True, [candidates[0][0]]
    return labels, labels.name is not None, []


def notice_unused_time(data: pd.DataFrame) -> None:
    """Warn where the rows are taken as they come although a column seems to be their time."""
    if data.columns.dtype.kind == "O" and data.shape[1] > 1 and len(data):
        for name in data.columns[data.columns.isin(_TIME_NAMES)][:1]:
            warn(
                f"The column {name!r} is taken as a series, and the rows as evenly spaced and in "
                f"order. If it is the time, pass time={name!r}; if not, pass freq='rows'.",
                LrdWarning,
            )


def _factorize(labels: pd.Index) -> tuple[np.ndarray, pd.Index]:
    """Sorted codes, in which a null is a key like any other."""
    if isinstance(labels, pd.CategoricalIndex) or labels.dtype.kind in "iu":
        # Long data come in runs of one key, and comparing neighbours is cheaper than hashing.
        values = np.asarray(labels.codes if isinstance(labels, pd.CategoricalIndex) else labels)
        if len(values) and values.dtype.kind in "iu":
            heads = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
            codes, distinct = pd.factorize(labels[heads], sort=True, use_na_sentinel=False)
            return np.repeat(codes, np.diff(heads, append=len(values))), distinct
    try:
        return pd.factorize(labels, sort=True, use_na_sentinel=False)
    except TypeError:  # keys of mixed types have no order
        return pd.factorize(labels, use_na_sentinel=False)


def find_groups(frame: pd.DataFrame, keys: list[Any]) -> tuple[np.ndarray, list[pd.Index]]:
    """Each row's group, and for each key its value in every group."""
    groups = np.empty(0, np.int64)
    values: list[pd.Index] = []
    for key in keys:
        codes, distinct = _factorize(lookup(frame, key, "by"))
        if values:
            codes, pairs = pd.factorize(groups * len(distinct) + codes, sort=True)
            earlier, own = np.divmod(pairs, max(len(distinct), 1))
            values, distinct = [level.take(earlier) for level in values], distinct.take(own)
        groups = codes
        values.append(distinct.rename(key))
    return groups, values
