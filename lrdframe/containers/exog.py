"""Regressors, as a table with the data's rows and a column for each.

They are columns of the data's own table, or values. Values with labels are aligned: by the data's
index if they have one like it, and else by their time stamps and keys. Others go by position.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import columns
from lrdframe.containers.request import as_names, is_name
from lrdframe.containers.rows import Rows, match
from lrdframe.containers.values import as_rows, masked
from lrdframe.engine.advice import remedy_for
from lrdframe.errors import DataError
from lrdframe.timeaxis.grid import Grid


def names_in(exog: Any, rows: int) -> list[Any]:
    """The columns that ``exog`` names in a table of so many rows; none if it holds values."""
    if exog is None:
        return []
    if hasattr(exog, "map_partitions"):
        raise DataError("exog cannot be a dask frame. Assign it as a column, and pass its name.")
    if isinstance(exog, list | tuple | pd.Index) and all(map(_is_label, exog)):
        are_values = len(exog) == rows and not any(isinstance(name, str | tuple) for name in exog)
        return [] if are_values else list(exog)
    return as_names(exog) if is_name(exog) else []


def _is_label(value: Any) -> bool:
    """A tuple of text labels a column under several levels; one of numbers is a row of values."""
    if isinstance(value, tuple):
        return any(isinstance(part, str) for part in value)
    return is_name(value)


def as_table(exog: Any) -> tuple[pd.DataFrame, bool]:
    """Values in any form as a table, and whether its rows have labels of their own."""
    if isinstance(exog, xr.DataArray | xr.Dataset):
        return _from_xarray(exog)
    if isinstance(exog, pd.Series):
        return exog.to_frame(0 if exog.name is None else exog.name), True
    if isinstance(exog, Mapping):
        exog = {name: _as_column(name, value) for name, value in exog.items()}
        are_series = bool(exog) and all(isinstance(v, pd.Series) for v in exog.values())
        return pd.DataFrame(exog), are_series
    return pd.DataFrame(exog), isinstance(exog, pd.DataFrame)


def _as_column(name: Any, value: Any) -> Any:
    """A DataArray as a Series if it has labels, which pandas would not look at."""
    if not isinstance(value, xr.DataArray):
        return value
    table, labelled = _from_xarray(value.rename(name))
    return table.iloc[:, 0] if labelled else table.iloc[:, 0].to_numpy()


def _from_xarray(exog: xr.DataArray | xr.Dataset) -> tuple[pd.DataFrame, bool]:
    if isinstance(exog, xr.DataArray):
        # A coordinate, such as ds["year"], bears its own name, which a Dataset would not allow.
        variables = {0 if exog.name is None else exog.name: exog.variable}
    else:
        variables = {name: array.variable for name, array in exog.data_vars.items()}
    dims = {variable.dims for variable in variables.values()}
    if len(dims) != 1 or len(own := dims.pop()) != 1:
        found = {name: variable.dims for name, variable in variables.items()}
        raise DataError(
            f"For a table, each exog must have the one dimension that is time, and not {found}. "
            "Regressors that differ by series need xarray data, or columns of long data."
        )
    table = pd.DataFrame({name: masked(variable).values for name, variable in variables.items()})
    dated = [name for name, v in exog.coords.items() if v.dims == own and v.dtype.kind == "M"]
    if own[0] in exog.coords or len(dated) == 1:
        return table.set_axis(exog[dated[0] if len(dated) == 1 else own[0]].to_index()), True
    return table, False


def column_name(name: Any) -> Any:
    """Columns that only have a position become x1, x2, ..."""
    return f"x{name + 1}" if isinstance(name, int) else name


def name_columns(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=column_name)


def read(exog: Any, table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """The regressors at the kept rows of the data, whose labels are in ``table``."""
    kept = slice(None) if rows.kept is None else rows.kept
    if names := names_in(exog, len(table)):
        named = {name: columns.lookup(table, name, "exog").array for name in names}
        return pd.DataFrame(named)[kept]

    given, labelled = as_table(exog)
    given = name_columns(given)
    if not given.shape[1]:
        return pd.DataFrame(index=rows.labels)
    has_same_rows = given.index.equals(rows.index) or given.index.equals(rows.time.labels)
    own_labels = _label_columns(given, rows)
    if not len(table):  # an empty dask partition needs the names alone
        return given.drop(columns=own_labels).iloc[:0]
    if own_labels or (labelled and not has_same_rows and _goes_by_stamps(given, rows)):
        return _by_stamps(given, rows).drop(columns=own_labels)
    by_position = not labelled or (isinstance(exog, Mapping) and len(given) == len(table))
    if not (has_same_rows or by_position):
        return _by_index(given, rows)[kept]
    if len(given) != len(table):
        subject = f"The exog {checks.listing(given.columns)}"
        raise DataError(f"{subject} has {len(given):,} rows, and the data {len(table):,}.")
    return given[kept]


def _label_columns(given: pd.DataFrame, rows: Rows) -> list[Any]:
    """The time and keys among the columns. A time in numbers, such as the year, is a regressor."""
    time = [name for name in rows.time_columns_in(given) if name in given.columns]
    if all(given[name].dtype.kind in "fiu" for name in time):
        return []
    return time + [name for name in rows.key_names if name in given.columns]


def _goes_by_stamps(given: pd.DataFrame, rows: Rows) -> bool:
    """Whether a table is indexed by time, rather than by an index like the data's other one."""
    index = given.index
    if index.nlevels > 1:
        return index.names != rows.index.names and bool(rows.time_columns_in(given))
    is_like_index = index.name == rows.index.name and index.dtype.kind == rows.index.dtype.kind
    if is_like_index and rows.time.sources and rows.index.name not in rows.time.sources:
        return False
    return rows.stamps_in(given) is not None


def _by_stamps(given: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    stamps = rows.stamps_in(given)
    places = None
    if stamps is not None:
        places = match(rows.groups_in(given), stamps, rows.groups, rows.grid.labels)
    if places is None:
        raise DataError(
            f"The exog {checks.listing(given.columns)} cannot be aligned with the data: "
            "it needs one row for each time stamp, or for each key and time stamp."
        )
    return given.reset_index(drop=True).reindex(places)


def _by_index(given: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    subject = f"The exog {checks.listing(given.columns)} cannot be aligned with the data's index"
    if rows.groups is None and rows.index.has_duplicates:
        raise DataError(f"{subject}, which repeats labels. Index it by time, or pass an array.")
    try:
        return given.reindex(rows.index)
    except (TypeError, ValueError) as error:
        raise DataError(f"{subject}: {error}") from None


def on_grid(table: pd.DataFrame, grid: Grid) -> tuple[tuple[str, ...], np.ndarray]:
    """The regressors' names, and their values as columns x slots, with NaN for infinity."""
    names = tuple(map(str, table.columns))
    if len(set(names)) < len(names):
        raise DataError(f"The exog columns {checks.listing(names)} need different names.")
    values, non_numbers = as_rows(table)
    if non_numbers:
        column, value = next(iter(non_numbers.items()))
        raise DataError(
            f"The exog column {names[column]!r} holds {value}, which is not a number: "
            f"{remedy_for(value)}."
        )
    return names, grid.lay(np.where(np.isfinite(values), values, np.nan))


def require_where_observed(
    names: tuple[str, ...], exog: np.ndarray, values: np.ndarray, grid: Grid
) -> None:
    """Refuse a regressor that lacks a value where a series, a row of ``values``, has one."""
    lacking = np.isnan(exog)
    slots = np.flatnonzero(lacking.any(axis=0))
    needed = slots[~np.isnan(values[:, slots]).all(axis=0)]
    if len(needed):
        name = names[int(lacking[:, needed[0]].argmax())]
        stamp = grid.labels[int(np.argmax(grid.row_slots() == needed[0]))]
        raise DataError(
            f"The exog column {name!r} is missing or infinite at {stamp}, where a series is "
            "observed. Give exog the same time stamps as the data, and fill it or set the series "
            "to NaN there."
        )
