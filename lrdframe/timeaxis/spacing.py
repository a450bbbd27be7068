"""The spacing of time stamps, found for all groups at once and for each from its own stamps."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.timeaxis import units
from lrdframe.timeaxis.clock import Clock
from lrdframe.timeaxis.groups import Groups
from lrdframe.timeaxis.units import Unit

# How far a stamp may stray within its day, week or month, as when a holiday moves a reading.
_HOURS_ASTRAY = 4
_DAYS_ASTRAY_IN_WEEK = 2
_DAYS_ASTRAY_IN_MONTH = 6
_STEPS_ASTRAY_IN_DECIMALS = 0.45  # from a half on, two stamps could claim one step
# The smallest move, in days, at which each unit is worth trying.
_SHORTEST_DAY = 0.8
_SHORTEST_WEEK = 4
_SHORTEST_MONTH = 20
_ONE_STEP = 1.5  # a move below this many times the smallest is a single step

_LONGEST_HOLIDAY = 4  # weekdays; a whole absent week is a gap
_FORTNIGHT = 10  # weekdays
_FARTHEST = 2**40  # steps: beyond any allowed grid, and safe to sum


class Spacing:
    """``ticks`` and ``wall`` are sorted within the groups.

    Each group gets a ``unit`` and a ``step`` in that unit, and each row its ``advance`` in steps
    from the row before. ``regular`` says whether a group's stamps fit their grid.
    """

    advance: np.ndarray
    step: np.ndarray

    def __init__(
        self, clock: Clock, ticks: np.ndarray, wall: np.ndarray, groups: Groups, freq: Any
    ) -> None:
        self.clock = clock
        self.ticks = ticks
        self.wall = wall
        self.groups = groups
        self.unit = np.full(len(groups), Unit.TICK, np.int8)
        self.regular = np.ones(len(groups), bool)
        self.month_end = np.zeros(len(groups), bool)
        if freq is not None:
            self._impose(freq)
        elif ticks.dtype.kind == "f":
            self._round_decimals()
        else:
            self._infer()

    def _infer(self) -> None:
        """Count in the coarsest unit that fits, and take the common divisor of the moves."""
        groups = self.groups
        self.advance = groups.moves(self.ticks)
        smallest = groups.smallest(self.advance)
        if self.wall is not self.ticks:
            self._try_wall_clock()
        day = self.clock.per_day
        if day and (smallest >= _SHORTEST_DAY * day).any():
            self._try_calendar(smallest / day)

        self.step = groups.smallest(self.advance)
        self.step[groups.sizes == 1] = 1
        if (self.step != 1).any():
            self.step = np.maximum(groups.reduce(np.gcd, self.advance), 1)
            self.advance //= groups.by_row(self.step)
        self._judge()
        self._skip_holidays()

    def _adopt(self, unit: Unit, fits: np.ndarray, counts: np.ndarray) -> None:
        """Count in this unit in the groups that it fits, if it keeps their stamps apart."""
        moves = self.groups.moves(counts)
        fits = fits & (self.groups.smallest(moves) > 0)
        self.unit[fits] = unit
        if fits.all():
            self.advance = moves
        else:
            self.advance = np.where(self.groups.by_row(fits), moves, self.advance)

    def _try_wall_clock(self) -> None:
        """Readings at fixed local hours are uneven in absolute time when the clocks change."""
        wall_step = self.groups.reduce(np.gcd, self.groups.moves(self.wall))
        self._adopt(Unit.WALL, wall_step > self.groups.reduce(np.gcd, self.advance), self.wall)

    def _try_calendar(self, smallest_days: np.ndarray) -> None:
        groups = self.groups
        day = self.clock.per_day
        elapsed = groups.since_first(self.wall)
        days = (elapsed + day // 2) // day
        daily = groups.spread(elapsed - days * day) <= day * _HOURS_ASTRAY // 24
        self._adopt(Unit.DAY, daily, days)
        if self.clock.has_weeks:
            dates = days + groups.by_row(self.wall[groups.heads] // day)
            self._try_weekdays(daily & (smallest_days < _ONE_STEP), dates)

        if (weekly := smallest_days >= _SHORTEST_WEEK).any():
            weeks = units.nearest_week(days)
            astray = groups.spread(days - 7 * weeks)
            self._adopt(Unit.WEEK, weekly & (astray <= _DAYS_ASTRAY_IN_WEEK), weeks)
        if (monthly := smallest_days >= _SHORTEST_MONTH).any():
            months, astray = self._months()
            self._adopt(Unit.MONTH, monthly & (astray <= _DAYS_ASTRAY_IN_MONTH), months)

    def _try_weekdays(self, daily: np.ndarray, dates: np.ndarray) -> None:
        # A weekend falls in any fortnight, so the first rows rule most calendar data out.
        early = np.minimum(self.groups.heads[:, None] + np.arange(_FORTNIGHT), len(dates) - 1)
        trading = daily & units.is_weekday(dates[early]).all(axis=1)
        if trading.any():
            trading &= self.groups.reduce(np.logical_and, units.is_weekday(dates))
            self._adopt(Unit.WEEKDAY, trading, units.weekday_number(dates))

    def _months(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's month, and by how many days each group's place in the month varies.

        It also notes the groups that keep to the ends of months.
        """
        codes, days = pd.factorize(self.wall // self.clock.per_day)
        months = self.clock.month_of(days)
        from_start = (days - self.clock.first_day(months))[codes]
        to_end = (self.clock.first_day(months + 1) - 1 - days)[codes]
        astray_from_start = self.groups.spread(from_start)
        astray_from_end = self.groups.spread(to_end)
        reaches_end = self.groups.reduce(np.minimum, to_end) == 0
        self.month_end = reaches_end & (astray_from_end <= astray_from_start)
        return months[codes], np.minimum(astray_from_start, astray_from_end)

    def _skip_holidays(self) -> None:
        trading = self.unit == Unit.WEEKDAY
        if trading.any():
            holiday = (self.advance > 1) & (self.advance <= _LONGEST_HOLIDAY + 1)
            self.advance[holiday & self.groups.by_row(trading)] = 1

    def _round_decimals(self) -> None:
        """Decimal years and the like: rounded, and uneven by the lengths of months and years."""
        groups = self.groups
        moves = groups.moves(self.ticks)
        single = (moves > 0) & (moves < _ONE_STEP * groups.by_row(groups.smallest(moves)))
        rough_step = groups.sum(moves * single) / np.maximum(groups.sum(single), 1)
        rough_step[groups.sizes == 1] = 1.0
        steps = np.round(moves / groups.by_row(rough_step))
        self.advance = np.minimum(steps, _FARTHEST).astype(np.int64)

        span = groups.sum(self.advance)
        self.step = np.where(span > 0, groups.spread(self.ticks) / np.maximum(span, 1), 1.0)
        self._judge()
        places = groups.since_first(np.cumsum(self.advance))
        exact_places = groups.since_first(self.ticks) / groups.by_row(self.step)
        self.regular &= groups.spread(exact_places - places) < _STEPS_ASTRAY_IN_DECIMALS

    def _judge(self) -> None:
        """Half the grid must be filled, and a quarter of the moves must be single steps.

        The second condition catches a stray stamp, which would otherwise just halve the step.
        """
        sizes = self.groups.sizes
        span = self.groups.sum(self.advance) + 1
        single_steps = self.groups.sum(self.advance == 1)
        self.regular = (2 * sizes >= span) & (4 * single_steps >= sizes - 1)

    def _impose(self, freq: Any) -> None:
        """Put each stamp on the nearest point of the user's grid, which starts at the first."""
        unit, step = units.read_freq(freq, self.clock)
        self.unit[:] = unit
        self.step = np.full(len(self.groups), step)
        places = np.floor(self.groups.since_first(self._count_in(unit)) / step + 0.5)
        self.advance = self.groups.moves(np.minimum(places, _FARTHEST).astype(np.int64))

    def _count_in(self, unit: Unit) -> np.ndarray:
        if unit == Unit.TICK:
            return self.ticks
        if unit == Unit.MONTH:
            return self._months()[0]
        days = self.wall // self.clock.per_day
        if unit == Unit.WEEKDAY:
            return units.weekday_number(days)
        return units.nearest_week(self.groups.since_first(days)) if unit == Unit.WEEK else days

    def later(self, rows: np.ndarray, groups: np.ndarray, steps: np.ndarray) -> pd.Index:
        """The stamps that lie ``steps`` grid steps after the given sorted rows of these groups."""
        unit = self.unit[groups]
        amount = steps * self.step[groups]
        local = (unit != Unit.TICK) & (steps > 0)
        ticks = np.where(local, self.wall[rows], self.ticks[rows])
        if (in_days := local & (unit >= Unit.DAY)).any():
            days = ticks[in_days] // self.clock.per_day
            later = self._later_days(days, groups[in_days], amount[in_days])
            amount[in_days] = (later - days) * self.clock.per_day
        return self.clock.restore(ticks + amount, local)

    def _later_days(self, days: np.ndarray, groups: np.ndarray, amount: np.ndarray) -> np.ndarray:
        """The days that lie ``amount`` of their groups' units after the given ones."""
        unit = self.unit[groups]
        later = days + np.where(unit == Unit.WEEK, 7 * amount, amount)
        trading = unit == Unit.WEEKDAY
        later[trading] = units.day_of_weekday(units.weekday_number(days[trading]) + amount[trading])
        if (monthly := unit == Unit.MONTH).any():
            month = self.clock.month_of(days[monthly])
            first = self.clock.first_day(month + amount[monthly])
            last = self.clock.first_day(month + amount[monthly] + 1) - 1
            same_day = np.minimum(first + days[monthly] - self.clock.first_day(month), last)
            later[monthly] = np.where(self.month_end[groups[monthly]], last, same_day)
        return np.asarray(later)
