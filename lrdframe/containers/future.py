"""The regressors at the steps of a forecast.

Like the past ones, they are aligned by time stamps and keys if they have any, and else go by
position. Their stamps may differ from the grid's own as far as those of the data may, so a table
of trading days can skip a holiday. The forecast then takes their stamps.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import columns
from lrdframe.containers import exog as regressors
from lrdframe.containers.rows import Rows, match
from lrdframe.containers.values import as_rows
from lrdframe.errors import DataError
from lrdframe.timeaxis.grid import Grid


class Future(NamedTuple):
    values: np.ndarray  # groups (or 1) x columns x h
    stamps: pd.Index | None = None  # h for each group, where they are not the grid's own
    notice: str | None = None
    by_series: bool = False  # then the values have the series' axes for the groups, and may be lazy


def read(exog: Any, names: tuple[str, ...], rows: Rows, h: int) -> Future:
    """The regressors ``names`` at the h steps after each group of the data."""
    if not names:
        if exog is not None:
            raise DataError("The model has no exog, so the forecast takes none.")
        return Future(np.empty((1, 0, h)))
    if exog is None:
        raise DataError(
            f"The forecast needs exog= with {h} future values of {checks.listing(names)}."
        )
    table = _named(exog, names)
    if not rows.grid.rows:  # an empty dask partition, which has nothing to forecast
        return Future(np.zeros((1, len(names), h)))

    groups = rows.groups_in(table)
    stamps = rows.stamps_in(table)
    if stamps is None:
        places = _by_position(groups, np.arange(len(table)), names, rows, h)
        return Future(_values(table, names, places))

    count = len(rows.grid.lengths)
    wanted = rows.stamps_ahead(h)
    matched = match(groups, stamps, np.repeat(np.arange(count), h), wanted)
    if matched is not None and (matched >= 0).all():
        return Future(_values(table, names, matched.reshape(count, h)))
    if (following := _following(groups, stamps, rows, h)) is not None:
        return Future(_values(table, names, following), stamps.take(following.ravel()))

    mismatch = (
        f"The future exog {checks.listing(names)} must have the stamps of the forecast, "
        f"{wanted[0]} to {wanted[h - 1]}{rows.in_group(0)}, or be a plain array."
    )
    # Stamps in a column, or beside keys, were once taken by position. That may have been right.
    if rows.groups is None and not set(rows.time_columns_in(table)) & set(table.columns):
        raise DataError(mismatch)
    places = _by_position(groups, pd.factorize(stamps, sort=True)[0], names, rows, h)
    return Future(_values(table, names, places), None, f"{mismatch} Its rows are taken in order.")


def _named(exog: Any, names: tuple[str, ...]) -> pd.DataFrame:
    """A table whose columns get the regressors' names if they have none of their own."""
    table, _ = regressors.as_table(exog)
    is_unnamed = isinstance(exog, np.ndarray | list | tuple | pd.Series | xr.DataArray)
    if is_unnamed and table.shape[1] == len(names):
        return table.set_axis(list(names), axis="columns")
    by_text = table.rename(columns=lambda name: str(name) if str(name) in names else name)
    return regressors.name_columns(by_text)


def _values(table: pd.DataFrame, names: tuple[str, ...], places: np.ndarray) -> np.ndarray:
    """Groups x columns x h, from the rows ``places``, groups x h."""
    values = np.full((len(places), len(names), places.shape[1]), np.nan)
    for i, name in enumerate(names):
        if columns.has(table, name):
            column = columns.lookup(table, name, "exog").to_frame()
            values[:, i] = as_rows(column)[0][0, places]
        if not np.isfinite(values[:, i]).all():
            raise DataError(f"The future exog needs a column {name!r} with a number at every step.")
    return values


def _by_position(
    groups: np.ndarray | None, ranks: np.ndarray, names: tuple[str, ...], rows: Rows, h: int
) -> np.ndarray:
    """Exactly h rows, for all the groups alike or for each, in the order of their ranks."""
    if groups is None:
        if len(ranks) == h:
            return np.argsort(ranks, kind="stable")[None]
        message = f"The future exog {checks.listing(names)} has {len(ranks)} rows, not h={h}."
        if rows.key_names:
            message += f" For {h} rows a group, give it the keys {checks.listing(rows.key_names)}."
        raise DataError(message)

    known = np.flatnonzero(groups >= 0)
    miscounted = np.flatnonzero(np.bincount(groups[known], minlength=len(rows.grid.lengths)) != h)
    if len(miscounted):
        raise DataError(f"The future exog needs h={h} rows{rows.in_group(int(miscounted[0]))}.")
    return known[np.lexsort([ranks[known], groups[known]])].reshape(-1, h)


def _following(
    groups: np.ndarray | None, stamps: pd.Index, rows: Rows, h: int
) -> np.ndarray | None:
    """Groups x h: the first rows after the data, if they carry its grid on without a gap."""
    grid = rows.grid
    count = len(grid.lengths)
    if groups is None:
        places = np.tile(np.arange(len(stamps)), count)
        groups = np.repeat(np.arange(count), len(stamps))
    else:
        places = np.flatnonzero(groups >= 0)
        groups = groups[places]
    try:
        last = grid.stamps(np.arange(count), grid.lengths - 1)
        later = np.asarray(stamps.take(places) > last.take(groups))
        candidates = pd.DataFrame({"group": groups, "stamp": stamps.take(places), "row": places})
        first = candidates[later].sort_values(["group", "stamp"]).groupby("group").head(h)
        if len(first) < count * h:
            return None
        own_groups = np.zeros(grid.rows, np.int64) if rows.groups is None else rows.groups
        labels = grid.labels.append(stamps.take(first["row"]))
        longer = Grid(labels, True, rows.freq, np.r_[own_groups, first["group"]])
    except (TypeError, ValueError):  # the stamps are of another kind, or on no grid
        return None
    fits = (longer.lengths == grid.lengths + h).all()
    return first["row"].to_numpy().reshape(count, h) if fits else None
