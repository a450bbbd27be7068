"""The periods of the calendar's cycles, in steps of a grid."""

import re

import numpy as np

from lrdframe.timeaxis import decimals
from lrdframe.timeaxis.clock import SECONDS_A_DAY
from lrdframe.timeaxis.names import is_time_name
from lrdframe.timeaxis.spacing import Spacing
from lrdframe.timeaxis.units import Unit

CYCLES = ("year", "week", "day")
_YEAR, _WEEK, _DAY = range(3)

_SHORTEST_PERIOD = 2  # steps; a faster cycle cannot be seen on the grid
MEAN_YEAR = 365.25  # days
_DAYS_A_CYCLE = np.array([MEAN_YEAR, 7, 1])

# Rounded decimal years give a period such as 11.9998. It becomes the nearest round one, if that
# changes it by less than this share, and shifts the last stamp by less than this many steps.
_SNAP_SHARE = 0.005
_SNAP_STEPS = 0.45

_YEAR_NAME = re.compile(r"(?<![a-z])(dec(imal)?_?)?(year|yr)s?(?![a-z])", re.IGNORECASE)
_COUNT_NAME = re.compile(r"unix|epoch|posix|excel|serial", re.IGNORECASE)
# The days in one unit of a count, and the range in which such counts are dates of our time.
_COUNTS = (
    (1.0, 1e4, 8e4),  # Excel's serials, from 1927 to 2119
    (1 / SECONDS_A_DAY, 1e8, 5e9),  # Unix seconds, from 1973 to 2128
    (1e-3 / SECONDS_A_DAY, 1e11, 5e12),  # and milliseconds
)


def periods(spacing: Spacing | None, groups: int) -> np.ndarray:
    """Groups x ``CYCLES``, with NaN where a grid has no such cycle."""
    if spacing is None:
        return np.full((groups, len(CYCLES)), np.nan)
    in_steps = _on_calendar(spacing) if spacing.clock.days_a_tick else _of_numbers(spacing)
    in_steps = in_steps.round(9)
    in_steps[in_steps < _SHORTEST_PERIOD] = np.nan
    return in_steps


def days_a_step(spacing: Spacing) -> np.ndarray:
    """The mean length of each group's step, for stamps that measure time."""
    clock = spacing.clock
    tick = clock.days_a_tick
    # In the order of ``Unit``.
    days_a_unit = np.array([tick, tick, 1, 7 / 5, 7, clock.days_a_year / 12, np.nan])[spacing.unit]
    if spacing.placement is not None:
        on_schedule = clock.days_a_year / spacing.placement.steps_a_year()
        days_a_unit = np.where(spacing.unit == Unit.SCHEDULE, on_schedule, days_a_unit)
    return np.asarray(spacing.step * days_a_unit)


def steps_a_year(spacing: Spacing) -> np.ndarray:
    """The mean number of each group's steps in a year, for stamps that measure time."""
    return _on_calendar(spacing)[:, _YEAR]


def names_years(name: str) -> bool:
    return bool(_YEAR_NAME.search(name))


def days_a_count(spacing: Spacing) -> np.ndarray:
    """The days in one unit of numbers that are named as a count of time, and else NaN."""
    groups = spacing.groups
    days_a_unit = np.full(len(groups), np.nan)
    name = str(spacing.clock.stamps.name)
    if is_time_name(name) or _COUNT_NAME.search(name):
        first = spacing.ticks[groups.heads]
        last = spacing.ticks[groups.tails]
        for days, low, high in _COUNTS:
            days_a_unit[(first >= low) & (last <= high)] = days
    return days_a_unit


def _on_calendar(spacing: Spacing) -> np.ndarray:
    clock = spacing.clock
    days_a_cycle = np.array([clock.days_a_year, 7 if clock.has_weeks else np.nan, 1])
    in_steps: np.ndarray = days_a_cycle / days_a_step(spacing)[:, None]
    if spacing.placement is not None:
        in_steps[spacing.unit == Unit.SCHEDULE, _WEEK] = np.nan
    if spacing.skips_holidays is not None and (uneven := spacing.skips_holidays).any():
        in_steps[uneven, _YEAR] = _trading_days_a_year(spacing)[uneven]
        in_steps[uneven, _WEEK] = np.nan
    return in_steps


def _steps_spanned(spacing: Spacing) -> np.ndarray:
    """The steps from each group's first row to its last."""
    return np.asarray(spacing.groups.sum(spacing.advance) - spacing.advance[spacing.groups.heads])


def _trading_days_a_year(spacing: Spacing) -> np.ndarray:
    groups = spacing.groups
    days = (spacing.wall[groups.tails] - spacing.wall[groups.heads]) / spacing.clock.per_day
    return np.asarray(MEAN_YEAR * _steps_spanned(spacing) / np.maximum(days, 1))


def _of_numbers(spacing: Spacing) -> np.ndarray:
    """Numbers have cycles where they are decimal years, or are named as a count of time."""
    groups = spacing.groups
    in_steps: np.ndarray = _DAYS_A_CYCLE / (days_a_count(spacing) * spacing.step)[:, None]
    if (years := spacing.step < 1).any():
        if not names_years(str(spacing.clock.stamps.name)):
            years &= decimals.are_years(spacing.ticks, groups)
        in_steps[years] = _of_decimal_years(spacing.step[years], _steps_spanned(spacing)[years])
    if (dated := spacing.dated) is not None:
        taken = spacing.unit[dated.groups] == Unit.DECIMAL_DATE
        in_steps[dated.groups[taken]] = _on_calendar(dated.spacing)[taken]
    return in_steps


def _of_decimal_years(step: np.ndarray, steps_spanned: np.ndarray) -> np.ndarray:
    """The year is 1 / step. Weeks and days are known only where the steps divide a day."""
    year = _snapped(1 / step, steps_spanned)
    in_steps = np.full((len(year), len(CYCLES)), np.nan)
    in_steps[:, _YEAR] = year
    for days in (MEAN_YEAR, 365):
        divides = year % days == 0
        in_steps[divides, _DAY] = year[divides] / days
    in_steps[:, _WEEK] = 7 * in_steps[:, _DAY]
    return in_steps


def _snapped(year: np.ndarray, steps_spanned: np.ndarray) -> np.ndarray:
    """Steps a year, made round: a whole number, or whole days a step, or whole steps a day."""
    whole_days = MEAN_YEAR / np.maximum(np.round(MEAN_YEAR / year), 1)
    whole_steps = MEAN_YEAR * np.round(year / MEAN_YEAR)
    options = np.array([np.round(year), whole_days, whole_steps])
    nearest = options[abs(options - year).argmin(axis=0), np.arange(len(year))]
    change = abs(nearest / year - 1)
    return np.where((change < _SNAP_SHARE) & (change * steps_spanned < _SNAP_STEPS), nearest, year)
