"""The groups of regressors that a design is made of."""

from typing import Any, Protocol

import numpy as np

from lrdframe import checks

_TRENDS = {"n": (), "c": ("const",), "ct": ("const", "trend"), "ctt": ("const", "trend", "trend2")}

# By default a whole period up to this long gets every harmonic, which is the same as a dummy for
# each season. Any other period gets a smooth cycle of a few harmonics.
_LONGEST_FULL_PERIOD = 12
_SMOOTH_HARMONICS = 3
# The regression costs the square of the number of terms at each step, so a period has a limit.
_MOST_HARMONICS = 200
# Harmonics of two periods are one frequency if they agree to this many decimals.
_FREQUENCY_DECIMALS = 12
# In cycles a step. The sine is zero at every step there, so only the cosine is a regressor.
_NYQUIST = 0.5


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


class Harmonics:
    """A cosine and a sine at each seasonal frequency. Their coefficients are not reported."""

    names: tuple[str, ...] = ()

    def __init__(self, season: Any, harmonics: Any) -> None:
        self.cycles = _cycles(season, harmonics)
        self.size = 2 * len(self.cycles) - self.cycles.count(_NYQUIST)

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        waves = []
        for cycle in self.cycles:
            angle = 2 * np.pi * cycle * time
            waves.append(np.cos(angle))
            if cycle != _NYQUIST:
                waves.append(np.sin(angle))
        return np.array([waves])


class Exog:
    """The user's own columns."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.size = len(names)

    def columns(self, time: np.ndarray, exog: np.ndarray) -> np.ndarray:
        return exog


def _harmonic_count(period: float, asked: Any) -> int:
    """How many harmonics a period gets: the number asked for, or by default if that is None."""
    most = int(period // 2)
    if asked is not None:
        return checks.whole("harmonics", asked, 1, min(most, _MOST_HARMONICS))
    if period == int(period) and period <= _LONGEST_FULL_PERIOD:
        return most
    return min(_SMOOTH_HARMONICS, most)


def _cycles(season: Any, harmonics: Any) -> list[float]:
    """The distinct seasonal frequencies, in cycles a step."""
    if season is None:
        if harmonics is not None:
            raise ValueError("harmonics needs season, the period in steps.")
        return []
    seasons = list(season) if np.ndim(season) == 1 else [season]
    periods = [checks.number("season", period, 2) for period in seasons]
    if np.ndim(harmonics) == 0:
        counts = [harmonics] * len(periods)
    elif np.ndim(harmonics) == 1:
        counts = list(harmonics)
    else:
        counts = [harmonics]  # a table is refused below, as one count that is not a number
    if len(counts) != len(periods):
        raise ValueError("harmonics must be one number, or one for each period in season.")

    cycles: dict[float, float] = {}
    for period, count in zip(periods, counts, strict=True):
        for k in range(1, _harmonic_count(period, count) + 1):
            cycles.setdefault(round(k / period, _FREQUENCY_DECIMALS), k / period)
    return list(cycles.values())
