"""Grids whose steps restart every year or month, such as 16-day composites and dekads.

Time is in days here, as floats, and steps are numbered from the clock's year 0.
"""

import re
from collections.abc import Iterator
from enum import Enum
from itertools import product
from typing import NamedTuple

import numpy as np

from lrdframe.timeaxis.clock import Clock
from lrdframe.timeaxis.groups import Groups

NO_LEAP_DAY = "noleap"

_LONGEST_STEP = 180  # days; a year holds two at least
_DAYS_ASTRAY = 4 / 24  # as for daily stamps, the time of day may vary by four hours
_MODIS_STEPS = (8, 16)  # days; these composites are known to end each year with a short step
_YEARLY = re.compile(r"(\d+)D/year")
# The days of the month on which steps start.
_MONTHLY: dict[str, list[tuple[int, ...]]] = {
    "5D/month": [(1, 6, 11, 16, 21, 26)],
    "7D/month": [(1, 8, 15, 22)],
    "10D/month": [(1, 11, 21)],
    "SMS": [(1, 15), (1, 16)],
}
# The commonest move, in days, that each of those can show.
_USUAL_MOVES: dict[str, range] = {
    "5D/month": range(5, 7),
    "7D/month": range(7, 11),
    "10D/month": range(9, 12),
    "SMS": range(13, 18),
}
_COMMON_YEAR = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])  # days before each month


class Anchor(Enum):
    """The point of a step that its stamp keeps a fixed distance from.

    The end of a step needs none of its own, since it is the start of the next.
    """

    START = 0
    MIDDLE_ROUNDED_DOWN = 1
    MIDDLE_ROUNDED_UP = 2
    MIDDLE = 3


class Schedule(NamedTuple):
    """The steps of a year. Each starts ``days`` after the first of one of ``months``, from 0."""

    months: np.ndarray
    days: np.ndarray
    anchor: Anchor = Anchor.START

    @property
    def steps_a_year(self) -> int:
        return len(self.days)

    def points(self, clock: Clock, numbers: np.ndarray) -> np.ndarray:
        """The anchors of the steps with these numbers."""
        starts = self._starts(clock, numbers)
        if self.anchor is Anchor.START:
            return starts
        middles = (starts + self._starts(clock, numbers + 1)) / 2
        if self.anchor is Anchor.MIDDLE:
            return middles
        return np.floor(middles) if self.anchor is Anchor.MIDDLE_ROUNDED_DOWN else np.ceil(middles)

    def _starts(self, clock: Clock, numbers: np.ndarray) -> np.ndarray:
        years, steps = np.divmod(numbers, self.steps_a_year)
        return np.asarray(
            clock.first_day(12 * years + self.months[steps]) + self.days[steps], float
        )


def within_months(starts: tuple[int, ...]) -> Schedule:
    """Steps that start on these days of every month."""
    return Schedule(np.repeat(np.arange(12), len(starts)), np.tile(starts, 12) - 1)


def _on_fixed_dates(days: np.ndarray) -> Schedule:
    """Steps that keep the dates of a common year, so that one of them takes in 29 February."""
    months = np.searchsorted(_COMMON_YEAR, days, "right") - 1
    return Schedule(months, days - _COMMON_YEAR[months])


def _within_years(length: int, clock: Clock) -> list[Schedule]:
    """Steps of so many days from 1 January. The days left over join the last, or make their own."""
    year = int(clock.days_a_year)
    counts = sorted({year // length, -(-year // length)}, reverse=length in _MODIS_STEPS)
    starts = [length * np.arange(count) for count in counts]
    family = [Schedule(np.zeros_like(days), days) for days in starts]
    return family + [_on_fixed_dates(days) for days in starts if clock.has_leap_years]


def named(freq: str, clock: Clock) -> list[Schedule]:
    """The schedules that a ``freq`` may mean, likeliest first; none if it names no such grid."""
    if freq in _MONTHLY:
        return [within_months(starts) for starts in _MONTHLY[freq]]
    if freq == NO_LEAP_DAY and clock.days_a_year >= 365:
        return [_on_fixed_dates(np.arange(365))]
    yearly = _YEARLY.fullmatch(freq)
    if yearly and 1 < int(yearly[1]) <= _LONGEST_STEP:
        return _within_years(int(yearly[1]), clock)
    return []


def likely_freqs(usual_move: int) -> list[str]:
    """The names of the grids on which this move, in days, could be the commonest."""
    freqs = [freq for freq, moves in _USUAL_MOVES.items() if usual_move in moves]
    return [*freqs, f"{usual_move}D/year"] if 1 < usual_move <= _LONGEST_STEP else freqs


def usual_moves(days: np.ndarray, groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """Each group's commonest move in whole days, and a row from which that move is made."""
    moves = np.minimum(np.round(groups.moves(days)), _LONGEST_STEP + 1).astype(np.int64)
    usual = groups.commonest(moves, among=(moves > 0) & (moves <= _LONGEST_STEP))
    rows = np.where(moves == groups.by_row(usual), np.arange(len(days)), len(days))
    return usual, np.maximum(groups.reduce(np.minimum, rows) - 1, groups.heads)


class Placement:
    """The schedule of each group that keeps to one, and the step ``numbers`` of its rows."""

    def __init__(self, clock: Clock, wall: np.ndarray, groups: Groups) -> None:
        self.clock = clock
        self.wall = wall
        self.groups = groups
        self.schedules: list[Schedule] = []
        self.choice = np.full(len(groups), -1)  # into ``schedules``, or -1 for none
        self.numbers = np.zeros(len(wall), np.int64)

    @property
    def found(self) -> np.ndarray:
        return self.choice >= 0

    def steps_a_year(self) -> np.ndarray:
        """For each group; NaN without a schedule."""
        counts = [schedule.steps_a_year for schedule in self.schedules]
        return np.asarray(np.array([*counts, np.nan])[self.choice])

    def search(self, wanted: np.ndarray) -> None:
        """Try the wanted groups on the schedules that their commonest moves suggest."""
        usual = np.zeros(len(wanted), np.int64)
        usual[wanted] = _Stamps(self, wanted).usual_move
        for move in np.unique(usual):
            family = [each for freq in likely_freqs(move) for each in named(freq, self.clock)]
            self.match(family, usual == move)

    def match(self, family: list[Schedule], wanted: np.ndarray) -> None:
        """Give each wanted group the first of these schedules that it keeps to exactly."""
        stamps = None
        for schedule, shift in self._variants(family):
            if stamps is None:
                if not (wanted := wanted & ~self.found).any():
                    return
                stamps = _Stamps(self, wanted)
            numbers, exact = stamps.place(schedule, shift)
            if exact.any():
                self._keep(schedule, stamps, numbers, exact)
                stamps = None

    def impose(self, family: list[Schedule]) -> np.ndarray:
        """Place every group, on the nearest steps if need be, and say which fit exactly."""
        self.match(family, ~self.found)
        exact = self.found
        if not exact.all():
            stamps = _Stamps(self, ~exact)
            numbers, _ = stamps.place(family[0], 0)
            self._keep(family[0], stamps, numbers, np.ones(len(stamps.groups), bool))
        return exact

    def _variants(self, family: list[Schedule]) -> Iterator[tuple[Schedule, int]]:
        """A stamp may belong to the nearest anchor, or to the one before or after that."""
        for anchor, schedule, shift in product(Anchor, family, (0, -1, 1)):
            is_daily = schedule.steps_a_year >= 365
            if is_daily and (shift or anchor is not Anchor.START):
                continue
            if anchor is not Anchor.MIDDLE or self.clock.per_day > 1:  # periods have no noon
                yield schedule._replace(anchor=anchor), shift

    def _keep(
        self, schedule: Schedule, stamps: "_Stamps", numbers: np.ndarray, kept: np.ndarray
    ) -> None:
        self.choice[stamps.group_numbers[kept]] = len(self.schedules)
        self.schedules.append(schedule)
        rows = np.repeat(kept, stamps.groups.sizes)
        self.numbers[stamps.rows[rows]] = numbers[rows]

    def days_ahead(self, rows: np.ndarray, groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """How many days lie between these rows and the stamps so many steps after them."""
        days = np.zeros(len(rows))
        for choice, schedule in enumerate(self.schedules):
            if (chosen := self.choice[groups] == choice).any():
                numbers = self.numbers[rows[chosen]]
                later = schedule.points(self.clock, numbers + steps[chosen])
                days[chosen] = later - schedule.points(self.clock, numbers)
        return days


class _Stamps:
    """The stamps of some groups, ready to be tried on one schedule after another."""

    def __init__(self, placement: Placement, wanted: np.ndarray) -> None:
        self.clock = clock = placement.clock
        self.group_numbers = np.flatnonzero(wanted)
        self.rows, self.groups = placement.groups.select(wanted)
        self.days = placement.wall[self.rows] / clock.per_day
        # The last step of a year is odd, so the distance from the anchor is read at a usual one.
        self.usual_move, self.typical_rows = usual_moves(self.days, self.groups)
        extremes = np.floor([self.days.min(), self.days.max()]).astype(np.int64)
        first_year, last_year = clock.month_of(extremes) // 12
        self.years = (first_year - 1, last_year + 2)  # stamps may spill over the new year

    def place(self, schedule: Schedule, shift: int) -> tuple[np.ndarray, np.ndarray]:
        """The number of each row's nearest step, and whether each group sits right on its steps."""
        first, stop = (year * schedule.steps_a_year for year in self.years)
        points = schedule.points(self.clock, np.arange(first, stop))
        borders = (points[1:] + points[:-1]) / 2

        typical = self.days[self.typical_rows]
        if schedule.steps_a_year >= 365:
            distance = typical % 1  # the time of day
        else:
            distance = typical - points[np.searchsorted(borders, typical) + shift]
        anchors = self.days - self.groups.by_row(distance)
        nearest = np.searchsorted(borders, anchors)

        on_steps = self.groups.spread(anchors - points[nearest]) <= _DAYS_ASTRAY
        apart = self.groups.smallest(self.groups.moves(nearest)) > 0
        return first + nearest, on_steps & apart
