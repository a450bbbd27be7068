"""A stored table of estimates, from pandas or xarray, as plain columns with labels."""

import json
from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.containers import array_layout, frame_results
from lrdframe.containers.matching import Labels
from lrdframe.engine.schema import STATUSES
from lrdframe.errors import DataError

_HEAD = ("d", "status")  # every table of estimates has these
_WHAT_TO_STORE = "Store fit.estimates whole, as parquet, netCDF or zarr."


class Stored(NamedTuple):
    method: str
    options: dict[str, Any]
    exog: tuple[str, ...]
    columns: dict[Hashable, np.ndarray]  # each with an entry a series
    labels: Labels

    def numbers(self, name: str) -> np.ndarray:
        """One field as floats, with the statuses as their codes."""
        values = pd.Series(self.columns[name])
        if name == "status":
            codes = {key: code for code, word in enumerate(STATUSES) for key in (word, code)}
            values = values.map(codes)
            if values.hasnans:
                raise DataError(f"The table's status must be one of {checks.listing(STATUSES)}.")
        try:
            return np.asarray(pd.to_numeric(values).to_numpy(float, na_value=np.nan))
        except (TypeError, ValueError):
            raise DataError(f"The table's {name!r} must hold numbers. {_WHAT_TO_STORE}") from None

    def require(self, fields: Collection[str]) -> None:
        if lacking := [name for name in fields if name not in self.columns]:
            raise DataError(
                f"The table lacks the fields {checks.listing(lacking)} of a fit by {self.method}. "
                f"{_WHAT_TO_STORE} For 'auto', estimate() gives an average, and no model."
            )


def read(table: Any) -> Stored:
    """A lazy table is computed."""
    if hasattr(table, "map_partitions"):
        table = table.compute()
    if not isinstance(table, pd.Series | pd.DataFrame | xr.Dataset):
        raise TypeError(
            f"restore takes the Series, DataFrame or Dataset of a fit's estimates, not "
            f"{type(table).__name__}. Open a file first, as with pd.read_parquet or "
            "xr.open_dataset; and from a Fit use apply."
        )
    method, options = _origin(table.attrs)
    exog = tuple(options.pop("exog", None) or ())
    columns, labels = _of_dataset(table) if isinstance(table, xr.Dataset) else _of_pandas(table)
    return Stored(method, options, exog, columns, labels)


def _origin(attrs: Any) -> tuple[str, dict[str, Any]]:
    try:
        return str(attrs["method"]), dict(json.loads(attrs["options"]))
    except (KeyError, TypeError, ValueError):
        raise DataError(
            "The table's attrs do not name its method and options. CSV files lose them, as do "
            f"some operations. {_WHAT_TO_STORE} Or copy the attrs from the "
            "estimates of a fit with the same options."
        ) from None


def _of_pandas(table: pd.Series | pd.DataFrame) -> tuple[dict[Hashable, np.ndarray], Labels]:
    if table.ndim == 1:
        fields = {name: np.array([value], object) for name, value in table.items()}
        return fields, Labels(1, [], table.name, {}, {})
    if not all(name in table for name in _HEAD) and all(name in table.index for name in _HEAD):
        table = table.T  # as from a Series by to_frame
    columns = {name: column.to_numpy() for name, column in table.items()}
    # After reset_index, and from a dask frame, the labels are columns.
    spare = {name: pd.Index(column) for name, column in table.items()}
    keys = table.columns[: list(table).index("d")] if "d" in columns else []
    if len(keys) and table.index.names == [None] and table.index.dtype.kind in "iu":
        levels = [spare[name] for name in keys]
    else:
        levels = frame_results.levels_of(table.index)
    return columns, Labels(len(table), levels, None, spare, {})


def _of_dataset(table: xr.Dataset) -> tuple[dict[Hashable, np.ndarray], Labels]:
    if "d" not in table:
        return {}, Labels(0, [], None, {}, {})
    table = table.compute()
    d = table["d"].rename(None)
    columns = {
        name: array.variable.set_dims(d.sizes).values.ravel()
        for name, array in table.data_vars.items()
        if set(array.dims) <= set(d.dims)
    }
    return columns, array_layout.cell_labels(d, d.dims)
