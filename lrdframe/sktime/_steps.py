"""Steps as sktime counts them, so that a horizon means the same to both libraries."""

import math
from typing import Any

import numpy as np
import pandas as pd

import lrdframe


def frequency(index: pd.Index) -> Any:
    """The step of an index, or None for dates that keep to none, such as trading days."""
    if index.dtype.kind in "iu":
        if len(index) > 1 and np.diff(index).min() > 1:
            raise lrdframe.TimeAxisError(
                "sktime counts an integer index in steps of 1, and no two of these labels are so "
                "close. Number the rows with reset_index(drop=True), or use periods."
            )
        return 1
    return index.freq or type(index)(index, freq="infer").freq


def every_step(first: Any, freq: Any, *, last: Any = None, count: int | None = None) -> pd.Index:
    """The stamps from the first to the last, or so many of them."""
    if isinstance(first, pd.Period):
        return pd.period_range(first, last, count, freq)
    if isinstance(first, pd.Timestamp):
        return pd.date_range(first, last, count, freq)
    if isinstance(first, pd.Timedelta):
        return pd.timedelta_range(first, last, count, freq)
    return pd.RangeIndex(first, last + 1 if count is None else first + count)


def enough_to_reach(last: Any, index: pd.Index, freq: Any) -> int:
    """A number of steps after the index that gets as far as ``last``."""
    if last <= index[-1]:
        return 0
    if freq is not None:
        return len(every_step(index[-1], freq, last=last)) - 1
    return math.ceil((last - index[-1]) / (index[1:] - index[:-1]).min())


def positions(known: pd.Index, wanted: pd.Index) -> np.ndarray:
    found = known.get_indexer(wanted)
    if (found < 0).any():
        raise ValueError(
            f"fh holds {wanted[found < 0][0]}, which is not a step of the series. "
            "Give fh as numbers of steps, or as stamps on the grid of y."
        )
    return np.asarray(found)
