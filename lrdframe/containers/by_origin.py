"""Results with an axis of origins, which each group has its own stamps for."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lrdframe.containers import frame_results
from lrdframe.containers.arrays import Arrays
from lrdframe.containers.base import Container
from lrdframe.containers.frames import Frames
from lrdframe.engine.schema import Fields, Job
from lrdframe.timeaxis.origins import NO_ORIGIN

_ORIGIN = "origin"
_PLACE = "_place"  # a passing field: where each row's origin is in the table of all groups


def _free_name(container: Container, name: str) -> str:
    """An axis gains an underscore where the data have its name, as an ensemble has "model"."""
    taken: list[Hashable] = []
    if isinstance(container, Arrays):
        taken = [*container.array.dims[:-1], *container.results.cell_coords]
    elif isinstance(container, Frames):
        taken = [key.name for key in container.keys]
        taken += [] if container.is_series else container.variables.names
    while name in taken:
        name += "_"
    return name


def tidy(container: Container, fields: Fields, axes: Sequence[pd.Index], job: Job) -> Any:
    """Fields whose last axes are ``axes``, with a row for each series and point."""
    names = [_free_name(container, axis.name) for axis in axes]
    points = pd.MultiIndex.from_product(axes, names=names)
    flat = {name: v.reshape(*v.shape[: -len(axes)], len(points)) for name, v in fields.items()}
    return container.tidy(flat, points, job)


def by_origin(
    container: Container, fields: Fields, origins: np.ndarray, axes: Sequence[pd.Index], job: Job
) -> Any:
    """Fields that are series x origins x ``axes``. ``origins`` has their steps, a row a group."""
    exists = origins != NO_ORIGIN
    stamps = container.grid.stamps(np.nonzero(exists)[0], origins[exists])
    name = _free_name(container, _ORIGIN)
    stamps = stamps.to_flat_index().rename(name)
    numbered = [pd.RangeIndex(origins.shape[1], name=_ORIGIN), *axes]
    if not isinstance(container, Frames):
        result = tidy(container, fields, numbered, job)
        return result.assign_coords({name: (name, stamps, result[name].attrs)})

    places = np.where(exists, exists.cumsum().reshape(exists.shape) - 1, NO_ORIGIN)
    of_series = np.tile(places, (len(container.values), 1))
    of_points = of_series.repeat(math.prod(map(len, axes)), axis=1)
    shape = next(iter(fields.values())).shape
    table = tidy(container, fields | {_PLACE: of_points.reshape(shape)}, numbered, job)
    table = table[table[_PLACE] != NO_ORIGIN]
    levels = frame_results.levels_of(table.index)
    levels[-len(numbered)] = stamps.take(table[_PLACE].to_numpy())
    return table.drop(columns=_PLACE).set_axis(frame_results.index_of(levels))
