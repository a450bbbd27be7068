"""Which dimension of an xarray object is time, and which variables are labels or series."""

import dataclasses
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import frame_results, references
from lrdframe.containers.matching import Labels
from lrdframe.containers.request import Request
from lrdframe.containers.rows import Rows
from lrdframe.containers.values import masked
from lrdframe.errors import DataError, TimeAxisError
from lrdframe.timeaxis import names, stamps


def _variables(obj: Any) -> dict[Hashable, xr.Variable]:
    """The coordinates, and the data variables of a Dataset."""
    return dict(obj.variables if isinstance(obj, xr.Dataset) else obj.coords.variables)


def _as_list(axis: Any) -> list[Any]:
    if axis is None:
        return []
    return axis if isinstance(axis, list) else [axis]


def _has_dates(obj: Any, dim: Hashable) -> bool:
    index = obj.indexes.get(dim)
    if index is None or not len(index):
        return False
    is_dates = index.dtype.kind == "M" or isinstance(index, pd.PeriodIndex)
    return is_dates or stamps.is_cftime(index[0])


def _is_called_time(obj: Any, dim: Hashable) -> bool:
    return dim == "time"


def _has_time_coordinate(obj: Any, dim: Hashable) -> bool:
    """By CF's attributes, or by the name. A station's "start_date" does not make it time."""
    along = {name: v for name, v in obj.coords.variables.items() if v.dims == (dim,)}
    marked = (
        v.attrs.get("axis") == "T" or v.attrs.get("standard_name") == "time" for v in along.values()
    )
    return any(marked) or bool({"time", "date"} & set(along))


def _has_durations(obj: Any, dim: Hashable) -> bool:
    return dim in obj.indexes and obj.indexes[dim].dtype.kind == "m"


# From the strongest sign down. A forecast's lead time is a duration, so durations come last.
_SIGNS_OF_TIME = (_has_dates, _is_called_time, _has_time_coordinate, _has_durations)


def find_dimension(obj: Any, axis: Any) -> Hashable:
    """The dimension along which the named time lies, or else the one that is most like time."""
    dims = list(obj.dims)
    if axis is not None:
        return _dimension_of(obj, axis)
    candidates = dims
    for has_sign in _SIGNS_OF_TIME:
        if len(candidates) > 1:
            candidates = [dim for dim in candidates if has_sign(obj, dim)] or candidates
    if len(candidates) != 1:
        guess = next(filter(names.is_time_name, dims), None)
        example = "dim=" if guess is None else f"dim={guess!r} for example"
        raise TimeAxisError(
            f"Say which of the dimensions {checks.listing(dims)} is time, with {example}."
        )
    return candidates[0]


def _dimension_of(obj: Any, axis: Any) -> Hashable:
    variables = _variables(obj)
    along: set[tuple[Hashable, ...]] = set()
    for name in _as_list(axis):
        if name in obj.dims:
            along.add((name,))
        else:
            along.add(variables[name].dims if name in variables else ())
    if len(along) != 1 or len(found := along.pop()) != 1:
        raise TimeAxisError(
            f"dim={axis!r} is not one of the dimensions {checks.listing(obj.dims)}, "
            "nor a coordinate along one of them."
        )
    return found[0]


def require_known_sizes(obj: Any) -> None:
    if any(math.isnan(size) for size in obj.sizes.values()):
        raise DataError(
            "The dask array has unknown chunk sizes, as after indexing by a lazy mask. "
            "Call compute_chunk_sizes() on it before wrapping it in xarray."
        )


def label_table(obj: Any, dim: Hashable, axis: Any, exog: list[Any]) -> pd.DataFrame:
    """The labels along time alone: the named time, exog in memory, and what may be dates."""
    variables = _variables(obj)
    if lacking := [name for name in exog if name not in variables]:
        raise DataError(f"There is no variable or coordinate {checks.listing(lacking)} for exog.")

    index = obj.indexes.get(dim, pd.RangeIndex(obj.sizes[dim]))
    named = [*_as_list(axis), *(name for name in exog if variables[name].chunks is None)]
    table = {}
    for name, variable in variables.items():
        if variable.dims != (dim,) or name in index.names or name == dim:
            continue
        # Reading lazy text would compute it, so only the dtype of dates makes a lazy one a suspect.
        kinds = "M" if variable.chunks is not None else "MOU"
        if name in named or (axis is None and variable.dtype.kind in kinds):
            table[name] = masked(variable).values
    return pd.DataFrame(table, index)


def place_rows(
    obj: Any, dim: Hashable, table: pd.DataFrame, request: Request, has_value: Callable[..., Any]
) -> Rows:
    """The rows in time. CF's "days since" numbers are decoded if they make no grid as they are."""
    if request.axis == dim:  # it names the dimension, and leaves open which labels are its time
        axis = None if dim not in obj.coords or isinstance(table.index, pd.MultiIndex) else dim
        request = dataclasses.replace(request, time=axis, dim=None)
    try:
        return Rows(table, request, has_value, lenient=True)
    except TimeAxisError:
        if dim not in obj.coords or " since " not in str(obj[dim].attrs.get("units")):
            raise
        try:
            decoded = xr.decode_cf(xr.Dataset(coords={dim: obj[dim].variable})).indexes[dim]
        except ValueError:
            decoded = table.index
    return Rows(table.set_axis(decoded), request, has_value, lenient=True)


def series_of(obj: Any, dim: Hashable, left_out: list[Any]) -> xr.DataArray:
    """The series, with time last and NaN for fill values. A Dataset gains a dimension for them."""
    if isinstance(obj, xr.DataArray):
        array = obj.copy(deep=False, data=masked(obj.variable).data) if obj.attrs else obj
        return array.transpose(..., dim)

    bounds = {v.attrs.get("bounds") or v.encoding.get("bounds") for v in obj.variables.values()}
    projections = [
        name for v in obj.variables.values() for name in references.grid_mapping([v]).names
    ]
    chosen = [
        name
        for name, array in obj.data_vars.items()
        if dim in array.dims and name not in (*bounds, *projections, *left_out)
    ]
    if not chosen or "variable" in obj.dims:
        raise DataError(
            f"The Dataset needs variables along {dim!r}, and no dimension named 'variable'."
        )
    variables = {name: _stackable(obj.variables[name]) for name in chosen}
    return obj[chosen].assign(variables).to_dataarray("variable").transpose(..., dim)


def cell_levels(obj: Any, dims: tuple[Hashable, ...], cells: np.ndarray) -> list[pd.Index]:
    """The labels of some cells of the given dimensions, as levels of an index."""
    if not dims:
        return []
    places = np.unravel_index(cells, [obj.sizes[dim] for dim in dims])
    labels = [obj.get_index(dim).take(at) for dim, at in zip(dims, places, strict=True)]
    return [level for index in labels for level in frame_results.levels_of(index)]


def cell_labels(array: xr.DataArray, dims: tuple[Hashable, ...]) -> Labels:
    """Of all the cells. A scalar coordinate is what selecting one label leaves of a dimension."""
    size = math.prod(array.sizes[dim] for dim in dims)
    scalars = {name: v for name, v in array.coords.items() if not v.ndim and v.chunks is None}
    spare = {name: pd.Index(v.values[None]).repeat(size) for name, v in scalars.items()}
    unlabelled = {dim: array.sizes[dim] for dim in dims if dim not in array.indexes}
    return Labels(size, cell_levels(array, dims, np.arange(size)), array.name, spare, unlabelled)


def _stackable(variable: xr.Variable) -> xr.Variable:
    """Stacked as they are, text would turn numbers into text, and dates would become numbers."""
    if checks.is_plain(variable.dtype):
        return masked(variable)
    if variable.dtype.kind == "M":
        variable = variable.astype(np.dtype("U32"))
    return variable.astype(object)
