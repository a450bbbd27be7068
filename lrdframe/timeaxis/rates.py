"""The unit of time that a rate is given in, and how many steps of a grid make it."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis import cycles, decimals
from lrdframe.timeaxis.clock import SECONDS_A_DAY, seconds_in
from lrdframe.timeaxis.spacing import TOO_FEW_TO_JUDGE, Spacing
from lrdframe.timeaxis.units import Unit, months_in


class Per(NamedTuple):
    """So many of a unit: "year", "day", "step", "number" (of the axis) or "default"."""

    size: float
    unit: str
    given: Any = None  # as the user wrote it


# Years and days are kept apart, because calendars differ in how many days make a year.
_WORDS = {
    "century": (100, "year"),
    "decade": (10, "year"),
    "year": (1, "year"),
    "quarter": (1 / 4, "year"),
    "month": (1 / 12, "year"),
    "week": (7, "day"),
    "day": (1, "day"),
    "hour": (3600 / SECONDS_A_DAY, "day"),
    "minute": (60 / SECONDS_A_DAY, "day"),
    "second": (1 / SECONDS_A_DAY, "day"),
    "step": (1, "step"),
}
_COUNTED_WORD = re.compile(rf"(\d+\.?\d*)? *({'|'.join(_WORDS)})s?")
# Whole numbers in the range of years could as well count days, unless they have such a name.
_NAMES_OF_DATES = ("time", "date")


def read_per(per: Any) -> Per:
    """The unit that the option ``per`` names."""
    if per is None:
        return Per(1, "default")
    try:
        size, unit = _size_and_unit(per)
    except (AttributeError, TypeError, ValueError, OverflowError):  # NaT gives an AttributeError
        size, unit = 0, ""
    if not size > 0:
        raise ValueError(
            f"per={per!r} is not a length of time.{checks.suggestion(per, _WORDS)} Use one of "
            f"{checks.listing(_WORDS)}, a multiple such as '30 years', a duration such as '10D', "
            "or for a numeric axis a positive number of its units."
        )
    return Per(size, unit, per)


def _size_and_unit(per: Any) -> tuple[float, str]:
    if isinstance(per, np.timedelta64):  # numpy counts its durations among the integers
        if np.datetime_data(per.dtype)[0] in ("Y", "M"):
            return per / np.timedelta64(1, "Y"), "year"
    elif isinstance(per, int | float | np.number):
        return checks.number("per", per), "number"
    elif isinstance(per, str):
        text = per.strip().lower().replace("centuries", "century")
        if counted := _COUNTED_WORD.fullmatch(text):
            size, unit = _WORDS[counted[2]]
            return size * float(counted[1] or 1), unit
        # pandas would read a bare number as nanoseconds, and "1m" as a minute, not a month.
        if re.fullmatch(r"[\d.e+ ]*m?", text):
            raise ValueError(per)
        if re.fullmatch(r"\d*[YQM][SE]", per):
            per = pd.tseries.frequencies.to_offset(per)
        elif per.isalpha():
            per = f"1{per}"
    if isinstance(per, pd.offsets.BaseOffset) and (months := months_in(per)):
        return months / 12, "year"
    return seconds_in(per) / SECONDS_A_DAY, "day"


def steps_in(per: Per, spacing: Spacing | None, groups: int) -> np.ndarray:
    """How many steps of each group's grid make the unit, on average."""
    if per.unit == "step":
        return np.full(groups, per.size)
    if spacing is None:
        if per.unit in ("year", "day"):
            raise ValueError(
                f"per={per.given!r} needs time stamps, and here the rows are only counted. Name "
                "the dates with time= and leave out freq='rows', or give per as a number of rows."
            )
        return np.full(groups, per.size)

    if spacing.clock.days_a_tick:
        if per.unit == "number":
            raise ValueError(
                f"per={per.given!r} does not say of what, since the time stamps are not numbers. "
                f"Add a unit, as in '{per.size:g} years', '{per.size:g} days' or "
                f"'{per.size:g} steps'."
            )
        return per.size * _on_calendar(spacing, per.unit)

    steps = _of_numbers(spacing, per.unit)
    if np.isnan(steps[spacing.groups.sizes >= TOO_FEW_TO_JUDGE]).any():
        raise ValueError(
            f"per={per.given!r} needs dates, and the time stamps are numbers of no known unit. "
            "Give per as a number of their units, such as per=10, or convert them to dates."
        )
    return per.size * steps


def _on_calendar(spacing: Spacing, unit: str) -> np.ndarray:
    """The steps in a day, or else in a year."""
    in_year = cycles.steps_a_year(spacing)
    return in_year / spacing.clock.days_a_year if unit == "day" else in_year


def _of_numbers(spacing: Spacing, unit: str) -> np.ndarray:
    """The steps in a year or a day, NaN if that is unknown, or else in one unit of the numbers."""
    in_one = 1 / spacing.step
    is_decimal_date = spacing.unit == Unit.DECIMAL_DATE
    if (dated := spacing.dated) is not None:
        taken = is_decimal_date[dated.groups]
        in_one[dated.groups[taken]] = cycles.steps_a_year(dated.spacing)[taken]
    if unit not in ("year", "day"):
        return in_one

    name = str(spacing.clock.stamps.name)
    plausible = (spacing.step < 1) | is_decimal_date | (name.lower() in _NAMES_OF_DATES)
    are_years = plausible & decimals.are_years(spacing.ticks, spacing.groups)
    are_years |= cycles.names_years(name)
    days_in_one = np.where(are_years, cycles.MEAN_YEAR, cycles.days_a_count(spacing))
    days = cycles.MEAN_YEAR if unit == "year" else 1
    return np.asarray(in_one * (days / days_in_one))
