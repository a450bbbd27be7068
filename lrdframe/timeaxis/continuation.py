"""The stamps of grid steps that have no row: those in gaps, and those after the end."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.timeaxis import decimals, units
from lrdframe.timeaxis.clock import RESOLUTIONS, clock_for
from lrdframe.timeaxis.groups import Groups
from lrdframe.timeaxis.spacing import Spacing
from lrdframe.timeaxis.units import Unit

_RECENT_WEEKS = 5  # their median outvotes Christmas and New Year, and follows a lasting change


def later(spacing: Spacing, rows: np.ndarray, groups: np.ndarray, steps: np.ndarray) -> pd.Index:
    """The stamps that lie ``steps`` grid steps after the given sorted rows of these groups."""
    clock = spacing.clock
    unit = spacing.unit[groups]
    local = (unit != Unit.TICK) & (steps > 0)
    ticks = np.where(local, spacing.wall[rows], spacing.ticks[rows])
    count = steps.copy()
    size = spacing.step[groups]

    if (dated := local & (unit == Unit.DECIMAL_DATE)).any():
        ticks[dated] = _later_decimals(spacing, rows[dated], groups[dated], steps[dated])
        count[dated] = 0
    if (in_days := local & (unit >= Unit.DAY) & ~dated).any():
        days = _days_ahead(spacing, rows[in_days], groups[in_days], steps[in_days])
        count[in_days] = np.floor(days)
        size[in_days] = clock.per_day
        ticks[in_days] += (days % 1 * clock.per_day).astype(np.int64)
    return clock.moved(ticks, count, size, local)


def _later_decimals(
    spacing: Spacing, rows: np.ndarray, groups: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    assert spacing.dated is not None
    dated = spacing.dated
    rows = np.searchsorted(dated.rows, rows)
    groups = np.searchsorted(dated.groups, groups)
    days = dated.dates.days[rows] + _days_ahead(dated.spacing, rows, groups, steps)
    return decimals.from_days(days + dated.dates.time_of_day[groups])


def _days_ahead(
    spacing: Spacing, rows: np.ndarray, groups: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """The days from each row to the stamp so many steps on, in groups that count days or more."""
    unit = spacing.unit[groups]
    amount = steps * spacing.step[groups]
    own_days = spacing.wall[rows] // spacing.clock.per_day
    days = own_days if spacing.moved is None else own_days - spacing.moved[rows]

    ahead = (days + amount).astype(float)
    if (trading := unit == Unit.WEEKDAY).any():
        ahead[trading] = units.day_of_weekday(units.weekday_number(days[trading]) + amount[trading])
    if (weekly := unit == Unit.WEEK).any():
        usual = own_days[weekly] + _to_recent_weekday(spacing, rows[weekly], groups[weekly])
        ahead[weekly] = usual + 7 * amount[weekly]
    if (monthly := unit == Unit.MONTH).any():
        ahead[monthly] = _months_on(spacing, days[monthly], groups[monthly], amount[monthly])
    if spacing.placement is not None and (listed := unit == Unit.SCHEDULE).any():
        distance = spacing.placement.days_ahead(rows[listed], groups[listed], amount[listed])
        ahead[listed] = days[listed] + distance
    return np.asarray(ahead - own_days)


def _to_recent_weekday(spacing: Spacing, rows: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The days from each weekly row to where it would be, if no holiday had moved it."""
    heads = spacing.groups.heads[groups, None]
    tails = spacing.groups.tails[groups, None]
    first = np.maximum(rows[:, None] - _RECENT_WEEKS + 1, heads)
    recent = np.minimum(first + np.arange(_RECENT_WEEKS), tails)
    apart = np.round((spacing.wall[recent] - spacing.wall[rows, None]) / spacing.clock.per_day)
    closure = 0
    if spacing.moved is not None:
        closure = spacing.moved[rows]
        apart -= spacing.moved[recent] - spacing.moved[rows, None]
    return np.asarray(np.median(apart - 7 * units.nearest_week(apart), axis=1) - closure)


def _months_on(
    spacing: Spacing, days: np.ndarray, groups: np.ndarray, amount: np.ndarray
) -> np.ndarray:
    """The same day of the month so many months on, or the last where a group keeps to that."""
    clock = spacing.clock
    month = clock.month_of(days)
    first = clock.first_day(month + amount)
    last = clock.first_day(month + amount + 1) - 1
    same_day = np.minimum(first + days - clock.first_day(month), last)
    return np.where(spacing.month_end[groups], last, same_day)


def by_own_freq(labels: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex | None:
    """The last label and ``count`` more by the index's ``freq``, in a unit that holds them."""
    for unit in RESOLUTIONS[RESOLUTIONS.index(labels.unit) :]:
        try:
            last = labels[-1].as_unit(unit)
            ahead = pd.date_range(last, periods=count + 1, freq=labels.freq, unit=unit)
        except (OverflowError, ValueError, NotImplementedError):
            continue
        if len(ahead) == count + 1:
            return ahead
    return None


def are_single_steps(stamps: pd.Index, freq: Any) -> bool:
    """Whether rising stamps follow one another on the grid of a user's ``freq``."""
    clock = clock_for(stamps)
    one_group = Groups(np.zeros(1, np.int64), len(stamps))
    return bool((Spacing(clock, clock.ticks, clock.wall, one_group, freq).advance[1:] == 1).all())
