"""Regressors of xarray data that differ by series, or are lazy.

Only their labels are read here. A stand-in that numbers a regressor's rows goes through the rules
of ``exog`` and ``future``, and the numbers that come back say which rows to take.
"""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import exog as regressors
from lrdframe.containers import future
from lrdframe.containers.rows import Rows
from lrdframe.containers.values import masked
from lrdframe.errors import DataError

_LABELS_SHOWN = 3


def by_name(exog: Any, obj: Any = None, names: list[Any] | None = None) -> dict[str, Any]:
    """The regressors that ``names`` picks from the data, or that xarray or a mapping holds."""
    if names:
        return {str(name): obj[name] for name in names}
    if isinstance(exog, xr.DataArray):
        exog = {0 if exog.name is None else exog.name: exog}
    if not isinstance(exog, Mapping):  # A Dataset is one.
        return {}
    return {str(regressors.column_name(name)): value for name, value in exog.items()}


def among(names: tuple[str, ...], exog: Any) -> dict[str, Any]:
    """Those of a model's regressors that xarray or a mapping holds. A lone one needs no name."""
    if isinstance(exog, xr.DataArray) and len(names) == 1:
        return {names[0]: exog}
    given = by_name(exog)
    if isinstance(exog, xr.Dataset):
        given = by_name(exog.coords) | given
    return {name: given[name] for name in names if name in given}


def are_plain(given: Mapping[str, Any]) -> bool:
    """Whether the regressors make a table in memory, with a row for each time."""
    arrays = [value for value in given.values() if isinstance(value, xr.DataArray)]
    return all(array.ndim == 1 and array.chunks is None for array in arrays)


class Aligned(NamedTuple):
    """Regressors with the data's dimensions, in their order. One that they lack has size 1."""

    variables: dict[str, xr.Variable]
    dims: frozenset[Hashable]  # those beside time along which some regressor varies
    notices: list[str]

    @property
    def lazy(self) -> bool:
        return any(variable.chunks is not None for variable in self.variables.values())

    def table(self) -> pd.DataFrame:
        """A column for each, if all the series share them."""
        return pd.DataFrame({name: v.values.ravel() for name, v in self.variables.items()})

    def cell_chunks(self) -> dict[Hashable, tuple[int, ...]]:
        """How the lazy ones are cut along the dimensions beside time."""
        cuts = [pair for v in self.variables.values() for pair in v.chunksizes.items()]
        return {dim: chunks for dim, chunks in cuts if dim in self.dims and len(chunks) > 1}

    def stacked(self, cells: tuple[int, ...]) -> Any:
        """Cells x columns x time, with NaN for infinity."""
        columns = []
        for variable in self.variables.values():
            values = variable.astype(np.float64).data
            finite = np.where(np.isfinite(values), values, np.nan)
            columns.append(np.broadcast_to(finite, (*cells, variable.shape[-1])))
        return np.stack(columns, axis=-2)


NONE = Aligned({}, frozenset(), [])


class Aligner:
    """Lays regressors on the cells of ``array``, whose last dimension is time."""

    def __init__(self, array: xr.DataArray, rows: Rows) -> None:
        self.array = array
        self.rows = rows
        self.dim = array.dims[-1]
        self.notices: list[str] = []

    def past(self, given: Mapping[str, Any], table: pd.DataFrame, are_own: bool) -> Aligned:
        """At the data's kept rows. ``are_own`` says that they are variables of the data."""
        variables = {}
        for name, value in given.items():
            if not isinstance(value, xr.DataArray):
                column = regressors.read({name: value}, table, self.rows)[name]
                variables[name] = xr.Variable([self.dim], column.to_numpy())
                continue
            time = self._time_of(name, value, are_own)
            if are_own:
                places = self.rows.keep(np.arange(len(table)))
            else:
                column = regressors.read(_stand_in(name, value, time), table, self.rows)[name]
                places = column.fillna(-1).to_numpy(np.int64)
            if len(places) and (places < 0).all():
                raise DataError(
                    f"The exog {name!r} has none of the data's time stamps, such as "
                    f"{self.rows.labels[0]}. Give it the same stamps, or none."
                )
            variables[name] = self._select(name, value, time, places)
        return self._aligned(variables)

    def ahead(self, given: Mapping[str, Any], h: int) -> tuple[Aligned, pd.Index | None]:
        """At the h steps after the data, with their stamps if they have any."""
        variables = {}
        stamps = []
        for name, value in given.items():
            if isinstance(value, xr.DataArray):
                time = self._time_of(name, value, are_own=False)
                table = {name: _stand_in(name, value, time)}
                found = future.read(table, (name,), self.rows, h)
                places = found.values.ravel().astype(np.int64)
                variables[name] = self._select(name, value, time, places)
            else:
                table = {name: value}
                found = future.read(table, (name,), self.rows, h)
                variables[name] = xr.Variable([self.dim], found.values.ravel())
            if found.notice:
                self.notices.append(found.notice)
            if found.stamps is not None:
                stamps.append(found.stamps)
            elif self.rows.stamps_in(regressors.as_table(table)[0]) is not None:
                stamps.append(self.rows.stamps_ahead(h))
        if not all(other.equals(stamps[0]) for other in stamps):
            raise DataError(f"The future exog {checks.listing(given)} need the same time stamps.")
        return self._aligned(variables), stamps[0] if stamps else None

    def _aligned(self, variables: dict[str, xr.Variable]) -> Aligned:
        dims = frozenset(dim for v in variables.values() for dim in v.dims) - {self.dim}
        whole = {name: v.set_dims(self.array.dims) for name, v in variables.items()}
        return Aligned(whole, dims, self.notices)

    def _time_of(self, name: str, value: xr.DataArray, are_own: bool) -> Hashable:
        """The regressor's time dimension, which a separate object may call by another name."""
        foreign = [dim for dim in value.dims if dim not in self.array.dims]
        foreign = [dim for dim in foreign if not self._is_selected(value, dim)]
        if self.dim in value.dims:
            time = self.dim
        elif not are_own and len(foreign) == 1:
            time = foreign.pop()
        elif not are_own and value.ndim == 1 and value.dims[0] not in value.coords:
            time = value.dims[0]  # xarray's default name, which the data may have too
        else:
            raise DataError(
                f"The exog {name!r} needs the time dimension {self.dim!r}, and has {value.dims}. "
                "What does not change in time is part of each series' constant."
            )
        if foreign:
            raise DataError(
                f"The exog {name!r} has the dimension {foreign[0]!r}, which the series lack. If it "
                f"lists several regressors, pass exog.to_dataset({foreign[0]!r}). Otherwise select "
                "along it, or broadcast the data against it."
            )
        return time

    def _is_selected(self, value: xr.DataArray, dim: Hashable) -> bool:
        """Whether the data are one label of a dimension of the regressor, as after ``sel``."""
        return dim in value.indexes and dim in self.array.coords and not self.array[dim].ndim

    def _select(
        self, name: str, value: xr.DataArray, time: Hashable, places: np.ndarray
    ) -> xr.Variable:
        """The rows ``places`` of the regressor, in the data's cells."""
        if value.dtype.kind not in "fiubO":
            raise DataError(
                f"The exog {name!r} holds values of type {value.dtype}, which are not real "
                "numbers. Convert it, or leave it out."
            )
        variable = _take(masked(value.variable.to_base_variable()), time, places)
        for dim in value.dims:
            if dim != time:
                variable = _take(variable, dim, self._cells(name, value, dim))
                if dim not in self.array.dims:
                    variable = variable.isel({dim: 0})
        return xr.Variable([self.dim if d == time else d for d in variable.dims], variable.data)

    def _cells(self, name: str, value: xr.DataArray, dim: Hashable) -> np.ndarray:
        """The regressor's place for each of the data's along a dimension, or -1."""
        subject = f"The exog {name!r}"
        labels = _shared_labels(self.array, value, dim)
        if labels is None:
            size = self.array.sizes[dim]
            if value.sizes[dim] != size:
                raise DataError(
                    f"{subject} has {value.sizes[dim]:,} entries along {dim!r}, and the data "
                    f"{size:,}. Give both a coordinate there, or the same size."
                )
            return np.arange(size)

        wanted, offered = labels
        if offered.equals(wanted):
            return np.arange(len(wanted))
        if not offered.is_unique:
            raise DataError(f"{subject} repeats labels along {dim!r}. Drop the repeats.")
        places = np.asarray(offered.get_indexer(wanted))
        if len(lacking := wanted[places < 0]):
            message = (
                f"{subject} lacks {len(lacking):,} of the data's {len(wanted):,} labels along "
                f"{dim!r}, such as {checks.listing(lacking[:_LABELS_SHOWN].tolist())}"
            )
            remedy = "If the grids differ, use its interp_like or reindex_like."
            if len(lacking) == len(wanted):
                raise DataError(f"{message}. {remedy}")
            self.notices.append(f"{message}, so those series get NaN. {remedy}")
        return places


def _stand_in(name: str, value: xr.DataArray, time: Hashable) -> xr.DataArray:
    """The numbers of a regressor's rows, with its time labels."""
    labels = value.coords.to_dataset()
    others = [label for label, v in labels.variables.items() if v.dims != (time,)]
    numbers = np.arange(value.sizes[time], dtype=float)
    return xr.DataArray(numbers, labels.drop_vars(others).coords, [time], name)


def _shared_labels(
    array: xr.DataArray, value: xr.DataArray, dim: Hashable
) -> tuple[pd.Index, pd.Index] | None:
    """The data's and the regressor's labels along a dimension: its index, or else a coordinate."""
    if dim not in array.dims:
        return _at_one_precision(pd.Index(array[dim].values[None]), value.indexes[dim])
    if dim in array.indexes and dim in value.indexes:
        return _at_one_precision(array.indexes[dim], value.indexes[dim])
    for name in array.coords:
        pair = [obj.coords.variables.get(name) for obj in (array, value)]
        known = [v for v in pair if v is not None and v.dims == (dim,) and v.chunks is None]
        if len(known) == len(pair) and known[0].to_index().is_unique:
            return _at_one_precision(known[0].to_index(), known[1].to_index())
    return None


def _at_one_precision(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Files hold one grid as float32 or as float64, and 0.1 is not the same number in both."""
    if {str(first.dtype), str(second.dtype)} == {"float32", "float64"}:
        return first.astype(np.float32), second.astype(np.float32)
    return first, second


def _take(variable: xr.Variable, dim: Hashable, places: np.ndarray) -> xr.Variable:
    """The entries at ``places`` along a dimension, with NaN for -1."""
    found = places >= 0
    if found.all() and len(places) and (np.diff(places) == 1).all():  # a slice moves no data
        return variable.isel({dim: slice(places[0], places[-1] + 1)})
    taken = variable.isel({dim: np.maximum(places, 0)})
    if found.all():
        return taken
    if taken.dtype.kind == "b":  # With NaN, booleans would become objects.
        taken = taken.astype(np.float32)
    return taken.where(xr.Variable([dim], found))
