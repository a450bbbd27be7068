"""xarray DataArrays and Datasets, in memory or on dask."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe.containers import array_layout as layout
from lrdframe.containers import chunks, history
from lrdframe.containers import exog as regressors
from lrdframe.containers.base import Container
from lrdframe.containers.request import Request
from lrdframe.engine.schema import STATUSES, Fields, Job, Kind
from lrdframe.errors import Caution, DataError
from lrdframe.timeaxis import segments
from lrdframe.timeaxis.grid import Grid

_STATUS_ATTRS = {
    "flag_values": np.arange(len(STATUSES), dtype=np.int8),
    "flag_meanings": " ".join(STATUSES),
}
_CAUTION_ATTRS = {
    "flag_masks": np.array(list(Caution), dtype=np.int16),
    "flag_meanings": " ".join(Caution.__members__),
}


def _typed_variable(kind: Kind, dims: tuple[Hashable, ...], values: Any) -> xr.Variable:
    if kind is Kind.STATUS:
        return xr.Variable(dims, values.astype(np.int8), _STATUS_ATTRS)
    if kind is Kind.CAUTION:
        return xr.Variable(dims, values.astype(np.int16), _CAUTION_ATTRS)
    return xr.Variable(dims, values.astype(np.int64) if kind is Kind.COUNT else values)


class Arrays(Container):
    """Every cell of the dimensions other than time holds a series. ``array`` has time last."""

    def __init__(self, obj: Any, request: Request) -> None:
        if request.by is not None:
            raise ValueError(
                "by is for long tables. In xarray every other dimension already tells series apart."
            )
        self.original = obj
        self.dim, coordinate = layout.find_time(obj, request.axis)
        if request.history is not None:
            obj = history.join_arrays(request.history, obj, self.dim)
        self.past_rows = obj.sizes[self.dim] - self.original.sizes[self.dim]

        obj, exog = layout.split_exog(obj, request.exog, self.dim)
        array = layout.stack_variables(obj, self.dim) if isinstance(obj, xr.Dataset) else obj
        self.array = array.transpose(..., self.dim)
        self.lazy = self.array.chunks is not None

        labels = layout.time_labels(obj, self.dim, coordinate)
        grid = Grid(labels, coordinate in obj.coords, request.freq)
        super().__init__(request, grid, one_variable=self.array.ndim == 1)
        if exog is not None:
            self._set_exog(regressors.from_values(exog, labels), self._observed_rows)
        if request.history is not None:
            self._set_history(self.past_rows)

    def _observed_rows(self) -> np.ndarray:
        if self.lazy:
            return np.ones(self.grid.rows, bool)
        return np.asarray(self.array.notnull().values.reshape(-1, self.grid.rows).any(axis=0))

    def _observed_slots(self) -> np.ndarray:
        return np.sort(self.grid.row_slots()[self._observed_rows()])

    def detach(self) -> None:
        self.array = self.array.copy()
        self.exog = self.exog.copy()
        self.original = self.original.copy()

    def _run(self, job: Job, extra: Any, errors: str) -> Any:
        task = chunks.Task(
            job,
            self.grid,
            self.segments,
            self.rolling,
            self.exog,
            self.boundary,
            threads=(self.threads or 1) if self.lazy else self.threads,
            progress=False if self.lazy else self.progress,
        )
        if self.lazy:
            return chunks.lazily(task, self.array.data, extra, errors)
        rows, report = task.run(self.array.values, extra, None if self.single else self.label)
        report.deliver(errors)
        return rows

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
        cells = self.array.isel({self.dim: 0}, drop=True)
        try:
            value = xr.DataArray(value)
            value = value.sel({dim: cells[dim] for dim in value.dims if dim in value.indexes})
            return value.variable.set_dims(cells.sizes).astype(float).data[..., None]
        except (KeyError, ValueError) as error:
            raise DataError(
                f"{name} must be a number, or have a value for each series: {error}"
            ) from None

    def _dataset(self, fields: Fields, axes: Mapping[Hashable, Any], job: Job) -> xr.Dataset:
        """``axes`` are the dimensions that follow those of the cells, with their coordinates."""
        if self.rolling:
            axes = {self.dim: segments.last_stamps(self.grid, self.segments), **axes}
        cell_dims = self.array.dims[:-1]
        cell_coords = self.array.coords.to_dataset().drop_dims([self.dim], errors="ignore").coords
        for name in (*fields, *axes):
            if name in cell_coords or name in cell_dims:
                raise DataError(
                    f"The result needs the name {name!r}, which a coordinate has. Rename it."
                )

        dims = (*cell_dims, *axes)
        variables = {name: _typed_variable(job.kind(name), dims, v) for name, v in fields.items()}
        axis_coords = {name: (name, index) for name, index in axes.items()}
        return xr.Dataset(variables, axis_coords, job.attrs()).assign_coords(cell_coords)

    def table(self, fields: Fields, job: Job) -> xr.Dataset:
        return self._dataset(fields, {}, job)

    def tidy(self, fields: Fields, axis: pd.Index, job: Job) -> xr.Dataset:
        axes = {name: axis.unique(level=i) for i, name in enumerate(axis.names)}
        sizes = tuple(map(len, axes.values()))
        unstacked = {name: v.reshape(v.shape[:-1] + sizes) for name, v in fields.items()}
        return self._dataset(unstacked, axes, job)

    def curves(self, fields: Fields, axis: pd.Index, job: Job) -> Any:
        result = self._dataset(fields, {axis.name: axis}, job)
        return result if len(fields) > 1 else result[next(iter(fields))].assign_attrs(result.attrs)

    def timeline(self, fields: Fields, job: Job, *, ahead: bool = False) -> Any:
        width = next(iter(fields.values())).shape[-1]
        steps = np.arange(width) + (self.grid.size if ahead else 0)
        when = self.grid.stamps(np.zeros(width, int), steps)
        return self.curves(fields, when.rename(self.dim), job)

    def like_input(self, values: Any) -> Any:
        original = self.original
        slots = self.grid.row_slots()[self.past_rows :]
        result = xr.Variable(self.array.dims, values[..., slots])
        if isinstance(original, xr.DataArray):
            result = result.transpose(*original.dims)
            return xr.DataArray(result, original.coords, name=original.name)

        variables = {}
        for i, name in enumerate(self.array["variable"].values.tolist()):
            own_dims = original[name].dims
            broadcast = {dim: 0 for dim in result.dims[1:] if dim not in own_dims}
            variables[name] = result[i][broadcast].transpose(*own_dims)
        return original.assign(variables)

    def _future_as_table(self, exog: Any) -> pd.DataFrame:
        if not isinstance(exog, xr.DataArray | xr.Dataset):
            return super()._future_as_table(exog)
        table = layout.as_table(exog, self.dim)
        return table if self.dim in exog.coords else table.reset_index(drop=True)
