"""Warnings about labels that may not mean what they were taken to mean."""

import re

import pandas as pd

from lrdframe.timeaxis import names
from lrdframe.timeaxis.stamps import dates

_SAMPLE = 12  # labels, spread over the rows: enough to see what most of them look like
_MONTH = "|".join(dates.MONTH_NUMBERS)
_LIKE_TIME = re.compile(
    rf"""
    (?<![\d.])(?<![a-z]{{3}}[ _-])(1[6-9]|2[01])\d\d(?!\d)   # a year, but not "plot 1950"
    | (spring|summer|autumn|fall|winter|week|year)\W*\d{{4}}
    | \d[-/.]\d\d?[-/.]\d
    | \d:\d\d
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
        return _unread(labels) if labels.dtype.kind in "OU" else []
    if stamps.dtype.kind in "iuf" and names.is_age_name(labels.name):
        return [
            f"{labels.name!r} seems to hold ages before present, which grow into the past. Rows "
            "are taken in rising order, so trends change sign and forecasts run backwards. "
            "Negate the ages and rename them, as in obj.set_axis(-obj.index).rename_axis('time')."
        ]
    return []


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
