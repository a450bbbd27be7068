"""``lrd`` and ``estimate``: the accessor as functions, which type checkers can follow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe.api.accessor import Accessor
from lrdframe.options import EstimateOptions, MethodName
from lrdframe.options._declaration import documents

if TYPE_CHECKING:
    import dask.dataframe as dd

    from lrdframe.api.typed import FrameAccessor, SeriesAccessor


# xarray comes first: where pandas has no stubs its classes are Any, which would match everything.
@overload
def lrd(obj: xr.DataArray) -> Accessor[xr.DataArray, xr.Dataset, xr.Dataset, xr.DataArray]: ...
@overload
def lrd(obj: xr.Dataset) -> Accessor[xr.Dataset, xr.Dataset, xr.Dataset, xr.DataArray]: ...
@overload
def lrd(obj: np.ndarray | Sequence[Any]) -> Accessor[Any, Any, pd.DataFrame, Any]: ...
@overload
def lrd(obj: dd.DataFrame) -> Accessor[dd.DataFrame, dd.DataFrame, dd.DataFrame, dd.DataFrame]: ...
@overload
def lrd(obj: dd.Series) -> Accessor[dd.Series, Any, dd.DataFrame, Any]: ...
@overload
def lrd(obj: pd.DataFrame) -> FrameAccessor: ...
@overload
def lrd(obj: pd.Series) -> SeriesAccessor: ...
def lrd(obj: Any) -> Any:
    """The accessor ``obj.lrd``, in a form that type checkers follow.

    Parameters
    ----------
    obj : pandas, xarray or dask.dataframe object, or array
        The data. A plain array has one or two dimensions, and its first axis is time.

    Returns
    -------
    Accessor
        With the verbs ``estimate``, ``fit``, ``test`` and the rest.

    Examples
    --------
    >>> import lrdframe
    >>> lrdframe.lrd([1.0, 0.0, 0.0]).fracint(1).tolist()
    [1.0, 1.0, 1.0]
    """
    if isinstance(obj, pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset):
        return Accessor(obj)
    if hasattr(obj, "map_partitions"):
        from lrdframe.api.lazy import DaskAccessor

        return DaskAccessor(obj)
    if isinstance(obj, np.ndarray | list | tuple) and np.ndim(obj) in (1, 2):
        return Accessor(pd.Series(obj) if np.ndim(obj) == 1 else pd.DataFrame(obj))
    raise TypeError(
        "lrdframe takes a pandas, xarray or dask.dataframe object, or an array of one or two "
        f"dimensions; not this {type(obj).__name__}. Wrap other arrays in xarray.DataArray."
    )


@overload
def estimate(
    obj: xr.DataArray | xr.Dataset, method: str = ..., **keywords: Unpack[EstimateOptions]
) -> xr.Dataset: ...
@overload
def estimate(
    obj: pd.DataFrame, method: str = ..., **keywords: Unpack[EstimateOptions]
) -> pd.DataFrame: ...
@overload
def estimate(obj: object, method: str = ..., **keywords: Unpack[EstimateOptions]) -> Any: ...
@documents(EstimateOptions)
def estimate(
    obj: Any, method: MethodName | str = "auto", **keywords: Unpack[EstimateOptions]
) -> Any:
    """Estimate the memory parameter d of each series: ``obj.lrd.estimate(method, ...)``.

    Parameters
    ----------
    obj : pandas, xarray or dask.dataframe object, or array
        The data. A plain array has one or two dimensions, and its first axis is time.
    method : str, default 'auto'
        A name from ``lrdframe.methods()``.

    Returns
    -------
    Series, DataFrame or Dataset
        ``d, se, ci_low, ci_high, nobs, n_missing, status``, then the method's own fields.

    Other Parameters
    ----------------
    {options}

    References
    ----------
    ``lrdframe.methods()`` has each estimator's source.

    Examples
    --------
    >>> import lrdframe
    >>> flows = lrdframe.datasets.load("nile_flow").to_numpy()
    >>> round(lrdframe.estimate(flows, "lw")["d"], 3)
    0.403
    """
    return lrd(obj).estimate(method, **keywords)
