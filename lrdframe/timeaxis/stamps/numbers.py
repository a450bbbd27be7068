"""Numbers that stand for dates: digits such as 20200131, and counts from an epoch."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from lrdframe.timeaxis.stamps import dates
from lrdframe.timeaxis.stamps.rows import Rows

_FIRST_YEAR = 1600
_LAST_YEAR = 2300
_SAMPLE = 32  # numbers, spread over the rows, that rule most readings out
_HEAD = 1000  # rows; moves between months or years cannot stay even for so long
_ROUNDING = 0.02  # of a last decimal digit; float32 holds 1950.01 about this well

_EXCEL_EPOCH = np.datetime64("1899-12-30", "us")
_EXCEL_SERIALS = (2500, 110_000)  # 1906 to 2201; smaller numbers are more likely years
_EXCEL_1970 = 25569
_DEKADS = 3  # the most stamps that any calendar puts on fixed days of a month
_UNIX_SECONDS = (1e8, 9e9)  # from 3 to 285 years either side of 1970
_UNIX_UNITS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}

_Decoder = Callable[[np.ndarray], pd.Index | None]


def is_plausible_year(year: float) -> bool:
    return _FIRST_YEAR <= year < _LAST_YEAR + 1


def looks_compact(numbers: np.ndarray) -> np.ndarray:
    """Which numbers are in the range of dates like 20200131."""
    numbers = np.where(np.isfinite(numbers), numbers, 0).astype(float)
    return (numbers >= 16780101) & (numbers <= 22611231) & (numbers % 1 == 0)


def from_compact(numbers: np.ndarray) -> pd.Index | None:
    """Dates written as the numbers 20200131, or months as 202001, if every number is one."""
    first = _first(numbers)
    if first % 1 == 0 and 167801 <= first <= 226112:
        numbers = 100 * numbers + 1
    elif not 16780101 <= first <= 22611231:
        return None
    missing = np.isnan(numbers)
    if not (looks_compact(numbers) | missing).all():
        return None
    stamps = dates.assemble(_split(numbers, ("month", "day")))
    return stamps if stamps.isna().sum() == missing.sum() else None


def read(numbers: np.ndarray, groups: np.ndarray | None, freq: object = None) -> pd.Index:
    """Numbers as the dates that they stand for, or else as they are.

    A ``freq`` that is a number is a step between the numbers themselves.
    """
    if (compact := from_compact(numbers)) is not None:
        return compact
    if isinstance(freq, int | float | np.number) or not _worth_decoding(numbers):
        return pd.Index(numbers)
    codes, distinct = pd.factorize(numbers)
    rows = Rows(codes, groups)
    decoded = decode(distinct, rows)
    return pd.Index(numbers) if decoded is None else rows.spread(decoded)


def decode(numbers: np.ndarray, rows: Rows) -> pd.Index | None:
    """Distinct numbers as dates, if they make a better grid that way than as they are."""
    if not np.isfinite(numbers).all():
        return None
    spelled = spelled_dates(numbers)
    counted = counted_dates(numbers)
    if not spelled and counted is None:
        return None
    plain = rows.judge(pd.Index(numbers))
    for stamps in spelled:
        # Digits jump at the end of a year or day, and only as dates is that jump one step.
        verdict = rows.judge(stamps)
        if verdict.regular and (verdict.steps < plain.steps or not plain.regular):
            return stamps
    if counted is not None and not plain.regular and rows.judge(counted).regular:
        return counted
    return None


def _first(numbers: np.ndarray) -> float:
    """The first finite number, or 0."""
    if len(numbers) and np.isfinite(numbers[0]):
        return float(numbers[0])
    return float(next(iter(numbers[np.isfinite(numbers)]), 0))


def may_be_dates(numbers: np.ndarray) -> bool:
    """A screen that spares counters and years any further work."""
    first = _first(numbers)
    if is_plausible_year(first):
        hundredths = 100 * (first % 1)
        return 0.5 < hundredths < 40.5 and abs(hundredths - round(hundredths)) < _ROUNDING
    return max(abs(first), abs(_first(numbers[::-1]))) >= _EXCEL_SERIALS[0]


def _worth_decoding(numbers: np.ndarray) -> bool:
    """Whether a sample of the numbers could be dates that are not a grid as they are."""
    if not may_be_dates(numbers):
        return False
    sample = numbers[:: max(len(numbers) // _SAMPLE, 1)]
    sample = sample[np.isfinite(sample)]
    if not len(sample) or spelled_dates(sample):
        return True
    moves = abs(np.diff(numbers[:_HEAD]))
    moves = moves[moves > 0]
    is_even = len(moves) > _SAMPLE and not (moves % moves.min()).any()
    return not is_even and counted_dates(sample) is not None


def _split(numbers: np.ndarray, roles: tuple[str, ...], base: int = 100) -> dates.Fields:
    """Digits as fields: the year, and then a place in this base for each role."""
    fields = {}
    for role in reversed(roles):
        numbers, fields[role] = np.divmod(numbers, base)
    return fields | {"year": numbers}


def _from_digits(
    numbers: np.ndarray,
    roles: tuple[str, ...],
    base: int = 100,
    build: Callable[[dates.Fields], pd.Index] = dates.assemble,
) -> pd.Index | None:
    fields = _split(numbers, roles, base)
    if not dates.is_within(fields["year"], _FIRST_YEAR, _LAST_YEAR).all():
        return None
    if "hour" in fields:
        hour, minute, second = (fields.get(role, 0) for role in ("hour", "minute", "second"))
        possible = dates.is_within(hour, 0, 24) & (minute < 60) & (second < 60)
        fields["seconds"] = np.where(possible, 3600 * hour + 60 * minute + second, np.nan)
    return build(fields)


def _from_decimals(numbers: np.ndarray, role: str, base: int) -> pd.Index | None:
    """Months written as 1950.01, or quarters as 1950.1."""
    digits = np.round(base * numbers)
    if abs(base * numbers - digits).max() > _ROUNDING:
        return None
    return _from_digits(digits, (role,), base)


def _digit_decoders(number: float) -> list[_Decoder]:
    """The ways to read a year and what follows it, from numbers with as many digits as this."""
    to_second = ("month", "day", "hour", "minute", "second")
    by_length: dict[int, list[_Decoder]] = {
        4: [
            partial(_from_decimals, role="month", base=100),
            partial(_from_decimals, role="quarter", base=10),
        ],
        5: [partial(_from_digits, roles=("quarter",), base=10)],
        6: [
            partial(_from_digits, roles=("month",)),
            partial(_from_digits, roles=("week",), build=dates.numbered_weeks),
        ],
        7: [partial(_from_digits, roles=("day_of_year",), base=1000)],
    }
    for count in range(2, len(to_second) + 1):
        by_length[4 + 2 * count] = [partial(_from_digits, roles=to_second[:count])]
    return by_length.get(len(str(int(number))), [])


def spelled_dates(numbers: np.ndarray) -> list[pd.Index]:
    """The readings of finite numbers whose digits all spell dates."""
    readings = (decoder(numbers) for decoder in _digit_decoders(numbers[0]))
    return [stamps for stamps in readings if stamps is not None and not stamps.hasnans]


def counted_dates(numbers: np.ndarray) -> pd.Index | None:
    """Finite numbers as Excel serials or Unix times, if they are in the range of either."""
    if _EXCEL_SERIALS[0] <= numbers.min() and numbers.max() <= _EXCEL_SERIALS[1]:
        stamps = dates.as_index(_EXCEL_EPOCH + dates.duration(np.round(86400.0 * numbers)))
        return stamps if _is_excel_epoch(stamps, numbers) else None
    largest = abs(numbers.astype(float)).max()
    for unit, per_second in _UNIX_UNITS.items():
        if _UNIX_SECONDS[0] <= largest / per_second <= _UNIX_SECONDS[1]:
            moments = np.round(numbers).astype(np.int64).view(f"M8[{unit}]")
            return dates.as_index(moments)
    return None


def _is_excel_epoch(stamps: pd.Index, serials: np.ndarray) -> bool:
    """Whether the dates keep to the calendar, as days counted from another epoch would not.

    Stata and SAS count from 1960, and their first days of months are Excel's last, 60 years early.
    """
    if stamps.is_month_end.all():
        return bool(serials.max() > _EXCEL_1970)
    days_of_month = stamps.day.unique()
    on_fixed_days = len(days_of_month) <= _DEKADS and days_of_month.max() <= 28
    return bool(on_fixed_days or (stamps.day_of_week < 5).all())
