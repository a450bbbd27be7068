"""The groups of regressors that a design is made of."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from lrdframe import checks
from lrdframe.errors import DataError
from lrdframe.timeaxis.cycles import CYCLES

_TRENDS = {"n": (), "c": ("const",), "ct": ("const", "trend"), "ctt": ("const", "trend", "trend2")}

# By default a whole period up to this long gets every harmonic, which is the same as a dummy for
# each season. Any other period gets a smooth cycle of a few harmonics.
_LONGEST_FULL_PERIOD = 12
_SMOOTH_HARMONICS = 3
# The regression costs the square of the number of terms at each step, so a period has a limit.
_MOST_HARMONICS = 200
# Harmonics of two periods are one frequency if they agree to this many decimals.
_FREQUENCY_DECIMALS = 12
WAVE_ROUNDING = 1e-8  # above the rounding in a wave at its millionth step
# In cycles a step. The sine is zero at every step there, so only the cosine is a regressor.
NYQUIST = 0.5
# The name that statsmodels' add_constant gives to its column of ones.
_ADDED_CONSTANT = "const"


class Group(Protocol):
    """Regressors of one kind."""

    size: int  # the number of columns
    names: tuple[str, ...]  # of the leading columns, whose coefficients are reported

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        """Series (or 1) x size x time, at ``time`` = 1, 2, ... and with the block's ``exog``."""


class Trend:
    """The powers of time, from the constant up."""

    def __init__(self, trend: Any) -> None:
        self.names: tuple[str, ...] = _TRENDS[checks.choice("trend", trend, _TRENDS)]
        self.size = len(self.names)

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        return np.array([[time**power for power in range(self.size)]])


def waves_at(frequencies: Sequence[float], time: np.ndarray) -> np.ndarray:
    """A row for the cosine and one for the sine at each frequency, in cycles a step."""
    waves = []
    for frequency in frequencies:
        angle = 2 * np.pi * frequency * time
        waves.append(np.cos(angle))
        if frequency != NYQUIST:
            waves.append(np.sin(angle))
    # Or a wave that is observed only at its zeros would pass for a regressor in tiny units.
    return np.where(np.abs(waves) < WAVE_ROUNDING, 0.0, waves)


class Harmonics:
    """A cosine and a sine at each seasonal frequency. Their coefficients have no fields.

    A season that is named takes its period from ``calendar``, and has no terms without one.
    """

    names: tuple[str, ...] = ()

    def __init__(self, season: Any, harmonics: Any, calendar: np.ndarray | None) -> None:
        seasons = _read_seasons(season, harmonics)
        self.by_name = any(isinstance(period, str) for period, _ in seasons)
        on_grid = _on_grid(seasons, calendar)
        self.periods = tuple(period for period, _ in on_grid)
        self.cycles = _cycles(on_grid)
        self.widths = [1 if cycle == NYQUIST else 2 for cycle in self.cycles]
        self.size = sum(self.widths)

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        return waves_at(self.cycles, time)[None]


class Exog:
    """The user's own columns, but for an added constant where the model has its own."""

    def __init__(self, names: tuple[str, ...], has_constant: bool) -> None:
        self.spare = np.array([has_constant and name == _ADDED_CONSTANT for name in names], bool)
        self.names = tuple(name for name, spare in zip(names, self.spare, strict=True) if not spare)
        self.size = len(self.names)

    def check(self, exog: np.ndarray) -> None:
        """Refuse a column that is named as the constant, and varies. ``exog`` is columns x time."""
        values = exog[self.spare]
        if len(np.unique(values[np.isfinite(values)])) > 1:
            raise DataError(
                f"The exog column {_ADDED_CONSTANT!r} has the name of the model's constant, "
                "but it varies. Rename it."
            )

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        return exog[:, ~self.spare] if self.spare.any() else exog


class Events:
    """A step for each level shift and a spike for each outlier, at ``steps`` counted from 0."""

    def __init__(self, steps: np.ndarray, is_shift: np.ndarray) -> None:
        self.steps = steps
        self.is_shift = is_shift
        self.size = len(steps)
        self.names = tuple(f"_event{i}" for i in range(self.size))

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        since = time - 1 - self.steps[:, None]
        return np.where(self.is_shift[:, None], since >= 0, since == 0)[None].astype(float)


NO_EVENTS = Events(np.empty(0, int), np.empty(0, bool))


def default_harmonics(period: float) -> int:
    """How many harmonics a period gets unless a number is asked for."""
    most = int(period // 2)
    if period == int(period) and period <= _LONGEST_FULL_PERIOD:
        return most
    return min(_SMOOTH_HARMONICS, most)


def _read_season(season: Any, count: Any) -> tuple[float | str, int | None]:
    """A period or the name of one, and its number of harmonics if that is given."""
    period: float | str
    if not isinstance(season, str):
        period = checks.number("season", season, 2)
        most = min(int(period // 2), _MOST_HARMONICS)
    elif season.lower() in CYCLES:
        period = season.lower()
        most = _MOST_HARMONICS
    else:
        raise ValueError(
            f"season={season!r} is not known. "
            f"Use a period in steps, or one of {checks.listing(CYCLES)}."
        )
    return period, None if count is None else checks.whole("harmonics", count, 1, most)


def _read_seasons(season: Any, harmonics: Any) -> list[tuple[float | str, int | None]]:
    """The two options as pairs."""
    if season is None:
        if harmonics is not None:
            raise ValueError("harmonics needs season, the period in steps or its name.")
        return []
    seasons = list(season) if np.ndim(season) == 1 else [season]
    if np.ndim(harmonics) == 0:
        counts = [harmonics] * len(seasons)
    elif np.ndim(harmonics) == 1:
        counts = list(harmonics)
    else:
        counts = [harmonics]  # a table is refused below, as one count that is not a number
    if len(counts) != len(seasons):
        raise ValueError("harmonics must be one number, or one for each period in season.")
    return [_read_season(*pair) for pair in zip(seasons, counts, strict=True)]


def _on_grid(
    seasons: list[tuple[float | str, int | None]], calendar: np.ndarray | None
) -> list[tuple[float, int | None]]:
    """The seasons with their periods in steps, less the named ones that the calendar lacks."""
    in_steps = []
    for period, asked in seasons:
        if isinstance(period, str):
            period = np.nan if calendar is None else float(calendar[CYCLES.index(period)])
        if not np.isnan(period):
            in_steps.append((period, asked))
    return in_steps


def _cycles(seasons: list[tuple[float, int | None]]) -> list[float]:
    """The distinct seasonal frequencies, in cycles a step."""
    cycles: dict[float, float] = {}
    for period, asked in seasons:
        # Grids differ among groups, so a coarse one gets as many harmonics as it can show.
        count = default_harmonics(period) if asked is None else min(asked, int(period // 2))
        for k in range(1, count + 1):
            cycles.setdefault(round(k / period, _FREQUENCY_DECIMALS), k / period)
    return list(cycles.values())
