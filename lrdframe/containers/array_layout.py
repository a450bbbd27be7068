"""Which parts of an xarray object are the time, the regressors and the series."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers.request import as_names
from lrdframe.errors import DataError, TimeAxisError
from lrdframe.timeaxis import stamps


def _is_time_like(obj: Any, dim: Hashable) -> bool:
    index = obj.indexes.get(dim)
    if index is None or not len(index):
        return False
    if index.dtype.kind in "mM" or isinstance(index, pd.PeriodIndex):
        return True
    return stamps.is_cftime(index[0])


def find_time(obj: Any, name: Any) -> tuple[Hashable, Hashable]:
    """The time dimension, and the name of the coordinate that labels it."""
    dims = list(obj.dims)
    if name is None:
        candidates = dims if len(dims) == 1 else [dim for dim in dims if _is_time_like(obj, dim)]
        name = candidates[0] if len(candidates) == 1 else "time"
        if name not in dims:
            raise TimeAxisError(
                f"Say which of the dimensions {checks.listing(dims)} is time, with dim=."
            )
    if name in dims:
        return name, name
    if name in obj.coords and obj[name].ndim == 1:
        return obj[name].dims[0], name
    raise TimeAxisError(f"dim={name!r} is not one of the dimensions {checks.listing(dims)}.")


def time_labels(obj: Any, dim: Hashable, coordinate: Hashable) -> pd.Index:
    if coordinate not in obj.coords:
        return pd.RangeIndex(obj.sizes[dim])
    labels = obj[coordinate].to_index()
    if isinstance(labels, pd.MultiIndex):
        raise TimeAxisError(
            f"The dimension {dim!r} is stacked. Unstack it, or name one level with dim=."
        )
    return labels


def as_table(exog: xr.DataArray | xr.Dataset, dim: Hashable) -> pd.DataFrame:
    """Regressors that run along the time dimension alone, indexed by it."""
    if isinstance(exog, xr.DataArray):
        exog = exog.to_dataset(name=exog.name or "x1")
    for name, variable in exog.data_vars.items():
        if variable.dims != (dim,):
            raise DataError(
                f"The exog {name!r} must have the one dimension {dim!r}, not {variable.dims}."
            )
    columns = {name: variable.values for name, variable in exog.data_vars.items()}
    return pd.DataFrame(columns, exog.get_index(dim))


def split_exog(obj: Any, exog: Any, dim: Hashable) -> tuple[Any, Any]:
    """The object without the variables that ``exog`` names, and the regressors' values."""
    if isinstance(exog, xr.DataArray | xr.Dataset):
        return obj, as_table(exog, dim)
    names = as_names(exog)
    if not names or not all(isinstance(name, str) for name in names):
        return obj, exog

    known = {*obj.coords, *getattr(obj, "data_vars", ())}
    if lacking := [name for name in names if name not in known]:
        raise DataError(f"There is no variable or coordinate {checks.listing(lacking)} for exog.")
    named = xr.Dataset({name: obj[name].variable for name in names if name != dim})
    rest = obj.drop_vars([name for name in names if name not in obj.coords])
    return rest, as_table(named, dim).to_dict("list")


def stack_variables(dataset: xr.Dataset, dim: Hashable) -> xr.DataArray:
    """The variables that run along time, except CF bounds, along a new dimension."""
    variables = dataset.variables.values()
    bounds = {v.attrs.get("bounds") or v.encoding.get("bounds") for v in variables}
    names = [name for name, v in dataset.data_vars.items() if dim in v.dims and name not in bounds]
    if not names or "variable" in dataset.dims:
        raise DataError(
            f"The Dataset needs variables along {dim!r}, and no dimension named 'variable'."
        )
    # Stacked with text, numbers would become text too, unless that is held as objects.
    others = [name for name in names if not checks.is_plain(dataset[name].dtype)]
    as_objects = {name: dataset[name].astype(object) for name in others}
    return dataset[names].assign(as_objects).to_dataarray("variable")
