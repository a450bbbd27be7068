"""The series of a container side by side on one grid, and labels for what is found of them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe.containers import glossary, references, udunits
from lrdframe.containers.arrays import Arrays
from lrdframe.containers.base import Container
from lrdframe.containers.frame_results import index_of
from lrdframe.errors import DataError, TimeAxisError

# The axes of a result. "other" is the second axis of a matrix, and "time" has the grid's steps.
SERIES, OTHER, TIME = "series", "other", "time"
RELATION, COMPONENT, TERM = "relation", "component", "term"


def count_series(container: Container) -> int:
    distinct = container.distinct()
    return container.count if distinct is None else int(distinct.sum())


class Together:
    """The series of a container that is in memory, without the copies that a Dataset makes."""

    def __init__(self, container: Container) -> None:
        if isinstance(container, Arrays) and container.aligned.variables:
            raise DataError("Here exog must be the same for every series, with time alone.")
        self.container = container
        distinct = container.distinct()
        self.chosen = np.arange(container.count) if distinct is None else np.flatnonzero(distinct)
        levels = [level.take(self.chosen) for level in container.labels().levels]
        # The only column of a long table tells nothing apart.
        if container.grid.grouped and container.count == len(container.grid.lengths):
            levels = levels[: len(container.rows.keys)]
        self.index = index_of(levels)
        self.names = ["/".join(map(str, labels)) for labels in zip(*levels, strict=True)]
        self.group = self.chosen % len(container.grid.lengths)
        self.offsets = self._offsets()

    def _offsets(self) -> np.ndarray:
        """For each group, its step at which the last of them to begin has begun."""
        grid = self.container.grid
        if len(grid.lengths) == 1:
            return np.zeros(1, int)
        if grid.spacing is None:
            if np.ptp(grid.lengths):
                raise self._apart(
                    int(grid.lengths.argmin()),
                    int(grid.lengths.argmax()),
                    "have different numbers of rows, and no stamps. Name the time with time=.",
                )
            return np.zeros(len(grid.lengths), int)

        stamps = grid.stamps(*grid.steps())
        ranks = np.split(pd.factorize(stamps, sort=True)[0], grid.starts[1:])
        latest = int(np.argmax([own[0] for own in ranks]))
        offsets = np.array([np.searchsorted(own, ranks[latest][0]) for own in ranks])
        shared = (grid.lengths - offsets).min()
        for group, own in enumerate(ranks):
            if offsets[group] == len(own):
                raise self._apart(group, latest, "have no span in common. Leave one of them out.")
            if (own[offsets[group] :][:shared] != ranks[latest][:shared]).any():
                raise self._apart(group, latest, "are not on one grid. Resample them to one.")
        return offsets

    def _apart(self, group: int, other: int, fault: str) -> TimeAxisError:
        return TimeAxisError(f"The series {self.names[group]!r} and {self.names[other]!r} {fault}")

    def align(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A curve of every series over its own grid steps, and exog, over those that all share."""
        grid = self.container.grid
        values = values.reshape(self.container.count, -1)[self.chosen]
        if len(self.offsets) == 1:
            return values, self.container.exog
        steps = self.offsets[:, None] + np.arange((grid.lengths - self.offsets).min())
        by_group = self.container.exog[:, grid.starts[:, None] + steps]
        exog = np.fmax.reduce(by_group, axis=1)
        if (by_group < exog[:, None]).any():
            raise DataError("Here exog must be the same for every series at each time stamp.")
        return np.take_along_axis(values, steps[self.group], axis=1), exog

    def own_steps(self, steps: np.ndarray) -> np.ndarray:
        """Shared steps as those of the first group."""
        return np.asarray(steps + self.offsets[0])

    def stamps(self, steps: np.ndarray) -> pd.Index:
        return self.container.grid.stamps(np.zeros(len(steps), int), self.own_steps(steps))


class Labeller:
    """Arrays as pandas or xarray objects. ``leaders`` are the series that name the relations."""

    def __init__(
        self,
        together: Together,
        attrs: Mapping[str, str],
        steps: np.ndarray,
        leaders: Sequence[int] = (),
        terms: Sequence[str] = (),
    ) -> None:
        self.together = together
        self.attrs = dict(attrs)
        self.steps = steps
        self.leaders = list(leaders)
        self.terms = terms

    def _index(self, axis: str) -> pd.Index:
        index = self.together.index
        if axis == TIME:
            return self.together.stamps(self.steps)
        if axis == COMPONENT:
            return pd.RangeIndex(1, len(index) + 1, name=COMPONENT)
        if axis == TERM:
            return pd.Index(self.terms, name=TERM)
        if axis == RELATION:
            index = index.take(self.leaders)
            return index.rename(RELATION) if index.nlevels == 1 else index
        return index

    def frame(self, fields: Mapping[str, Any], axis: str) -> pd.DataFrame:
        return pd.DataFrame(fields, self._index(axis))

    def table(self, fields: Mapping[str, Any], axis: str) -> Any:
        """Fields along one axis, as a DataFrame or Dataset."""
        if isinstance(container := self.together.container, Arrays):
            return self._dataset(container, fields, (axis,))
        result = self.frame(fields, axis)
        result.attrs = dict(self.attrs)
        return result

    def array(self, name: str, values: np.ndarray, *axes: str) -> Any:
        """One field along one or two axes, as a Series, DataFrame or DataArray."""
        if isinstance(container := self.together.container, Arrays):
            return self._dataset(container, {name: values}, axes)[name].assign_attrs(self.attrs)
        indexes = [self._index(axis) for axis in axes]
        if len(axes) == 1:
            result = pd.Series(values, *indexes, name=name, copy=True)
        else:
            result = pd.DataFrame(values, *indexes, copy=True)
        result.attrs = dict(self.attrs)
        return result

    def scalars(self, fields: Mapping[str, Any]) -> Any:
        """A Series, or a Dataset without dimensions."""
        if isinstance(container := self.together.container, Arrays):
            return self._dataset(container, fields, ())
        result = pd.Series(fields, dtype=float)
        result.attrs = dict(self.attrs)
        return result

    def _dataset(
        self, container: Arrays, fields: Mapping[str, Any], axes: tuple[str, ...]
    ) -> xr.Dataset:
        results = container.results
        projections = results.cell_coords.variables
        coords: dict[Hashable, Any] = {n: v for n, v in projections.items() if not v.ndim}
        dims = []
        for axis in axes:
            dim, own = self._coordinates(container, axis)
            dims.append(dim)
            coords |= own
        if taken := [name for name in fields if name in coords or name in dims]:
            raise DataError(
                f"The result needs the name {taken[0]!r}, which a coordinate has. Rename it."
            )
        variables = {}
        for name, values in fields.items():
            entry = glossary.of_system(name)
            units = udunits.power(results.glossary.units, entry.power)
            attrs = glossary.Meaning(entry.long_name, units).attrs() | results.mapping.attrs
            variables[name] = xr.Variable(dims, np.array(values), attrs, results.mapping.encoding)
        return references.without_dangling(xr.Dataset(variables, coords, self.attrs))

    def _coordinates(self, container: Arrays, axis: str) -> tuple[Hashable, dict[Hashable, Any]]:
        """The dimension of an axis. Cells of several dimensions are listed along "series"."""
        if axis == TIME:
            stamps = self._index(TIME).rename(container.dim)
            attrs = container.results.axis_attrs(container.dim, stamps)
            return container.dim, {container.dim: (container.dim, stamps, attrs)}
        if axis in (COMPONENT, TERM):
            return axis, {axis: (axis, np.asarray(self._index(axis)), glossary.AXES[axis])}

        cells = container.array.dims[:-1]
        index = self.together.index
        is_plain = len(cells) == 1 and index.nlevels == 1
        labels = index.to_numpy() if is_plain else np.array(self.together.names)
        if axis == RELATION:
            return axis, {axis: (axis, labels[self.leaders], glossary.AXES[axis])}
        dim = cells[0] if is_plain else SERIES
        if axis == OTHER:
            dim = f"{dim}_other"
            return dim, {dim: (dim, labels, glossary.AXES[OTHER])}

        places = np.unravel_index(self.together.chosen, container.shape)
        at = {cell: xr.Variable(dim, place) for cell, place in zip(cells, places, strict=True)}
        coords: dict[Hashable, Any] = {}
        for name, variable in container.results.cell_coords.variables.items():
            if variable.ndim and not (name in cells and index.nlevels > len(cells)):
                coords[name] = variable.to_base_variable().isel(at, missing_dims="ignore")
        coords.setdefault(dim, (dim, labels, glossary.AXES[SERIES]))
        return dim, coords
