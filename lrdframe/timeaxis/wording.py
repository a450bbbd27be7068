"""A grid's step and stamps in words."""

import pandas as pd

from lrdframe.timeaxis.clock import SECONDS_A_DAY
from lrdframe.timeaxis.spacing import Spacing
from lrdframe.timeaxis.units import Unit

# Units from the longest down, each with its size in the last.
_SECONDS = (("day", SECONDS_A_DAY), ("hour", 3600), ("minute", 60), ("second", 1))
_MONTHS = (("year", 12), ("quarter", 3), ("month", 1))
_DAY_UNITS = {Unit.DAY: "day", Unit.WEEKDAY: "weekday", Unit.WEEK: "week"}
_PERIOD_UNITS = {
    "Y": "year",
    "Q": "quarter",
    "M": "month",
    "W": "week",
    "B": "weekday",
    "D": "day",
    "h": "hour",
    "min": "minute",
    "s": "second",
}


def _counted(count: float, unit: str) -> str:
    return f"{count:g} {unit}{'' if count == 1 else 's'}"


def _in_longest(count: float, units: tuple[tuple[str, int], ...]) -> str:
    """In the longest unit of which it is a whole number, or else in the shortest."""
    name, size = next((unit for unit in units if count % unit[1] == 0), units[-1])
    return _counted(count / size, name)


def step(spacing: Spacing, group: int) -> str:
    """One group's step, such as "1 month" or "30 minutes"."""
    unit = Unit(spacing.unit[group])
    size = float(spacing.step[group])
    clock = spacing.clock
    if unit == Unit.DECIMAL_DATE and (dated := spacing.dated) is not None:
        return step(dated.spacing, dated.groups.tolist().index(group))
    if unit == Unit.SCHEDULE and spacing.placement is not None:
        return f"{size:g}/{spacing.placement.steps_a_year()[group]:g} year"
    if unit == Unit.MONTH:
        return _in_longest(size, _MONTHS)
    if spacing.skips_holidays is not None and spacing.skips_holidays[group]:
        return _counted(size, "trading day")
    if unit in _DAY_UNITS:
        return _counted(size, _DAY_UNITS[unit])
    if isinstance(clock.stamps, pd.PeriodIndex):
        code = clock.stamps.freqstr.lstrip("0123456789").partition("-")[0]
        return _counted(size, _PERIOD_UNITS[code]) if code in _PERIOD_UNITS else f"{size:g} {code}"
    if clock.per_second:
        return _in_longest(size / clock.per_second, _SECONDS)
    return f"{size:g}"


def stamps(labels: pd.Index) -> list[str]:
    """The labels as text, without the time of day if it is midnight in all."""
    if labels.dtype.kind == "f":
        return [f"{label:.10g}" for label in labels]
    texts = [str(label) for label in labels]
    dates = [text.removesuffix(" 00:00:00") for text in texts]
    return dates if set(dates).isdisjoint(texts) else texts
