"""Which series are pooled together, and the stretches of time that they share."""

import functools
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import frame_results, references
from lrdframe.containers.arrays import Arrays
from lrdframe.containers.frames import Frames
from lrdframe.containers.request import as_names
from lrdframe.engine.schema import Fields, Job

# From ... x series x column, to fields that have a value for each pool, or for each series.
OfPools: TypeAlias = Callable[[Any], Fields]

_VARIABLE = "variable"


def shared_clock(stamps: Sequence[pd.Index]) -> pd.Index:
    """Every stamp of some timelines, once and in order."""
    known = [own for own in stamps if len(own)]
    return known[0].append(known[1:]).unique().sort_values() if known else pd.RangeIndex(0)


def edges(timelines: Sequence[pd.Index], clock: pd.Index, count: int) -> np.ndarray:
    """Timeline x (count + 1): the steps at which equal stretches of the clock meet."""
    starts = clock.take(np.arange(count) * len(clock) // count)
    steps = [[*line.searchsorted(starts), len(line)] for line in timelines]
    return np.array(steps, float).reshape(-1, count + 1)


def _chosen(over: Any, names: Sequence[Hashable], default: Sequence[Hashable]) -> list[int]:
    """The places of the names that ``over`` lists."""
    if not names:
        raise ValueError(
            "One series is no panel. Pass a DataFrame, long data with by=, or xarray data with a "
            "dimension beside time."
        )
    wanted = list(default) if over is None else as_names(over)
    if not wanted or any(name not in names for name in wanted):
        raise ValueError(
            f"over={over!r} is not among the names that tell the series apart. "
            f"Use some of {checks.listing(names)}."
        )
    return [i for i, name in enumerate(names) if name in wanted]


class LabelledPools:
    """The series of pandas data. A table has a row for each, under its labels.

    By default every series is in one pool, but each variable of long data has its own.
    """

    def __init__(self, container: Frames, over: Any) -> None:
        keys = [key.name for key in container.keys]
        variables = [] if container.is_series else container.variables.names
        names = [*keys, *(name or _VARIABLE for name in variables)]
        has_several = bool(keys and variables) and len(container.variables) > 1
        pooled = _chosen(over, names, keys if has_several else names)
        self.kept = [i for i in range(len(names)) if i not in pooled]

    def _members(self, table: pd.DataFrame) -> list[np.ndarray]:
        if not self.kept:
            return [np.arange(len(table))]
        numbers = table.groupby(level=self.kept, sort=False, dropna=False).ngroup().to_numpy()
        order = np.argsort(numbers, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)

    def reduce(self, function: OfPools, table: pd.DataFrame, job: Job) -> Any:
        members = self._members(table)
        values = table.to_numpy()
        pools = [function(values[None, own]) for own in members]
        fields = {name: np.concatenate([pool[name] for pool in pools]) for name in pools[0]}
        if not self.kept:
            return frame_results.series(fields, None, job)
        firsts = [own[0] for own in members if len(own)]
        levels = [table.index.get_level_values(i).take(firsts) for i in self.kept]
        fields = {name: column[: len(firsts)] for name, column in fields.items()}
        return frame_results.frame(fields, frame_results.index_of(levels), job)

    def transform(self, function: OfPools, table: pd.DataFrame, job: Job) -> pd.DataFrame:
        members = self._members(table)
        values = table.to_numpy()
        pools = [function(values[own]) for own in members]
        back = np.argsort(np.concatenate(members))
        fields = {name: np.concatenate([pool[name] for pool in pools])[back] for name in pools[0]}
        return frame_results.frame(fields, table.index, job)


def labelled(container: Frames, rows: np.ndarray) -> pd.DataFrame:
    """A row for each series, in the order and with the labels of a result."""
    order = container.table({"number": np.arange(len(rows), dtype=float)}, Job())["number"]
    return pd.DataFrame(rows[order.to_numpy().astype(np.int64)], order.index)


class CellPools:
    """The cells of xarray data. Rows have the cells' dimensions first.

    By default every dimension is pooled, but for the variables of a Dataset that has others.
    """

    def __init__(self, container: Arrays, over: Any) -> None:
        self.container = container
        dims = container.array.dims[:-1]
        has_variables = isinstance(container.original, xr.Dataset) and len(dims) > 1
        self.pooled = _chosen(over, dims, dims[has_variables:])
        self.order = [*(i for i in range(len(dims)) if i not in self.pooled), *self.pooled]
        self.shape = [container.shape[i] for i in self.order]
        self.kept = self.shape[: -len(self.pooled)]

    def _stacked(self, rows: Any) -> Any:
        size = math.prod(self.shape[len(self.kept) :])
        return rows.transpose(*self.order, rows.ndim - 1).reshape(*self.kept, size, rows.shape[-1])

    def reduce(self, function: OfPools, rows: Any, job: Job) -> xr.Dataset:
        container = self.container
        dims = [container.array.dims[i] for i in self.pooled]
        place = tuple(None if i in self.pooled else slice(None) for i in range(len(self.order)))
        spread = functools.partial(np.broadcast_to, shape=container.shape)
        fields = {name: spread(v[place]) for name, v in function(self._stacked(rows)).items()}
        # The result is labelled at every cell, and then one cell of each pool is kept.
        cells = container.table(fields, job)
        along = [name for name, coord in cells.coords.items() if set(coord.dims) & set(dims)]
        result = cells.drop_vars(along).isel(dict.fromkeys(dims, 0)).copy(deep=True)
        return references.without_dangling(result)

    def transform(self, function: OfPools, rows: Any, job: Job) -> xr.Dataset:
        back = np.argsort(self.order).tolist()
        fields = function(self._stacked(rows))
        cells = {
            name: values.reshape(self.shape).transpose(back) for name, values in fields.items()
        }
        return self.container.table(cells, job)
