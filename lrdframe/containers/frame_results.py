"""Fields as pandas objects, with whole numbers and statuses in their own types."""

import functools
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from lrdframe.engine.schema import STATUS_TYPE, STATUSES, Fields, Job, Kind


def levels_of(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(i) for i in range(index.nlevels)]


def index_of(levels: list[pd.Index]) -> pd.Index:
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def frame(fields: Fields, index: pd.Index, job: Job) -> pd.DataFrame:
    """A column for each field."""
    columns = {name: _typed_column(job.kind(name), values) for name, values in fields.items()}
    result = pd.DataFrame(columns, index)
    result.attrs = job.attrs()
    return result


def series(fields: Fields, name: Hashable, job: Job) -> pd.Series:
    """An entry for each field of the only series."""
    if "status" in fields or "caution" in fields:
        typed = [_typed_entry(job.kind(field), float(v[0])) for field, v in fields.items()]
        entries = np.array(typed, object)
    else:
        entries = np.array([values[0] for values in fields.values()], float)
    index = _field_index(tuple(fields)).view()
    result = pd.Series(entries, index, entries.dtype, name, copy=False)
    result.attrs = job.attrs()
    return result


def _typed_column(kind: Kind, values: np.ndarray) -> Any:
    if kind is Kind.STATUS:
        return pd.Categorical.from_codes(values.astype(np.int8), dtype=STATUS_TYPE)
    if kind is Kind.SETTING:
        return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))
    return values if kind is Kind.REAL else values.astype(np.int64)


def _typed_entry(kind: Kind, value: float) -> Any:
    if kind is Kind.STATUS:
        return STATUSES[int(value)]
    return value if kind is Kind.REAL or math.isnan(value) else int(value)


@functools.lru_cache(maxsize=64)
def _field_index(names: tuple[str, ...]) -> pd.Index:
    """Building an index of text costs as much as a local Whittle fit."""
    return pd.Index(names)
