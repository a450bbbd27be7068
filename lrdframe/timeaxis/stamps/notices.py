"""Warnings about labels that may not mean what they were taken to mean."""

import re

import numpy as np
import pandas as pd

from lrdframe.timeaxis import names
from lrdframe.timeaxis.stamps import centuries, dates, numbers
from lrdframe.timeaxis.stamps.rows import Rows

_SAMPLE = 12  # labels, spread over the rows: enough to see what most of them look like
_HEAD = 60  # rows: enough to pass several weekends
_MONTH = "|".join(dates.MONTH_NUMBERS)
_LIKE_TIME = re.compile(
    rf"""
    (?<![\d.])(?<![a-z]{{3}}[ _-])(1[6-9]|2[01])\d\d(?!\d)   # a year, but not "plot 1950"
    | (spring|summer|autumn|fall|winter|week|year)\W*\d{{4}}
    | \d[-/.]\d\d?[-/.]\d
    | \d:\d\d
    | ^(1[6-9]|20)\d\d(0[1-9]|1[0-2])([0-3]\d|$)   # 20200131 and 202001
    | ^(0[1-9]|[12]\d|3[01]){{2}}(19|20)\d\d$   # 31012020
    | ^\d\d?/\d\d?$ | ^0\d-\d\d$ | ^1[0-2]-[0-3]\d$   # 12/31 and 12-31
    | (?<![a-z])({_MONTH})(?![a-z])
    | \d[ -]?q[1-4]\b | \bq[1-4]\W+\d
    """,
    re.IGNORECASE | re.VERBOSE,
)


def notices(labels: pd.Index, stamps: pd.Index | None) -> list[str]:
    """What to say of labels, given the ``stamps`` that ``read`` made of them."""
    if not len(labels):
        return []
    if stamps is None:
        if labels.dtype.kind in "iu":
            return _unnamed_dates(labels)
        return _unread(labels) if labels.dtype.kind in "OU" else []
    if stamps.dtype.kind in "iuf":
        return _ages(labels) or _counted_weekends(stamps)
    return _open_century(labels, stamps) if labels.dtype.kind in "OU" else []


def _ages(labels: pd.Index) -> list[str]:
    if not names.is_age_name(labels.name):
        return []
    return [
        f"{labels.name!r} seems to hold ages before present, which grow into the past. Rows "
        "are taken in rising order, so trends change sign and forecasts run backwards. "
        "Negate the ages and rename them, as in obj.set_axis(-obj.index).rename_axis('time')."
    ]


def _unnamed_dates(labels: pd.Index) -> list[str]:
    """A warning if row numbers are dates like 192607, and their rows are not the whole grid."""
    if isinstance(labels, pd.RangeIndex) or len(labels) < _SAMPLE or labels.hasnans:
        return []
    stamps = numbers.from_compact(labels.to_numpy(np.int64))
    if stamps is None:
        return []
    steps = Rows(np.arange(len(labels)), None).judge(stamps).steps
    if labels.is_monotonic_increasing and steps == len(labels) - 1:
        return []
    return [
        f"Labels such as {labels[0]} look like dates, but an index of integers without a name "
        "gives only the order of the rows, and these have gaps or are not oldest first. "
        "Name it, as in obj.rename_axis('date'), or pass freq='rows'."
    ]


def _counted_weekends(stamps: pd.Index) -> list[str]:
    """A warning if numbers that were kept as they are seem to be trading days."""
    if len(stamps) < _HEAD or not names.is_time_name(stamps.name):
        return []
    head = stamps.to_numpy()[:_HEAD]
    if not numbers.may_be_dates(head) or not np.isfinite(head).all():
        return []
    moments = numbers.counted_dates(head)
    if moments is None or (moments.day_of_week >= 5).any():
        return []
    if moments.day_of_week.nunique() < 5 or moments.normalize().nunique() < _HEAD:
        return []
    return [
        f"{stamps.name!r} seems to hold trading days as numbers, such as {head[0]} for "
        f"{moments[0]:%Y-%m-%d}, so weekends count as gaps. Convert them with pd.to_datetime "
        "and their unit; Excel serials take unit='D', origin='1899-12-30'."
    ]


def _open_century(labels: pd.Index, stamps: pd.Index) -> list[str]:
    """A warning if two-digit years may well belong to another century."""
    label = labels[0]
    if not isinstance(label, str) or re.search(r"\d{4}", label):
        return []
    if not isinstance(stamps, pd.DatetimeIndex | pd.PeriodIndex):
        return []
    distinct = stamps.unique()
    first, last = distinct.min().year, distinct.max().year
    if centuries.were_trading_days(distinct) or _skips_leap_day_of_2000(distinct):
        doubt = " A century earlier they would have fewer gaps."
    elif last < centuries.FIRST_PANDAS_YEAR:
        doubt = ""
    else:
        return []
    return [
        f"Labels such as {label!r} lack their century, and are read as {first} to {last}."
        f"{doubt} To choose the century, write the years in full or convert them to dates."
    ]


def _skips_leap_day_of_2000(stamps: pd.Index) -> bool:
    """Whether daily dates pass February 2000 as if it were that of 1900."""
    if not isinstance(stamps, pd.DatetimeIndex):
        return False
    around = pd.date_range("2000-02-28", periods=3).isin(stamps)
    return around.tolist() == [True, False, True]


def _unread(labels: pd.Index) -> list[str]:
    """A warning if most of the labels look like time, though they only gave an order."""
    stride = max(len(labels) // _SAMPLE, 1)
    sample = [str(label) for label in labels[::stride] if not isinstance(label, tuple)]
    like_time = [label for label in sample if _LIKE_TIME.search(label)]
    if 2 * len(like_time) <= len(sample):
        return []
    return [
        f"Labels such as {like_time[0]!r} look like time but cannot be read, so the rows are "
        "taken in their order and absent rows go unnoticed. Convert the labels with "
        "pd.to_datetime and a format, or pass freq='rows' if the rows are in order and complete."
    ]
