"""The spacing of time stamps, found for all groups at once and for each from its own stamps."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe.timeaxis import closures, decimals, leap_days, schedules, units
from lrdframe.timeaxis.clock import Clock
from lrdframe.timeaxis.groups import Groups
from lrdframe.timeaxis.units import Unit

TOO_FEW_TO_JUDGE = 10  # stamps; such a group is too short for any estimate, so it need not raise

# How far any stamp may stray within its day, week or month, as when a holiday moves a reading.
_HOURS_ASTRAY = 4
_DAYS_ASTRAY_IN_WEEK = 2
_DAYS_ASTRAY_IN_MONTH = 6
_STEPS_ASTRAY_IN_DECIMALS = 0.45  # from a half on, two stamps could claim one step
# The smallest move, in days, at which each unit is worth trying.
_SHORTEST_DAY = 0.8
_SHORTEST_WEEK = 4
_SHORTEST_MONTH = 20
_ONE_STEP = 1.5  # a move below this many times the smallest is a single step
_ONE_ROUNDED_STEP = 1.75  # the same where rounding makes moves of 0.002 and 0.003 out of one step

_LONGEST_HOLIDAY = 4  # weekdays; a whole absent week is a gap
_FORTNIGHT = 10  # weekdays
_FARTHEST = 2**40  # steps: beyond any allowed grid, and safe to sum


class Dated(NamedTuple):
    """The groups of decimal years that were read as dates, and the spacing of those dates."""

    groups: np.ndarray
    rows: np.ndarray
    dates: decimals.Dates
    spacing: "Spacing"


class Spacing:
    """``ticks`` and ``wall`` are sorted within the groups.

    Each group gets a ``unit`` and a ``step`` in that unit, and each row its ``advance`` in steps
    from the row before. ``regular`` says whether a group's stamps fit their grid.
    """

    advance: np.ndarray
    step: np.ndarray

    # What only some grids have.
    placement: schedules.Placement | None = None
    on_schedule: np.ndarray | None = None  # the groups right on the steps of an imposed schedule
    dated: Dated | None = None
    moved: np.ndarray | None = None  # the days by which a closure put each row off
    skips_holidays: np.ndarray | None = None  # by group
    _drifts: np.ndarray | None = None  # the weekly groups whose weekday only ever gets later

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
            self._infer_decimals()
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
        a_day_apart = smallest >= _SHORTEST_DAY * day
        on_calendar = day and a_day_apart.any()
        if on_calendar:
            self._try_calendar(smallest / day)

        self.step = groups.smallest(self.advance)
        self.step[groups.sizes == 1] = 1
        if (self.step != 1).any():
            self.step = np.maximum(groups.reduce(np.gcd, self.advance), 1)
            self.advance //= groups.by_row(self.step)
        self.regular, absent = _judge(self.advance, groups)
        if not on_calendar:
            return
        if absent.any():
            self._try_without_leap_days(absent)
            self._skip_holidays()
        if self._drifts is not None or not self.regular.all():
            self._try_uneven_grids(a_day_apart & (groups.sizes >= TOO_FEW_TO_JUDGE))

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

    def _whole_days(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's days since its group began, and the range of each group's time of day."""
        day = self.clock.per_day
        elapsed = self.groups.since_first(self.wall)
        days = elapsed + day // 2
        days //= day
        elapsed -= days * day  # in place, since a panel has millions of rows
        return days, self.groups.spread(elapsed)

    def _try_calendar(self, smallest_days: np.ndarray) -> None:
        day = self.clock.per_day
        days, astray = self._whole_days()
        daily = astray <= day * _HOURS_ASTRAY // 24
        self._adopt(Unit.DAY, daily, days)
        if self.clock.has_weeks:
            self._try_weekdays(daily & (smallest_days < _ONE_STEP), days)

        if (weekly := smallest_days >= _SHORTEST_WEEK).any():
            self._try_weeks(weekly, days)
        if (monthly := smallest_days >= _SHORTEST_MONTH).any():
            months, astray = self._months()
            self._adopt(Unit.MONTH, monthly & (astray <= _DAYS_ASTRAY_IN_MONTH), months)

    def _try_weekdays(self, daily: np.ndarray, days: np.ndarray) -> None:
        heads = self.groups.heads
        first_dates = self.wall[heads] // self.clock.per_day
        # A weekend falls in any fortnight, so the first rows rule most calendar data out.
        early = np.minimum(heads[:, None] + np.arange(_FORTNIGHT), self.groups.tails[:, None])
        trading = daily & units.is_weekday(first_dates[:, None] + days[early]).all(axis=1)
        if trading.any():
            dates = days + self.groups.by_row(first_dates)
            trading &= self.groups.reduce(np.logical_and, units.is_weekday(dates))
            self._adopt(Unit.WEEKDAY, trading, units.weekday_number(dates))

    def _try_weeks(self, weekly: np.ndarray, days: np.ndarray) -> None:
        weeks = units.nearest_week(days)
        late = days - 7 * weeks
        astray = self.groups.spread(late)
        weekly = weekly & (astray <= _DAYS_ASTRAY_IN_WEEK)
        if not weekly.any():
            return
        self._adopt(Unit.WEEK, weekly, weeks)
        # A few years of 52 weeks from 1 January look like this.
        if (drifts := weekly & (astray > 0) & (late[self.groups.tails] == astray)).any():
            self._drifts = drifts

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

    def _try_without_leap_days(self, absent: np.ndarray) -> None:
        daily = (self.unit == Unit.DAY) & (self.step == 1)
        wanted = leap_days.left_out(self.clock, self.wall, self.groups, self.advance, daily, absent)
        if wanted.any():
            self.placement = placement = schedules.Placement(self.clock, self.wall, self.groups)
            placement.match(schedules.named(schedules.NO_LEAP_DAY, self.clock), wanted)
            self._recount(Unit.SCHEDULE, placement.found, placement.numbers)

    def _try_uneven_grids(self, candidates: np.ndarray) -> None:
        """Look again at the groups that the plain units leave irregular, or explain badly."""
        unexplained = ~self.regular if self._drifts is None else ~self.regular | self._drifts
        if (unexplained := unexplained & candidates).any():
            placement = self.placement or schedules.Placement(self.clock, self.wall, self.groups)
            placement.search(unexplained)
            self.placement = placement
            self._recount(Unit.SCHEDULE, placement.found, placement.numbers)

        for unit in (Unit.MONTH, Unit.WEEK):
            if (irregular := candidates & ~self.regular).any():
                reading = self._read_closures(unit, irregular)
                self._note_closures(
                    unit, reading, self._recount(unit, reading.fits, reading.counts)
                )

    def _recount(self, unit: Unit, fits: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Count in this unit in the groups that it fits and makes regular, and say which."""
        groups = self.groups
        advance = groups.moves(counts)
        step = np.ones(len(groups), np.int64)
        if unit != Unit.SCHEDULE:
            step = np.maximum(groups.reduce(np.gcd, advance), 1)
            advance //= groups.by_row(step)
        taken = fits & _judge(advance, groups)[0]
        self._take(unit, taken, step, advance)
        return np.asarray(taken)

    def _take(self, unit: Unit, taken: np.ndarray, step: np.ndarray, advance: np.ndarray) -> None:
        self.unit[taken] = unit
        self.regular[taken] = True
        np.copyto(self.step, step, where=taken)
        np.copyto(self.advance, advance, where=self.groups.by_row(taken))

    def _read_closures(self, unit: Unit, wanted: np.ndarray) -> closures.Reading:
        days = self.wall // self.clock.per_day
        if unit == Unit.WEEK:
            reading = closures.weeks(days, self.groups)
        else:
            reading = closures.months(days, self.groups, self.clock)
        return reading._replace(fits=reading.fits & wanted)

    def _note_closures(self, unit: Unit, reading: closures.Reading, taken: np.ndarray) -> None:
        """Keep what continues these groups from their usual days, and not from a moved one."""
        if not taken.any():
            return
        earlier = 0 if self.moved is None else self.moved
        self.moved = np.where(self.groups.by_row(taken), reading.moved, earlier)
        if unit == Unit.MONTH:
            heads = self.groups.heads[taken]
            usual_day = self.wall[heads] // self.clock.per_day - reading.moved[heads]
            self.month_end[taken] = usual_day < self.clock.first_day(reading.counts[heads])

    def _skip_holidays(self) -> None:
        trading = self.unit == Unit.WEEKDAY
        if trading.any():
            holiday = (self.advance > 1) & (self.advance <= _LONGEST_HOLIDAY + 1)
            holiday &= self.groups.by_row(trading)
            self.advance[holiday] = 1
            self.skips_holidays = self.groups.reduce(np.logical_or, holiday)

    def _infer_decimals(self) -> None:
        """Decimal years and the like: rounded, and uneven by the lengths of months and years."""
        self.regular, self.step, self.advance = _round_decimals(self.ticks, self.groups, _ONE_STEP)
        if self.regular.all():
            return
        long_enough = self.groups.sizes >= TOO_FEW_TO_JUDGE
        years = long_enough & ~self.regular & decimals.are_years(self.ticks, self.groups)
        if years.any():
            self._read_as_dates(years, None)
        fits, step, advance = _round_decimals(self.ticks, self.groups, _ONE_ROUNDED_STEP)
        self._take(Unit.TICK, fits & long_enough & ~self.regular, step, advance)

    def _read_as_dates(self, wanted: np.ndarray, freq: Any) -> None:
        """Give groups of decimal years the grid of their dates, if they are dates and have one."""
        rows, groups = self.groups.select(wanted)
        dates = decimals.Dates(self.ticks[rows], groups)
        if not dates.fits.any():
            return
        clock = dates.clock()
        spacing = Spacing(clock, clock.ticks, clock.wall, groups, freq)
        self.dated = Dated(np.flatnonzero(wanted), rows, dates, spacing)

        taken = np.zeros_like(wanted)
        taken[wanted] = dates.fits & spacing.regular & (spacing.unit >= Unit.DAY)
        advance = np.zeros_like(self.advance)
        advance[rows] = spacing.advance
        self._take(Unit.DECIMAL_DATE, taken, self.step, advance)

    def _impose(self, freq: Any) -> None:
        """Put each stamp on the nearest point of the user's grid, which starts at the first."""
        if isinstance(freq, str) and self.ticks.dtype.kind == "f" and self._impose_on_dates(freq):
            return
        rule = units.read_freq(freq, self.clock)
        self.unit[:] = rule.unit
        self.step = np.full(len(self.groups), rule.step)
        places = np.floor(self.groups.since_first(self._count_in(rule)) / rule.step + 0.5)
        self.advance = self.groups.moves(np.minimum(places, _FARTHEST).astype(np.int64))

    def _impose_on_dates(self, freq: str) -> bool:
        """Whether all the stamps are dates as decimal years, which then get this grid."""
        years = decimals.are_years(self.ticks, self.groups)
        if years.all():
            self.step = np.ones(len(self.groups))
            self.advance = np.zeros(len(self.ticks), np.int64)
            self._read_as_dates(years, freq)
        return bool((self.unit == Unit.DECIMAL_DATE).all())

    def _count_in(self, rule: units.Rule) -> np.ndarray:
        if rule.unit == Unit.TICK:
            return self.ticks
        if rule.unit == Unit.SCHEDULE:
            self.placement = schedules.Placement(self.clock, self.wall, self.groups)
            self.on_schedule = self.placement.impose(list(rule.schedules))
            return self.placement.numbers
        if rule.unit == Unit.MONTH:
            months, astray = self._months()
            return self._allow_closures(Unit.MONTH, months, astray > _DAYS_ASTRAY_IN_MONTH)
        days = self.wall // self.clock.per_day
        if rule.unit == Unit.WEEK:
            days = self.groups.since_first(days)
            weeks = units.nearest_week(days)
            astray = self.groups.spread(days - 7 * weeks)
            return self._allow_closures(Unit.WEEK, weeks, astray > _DAYS_ASTRAY_IN_WEEK)
        return units.weekday_number(days) if rule.unit == Unit.WEEKDAY else days

    def _allow_closures(self, unit: Unit, counts: np.ndarray, astray: np.ndarray) -> np.ndarray:
        """The counts of weeks or months, read anew in the groups where closures moved stamps."""
        if not astray.any():
            return counts
        reading = self._read_closures(unit, astray)
        self._note_closures(unit, reading, reading.fits)
        return np.where(self.groups.by_row(reading.fits), reading.counts, counts)


def _judge(advance: np.ndarray, groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """Whether each group is regular, and how many of its steps are absent.

    Half the grid must be filled, and a quarter of the moves must be single steps. The second
    condition catches a stray stamp, which would otherwise just halve the step.
    """
    absent = groups.sum(advance) + 1 - groups.sizes
    single_steps = groups.sum(advance == 1)
    return (absent <= groups.sizes) & (4 * single_steps >= groups.sizes - 1), absent


def _round_decimals(
    ticks: np.ndarray, groups: Groups, one_step: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whether each group's numbers are near enough to an even grid, its step, and the advances."""
    moves = groups.moves(ticks)
    single = (moves > 0) & (moves < one_step * groups.by_row(groups.smallest(moves)))
    rough_step = groups.sum(moves * single) / np.maximum(groups.sum(single), 1)
    rough_step[groups.sizes == 1] = 1.0
    advance = np.minimum(np.round(moves / groups.by_row(rough_step)), _FARTHEST).astype(np.int64)

    span = groups.sum(advance)
    step = np.where(span > 0, groups.spread(ticks) / np.maximum(span, 1), 1.0)
    places = groups.since_first(np.cumsum(advance))
    exact_places = groups.since_first(ticks) / groups.by_row(step)
    near = groups.spread(exact_places - places) < _STEPS_ASTRAY_IN_DECIMALS
    return near & _judge(advance, groups)[0], step, advance
