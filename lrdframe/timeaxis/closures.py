"""Weekly and monthly stamps of which a few are days out, as when a market is shut."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lrdframe.timeaxis import units
from lrdframe.timeaxis.clock import Clock
from lrdframe.timeaxis.groups import Groups

# The share of stamps that must be in their usual place. Holidays take about one Monday in seven
# in Tokyo, and by chance a weekday has one stamp in five.
_USUAL_SHARE = 0.75
_DAYS_NEAR_USUAL = 3  # in a month, since "the third Friday" ranges over a week
_DAYS_NEAR_TURN = 7  # stamps this close to the turn of the month may be moved across it
_HALF_MONTH = 15  # days


class Reading(NamedTuple):
    fits: np.ndarray  # by group
    counts: np.ndarray  # each row's week or month
    moved: np.ndarray  # the days by which each row lies after its usual place


def weeks(days: np.ndarray, groups: Groups) -> Reading:
    """Count the weeks of stamps that mostly keep to one weekday.

    A Monday among Fridays may be early or late. It belongs to its own week from Monday to Sunday
    if that keeps the stamps apart, or else to the nearest Friday, the next or the last.
    """
    weekday = units.day_of_week(days)
    usual = groups.by_row(groups.commonest(weekday))
    mostly_usual = groups.sum(weekday == usual) >= _USUAL_SHARE * groups.sizes

    def reading(days_early: np.ndarray | int) -> Reading:
        moved = (weekday - usual + days_early) % 7 - days_early
        return Reading(mostly_usual, (days - moved) // 7, moved)

    days_early: list[np.ndarray | int] = [usual, 3, 6, 0]
    return _first_that_fits(map(reading, days_early), groups)


def months(days: np.ndarray, groups: Groups, clock: Clock) -> Reading:
    """Count the months of stamps that mostly keep to one part of the month.

    Stamps about the turn of the month belong to the nearest turn if that keeps them apart, and
    all others to their own month.
    """

    def reading(lead: int) -> Reading:
        counts = clock.month_of(days + lead)
        place = days - clock.first_day(counts)
        usual = groups.median(place)
        moved = place - groups.by_row(usual)
        fits = groups.sum(abs(moved) <= _DAYS_NEAR_USUAL) >= _USUAL_SHARE * groups.sizes
        if lead:
            fits &= abs(usual) <= _DAYS_NEAR_TURN
        return Reading(fits, counts, moved)

    return _first_that_fits(map(reading, (_HALF_MONTH, 0)), groups)


def _first_that_fits(readings: Iterable[Reading], groups: Groups) -> Reading:
    """For each group, the first reading that fits it and gives every stamp its own count."""
    rows = groups.sizes.sum()
    best = Reading(np.zeros(len(groups), bool), np.zeros(rows, np.int64), np.zeros(rows, np.int64))
    for reading in readings:
        apart = groups.smallest(groups.moves(reading.counts)) > 0
        taken = reading.fits & apart & ~best.fits
        best.fits[taken] = True
        np.copyto(best.counts, reading.counts, where=groups.by_row(taken))
        np.copyto(best.moved, reading.moved, where=groups.by_row(taken))
        if best.fits.all():
            break
    return best
