"""The columns and index levels of a table, found by name, and the groups that keys make."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers.request import is_name
from lrdframe.errors import DataError

_COLUMNS_SHOWN = 20


def _is_label(name: Any) -> bool:
    return all(map(is_name, name)) if isinstance(name, tuple) else is_name(name)


def has(frame: pd.DataFrame, name: Any) -> bool:
    """Whether a frame has a column or an index level of this name."""
    if name is None or not _is_label(name):
        return False
    return name in frame.columns or name in frame.index.names


def positions(frame: pd.DataFrame, names: list[Any]) -> list[int]:
    """Where the columns of these names lie. Under several levels, the first level may name one."""
    found: list[int] = []
    for name in names:
        if name in frame.columns:
            found += np.atleast_1d(np.arange(frame.shape[1])[frame.columns.get_loc(name)]).tolist()
    return found


def require(frame: pd.DataFrame, name: Any, argument: str) -> None:
    """Refuse an argument that names no column or index level."""
    if not has(frame, name):
        levels = [level for level in frame.index.names if level is not None]
        known = checks.listing([*levels, *frame.columns[:_COLUMNS_SHOWN]])
        shown = repr(name) if _is_label(name) else f"a {type(name).__name__}"
        raise DataError(
            f"{argument} must name a column or index level, and {shown} does not. "
            f"There are {known}."
        )


def lookup(frame: pd.DataFrame, name: Any, argument: str) -> pd.Index:
    """The column or index level that an argument names."""
    require(frame, name, argument)
    places = positions(frame, [name])
    if len(places) > 1:
        raise DataError(f"{argument}={name!r} matches several columns. Give them different names.")
    if not places:
        return frame.index.get_level_values(name)
    return pd.Index(frame.iloc[:, places[0]], copy=False).set_names([name])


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
