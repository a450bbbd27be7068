"""Which labels are time stamps, and how text is read as dates."""

import datetime
import re
import warnings
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype
from pandas.tseries.api import guess_datetime_format

from lrdframe.checks import is_plain
from lrdframe.errors import TimeAxisError

_QUARTER = re.compile(r"\d{4}[-: ]?Q[1-4]", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"\d{4}")
_DECIMAL = re.compile(r"-?\d+[.,]\d+")
_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|[+-]\d\d:?\d\d)$")
_SHORT_YEAR = re.compile(r"\d\d?([-/.])\d\d?\1\d\d(?!\d)")
_NUMERAL = re.compile(r"[-+]?[\d.,\s]*")
_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d\d(\d\d)?")
_OTHER_FORMATS = ("%YM%m", "%b %Y", "%B %Y", "%b-%Y", "%m/%Y", "%m.%Y", "%d-%b-%y", "%b-%y")


def is_cftime(value: object) -> bool:
    return type(value).__module__.startswith("cftime")


def _formats(example: str) -> list[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on the order of day and month
        guessed = guess_datetime_format(example)
    if guessed and _YEAR_FIRST.match(example):
        return [guessed, "ISO8601"] if "-" in example else [guessed]
    if guessed and "%Y" in guessed:
        swapped = guessed.replace("%d", "%_").replace("%m", "%d").replace("%_", "%m")
        return [guessed, swapped] if "%d" in guessed and "%m" in guessed else [guessed]
    if short := _SHORT_YEAR.match(example):
        clock = ("", " %H:%M", " %H:%M:%S")[min(example.count(":"), 2)]
        orders = (("%d", "%m", "%y"), ("%m", "%d", "%y"))
        return [short[1].join(order) + clock for order in orders]
    return list(_OTHER_FORMATS)


def _read_dates(text: pd.Index) -> pd.Index | None:
    """Distinct labels as dates, or None if most of them are not dates."""
    example = next((x for x in (text[len(text) // 2], text[0]) if re.search(r"\d", x)), None)
    if example is None:
        return None
    if _QUARTER.fullmatch(example) and all(map(_QUARTER.fullmatch, text)):
        return pd.PeriodIndex([re.sub("[-: ]", "", x.upper()) for x in text], freq="Q")
    if _DECIMAL.fullmatch(example) and not re.fullmatch(r"\d\d\.\d{4}", example):
        numbers = pd.to_numeric(pd.Series([x.replace(",", ".") for x in text]), errors="coerce")
        return pd.Index(numbers) if numbers.notna().all() else None
    if example.isdigit() and (len(example) not in (4, 8) or not 1600 <= int(example[:4]) <= 2300):
        return None
    zoned = bool(_ZONE.search(example))
    readings = [
        pd.DatetimeIndex(pd.to_datetime(text, format=form, errors="coerce", utc=zoned))
        for form in _formats(example)
    ]
    whole = [reading for reading in readings if not reading.hasnans]
    if len(whole) > 1 and not whole[0].equals(whole[1]):
        raise TimeAxisError(
            f"Day and month could swap in time stamps such as {text[whole[0] != whole[1]][0]!r}. "
            "Convert them first, with pd.to_datetime(..., dayfirst=True) or a format."
        )
    if whole:
        return whole[0]
    best = min(readings, key=lambda reading: reading.isna().sum())
    if best.notna().mean() < 0.5:
        return None
    raise TimeAxisError(
        f"Most time stamps are dates like {best.dropna()[0]}, but {text[best.isna()][0]!r} is not "
        "written the same way. Correct or drop that row, or convert with pd.to_datetime first."
    )


def _from_text(labels: pd.Index) -> pd.Index | None:
    codes, distinct = pd.factorize(labels)
    dates = _read_dates(pd.Index([x.strip() for x in distinct], dtype=object))
    return None if dates is None else dates.take(codes, allow_fill=True, fill_value=np.nan)


def looks_compact(numbers: np.ndarray) -> np.ndarray:
    numbers = np.where(np.isfinite(numbers), numbers, 0).astype(float)
    return (numbers >= 16780101) & (numbers <= 22611231) & (numbers % 1 == 0)


def _from_compact(numbers: np.ndarray) -> pd.Index | None:
    """Dates written as the numbers 20200131, or months as 202001, if every number is one."""
    if not len(numbers):
        return None
    if looks_compact(100.0 * numbers[:1] + 1)[0] and numbers[0] % 1 == 0:
        numbers = 100 * numbers + 1
    if not looks_compact(numbers[:1])[0] or not (looks_compact(numbers) | np.isnan(numbers)).all():
        return None
    parts = {"year": numbers // 10000, "month": numbers // 100 % 100, "day": numbers % 100}
    if (parts["day"] > 31).any() or (parts["month"] > 12).any():
        return None
    dates = pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce"))
    return dates if dates.isna().sum() == np.isnan(numbers).sum() else None


def read(labels: pd.Index, named: bool, groups: np.ndarray | None = None) -> pd.Index | None:
    """The labels as a time axis, or None where they only mean row order."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return labels
    if isinstance(labels, pd.CategoricalIndex):
        return read(pd.Index(np.asarray(labels), name=labels.name), named)
    kind = labels.dtype.kind
    if kind in "iu" and not named:
        return None
    if kind in "iuf":
        exact = kind != "f" and not labels.hasnans
        numbers = labels.to_numpy(np.int64) if exact else labels.to_numpy(float, na_value=np.nan)
        dates = _from_compact(numbers)
        return pd.Index(numbers if dates is None else dates, name=labels.name)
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
        stamps = _from_text(labels)
    elif isinstance(first, Real) and kind == "O" and labels.infer_objects().dtype.kind in "iuf":
        return read(labels.infer_objects(), named)
    return None if stamps is None else stamps.rename(labels.name)


def holds_dates(column: pd.Series) -> bool:
    """Whether a column is made of dates, in any type, as text or as numbers like 20200131."""
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if is_plain(column.dtype):
        numbers = column.to_numpy()
        return (
            len(numbers) > 9
            and looks_compact(numbers[:1])[0]
            and np.nanmin(numbers) < np.nanmax(numbers)
            and _from_compact(numbers) is not None
        )
    if column.dtype.kind not in "OU":
        return False
    head = column.iloc[:50].dropna()
    first = head.iloc[0] if len(head) else None
    if not isinstance(first, str):
        return isinstance(first, datetime.date) or is_cftime(first)
    if _NUMERAL.fullmatch(first) and not _DOTTED_DATE.fullmatch(first):
        return False  # numerals, which are more likely values than years
    try:
        return read(pd.Index(head), named=True) is not None
    except TimeAxisError:
        return True
