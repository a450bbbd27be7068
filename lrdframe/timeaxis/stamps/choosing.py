"""The choice among several readings of the same labels."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis.stamps import centuries
from lrdframe.timeaxis.stamps.dates import Fields, assemble
from lrdframe.timeaxis.stamps.rows import Rows, Verdict
from lrdframe.timeaxis.stamps.spellings import Rank


class Reading(NamedTuple):
    """A stamp for each distinct label. If years have two digits, ``fields`` can give them anew."""

    stamps: pd.Index
    rank: Rank = Rank.USUAL
    fields: Fields | None = None
    build: Callable[[Fields], pd.Index] = assemble


class _Candidate(NamedTuple):
    """A stamp for each row."""

    stamps: pd.Index
    verdict: Verdict
    rank: Rank


def choose(readings: list[Reading], rows: Rows, labels: pd.Index) -> pd.Index | None:
    """Each row's stamp, by the reading that gives a regular grid in the rows' order.

    It is None where that reading is of days without a year.
    """
    readings = [r for r in readings if r.rank is Rank.DECISIVE][:1] or _distinct(readings)
    only = readings[0]
    if len(readings) == 1 and only.fields is None and only.rank is not Rank.YEARLESS:
        return rows.spread(only.stamps)

    judged = [_judged(reading, rows) for reading in readings]
    candidates = _best([candidate for candidate in judged if candidate])
    example = labels.dropna()[0]
    if not candidates or (None in judged and not _is_convincing(candidates[0])):
        raise TimeAxisError(
            f"Time stamps such as {example!r} lack their century, and the order of the rows does "
            "not show it. Write the years in full, or put the rows in time order. If the rows "
            "hold several series, name their key with by=."
        )
    if len(candidates) > 1:
        one, other = candidates[0].stamps, candidates[1].stamps
        row = int(((one != other) & one.notna()).argmax())
        raise TimeAxisError(
            f"Day and month could swap in time stamps such as {labels[row]!r}, which "
            f"may be {one[row]:%d %B %Y} or {other[row]:%d %B %Y}. Convert them "
            "first, with pd.to_datetime(..., dayfirst=True) or a format."
        )
    return None if candidates[0].rank is Rank.YEARLESS else candidates[0].stamps


def _distinct(readings: list[Reading]) -> list[Reading]:
    kept: list[Reading] = []
    for reading in readings:
        if not any(reading.stamps.equals(other.stamps) for other in kept):
            kept.append(reading)
    return kept


def _judged(reading: Reading, rows: Rows) -> _Candidate | None:
    if reading.fields is None:
        return _Candidate(rows.spread(reading.stamps), rows.judge(reading.stamps), reading.rank)
    completed = centuries.complete(reading.fields, reading.build, rows)
    return None if completed is None else _Candidate(*completed, reading.rank)


def _is_convincing(candidate: _Candidate) -> bool:
    return candidate.verdict.regular and candidate.verdict.ordered


def _best(candidates: list[_Candidate]) -> list[_Candidate]:
    """The candidates that no other beats."""
    regular = [c for c in candidates if c.verdict.regular]
    if not regular:
        # Any grid will come from freq=, so only the order is left to go by.
        ordered = [c for c in candidates if c.verdict.ordered]
        usual = [c for c in candidates if c.rank is Rank.USUAL]
        return ordered if len(ordered) == 1 else usual or candidates
    return [c for c in regular if not any(_beats(other, c) for other in regular)]


def _beats(one: _Candidate, other: _Candidate) -> bool:
    """Whether one regular reading is plainly better than another.

    Order alone does not decide: dates sorted as text are in order when read from the wrong end.
    """
    first, second = one.verdict, other.verdict
    if first.ordered and not second.ordered and first.steps <= second.steps:
        return True
    if one.rank is Rank.USUAL and other.rank is not Rank.USUAL:
        return first.steps < second.steps or first == second
    return one.rank is not Rank.USUAL and other.rank is Rank.USUAL and first.steps < second.steps
