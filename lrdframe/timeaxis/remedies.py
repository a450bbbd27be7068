"""What to tell a user whose stamps fit no grid, or whose ``freq`` does not suit them.

Every remedy that a message names has been tried on the stamps.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.timeaxis import cycles, decimals, schedules, units
from lrdframe.timeaxis.groups import Groups
from lrdframe.timeaxis.spacing import TOO_FEW_TO_JUDGE, Spacing
from lrdframe.timeaxis.units import Unit

_STEPS_ASTRAY = 0.5  # over a wider range, which step a stamp falls on is an accident
_NEAR = 0.15  # the share by which a usual move may differ from a step worth trying
_SECONDS_IN = {"h": 3600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_ROUND_COUNTS = (1, 2, 3, 5, 6, 10, 12, 15, 20, 24, 30, 50, 100, 200, 250, 500)  # of those units
_MONTH_FREQS = {1: "MS", 3: "QS", 12: "YS"}
_STEPS_A_YEAR = (2, 4, 12, 24, 36, 52)  # the usual ones of decimal years


def for_irregular(spacing: Spacing, group: int, stamp: Callable[[int], Any], where: str) -> str:
    """The message for a group that fits no grid. ``stamp`` gives the label of a sorted row."""
    head = int(spacing.groups.heads[group])
    rows = np.arange(head, head + spacing.groups.sizes[group])
    moves = np.diff(spacing.ticks[rows])
    oddest = head + int(np.argmax(abs(np.log(moves / _usual(moves)))))

    remedies = []
    if (stray := _stray_row(spacing, rows)) is not None:
        remedies.append(f"drop the stray stamp {stamp(stray)}")
    if (freq := _working_freq(spacing, rows)) is None:
        remedies.append("resample to even steps")
    elif _tried(freq, spacing) is not None:
        remedies.append(f"pass freq={freq!r}, which takes absent steps as gaps")
    else:
        remedies.append(f"take this group on its own with freq={freq!r}")
    return (
        f"The time stamps{where} fit no regular grid, or fill less than half of it: see the move "
        f"from {stamp(oddest)} to {stamp(oddest + 1)}. You can {'; or '.join(remedies)}; "
        "or pass freq='rows' to take the rows as they come."
    )


def for_merged_stamps(spacing: Spacing) -> str:
    """What to do when a user's ``freq`` puts two stamps on one step."""
    own = Spacing(spacing.clock, spacing.ticks, spacing.wall, spacing.groups, None)
    if own.regular.all():
        return "Leave freq out, since the stamps fit a grid of their own, or resample first."
    return "Use a finer freq, or resample first."


def for_invented_gaps(spacing: Spacing, freq: Any, describe: Callable[[int], str]) -> list[str]:
    """A warning, if a user's ``freq`` leaves gaps that the stamps' own grid does not have."""
    groups = spacing.groups
    absent = groups.sum(spacing.advance) + 1 - groups.sizes
    suspects = (absent > 0) & (groups.sizes >= TOO_FEW_TO_JUDGE)
    if suspects.any():
        suspects &= ~_has_true_gaps(spacing)
    if not suspects.any():
        return []

    rows, chosen = groups.select(suspects)
    own = _respaced(spacing, None, rows, chosen)
    own_absent = chosen.sum(own.advance) + 1 - chosen.sizes
    invents = own.regular & (own_absent < absent[suspects])
    if not invents.any():
        return []
    first = int(invents.argmax())
    group = int(np.flatnonzero(suspects)[first])
    return [
        f"freq={freq!r} leaves {absent[group]:,} steps empty{describe(group)}, but the time stamps "
        f"fit a grid of their own with {own_absent[first]:,} empty. Leave freq out to use it."
    ]


def _has_true_gaps(spacing: Spacing) -> np.ndarray:
    """The groups whose imposed step is a usual move and cannot drift against the calendar.

    Weekends under ``"D"`` and holidays under ``"B"`` are such gaps, which the user has asked for.
    """
    if spacing.dated is not None:
        return _has_true_gaps(spacing.dated.spacing)
    if not spacing.clock.days_a_tick:
        return np.zeros(len(spacing.groups), bool)
    follows_calendar = np.isin(spacing.unit, (Unit.WEEKDAY, Unit.MONTH))
    steady = follows_calendar | (cycles.days_a_step(spacing).round(9) <= 1)
    return np.asarray(steady & _often_single(spacing))


def _often_single(spacing: Spacing) -> np.ndarray:
    """Whether a quarter of each group's moves are single steps."""
    return np.asarray(4 * spacing.groups.sum(spacing.advance == 1) >= spacing.groups.sizes - 1)


def _usual(moves: np.ndarray) -> Any:
    return np.sort(moves)[(len(moves) - 1) // 2]


def _respaced(
    spacing: Spacing, freq: Any, rows: np.ndarray, groups: Groups | None = None
) -> Spacing:
    """The spacing of some of the rows under another freq; by default they are one group."""
    if groups is None:
        groups = Groups(np.zeros(1, np.int64), len(rows))
    ticks = spacing.ticks[rows]
    wall = ticks if spacing.wall is spacing.ticks else spacing.wall[rows]
    return Spacing(spacing.clock, ticks, wall, groups, freq)


def _stray_row(spacing: Spacing, rows: np.ndarray) -> int | None:
    """A row without which the others are regular, sought beside the shortest and longest moves."""
    moves = np.diff(spacing.ticks[rows])
    suspects = {int(move) + end for move in (moves.argmin(), moves.argmax()) for end in (0, 1)}

    def unevenness(suspect: int) -> float:
        others = np.diff(spacing.ticks[np.delete(rows, suspect)])
        return float(abs(np.log(others / _usual(moves))).sum())

    for suspect in sorted(suspects, key=unevenness):
        if _respaced(spacing, None, np.delete(rows, suspect)).regular[0]:
            return int(rows[suspect])
    return None


def _working_freq(spacing: Spacing, rows: np.ndarray) -> Any:
    """The first likely freq that suits these rows of one group, or None.

    A schedule that the stamps only lie near gives way to one that they keep to exactly.
    """
    alone = _respaced(spacing, None, rows)
    near = None
    for freq in dict.fromkeys(_likely_freqs(alone)):
        if (tried := _tried(freq, alone)) is None:
            continue
        on_schedule = (tried if tried.dated is None else tried.dated.spacing).on_schedule
        if on_schedule is None:
            return near or freq
        if on_schedule[0]:
            return freq
        near = near or freq
    return near


def _likely_freqs(spacing: Spacing) -> Iterator[Any]:
    """Grids with a step near one group's shorter moves, the calendar's own first."""
    clock = spacing.clock
    moves = np.sort(np.diff(spacing.ticks))
    for usual in dict.fromkeys([_usual(moves), moves[len(moves) // 4]]):
        # Jitter and rounding cancel in the mean of the single steps.
        step = float(moves[abs(moves / usual - 1) < 0.5].mean())
        if clock.per_day:
            yield from _calendar_freqs(usual / clock.per_day, clock.days_a_year)
        if clock.per_second:
            yield from _duration_freqs(step / clock.per_second)
        elif spacing.ticks.dtype.kind != "f":
            yield from (int(usual), round(step))
        else:
            yield from (1 / count for count in _STEPS_A_YEAR if abs(step * count - 1) < _NEAR)
            if decimals.are_years(spacing.ticks, spacing.groups)[0]:
                yield from _calendar_freqs(step * clock.days_a_year, clock.days_a_year)
            yield from (float(f"{step:.{digits}g}") for digits in (1, 2, 3, 6, 12))


def _calendar_freqs(days: float, days_a_year: float) -> Iterator[str]:
    months = round(12 * days / days_a_year)
    if months and abs(months * days_a_year / 12 / days - 1) < _NEAR:
        yield _MONTH_FREQS.get(months, f"{months}MS")
    whole = round(days)
    if whole == 1:
        yield from ("B", "D")
    elif whole:
        if whole % 7 == 0:
            yield "W" if whole == 7 else f"{whole // 7}W"
        yield f"{whole}D"
        yield from schedules.likely_freqs(whole)


def _duration_freqs(seconds: float) -> Iterator[str]:
    """Round durations near this one, the nearest first, and then the duration itself."""
    rounded = {
        f"{count}{unit}": abs(count * size / seconds - 1)
        for unit, size in _SECONDS_IN.items()
        for count in _ROUND_COUNTS
    }
    yield from sorted((freq for freq in rounded if rounded[freq] < _NEAR), key=rounded.__getitem__)
    for unit, size in _SECONDS_IN.items():
        if seconds >= size:
            yield f"{round(seconds / size)}{unit}"


def _tried(freq: Any, spacing: Spacing) -> Spacing | None:
    """The spacing under a freq, if it keeps every group's stamps apart and has only true gaps."""
    groups = spacing.groups
    try:
        tried = Spacing(spacing.clock, spacing.ticks, spacing.wall, groups, freq)
    except ValueError:
        return None
    lengths = groups.sum(tried.advance) + 1
    if not within_limit(lengths, len(tried.ticks)) or (groups.smallest(tried.advance) <= 0).any():
        return None
    true_gaps = _often_single(tried) & _keeps_to_steps(tried)
    suits = true_gaps | (lengths == groups.sizes) | (groups.sizes < TOO_FEW_TO_JUDGE)
    return tried if suits.all() else None


def _keeps_to_steps(spacing: Spacing) -> np.ndarray:
    """Whether each group's stamps stay near the steps of an imposed grid."""
    if spacing.dated is not None:
        return _keeps_to_steps(spacing.dated.spacing)
    clock = spacing.clock
    groups = spacing.groups
    unit = spacing.unit[0]
    if unit == Unit.WEEKDAY:
        on_weekdays = units.is_weekday(spacing.wall // clock.per_day)
        return groups.reduce(np.logical_and, on_weekdays) & clock.has_weeks

    if unit == Unit.TICK:
        exact = groups.since_first(spacing.ticks) / groups.by_row(spacing.step)
    else:
        days = groups.since_first(spacing.wall) / clock.per_day
        usual_days = days if spacing.moved is None else days - spacing.moved
        exact = usual_days / groups.by_row(cycles.days_a_step(spacing))
    near = groups.spread(exact - np.cumsum(spacing.advance)) < _STEPS_ASTRAY
    return near if spacing.on_schedule is None else near | spacing.on_schedule


def within_limit(lengths: np.ndarray, rows: int) -> bool:
    """Many groups may pass the limit together, as long as rows fill half of their slots."""
    too_long = lengths.max(initial=0) > checks.MAX_STEPS
    return not (too_long or lengths.sum() > max(checks.MAX_STEPS, 2 * rows))
