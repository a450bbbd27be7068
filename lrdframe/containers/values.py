"""From users' values to float64.

A value that is not a number becomes infinity, and the caller keeps a description of it. The series
that hold one then fail the check for finite values, and are reported as ``not_numeric``.
"""

from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe.checks import is_plain
from lrdframe.containers import numerals
from lrdframe.engine.advice import NonNumber

_NUMBERS = (Real, Decimal, np.bool_)
# valid_range is left out: it outlives a change of units, and would then mask good data.
_FILL_ATTRS = ("_FillValue", "missing_value")


def _reads_as_number(value: object) -> bool:
    try:
        float(str(value))
    except ValueError:
        return False
    return True


def as_floats(values: pd.Series) -> tuple[np.ndarray, str | None]:
    """A one-dimensional array of real numbers, and the first value that is not one, if any."""
    if is_plain(values.dtype):
        return values.to_numpy(), None
    if values.dtype.kind in "fiub":
        return values.to_numpy(dtype=np.float64, na_value=np.nan), None
    objects = values.to_numpy(dtype=object)
    missing = pd.isna(objects)
    numeric = np.fromiter((isinstance(x, _NUMBERS) for x in objects), bool, len(objects))
    numeric &= ~missing
    floats = np.where(missing, np.nan, np.inf)
    floats[numeric] = objects[numeric].astype(np.float64)
    others = objects[~numeric & ~missing]
    if not len(others):
        return floats, None
    # One placeholder turns a whole CSV column into text: show it, not the numerals around it.
    placeholders = (value for value in others if not _reads_as_number(value))
    example = NonNumber(repr(next(placeholders, others[0])))
    example.remedy = numerals.remedy(others, beside_numbers=bool(numeric.any()))
    return floats, example


def as_rows(frame: pd.DataFrame) -> tuple[np.ndarray, dict[int, str]]:
    """A row for each column, as a view where possible, and the non-numbers by row."""
    if all(map(is_plain, set(frame.dtypes))):
        rows = frame.to_numpy()
        if not is_plain(rows.dtype):  # booleans beside numbers come out as objects
            rows = frame.to_numpy(dtype=np.float64)
        return rows.T, {}
    rows = np.empty(frame.shape[::-1])
    non_numbers = {}
    for i, (_, column) in enumerate(frame.items()):
        rows[i], example = as_floats(column)
        if example is not None:
            non_numbers[i] = example
    return rows, non_numbers


def array_rows(values: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
    """The same for a two-dimensional array that has a series in each row."""
    if is_plain(values.dtype):
        return values, {}
    return as_rows(pd.DataFrame(values.T, dtype=object))


def masked(variable: xr.Variable) -> xr.Variable:
    """NaN in place of the fill values that CF attributes declare, where no reader has done that."""
    fills = [np.ravel(variable.attrs[name]) for name in _FILL_ATTRS if name in variable.attrs]
    fills = [values for values in fills if is_plain(values.dtype)]
    if not fills or not is_plain(variable.dtype):
        return variable
    wanted = np.concatenate(fills)
    if variable.dtype.kind == "f":  # 1e20 as a float32 is not 1e20
        with np.errstate(over="ignore"):
            wanted = wanted.astype(variable.dtype)
    for fill in wanted[~np.isnan(wanted)]:
        variable = variable.where(variable != fill)
    return variable
