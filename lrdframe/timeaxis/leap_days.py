"""Daily data that leave out 29 February by rule, so that it is no gap."""

import numpy as np

from lrdframe.timeaxis.clock import FOUR_YEARS, Clock
from lrdframe.timeaxis.groups import Groups

_BY_CHANCE = 1e-3  # leap days less likely than this to be absent by chance were left out by rule
_COMMON_YEAR = 365  # days; in fewer, one absent day shows no rule


def left_out(
    clock: Clock,
    wall: np.ndarray,
    groups: Groups,
    advance: np.ndarray,
    daily: np.ndarray,
    absent: np.ndarray,
) -> np.ndarray:
    """Which daily groups go from 28 February to 1 March too often for it to be chance.

    ``absent`` counts each group's absent days. One leap day is enough if no other day is absent.
    """
    span = groups.sizes + absent
    only_one = daily & (absent == 1) & (span > _COMMON_YEAR)
    spans_two = daily & (span > FOUR_YEARS)
    if not (clock.has_leap_years and (only_one | spans_two).any()):
        return np.zeros_like(daily)

    skips = np.bincount(
        np.searchsorted(groups.tails, _rows_after_leap_days(clock, wall, advance)),
        minlength=len(groups),
    )
    repeated = spans_two & (skips > 1) & (((absent - skips) / span) ** skips < _BY_CHANCE)
    return np.asarray(repeated | (only_one & (skips == 1)))


def _rows_after_leap_days(clock: Clock, wall: np.ndarray, advance: np.ndarray) -> np.ndarray:
    """The rows of 1 March that follow one of 28 February in a leap year."""
    rows = np.flatnonzero(advance == 2)
    if not len(rows):
        return rows
    skipped = wall[rows] // clock.per_day - 1
    return rows[np.isin(skipped, clock.leap_days(skipped.min(), skipped.max()))]
