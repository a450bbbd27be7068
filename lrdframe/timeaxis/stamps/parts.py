"""Time that is spread over several columns or index levels, such as year and month."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis import names
from lrdframe.timeaxis.stamps import dates
from lrdframe.timeaxis.stamps.reading import read

_Parts = dict[str, pd.Index]

# The parts that together give a day, or the first day of a longer period.
_CALENDARS = (
    {"date"},
    {"year"},
    {"year", "half"},
    {"year", "quarter"},
    {"year", "month"},
    {"year", "month", "day"},
    {"year", "day_of_year"},
    {"year", "week"},
    {"year", "week", "weekday"},
)
_DAILY = {"date", "day", "day_of_year", "weekday"}
# Each part's seconds, and its largest value. Power markets count the hours from 1 to 24.
_CLOCK = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 60)}
_WITHIN_DAY = {*_CLOCK, "time_of_day"}
_LETTERS = {"month": "m", "quarter": "q|qtr|quarter", "half": "h|s", "week": "w|wk|week"}


def from_parts(parts: list[pd.Index]) -> pd.Index:
    """The stamps that the parts give together. Each part's name says what it is."""
    if not len(parts[0]):
        return pd.DatetimeIndex(np.empty(0, dates.UNIT), name="time")
    by_role = _assign_roles(parts)
    stamps = _days(by_role)
    if by_role.keys() & _WITHIN_DAY:
        stamps = _at_time_of_day(stamps, by_role)
    if stamps.hasnans:
        _require_possible(stamps, parts)
    return stamps.rename("time")


def _role(part: pd.Index) -> str:
    """What a part is. A column named period says so in its values, such as M01 or Q1."""
    role = names.role(part.name)
    if role == "period":
        letter = str(next(iter(part.dropna()), "")).strip().lower()[:1]
        role = {"m": "month", "q": "quarter", "s": "half", "h": "half", "w": "week"}.get(letter)
    if role is None:
        raise TimeAxisError(
            f"The name {part.name!r} does not say which part of a date it holds. Rename it "
            "to year, quarter, month, week, day, dayofyear, date, time, hour, minute or second."
        )
    return role


def _assign_roles(parts: list[pd.Index]) -> _Parts:
    """The parts by what they are, if together they make a time."""
    by_role = {_role(part): part for part in parts}
    repeated = len(by_role) < len(parts)
    if "day" in by_role and not by_role.keys() & {"date", "year"}:
        by_role["date"] = by_role.pop("day")
    if "day" in by_role and not by_role.keys() & {"month", "week", "quarter", "day_of_year"}:
        by_role["day_of_year"] = by_role.pop("day")
    if "month" in by_role:
        by_role.pop("quarter", None)  # the month implies it

    calendar = by_role.keys() - _WITHIN_DAY
    lacks_day = calendar != by_role.keys() and not calendar & _DAILY
    lacks_hour = by_role.keys() & _CLOCK and not by_role.keys() & {"hour", "time_of_day"}
    if repeated or lacks_day or lacks_hour or calendar not in _CALENDARS:
        raise TimeAxisError(
            f"The parts {[part.name for part in parts]} do not make one time. Give a year with a "
            "quarter, a month, a week, a month and day, or a day of the year. A time of day or "
            "an hour may follow a day or a date."
        )
    return by_role


def _numbers(part: pd.Index, parse: Callable[[str], float]) -> np.ndarray:
    """A part as numbers. Text is parsed once for each distinct value."""
    if part.dtype.kind in "iuf":
        exact = part.dtype.kind != "f" and not part.hasnans
        return part.to_numpy(np.int64) if exact else part.to_numpy(float, na_value=np.nan)
    codes, distinct = pd.factorize(part)
    numbers = [parse(str(value).strip().lower()) for value in distinct]
    return np.asarray(np.array([*numbers, np.nan])[codes])


def _count(by_role: _Parts, role: str) -> np.ndarray:
    """The number of each row's year, month or other part."""
    pattern = re.compile(rf"(?:{_LETTERS.get(role, '')})? ?(\d+(?:\.\d*)?)")

    def parse(text: str) -> float:
        if role == "month" and text.rstrip(".") in dates.MONTH_NUMBERS:
            return dates.MONTH_NUMBERS[text.rstrip(".")]
        match = pattern.fullmatch(text)
        return float(match[1]) if match else np.nan

    return _numbers(by_role[role], parse)


def _days(by_role: _Parts) -> pd.Index:
    """Each row's day, or the start of its longer period."""
    if "date" in by_role:
        return _read_date(by_role["date"])
    fields = {role: _count(by_role, role) for role in by_role.keys() - _WITHIN_DAY}
    if _lacks_century(fields["year"]):
        raise TimeAxisError(
            f"{by_role['year'].name!r} holds years like {by_role['year'][0]}, which "
            "lack their century. Add it first, as in df['year'] + 1900."
        )
    if fields.keys() == {"year", "week"}:
        return dates.numbered_weeks(fields)
    return dates.assemble(fields)


def _lacks_century(year: np.ndarray) -> bool:
    """Whether years have two digits. Those that count from 0 or 1 may be a model's own."""
    present = year[np.isfinite(year)]
    if not len(present) or present.max() > 99:
        return False
    wraps = np.diff(np.unique(present)).max(initial=0) > 1 and present.max() == 99
    return bool(present.min() > 1 or wraps)


def _read_date(part: pd.Index) -> pd.Index:
    stamps = read(part, named=True)
    if isinstance(stamps, pd.PeriodIndex) and stamps.freqstr == "D":
        return stamps.to_timestamp()
    if not isinstance(stamps, pd.DatetimeIndex):
        raise TimeAxisError(
            f"{part.name!r} holds values like {part[0]}, which are not "
            "dates. Convert them first, with pd.to_datetime and a format."
        )
    return stamps


def _seconds(by_role: _Parts, role: str) -> np.ndarray:
    """The seconds that one part adds to midnight."""
    part = by_role[role]
    if part.dtype.kind == "m":
        return np.asarray(pd.TimedeltaIndex(part).total_seconds())
    if role == "time_of_day" and part.dtype.kind in "iuf":
        raise TimeAxisError(
            f"{part.name!r} holds numbers like {part[0]}, whose unit is unknown. "
            "Rename it to hour if they are hours, or write them as text like '13:30'."
        )
    if role == "time_of_day" or ":" in str(part[0]):
        return _numbers(part, dates.seconds_of_day)
    size, largest = _CLOCK[role]
    count = _count(by_role, role)
    return np.where((count >= 0) & (count <= largest), size * count, np.nan)


def _at_time_of_day(days: pd.Index, by_role: _Parts) -> pd.Index:
    """The days at the times that the local clock showed."""
    seconds = sum(_seconds(by_role, role) for role in by_role if role in _WITHIN_DAY)
    elapsed = dates.duration(np.asarray(seconds))
    stamps = pd.DatetimeIndex(days.tz_localize(None).to_numpy() + elapsed)
    return stamps.tz_localize(days.tz, ambiguous="NaT", nonexistent="NaT")


def _require_possible(stamps: pd.Index, parts: list[pd.Index]) -> None:
    """A row may lack its stamp only because it lacks a part."""
    impossible = stamps.isna() & ~np.any([part.isna() for part in parts], axis=0)
    if not impossible.any():
        return
    row = int(impossible.argmax())
    written = ", ".join(f"{part.name}={part[row]}" for part in parts)
    if re.search(r"=(M13|Q05|S03)\b", written):
        raise TimeAxisError(
            f"Row {row} (counting from 0) has {written}, which "
            "marks an annual average. Drop the rows of annual averages."
        )
    raise TimeAxisError(
        f"Row {row} (counting from 0) has {written}, which is no time "
        "on the calendar. Correct or drop such rows. Weeks are ISO weeks."
    )
