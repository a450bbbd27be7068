"""xarray DataArrays and Datasets, in memory or on dask."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.checks import is_plain
from lrdframe.containers import blocks
from lrdframe.containers.container import Container, Request, align_exog, is_name, unlabelled_exog
from lrdframe.containers.values import array_rows
from lrdframe.engine.report import report
from lrdframe.engine.schema import COUNTS, STATUSES, Fields, Job
from lrdframe.errors import DataError, TimeAxisError
from lrdframe.timeaxis import segments, stamps
from lrdframe.timeaxis.grid import Grid

_STATUS_ATTRS = {
    "flag_values": np.arange(len(STATUSES), dtype=np.int8),
    "flag_meanings": " ".join(STATUSES),
}


def _time_like(obj: Any, dim: Hashable) -> bool:
    index = obj.indexes.get(dim)
    if index is None or not len(index):
        return False
    return (
        index.dtype.kind in "mM" or isinstance(index, pd.PeriodIndex) or stamps.is_cftime(index[0])
    )


def _find_time(obj: Any, name: Any) -> tuple[Hashable, Hashable]:
    """The time dimension, and the coordinate that labels it."""
    dims = list(obj.dims)
    if name is None:
        like = dims if len(dims) == 1 else [dim for dim in dims if _time_like(obj, dim)]
        name = like[0] if len(like) == 1 else "time"
        if name not in dims:
            raise TimeAxisError(
                f"Say which of the dimensions {checks.listing(dims)} is time, with dim=."
            )
    if name in dims:
        return name, name
    if name in obj.coords and obj[name].ndim == 1:
        return obj[name].dims[0], name
    raise TimeAxisError(f"dim={name!r} is not one of the dimensions {checks.listing(dims)}.")


def _along(exog: Any, dim: Hashable) -> pd.DataFrame:
    dataset = exog.to_dataset(name=exog.name or "x1") if isinstance(exog, xr.DataArray) else exog
    for name, variable in dataset.data_vars.items():
        if variable.dims != (dim,):
            raise DataError(
                f"The exog {name!r} must have the one dimension {dim!r}, not {variable.dims}."
            )
    return pd.DataFrame(
        {name: v.values for name, v in dataset.data_vars.items()}, dataset.get_index(dim)
    )


class Arrays(Container):
    def __init__(self, obj: Any, request: Request) -> None:
        if request.by is not None:
            raise ValueError(
                "by is for long tables. In xarray every other dimension already tells series apart."
            )
        self.dim, coordinate = _find_time(obj, request.axis)
        self.original, self.past_rows, exog = obj, 0, request.exog
        if request.history is not None:
            if not isinstance(request.history, type(obj)):
                raise DataError(
                    f"history must be a {type(obj).__name__} of past levels, like the data."
                )
            obj = xr.concat(
                [request.history, obj],
                self.dim,
                data_vars="minimal",
                coords="minimal",
                compat="override",
                join="exact",
            )
            self.past_rows = request.history.sizes[self.dim]
        names = [exog] if is_name(exog) else exog
        if (
            isinstance(names, list | tuple)
            and names
            and all(isinstance(name, str) for name in names)
        ):
            if lacking := [
                name
                for name in names
                if name not in obj.coords and name not in getattr(obj, "data_vars", ())
            ]:
                raise DataError(
                    f"There is no variable or coordinate {checks.listing(lacking)} for exog."
                )
            exog = xr.Dataset({name: obj[name].variable for name in names if name != self.dim})
            obj = obj.drop_vars([name for name in names if name not in obj.coords])
            exog = _along(exog, self.dim).to_dict("list")
        self.array = (self._stack(obj) if isinstance(obj, xr.Dataset) else obj).transpose(
            ..., self.dim
        )
        labelled = coordinate in obj.coords
        labels = obj[coordinate].to_index() if labelled else pd.RangeIndex(obj.sizes[self.dim])
        if isinstance(labels, pd.MultiIndex):
            raise TimeAxisError(
                f"The dimension {self.dim!r} is stacked. Unstack it, or name one level with dim=."
            )
        self.grid, self.alone = Grid(labels, labelled, request.freq), self.array.ndim == 1
        self.lazy, self.shape = self.array.chunks is not None, self.array.shape[:-1]
        super().__init__(request)
        if exog is not None:
            if isinstance(exog, xr.DataArray | xr.Dataset):
                exog = _along(exog, self.dim)
            aligned = isinstance(exog, pd.Series | pd.DataFrame)
            self.set_exog(
                align_exog(exog, labels) if aligned else unlabelled_exog(exog, len(labels)),
                self._observed,
            )
        if request.history is not None:
            self.set_history(self.past_rows)

    def _stack(self, dataset: xr.Dataset) -> xr.DataArray:
        """The variables that run along time, except CF bounds, along a new dimension."""
        bounds = {
            v.attrs.get("bounds") or v.encoding.get("bounds") for v in dataset.variables.values()
        }
        names = [n for n, v in dataset.data_vars.items() if self.dim in v.dims and n not in bounds]
        if not names or "variable" in dataset.dims:
            raise DataError(
                f"The Dataset needs variables along {self.dim!r}, and no dimension named "
                "'variable'."
            )
        odd = {
            name: dataset[name].astype(object)
            for name in names
            if not is_plain(dataset[name].dtype)
        }
        return dataset[names].assign(odd).to_dataarray("variable")

    def _observed(self) -> np.ndarray:
        if self.lazy:
            return np.ones(self.grid.rows, bool)
        return np.asarray(self.array.notnull().values.reshape(-1, self.grid.rows).any(axis=0))

    def detach(self) -> None:
        self.array, self.exog, self.original = (
            self.array.copy(),
            self.exog.copy(),
            self.original.copy(),
        )

    def _run(self, job: Job, extra: Any, errors: str) -> Any:
        task = blocks.Task(job, self.grid, self.segments, self.rolling, self.exog, self.boundary)
        if self.lazy:
            return blocks.lazily(task, self.array.data, extra, self.threads or 1, errors)
        values, text = array_rows(self.array.values.reshape(math.prod(self.shape), self.grid.rows))
        rows = task.rows(
            values, text, None if extra is None else np.asarray(extra), self.threads, self.progress
        )
        count = len(self.segments.start)
        report(
            job, rows, errors, None if self.single else self.label, lambda i: text.get(i // count)
        )
        return task.shaped(rows, self.shape)

    def observed_slots(self) -> np.ndarray:
        return np.sort(self.grid.row_slots()[self._observed()])

    def label(self, series: int) -> str:
        cell, window = divmod(series, len(self.segments.start))
        places = zip(
            self.array.dims, np.unravel_index(cell, self.shape) if self.shape else (), strict=False
        )
        parts = [f"{dim}={self.array.get_index(dim)[i]}" for dim, i in places]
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

    def _dataset(
        self, fields: Fields, axes: Mapping[Hashable, Any], attrs: Mapping[str, str]
    ) -> xr.Dataset:
        """``axes`` are the dimensions that follow those of the series, with their coordinates."""
        coords = self.array.coords.to_dataset().drop_dims([self.dim], errors="ignore").coords
        if self.rolling:
            axes = {self.dim: segments.last_stamps(self.grid, self.segments), **axes}
        dims = (*self.array.dims[:-1], *axes)
        taken = [*coords, *self.array.dims[:-1]]
        if clashes := [name for name in (*fields, *axes) if name in taken]:
            raise DataError(
                f"The result needs the name {clashes[0]!r}, which a coordinate has. Rename it."
            )
        variables = {}
        for name, values in fields.items():
            kind = (
                None
                if "status" not in fields
                else np.int8
                if name == "status"
                else np.int64
                if name in COUNTS
                else None
            )
            variables[name] = (
                dims,
                values.astype(kind) if kind else values,
                _STATUS_ATTRS if kind is np.int8 else {},
            )
        result = xr.Dataset(
            variables, {name: (name, index) for name, index in axes.items()}, dict(attrs)
        )
        return result.assign_coords(coords)

    def table(self, fields: Fields, attrs: Mapping[str, str]) -> xr.Dataset:
        return self._dataset(fields, {}, attrs)

    def tidy(self, fields: Fields, axis: pd.Index, attrs: Mapping[str, str]) -> xr.Dataset:
        axes = {name: axis.unique(level=i) for i, name in enumerate(axis.names)}
        sizes = tuple(map(len, axes.values()))
        return self._dataset(
            {name: v.reshape(v.shape[:-1] + sizes) for name, v in fields.items()}, axes, attrs
        )

    def curves(self, fields: Fields, axis: pd.Index, attrs: Mapping[str, str]) -> Any:
        result = self._dataset(fields, {axis.name: axis}, attrs)
        return result if len(fields) > 1 else result[next(iter(fields))].assign_attrs(attrs)

    def timeline(self, fields: Fields, ahead: bool, attrs: Mapping[str, str]) -> Any:
        steps = np.arange(next(iter(fields.values())).shape[-1]) + ahead * self.grid.size
        return self.curves(
            fields, self.grid.stamps(np.zeros(len(steps), int), steps).rename(self.dim), attrs
        )

    def like_input(self, values: Any) -> Any:
        original = self.original
        moved = xr.Variable(self.array.dims, values[..., self.grid.row_slots()[self.past_rows :]])
        if isinstance(original, xr.DataArray):
            return xr.DataArray(
                moved.transpose(*original.dims), original.coords, name=original.name
            )
        variables = {}
        for i, name in enumerate(self.array["variable"].values.tolist()):
            own = original[name].dims
            variables[name] = moved[i][
                {dim: 0 for dim in moved.dims[1:] if dim not in own}
            ].transpose(*own)
        return original.assign(variables)

    def _future_frame(self, exog: Any) -> pd.DataFrame:
        if isinstance(exog, xr.DataArray | xr.Dataset):
            frame = _along(exog, self.dim)
            return frame if self.dim in exog.coords else frame.reset_index(drop=True)
        return super()._future_frame(exog)
