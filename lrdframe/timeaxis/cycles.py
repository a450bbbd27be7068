"""The periods of the calendar's cycles, in steps of a grid."""

import numpy as np

from lrdframe.timeaxis.spacing import Spacing
from lrdframe.timeaxis.units import Unit

CYCLES = ("year", "week", "day")

_SHORTEST_PERIOD = 2  # steps; a faster cycle cannot be seen on the grid


def periods(spacing: Spacing | None, groups: int) -> np.ndarray:
    """Groups x ``CYCLES``, with NaN where a grid has no such cycle."""
    if spacing is None or not spacing.clock.per_day:
        return np.full((groups, len(CYCLES)), np.nan)
    clock = spacing.clock
    days_in = {
        Unit.TICK: 1 / clock.per_day,
        Unit.WALL: 1 / clock.per_day,
        Unit.DAY: 1,
        Unit.WEEKDAY: 7 / 5,
        Unit.WEEK: 7,
        Unit.MONTH: clock.days_a_year / 12,
    }
    days_a_step = spacing.step * np.array([days_in[unit] for unit in Unit])[spacing.unit]
    days_a_cycle = np.array([clock.days_a_year, 7 if clock.has_weeks else np.nan, 1])
    in_steps = np.round(days_a_cycle / days_a_step[:, None], 9)
    return np.where(in_steps >= _SHORTEST_PERIOD, in_steps, np.nan)
