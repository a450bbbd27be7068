"""Regressors, as a table with the data's rows and a column for each."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers.request import is_name
from lrdframe.containers.values import as_rows
from lrdframe.errors import DataError
from lrdframe.timeaxis.grid import Grid


def holds_names(exog: Any, rows: int) -> bool:
    """Whether ``exog`` names columns of a table with so many rows, rather than holding values."""
    if exog is None or is_name(exog):
        return True
    if not (isinstance(exog, list | tuple | pd.Index) and all(map(is_name, exog))):
        return False
    return len(exog) != rows or any(isinstance(name, str) for name in exog)


def from_values(exog: Any, index: pd.Index) -> pd.DataFrame:
    """Labelled values are aligned with the data's index, and others must have its length."""
    if isinstance(exog, pd.Series):
        exog = exog.to_frame("x1" if exog.name is None else exog.name)
    if isinstance(exog, pd.DataFrame):
        return _aligned(exog.rename(columns=_name_if_position), index)

    table = pd.DataFrame(exog)
    if not isinstance(exog, Mapping):
        table.columns = pd.Index([_name_if_position(i) for i in range(table.shape[1])])
    if len(table) != len(index):
        names = checks.listing(table.columns)
        raise DataError(f"The exog {names} has {len(table):,} rows, and the data {len(index):,}.")
    return table


def _name_if_position(label: Any) -> Any:
    return f"x{label + 1}" if isinstance(label, int) else label


def _aligned(table: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    if table.index.equals(index):
        return table
    try:
        return table.reindex(index)
    except (TypeError, ValueError) as error:
        names = checks.listing(table.columns)
        raise DataError(
            f"The exog {names} cannot be aligned with the data's index: {error}"
        ) from None


def on_grid(
    table: pd.DataFrame, grid: Grid, observed: Callable[[], np.ndarray]
) -> tuple[tuple[str, ...], np.ndarray]:
    """The regressors' names, and their values as columns x slots.

    ``observed`` says at which rows some series has a value. It is called only if a regressor
    lacks one somewhere.
    """
    names = tuple(map(str, table.columns))
    if len(set(names)) < len(names):
        raise DataError(f"The exog columns {checks.listing(names)} need different names.")
    values, non_numbers = as_rows(table)
    if non_numbers:
        column, value = next(iter(non_numbers.items()))
        raise DataError(f"The exog column {names[column]!r} holds {value}, which is not a number.")

    finite = np.isfinite(values)
    if not finite.all() and len(needed := np.argwhere(~finite & observed())):
        column, row = needed[0]
        raise DataError(
            f"The exog column {names[column]!r} is missing or infinite at {grid.labels[row]}, "
            "where a series is observed. Give exog the same time stamps as the data, and fill it "
            "or set the series to NaN there."
        )
    return names, grid.lay(np.where(finite, values, np.nan))


def future_table(exog: Any, table: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    """The future ``exog`` as a table, whose columns get the regressors' names if they have none."""
    unnamed = isinstance(exog, np.ndarray | list | tuple) or (np.ndim(exog) == len(names) == 1)
    if unnamed and table.shape[1] == len(names):
        return table.set_axis(list(names), axis="columns")
    return table.rename(columns=str)


def future_values(table: pd.DataFrame, names: tuple[str, ...]) -> np.ndarray:
    """Columns x rows."""
    for name in names:
        if name not in table or not np.isfinite(as_rows(table[[name]])[0]).all():
            raise DataError(f"The future exog needs a column {name!r} with a number at every step.")
    return as_rows(table[list(names)])[0].astype(float)


def future_rows(table: pd.DataFrame, names: tuple[str, ...], grid: Grid, h: int) -> pd.DataFrame:
    """The rows for the h steps after a grid of one group: by their stamps, if they have any."""
    subject = f"The future exog {checks.listing(names)}"
    stamped = table.index.dtype.kind not in "iu" or table.index.name
    if grid.spacing is not None and stamped:
        wanted = grid.stamps(np.zeros(h, int), grid.lengths[0] + np.arange(h))
        if not table.index.is_unique or not wanted.isin(table.index).all():
            raise DataError(
                f"{subject} must have the stamps of the forecast, {wanted[0]} to {wanted[-1]}, "
                "or be a plain array."
            )
        table = table.loc[wanted]
    if len(table) != h:
        raise DataError(f"{subject} has {len(table)} rows, not h={h}.")
    return table
