"""Fields as xarray objects, with their own types and CF metadata."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe.containers import glossary, references, udunits
from lrdframe.containers.rows import Rows
from lrdframe.engine.schema import STATUSES, Fields, Job, Kind
from lrdframe.errors import Caution, DataError

_STATUS_ATTRS = {
    "flag_values": np.arange(len(STATUSES), dtype=np.int8),
    "flag_meanings": " ".join(STATUSES),
}
_CAUTION_ATTRS = {
    "flag_masks": np.array(list(Caution), dtype=np.int16),
    "flag_meanings": " ".join(Caution.__members__),
}
# What holds for any stamps on the data's time axis, and what holds too while they stay numbers.
_TIME_ATTRS = ("long_name", "standard_name", "axis")
_NUMERIC_TIME_ATTRS = ("units", "calendar")


def _typed_variable(kind: Kind, dims: tuple[Hashable, ...], values: Any) -> xr.Variable:
    if kind is Kind.STATUS:
        return xr.Variable(dims, values.astype(np.int8), _STATUS_ATTRS)
    if kind is Kind.CAUTION:
        return xr.Variable(dims, values.astype(np.int16), _CAUTION_ATTRS)
    return xr.Variable(dims, values.astype(np.int64) if kind is Kind.COUNT else values)


class Results:
    """Labels the results for ``array``: the series of ``original``, with time last.

    ``exog`` has the regressors by name.
    """

    def __init__(
        self, original: Any, array: xr.DataArray, exog: Mapping[str, Any], rows: Rows
    ) -> None:
        self.dim = array.dims[-1]
        self.cell_dims = array.dims[:-1]
        if isinstance(original, xr.DataArray):
            variables = original.coords.variables
            series = [original.variable]
        else:
            variables = original.variables
            series = [variables[name] for name in array["variable"].values.tolist()]

        # A field spans all the variables of a Dataset, so it has units only if they share them.
        units = {udunits.declared(variable.attrs) for variable in series}
        exog_units = {name: udunits.declared(getattr(x, "attrs", {})) for name, x in exog.items()}
        sources = rows.time.sources or (self.dim,)
        has_one_source = len(sources) == 1 and sources[0] in variables
        self.time_attrs = dict(variables[sources[0]].attrs) if has_one_source else {}
        shared_units = units.pop() if len(units) == 1 else None
        self.glossary = glossary.Glossary(shared_units, exog_units, self._time_units(rows))

        self.mapping = references.grid_mapping(series)
        # Files that are joined along time leave a copy of the projection at each step.
        projections = {
            name: variables[name].isel(dict.fromkeys(variables[name].dims, 0))
            for name in self.mapping.names
            if name in variables and variables[name].size and name not in array.dims
        }
        cells = array.coords.to_dataset().drop_dims([self.dim], errors="ignore")
        self.cell_coords = cells.assign_coords(projections).coords

    def _time_units(self, rows: Rows) -> str | None:
        """What a rate is per by default, as in ``timeaxis.rates``."""
        spacing = rows.grid.spacing
        if spacing is None:
            return glossary.STEP
        return "year" if spacing.clock.days_a_tick else udunits.of_time(self.time_attrs)

    def dataset(
        self,
        fields: Fields,
        job: Job,
        axes: Mapping[Hashable, pd.Index],
        window_ends: pd.Index | None,
        mean: glossary.Entry | None,
    ) -> xr.Dataset:
        """``axes`` follow the cells and the windows. ``mean`` says what a field of that name is."""
        meanings = self.glossary.describe(fields, job, axes, mean)
        if window_ends is not None:
            axes = {self.dim: window_ends, **axes}
        taken = {*self.cell_coords, *self.cell_dims}
        for name in (*fields, *axes):
            if name in taken or (name in fields and name in axes):
                raise DataError(
                    f"The result needs the name {name!r}, which a coordinate has. Rename it."
                )

        variables = {}
        for name, values in fields.items():
            variable = _typed_variable(job.kind(name), (*self.cell_dims, *axes), values)
            variables[name] = _described(variable, meanings.get(name), self.mapping)
        coords = {name: (name, at, self.axis_attrs(name, at)) for name, at in axes.items()}
        result = xr.Dataset(variables, coords, job.attrs()).assign_coords(self.cell_coords)
        return references.without_dangling(result)

    def axis_attrs(self, name: Hashable, labels: pd.Index) -> dict[str, Any]:
        if name != self.dim:
            return dict(glossary.AXES.get(name, {}))
        wanted = _TIME_ATTRS + (_NUMERIC_TIME_ATTRS if labels.dtype.kind in "fiu" else ())
        return {key: value for key, value in self.time_attrs.items() if key in wanted}


def _described(
    variable: xr.Variable, meaning: glossary.Meaning | None, mapping: references.GridMapping
) -> xr.Variable:
    own = meaning.attrs() if meaning else {}
    return xr.Variable(
        variable.dims, variable.data, own | variable.attrs | mapping.attrs, mapping.encoding
    )


def like(source: xr.DataArray, values: xr.Variable, field: str) -> xr.Variable:
    """Values that take the place of a variable of the data, described as the ``field`` of it."""
    own = glossary.Glossary(udunits.declared(source.attrs), {})
    meaning = own.of_transform(field, source.attrs.get("long_name") or source.name)
    return _described(values, meaning, references.grid_mapping([source.variable]))
