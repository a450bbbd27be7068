"""The spacing of time stamps, found for all groups at once and for each from its own stamps."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis.clock import Clock

_LONGEST_HOLIDAY = 4


class Unit(IntEnum):
    TICK = 0
    WALL = 1  # ticks of the local clock
    DAY = 2
    WEEKDAY = 3
    WEEK = 4
    MONTH = 5


def weekday_number(days: np.ndarray) -> np.ndarray:
    weeks, day = np.divmod(days - 4, 7)
    return np.asarray(5 * weeks + np.minimum(day, 4))


class Spacing:
    """``ticks`` and ``wall`` are sorted within groups, which start at the rows ``heads``.

    Each group gets a ``unit`` and a ``step`` in that unit, and each row its ``advance`` in steps
    from the row before. ``regular`` says whether a group's stamps fit their grid.
    """

    advance: np.ndarray
    step: np.ndarray

    def __init__(
        self, clock: Clock, ticks: np.ndarray, wall: np.ndarray, heads: np.ndarray, freq: Any
    ) -> None:
        self.clock, self.ticks, self.wall, self.heads = clock, ticks, wall, heads
        self.sizes = np.diff(heads, append=len(ticks))
        self.unit = np.zeros(len(heads), np.int8)
        self.regular = np.ones(len(heads), bool)
        self.month_end = np.zeros(len(heads), bool)
        if freq is not None:
            self._impose(freq)
        elif ticks.dtype.kind == "f":
            self._round_decimals()
        else:
            self._infer()

    def _rows(self, by_group: np.ndarray) -> np.ndarray:
        return by_group if len(by_group) == 1 else np.repeat(by_group, self.sizes)

    def _each(self, function: np.ufunc, values: np.ndarray) -> np.ndarray:
        return np.asarray(function.reduceat(values, self.heads))

    def _spread(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(self._each(np.maximum, values) - self._each(np.minimum, values))

    def _since_first(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(values - self._rows(values[self.heads]))

    def _moves(self, values: np.ndarray) -> np.ndarray:
        """Differences from the row before; a group's first row has 0."""
        moves = np.empty_like(values)
        np.subtract(values[1:], values[:-1], out=moves[1:])
        moves[self.heads] = 0
        return moves

    def _smallest(self, moves: np.ndarray) -> np.ndarray:
        moves[self.heads] = 2**62
        smallest = self._each(np.minimum, moves)
        moves[self.heads] = 0
        return smallest

    def _adopt(self, unit: Unit, fits: np.ndarray, counts: np.ndarray) -> None:
        """Count in this unit in the groups that it fits, if it keeps their stamps apart."""
        moves = self._moves(counts)
        fits = fits & (self._smallest(moves) > 0)
        self.unit[fits] = unit
        self.advance = moves if fits.all() else np.where(self._rows(fits), moves, self.advance)

    def _infer(self) -> None:
        self.advance = self._moves(self.ticks)
        day, smallest = self.clock.per_day, self._smallest(self.advance)
        if self.wall is not self.ticks:
            coarser = self._each(np.gcd, self._moves(self.wall)) > self._each(np.gcd, self.advance)
            self._adopt(Unit.WALL, coarser, self.wall)
        if day and (smallest >= 0.8 * day).any():
            self._infer_calendar(smallest / day)
        self.step = self._smallest(self.advance)
        self.step[self.sizes == 1] = 1
        if (self.step != 1).any():
            self.step = np.maximum(self._each(np.gcd, self.advance), 1)
            self.advance //= self._rows(self.step)
        self._judge()
        if (self.unit == Unit.WEEKDAY).any():
            holiday = (self.advance > 1) & (self.advance <= _LONGEST_HOLIDAY + 1)
            self.advance[holiday & self._rows(self.unit == Unit.WEEKDAY)] = 1

    def _infer_calendar(self, smallest: np.ndarray) -> None:
        day = self.clock.per_day
        elapsed = self._since_first(self.wall)
        days = (elapsed + day // 2) // day
        daily = self._spread(elapsed - days * day) <= day // 6
        self._adopt(Unit.DAY, daily, days)
        if self.clock.has_weeks:
            dates = days + self._rows(self.wall[self.heads] // day)
            # A weekend falls in any fortnight, so the first rows rule most calendar data out.
            early = dates[np.minimum(self.heads[:, None] + np.arange(10), len(dates) - 1)]
            trading = daily & (smallest < 1.5) & ((early - 4) % 7 < 5).all(axis=1)
            if trading.any():
                trading &= self._each(np.maximum, (dates - 4) % 7) < 5
                self._adopt(Unit.WEEKDAY, trading, weekday_number(dates))
        if (smallest >= 4).any():
            weeks = (days + 3) // 7
            self._adopt(Unit.WEEK, (smallest >= 4) & (self._spread(days - 7 * weeks) <= 2), weeks)
        if (smallest >= 20).any():
            months, from_start, to_end = self._months()
            drift = np.minimum(self._spread(from_start), self._spread(to_end))
            self._adopt(Unit.MONTH, (smallest >= 20) & (drift <= 6), months)

    def _months(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        codes, days = pd.factorize(self.wall // self.clock.per_day)
        months = self.clock.month_of(days)
        from_start = (days - self.clock.first_day(months))[codes]
        to_end = (self.clock.first_day(months + 1) - 1 - days)[codes]
        self.month_end = (self._each(np.minimum, to_end) == 0) & (
            self._spread(to_end) <= self._spread(from_start)
        )
        return months[codes], from_start, to_end

    def _round_decimals(self) -> None:
        """Decimal years and the like: rounded, and uneven by the lengths of months and years."""
        moves = self._moves(self.ticks)
        single = (moves > 0) & (moves < 1.5 * self._rows(self._smallest(moves)))
        rough = self._each(np.add, moves * single) / np.maximum(self._each(np.add, 1 * single), 1)
        rough[self.sizes == 1] = 1.0
        self.advance = np.minimum(np.round(moves / self._rows(rough)), 2**40).astype(np.int64)
        places = self._since_first(np.cumsum(self.advance))
        span = self._each(np.add, self.advance)
        self.step = np.where(span > 0, self._spread(self.ticks) / np.maximum(span, 1), 1.0)
        self._judge()
        self.regular &= (
            self._spread(self._since_first(self.ticks) / self._rows(self.step) - places) < 0.45
        )

    def _judge(self) -> None:
        """Half the grid must be filled. A stray stamp halves the step, so single steps must be
        usual too.
        """
        span = self._each(np.add, self.advance) + 1
        singles = self._each(np.add, (self.advance == 1).astype(np.int64))
        self.regular = (2 * self.sizes >= span) & (4 * singles >= self.sizes - 1)

    def _impose(self, freq: Any) -> None:
        """Put each stamp on the nearest point of the user's grid, which starts at the first."""
        unit, step = self._read_freq(freq)
        counts = self.ticks
        if unit == Unit.MONTH:
            counts = self._months()[0]
        elif unit != Unit.TICK:
            counts = self.wall // self.clock.per_day
            if unit == Unit.WEEKDAY:
                counts = weekday_number(counts)
            elif unit == Unit.WEEK:
                counts = (self._since_first(counts) + 3) // 7
        self.unit[:], self.step = unit, np.full(len(self.heads), step)
        places = np.minimum(np.floor(self._since_first(counts) / step + 0.5), 2**40)
        self.advance = self._moves(places.astype(np.int64))

    def _read_freq(self, freq: Any) -> tuple[Unit, float]:
        if not self.clock.per_second:
            if not (checks.is_number(freq) and freq > 0):
                raise ValueError(
                    f"freq={freq!r} does not suit numbers or periods as time stamps. "
                    "Give the size of a step as a positive number, or 'rows'."
                )
            return Unit.TICK, freq
        try:
            offset = pd.tseries.frequencies.to_offset(freq)
            kind = type(offset).__name__
            for word, months in (("Year", 12), ("Quarter", 3), ("Month", 1)):
                if word in kind and "Semi" not in kind and self.clock.per_day and offset.n > 0:
                    return Unit.MONTH, months * offset.n
            units = {"Week": Unit.WEEK, "BusinessDay": Unit.WEEKDAY, "Day": Unit.DAY}
            if kind in units and self.clock.per_day and offset.n > 0:
                return units[kind], offset.n
            ticks = offset.nanos / 1e9 * self.clock.per_second
        except (TypeError, ValueError):
            ticks = 0
        if ticks < 1:
            raise ValueError(
                f"freq={freq!r} is not a grid for these stamps. Use a pandas frequency such as "
                "'30min', 'D', 'B', 'W', 'MS', 'QS' or 'YS', or 'rows'."
            )
        return Unit.TICK, round(ticks)

    def later(self, rows: np.ndarray, groups: np.ndarray, steps: np.ndarray) -> pd.Index:
        """The stamps that lie ``steps`` grid steps after the given sorted rows."""
        unit, amount = self.unit[groups], steps * self.step[groups]
        local = (unit != Unit.TICK) & (steps > 0)
        ticks = np.where(local, self.wall[rows], self.ticks[rows])
        if day := self.clock.per_day:
            days = ticks // day
            moved = np.where(unit == Unit.WEEK, 7 * amount, amount)
            on = unit == Unit.WEEKDAY
            weeks, weekday = np.divmod(weekday_number(days[on]) + amount[on], 5)
            moved[on] = 7 * weeks + weekday + 4 - days[on]
            if (on := local & (unit == Unit.MONTH)).any():
                month = self.clock.month_of(days[on])
                first, last = (self.clock.first_day(month + amount[on] + k) - k for k in (0, 1))
                same_day = np.minimum(first + days[on] - self.clock.first_day(month), last)
                moved[on] = np.where(self.month_end[groups[on]], last, same_day) - days[on]
            amount = np.where(local & (unit >= Unit.DAY), moved * day, amount)
        return self.clock.restore(ticks + amount, local)
