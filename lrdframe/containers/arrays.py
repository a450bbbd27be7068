"""xarray DataArrays and Datasets, in memory or on dask."""

import copy
import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import (
    array_exog,
    array_results,
    chunks,
    future,
    glossary,
    history,
    references,
)
from lrdframe.containers import array_layout as layout
from lrdframe.containers import exog as regressors
from lrdframe.containers.base import Container
from lrdframe.containers.matching import Labels
from lrdframe.containers.request import Request
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError
from lrdframe.timeaxis import segments


def _observed(array: xr.DataArray) -> np.ndarray:
    """The steps of the last dimension at which some series has a value, or a lazy one may have."""
    if array.chunks is not None:
        return np.ones(array.shape[-1], bool)
    return np.asarray(array.notnull().any(array.dims[:-1]))


class Arrays(Container):
    """Every cell of the dimensions other than time holds a series. ``array`` has time last."""

    def __init__(self, obj: Any, request: Request) -> None:
        if request.by is not None:
            raise ValueError(
                "by is for long tables. In xarray every other dimension already tells series apart."
            )
        self.original = obj
        self.dim = layout.find_dimension(obj, request.axis)
        layout.require_known_sizes(obj)
        if request.history is not None:
            obj = history.join_arrays(request.history, obj, self.dim)
        self.past_rows = obj.sizes[self.dim] - self.original.sizes[self.dim]

        exog_names = regressors.names_in(request.exog, obj.sizes[self.dim])
        table = layout.label_table(obj, self.dim, request.axis, exog_names)

        def has_value(time_columns: tuple[Any, ...]) -> np.ndarray:
            return _observed(layout.series_of(obj, self.dim, [*time_columns, *exog_names]))

        rows = layout.place_rows(obj, self.dim, table, request, has_value)
        left_out = [*rows.time.sources, *exog_names]
        self.array = layout.series_of(obj, self.dim, left_out)
        if rows.kept is not None:
            self.array = self.array[..., rows.kept]
        super().__init__(request, rows, one_variable=self.array.ndim == 1)

        # Regressors that are lazy or differ by series. The others are in ``exog``.
        self.aligned = array_exog.NONE
        given = array_exog.by_name(request.exog, obj, exog_names)
        if not array_exog.are_plain(given):
            aligner = array_exog.Aligner(self.array, rows)
            self._set_aligned(aligner.past(given, table, are_own=bool(exog_names)))
        elif request.exog is not None:
            self._set_exog(request.exog, table)
            self._require_some_exog()
        self.lazy = self.array.chunks is not None
        self.results = array_results.Results(self.original, self.array, given, rows)
        if request.history is not None:
            self._set_history(self.past_rows)

    def _set_aligned(self, aligned: array_exog.Aligned) -> None:
        for notice in aligned.notices:
            self.notify(notice)
        is_lazy = self.array.chunks is not None
        if not (aligned.dims or (aligned.lazy and is_lazy)):
            self.exog_names, self.exog = regressors.on_grid(aligned.table(), self.grid)
            self._require_some_exog()
            return
        self.aligned = aligned
        self.exog_names = tuple(aligned.variables)
        if aligned.lazy and not is_lazy:
            self.array = self.array.chunk(aligned.cell_chunks())

    def _order_exog(self, order: list[int], names: tuple[str, ...]) -> None:
        if not self.aligned.variables:
            super()._order_exog(order, names)
            return
        variables = list(self.aligned.variables.values())
        ordered = {name: variables[i] for name, i in zip(names, order, strict=True)}
        self.aligned = self.aligned._replace(variables=ordered)
        self.exog_names = names

    def _require_some_exog(self) -> None:
        """Each chunk checks the regressors at its own values. One that has none fails at once."""
        if np.isnan(self.exog).all(axis=1).any():
            everywhere = self.grid.lay(np.ones((1, self.grid.rows)))
            regressors.require_where_observed(self.exog_names, self.exog, everywhere, self.grid)

    def _variables_at_once(self) -> int:
        return 1 if self.lazy else math.prod(self.array.shape[:-1])

    def future_exog(self, exog: Any, h: int) -> future.Future:
        if not self.exog_names or array_exog.are_plain(array_exog.by_name(exog)):
            return super().future_exog(exog, h)
        given = array_exog.among(self.exog_names, exog)
        if lacking := [name for name in self.exog_names if name not in given]:
            raise DataError(
                f"The future exog lacks {checks.listing(lacking)}. "
                "Pass a Dataset or a mapping that has every regressor."
            )
        if array_exog.are_plain(given):  # only other variables of the Dataset were not
            return super().future_exog(given, h)

        aligned, stamps = array_exog.Aligner(self.array, self.rows).ahead(given, h)
        for notice in aligned.notices:
            self.notify(notice)
        values = aligned.stacked(self.array.shape[:-1])
        return future.Future(values if self.lazy else np.asarray(values), stamps, by_series=True)

    def _own_dims(self, name: Hashable) -> tuple[Hashable, ...]:
        """The dimensions along which the results for a variable of a Dataset can differ."""
        own = self.original[name].dims
        gained = self.aligned.dims - {"variable", *own}
        return (*own, *(dim for dim in self.array.dims if dim in gained))

    def distinct(self) -> np.ndarray | None:
        """In a Dataset, a variable is repeated along the dimensions that it lacks."""
        if isinstance(self.original, xr.DataArray):
            return None
        distinct = np.zeros(self.array.shape[:-1], bool)
        for i, name in enumerate(self.array["variable"].values.tolist()):
            own = self._own_dims(name)
            distinct[i, *(slice(None) if dim in own else 0 for dim in self.array.dims[1:-1])] = True
        return distinct[..., None] if self.rolling else distinct

    def _observed_slots(self) -> np.ndarray:
        return np.sort(self.grid.row_slots()[_observed(self.array)])

    def detach(self) -> None:
        self.array = self.array.copy()
        self.exog = self.exog.copy()
        self.aligned = copy.deepcopy(self.aligned)
        self.original = self.original.copy()
        self.results = copy.deepcopy(self.results)

    def _run(self, job: Job, extra: Any, errors: str) -> Any:
        task = chunks.Task(
            job,
            self.grid,
            self.segments,
            self.rolling,
            self.exog_names,
            self.exog,
            bool(self.aligned.dims),
            self.boundary,
            threads=(self.threads or 1) if self.lazy else self.threads,
            progress=False if self.lazy else self.progress,
            announces=bool(self.progress) if self.lazy else self.progress,
        )
        columns = [variable.data for variable in self.aligned.variables.values()]
        if self.lazy:
            return chunks.lazily(task, self.array.data, columns, extra, errors)
        label = None if self.single else self.label
        rows, report = task.run(self.array.values, columns, extra, label)
        report.deliver(errors)
        return rows

    def _levels(self, series: np.ndarray) -> list[pd.Index]:
        return layout.cell_levels(self.array, self.array.dims[:-1], series)

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.array.shape[:-1], *[len(self.segments.start)] * self.rolling)

    def labels(self) -> Labels:
        return layout.cell_labels(self.array, self.array.dims[:-1])

    def label(self, series: int) -> str:
        cell, window = divmod(series, len(self.segments.start))
        places = np.unravel_index(cell, self.array.shape[:-1]) if self.array.ndim > 1 else ()
        parts = [
            f"{dim}={self.array.get_index(dim)[place]}"
            for dim, place in zip(self.array.dims[:-1], places, strict=True)
        ]
        if self.rolling:
            parts.append(str(segments.last_stamps(self.grid, self.segments)[window]))
        return "/".join(parts or [str(self.array.name or "")])

    def per_series(self, name: str, value: Any) -> Any:
        if isinstance(value, Mapping | xr.Dataset):
            value = xr.Dataset(value).to_dataarray("variable")
        cells = dict(zip(self.array.dims[:-1], self.array.shape, strict=False))
        try:
            value = xr.DataArray(value)
            value = value.sel({dim: self.array[dim] for dim in value.dims if dim in value.indexes})
            return value.variable.set_dims(cells).astype(float).data[..., None]
        except (KeyError, ValueError) as error:
            raise DataError(
                f"{name} must be a number, or have a value for each series: {error}"
            ) from None

    def _dataset(
        self,
        fields: Fields,
        axes: Mapping[Hashable, Any],
        job: Job,
        mean: glossary.Entry | None = None,
    ) -> xr.Dataset:
        """``axes`` are the dimensions that follow those of the cells, with their coordinates."""
        ends = segments.last_stamps(self.grid, self.segments) if self.rolling else None
        return self.results.dataset(fields, job, axes, ends, mean)

    def table(self, fields: Fields, job: Job) -> xr.Dataset:
        return self._dataset(fields, {}, job)

    def tidy(self, fields: Fields, axis: pd.Index, job: Job) -> xr.Dataset:
        axes = {name: axis.unique(level=i) for i, name in enumerate(axis.names)}
        sizes = tuple(map(len, axes.values()))
        unstacked = {name: v.reshape(v.shape[:-1] + sizes) for name, v in fields.items()}
        return self._dataset(unstacked, axes, job)

    def curves(self, fields: Fields, axis: pd.Index, job: Job) -> Any:
        mean = glossary.RESPONSE if axis.name == "horizon" else None
        result = self._dataset(fields, {axis.name: axis}, job, mean)
        return result if len(fields) > 1 else result[next(iter(fields))].assign_attrs(result.attrs)

    def timeline(self, fields: Fields, job: Job) -> Any:
        stamps = self.grid.stamps(*self.grid.steps()).rename(self.dim)
        mean = glossary.LEVEL if "probability" in fields else glossary.SIGNAL
        return self._dataset(fields, {self.dim: stamps}, job, mean)

    def ahead(self, fields: Fields, job: Job, stamps: pd.Index | None) -> Any:
        if stamps is None:
            stamps = self.rows.stamps_ahead(next(iter(fields.values())).shape[-1])
        return self._dataset(fields, {self.dim: stamps.rename(self.dim)}, job, glossary.FORECAST)

    def paths(self, values: Any, job: Job, stamps: pd.Index | None) -> xr.DataArray:
        h, count = values.shape[-2:]
        stamps = self.rows.stamps_ahead(h) if stamps is None else stamps
        axes = {self.dim: stamps.rename(self.dim), "path": pd.RangeIndex(count)}
        result = self._dataset({"simulated": values}, axes, job)
        return result["simulated"].assign_attrs(result.attrs)

    def like_input(self, values: Any, field: str) -> Any:
        original = self.original
        by_row = self.rows.restore(values[..., self.grid.row_slots()])
        result = xr.Variable(self.array.dims, by_row[..., self.past_rows :])
        if isinstance(original, xr.DataArray):
            result = array_results.like(original, result.transpose(*original.dims), field)
            array = xr.DataArray(result, original.coords, name=original.name)
            array.encoding = result.encoding
            return references.without_dangling(array)

        variables = {}
        for i, name in enumerate(self.array["variable"].values.tolist()):
            own_dims = self._own_dims(name)
            broadcast = {dim: 0 for dim in result.dims[1:] if dim not in own_dims}
            own = result[i][broadcast].transpose(*own_dims)
            variables[name] = array_results.like(original[name], own, field)
        return references.without_dangling(original.assign(variables))
