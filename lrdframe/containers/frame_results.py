"""Fields as pandas objects, with whole numbers and statuses in their own types."""

import functools
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe.engine.schema import COUNTS, NULLABLE_COUNTS, STATUS_TYPE, STATUSES, Fields


def levels_of(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(i) for i in range(index.nlevels)]


def index_of(levels: list[pd.Index]) -> pd.Index:
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def frame(fields: Fields, index: pd.Index, attrs: Mapping[str, str]) -> pd.DataFrame:
    """A column for each field."""
    # Without a status the fields are parameters, and a regressor may be called "nobs" or "lags".
    if "status" in fields:
        fields = {name: _typed_column(name, values) for name, values in fields.items()}
    result = pd.DataFrame(fields, index)
    result.attrs = dict(attrs)
    return result


def series(fields: Fields, name: Hashable, attrs: Mapping[str, str]) -> pd.Series:
    """An entry for each field of the only series."""
    if "status" in fields:
        typed = [_typed_entry(field, float(values[0])) for field, values in fields.items()]
        entries = np.array(typed, object)
    else:
        entries = np.array([values[0] for values in fields.values()], float)
    result = pd.Series(entries, _field_index(tuple(fields)).view(), name=name, copy=False)
    result.attrs = dict(attrs)
    return result


def _typed_column(name: str, values: np.ndarray) -> Any:
    if name == "status":
        return pd.Categorical.from_codes(values.astype(np.int8), dtype=STATUS_TYPE)
    if name in COUNTS:
        return values.astype(np.int64)
    if name in NULLABLE_COUNTS:
        return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))
    return values


def _typed_entry(name: str, value: float) -> Any:
    if name == "status":
        return STATUSES[int(value)]
    is_count = name in COUNTS or name in NULLABLE_COUNTS
    return int(value) if is_count and not np.isnan(value) else value


@functools.lru_cache(maxsize=64)
def _field_index(names: tuple[str, ...]) -> pd.Index:
    """Building an index of text costs as much as a local Whittle fit."""
    return pd.Index(names)
