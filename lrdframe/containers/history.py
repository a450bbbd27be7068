"""The past levels that ``fracint`` goes on from, joined to the front of the data."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.errors import DataError
from lrdframe.timeaxis import stamps
from lrdframe.timeaxis.grid import Grid


def _require_like(obj: Any, history: Any, kind: type) -> None:
    if not isinstance(history, kind):
        raise DataError(f"history must be a {type(obj).__name__} of past levels, like the data.")


def join_arrays(history: Any, obj: Any, dim: Hashable) -> Any:
    """The past, then the data, along the time dimension."""
    _require_like(obj, history, type(obj))
    # A DataArray has no variables to choose among, and refuses the option.
    variables: dict[str, Any] = {"data_vars": "minimal"} if isinstance(obj, xr.Dataset) else {}
    parts = [history, obj]
    return xr.concat(parts, dim, coords="minimal", compat="override", join="exact", **variables)


def join_frames(history: Any, obj: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    """The past, then the data. If only one of them has time stamps, the order of rows counts."""
    history = _as_series(history, obj) if obj.ndim == 1 else _as_frame(history, obj)
    past_is_stamped = _is_stamped(history.index)
    if past_is_stamped == _is_stamped(obj.index):
        return pd.concat([history, obj])
    parts = [_in_time_order(history), obj] if past_is_stamped else [history, _in_time_order(obj)]
    return pd.concat(parts, ignore_index=True)


def _as_series(history: Any, obj: pd.Series) -> pd.Series:
    if isinstance(history, np.ndarray | list | tuple):
        return pd.Series(history)
    _require_like(obj, history, pd.Series)
    return history


def _as_frame(history: Any, obj: pd.DataFrame) -> pd.DataFrame:
    if isinstance(history, np.ndarray | list | tuple):
        return pd.DataFrame(history, columns=obj.columns)
    _require_like(obj, history, pd.DataFrame)
    if lacking := [name for name in obj.columns if name not in history.columns]:
        raise DataError(f"history lacks the columns {checks.listing(lacking)}.")
    return history if history.columns.equals(obj.columns) else history[obj.columns]


def _is_stamped(index: pd.Index) -> bool:
    return index.nlevels > 1 or stamps.read(index, named=index.name is not None) is not None


def _in_time_order(obj: Any) -> Any:
    return obj.iloc[Grid(obj.index, named=True).in_order(np.arange(len(obj)))]
