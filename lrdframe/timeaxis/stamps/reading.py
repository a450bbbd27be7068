"""Labels of any type as time stamps."""

import datetime
import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from lrdframe.checks import is_plain
from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis.stamps import numbers, text

_SAMPLE = 50  # values, spread over a column, that show whether it holds dates
# Text that is more likely a value than a time. Dates like 31.01.2020 have two dots.
_NUMERAL = re.compile(r"(?!\d+\. ?\d\d?\. ?\d\d?(\d\d)?$)[-+]?[\d.,\s]*")

# Spellings that serve as stamps and little else. Others, such as 2013-14 or FY2010, are as often
# a caption that says which season or year a row belongs to.
_STAMP_ONLY = re.compile(
    r"""
    \w+\W+\w+\W+\w.*                                 # three parts, so a day
    | \d{4}[-/: ]?(Q[1-4]|M?(0?[1-9]|1[0-2]))       # 1950Q1, 1950-01
    | [a-z]+[ -]\d{2,4} | \d\d?[/.]\d{4}            # Jan 1950, 01/1950
    """,
    re.IGNORECASE | re.VERBOSE,
)


def is_cftime(value: object) -> bool:
    return type(value).__module__.startswith("cftime")


def read(
    labels: pd.Index, named: bool, groups: np.ndarray | None = None, freq: object = None
) -> pd.Index | None:
    """The labels as a time axis, or None where they only mean row order.

    ``named`` says whether integers are stamps rather than row numbers. ``groups`` numbers each
    row's group in long data. ``freq`` is the user's grid, if there is one.
    """
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return labels
    if isinstance(labels, pd.CategoricalIndex):
        return read(pd.Index(np.asarray(labels), name=labels.name), named, groups, freq)
    kind = labels.dtype.kind
    if kind in "iu" and not named:
        return None
    if kind in "iuf":
        exact = kind != "f" and not labels.hasnans
        values = labels.to_numpy(np.int64) if exact else labels.to_numpy(float, na_value=np.nan)
        return numbers.read(values, groups, freq).rename(labels.name)
    present = labels.dropna()
    first: Any = present[0] if len(present) else None
    stamps: pd.Index | None = None
    if is_cftime(first):
        return labels
    if isinstance(first, datetime.date | np.datetime64):
        zones = {getattr(x, "tzinfo", None) for x in present} if kind == "O" else ()
        try:
            stamps = pd.DatetimeIndex(pd.to_datetime(labels.astype(object), utc=len(zones) > 1))
        except (TypeError, ValueError) as error:
            raise TimeAxisError(f"The time stamps are not all dates: {error}") from None
    elif isinstance(first, pd.Period):
        stamps = pd.PeriodIndex(labels)
    elif isinstance(first, datetime.timedelta):
        stamps = pd.TimedeltaIndex(labels.astype(object))
    elif isinstance(first, str) and infer_dtype(present) == "string":
        stamps = text.read(labels, groups)
    elif isinstance(first, Real) and kind == "O" and labels.infer_objects().dtype.kind in "iuf":
        return read(labels.infer_objects(), named, groups, freq)
    return None if stamps is None else stamps.rename(labels.name)


def holds_dates(column: pd.Series) -> bool:
    """Whether a column is made of dates, in any type, as text or as numbers like 20200131."""
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if is_plain(column.dtype):
        values = column.to_numpy()
        return bool(
            len(values) > 9
            and numbers.looks_compact(values[:1])[0]
            and np.nanmin(values) < np.nanmax(values)
            and numbers.from_compact(values) is not None
        )
    if column.dtype.kind not in "OU":
        return False
    sample = _spread_sample(column)
    moments = sum(isinstance(value, datetime.date) or is_cftime(value) for value in sample)
    if 2 * moments > len(sample):
        return True
    words = [x for x in sample if isinstance(x, str) and not _NUMERAL.fullmatch(x.strip())]
    return 2 * len(words) > len(sample) and text.are_mostly_dates(pd.Index(words, dtype=object))


def may_be_caption(dates: pd.Index) -> bool:
    """Whether a column of dates is text that might only describe the rows."""
    if dates.dtype.kind not in "OU":
        return False
    words = [x for x in _spread_sample(dates.to_series()) if isinstance(x, str)]
    stamp_like = sum(_STAMP_ONLY.fullmatch(word.strip()) is not None for word in words)
    return 2 * stamp_like < len(words)


def _spread_sample(column: pd.Series) -> list[Any]:
    """Values from all over a column, none of them missing."""
    sample = column.iloc[:: max(len(column) // _SAMPLE, 1)].dropna()
    return list(sample if len(sample) else column.iloc[:_SAMPLE].dropna())
