"""The terms of which a model is made.

A parameter takes three forms. Users see it by *name*, in the data's units. The kernels read it
from a *slot* of theta, for a series scaled to unit variance. The optimiser moves a *coordinate*,
which for most terms is the slot itself. A term declares all three for its own parameters, and the
maps among them. Its methods take ``fixed``, the values that the user holds, by name.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lrdframe.estimators.edges import Edge
from lrdframe.kernels import arfima
from lrdframe.kernels.arfima import (
    BREAK,
    FGN,
    MEMORY,
    NO_SHIFTS,
    NOISE,
    SCALE,
    SHIFT_PROB,
    SHIFT_VAR,
)

Fixed = Mapping[str, float]
Named = Mapping[str, np.ndarray]
Interval = tuple[float, float]

_ANY = (-math.inf, math.inf)
_NOT_NEGATIVE = (0.0, math.inf)


@dataclass(frozen=True)
class Parameter:
    name: str
    allowed: Interval | None = _ANY  # where ``fixed`` may hold it; None if it cannot be held
    is_variance: bool = False  # it is in the data's units squared; the others have no units


@dataclass(frozen=True)
class Coordinate:
    """One direction of the search."""

    slot: int
    interval: Interval
    # What an estimate on the lower edge, and on the upper one, is reported as. An edge that only
    # means "none of this term" does not get the status ``at_bound``.
    low_edge: Edge = Edge.none
    high_edge: Edge = Edge.none
    # The width of the slot's range, which limits the mass of a flat maximum; None for the box's.
    width: float | None = None

    def box(self, n: int) -> Interval:
        """The interval searched for a series of n steps."""
        return self.interval


class Term:
    """A part of a model. Arrays have any leading axes, and theta has its slots last."""

    parameters: tuple[Parameter, ...]
    # Whether the term is part of a stationary spectrum, so that Whittle's likelihood can start it.
    spectral = True
    # Some terms can vanish, and then the data do not determine them. Where the Hessian is singular,
    # those of the highest rank are the first to be taken as known. Rank 0 is never taken so.
    nuisance_rank = 0

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        """What is left to search."""
        raise NotImplementedError

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        """Write the fixed values into theta, series x slots, for series of these scales."""

    def start(self, fixed: Fixed, vector: np.ndarray) -> None:
        """Move a vector of zeros to a valid start, if zero is not one."""

    def transform(self, fixed: Fixed, vectors: np.ndarray) -> None:
        """Turn the coordinates in the term's slots into theta, in place."""

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        """The values of ``parameters``, for a series of unit variance."""
        raise NotImplementedError

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        """Write named values in the data's units into theta, series x slots."""
        raise NotImplementedError


class Memory(Term):
    """The fractional difference (1 - L)^d, searched within ``bounds``."""

    _WIDTH = 2.0  # from -0.5 to 1.5, so that narrower bounds leave the ranking of maxima alone

    def __init__(self, bounds: Interval = _ANY, allowed: Interval = _ANY) -> None:
        self.bounds = bounds
        self.parameters = (Parameter("d", allowed),)

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        if "d" in fixed:
            return []
        return [Coordinate(MEMORY, self.bounds, Edge.d_low, Edge.d_high, width=self._WIDTH)]

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        theta[:, MEMORY] = fixed.get("d", 0.0)

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        return [theta[..., MEMORY]]

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        theta[:, MEMORY] = values["d"]

    def pieces(self) -> list[Interval]:
        """The stretches of the bounds, from the lowest up, on which the model is smooth in d."""
        return [self.bounds]

    def from_slope(self, d: np.ndarray, piece: Interval) -> np.ndarray:
        """A start for a search on one piece, from the d that ARFIMA would give to the spectrum."""
        return d

    def at_break(self, d: np.ndarray) -> np.ndarray:
        """Whether each d is at an end of a piece that is not one of the bounds."""
        return np.zeros(d.shape, bool)


class GaussianNoise(Memory):
    """Fractional Gaussian noise for d < 1/2, and fractional Brownian motion from there on.

    The two do not join, so a search stays on the side on which it starts.
    """

    # A search stops this far short of H = 1, where fGn has no innovations, and of H = 0.
    _MARGIN = 1e-3
    _NOISE_HIGH = 0.5 - _MARGIN
    _MOTION_LOW = 0.5 + _MARGIN
    # The spectrum of fGn departs from a flat one faster than ARFIMA's, by about one over this.
    _SLOPE_FACTOR = 0.8

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        super().hold(fixed, scale, theta)
        theta[:, FGN] = 1.0

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        super().encode(values, scale, theta)
        theta[:, FGN] = 1.0

    def pieces(self) -> list[Interval]:
        low, high = self.bounds
        sides = [(low, min(high, self._NOISE_HIGH)), (max(low, self._MOTION_LOW), high)]
        if pieces := [(first, last) for first, last in sides if first < last]:
            return pieces
        raise ValueError("With model='fgn', the bounds must reach beyond 0.499 or 0.501.")

    def from_slope(self, d: np.ndarray, piece: Interval) -> np.ndarray:
        white = 0.0 if piece[0] < 0.5 else 1.0  # the d at which the noise, or the steps, are white
        return np.clip(white + self._SLOPE_FACTOR * (d - white), *piece)

    def at_break(self, d: np.ndarray) -> np.ndarray:
        return np.asarray(abs(d - 0.5) < self._MARGIN * (1 + 1e-6))


def _log_scaled(variance: float, scale: np.ndarray) -> np.ndarray:
    """The log of a variance in the data's units, once each series is divided by its scale."""
    return np.asarray(math.log(variance) - 2 * np.log(scale))


def _noise_sets_scale(fixed: Fixed) -> bool:
    """Whether sigma2 is free, but follows from the noise ratio and a fixed noise variance."""
    return bool(fixed.get("noise_var")) and "sigma2" not in fixed


class InnovationVariance(Term):
    """sigma2. It is ``searched`` where the likelihood does not let it be concentrated out."""

    parameters = (Parameter("sigma2", (1e-300, math.inf), is_variance=True),)
    # The series has unit variance, and one that wanders has innovations far smaller than that.
    _LOG_BOX = (-45.0, 5.0)

    def __init__(self, searched: bool = False) -> None:
        self.searched = searched

    def rule(self, fixed: Fixed) -> int:
        """Where the kernels find sigma2."""
        if _noise_sets_scale(fixed):
            return arfima.GIVEN_NOISE
        if self.searched or "sigma2" in fixed:
            return arfima.GIVEN
        return arfima.CONCENTRATED

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        if self.rule(fixed) == arfima.GIVEN and "sigma2" not in fixed:
            return [Coordinate(SCALE, self._LOG_BOX)]
        return []

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        if "sigma2" in fixed:
            theta[:, SCALE] = _log_scaled(fixed["sigma2"], scale)

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        return [sigma2]

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        """Nothing: sigma2 goes beside theta, as it does into ``decode``."""


class VarianceBreak(Term):
    """A second innovation variance, from a known date on."""

    parameters = (Parameter("sigma2_after", allowed=None, is_variance=True),)
    spectral = False
    _LOG_BOX = (-10.0, 10.0)  # a factor of 22,000 either way

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        return [Coordinate(BREAK, self._LOG_BOX)]

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        return [sigma2 * np.exp(theta[..., BREAK])]

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        theta[:, BREAK] = np.log(values["sigma2_after"] / values["sigma2"])


class Noise(Term):
    """White noise added to the series, searched as log(1 + noise_var / sigma2)."""

    parameters = (Parameter("noise_var", _NOT_NEGATIVE, is_variance=True),)
    nuisance_rank = 1
    _MOST = 14.0  # noise with a million times the variance of the innovations
    _LEAST_IF_FIXED = 1e-3  # sigma2 is then noise_var over the ratio, which must stay above zero

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        if _noise_sets_scale(fixed):
            box = (self._LEAST_IF_FIXED, self._MOST)
            return [Coordinate(NOISE, box, high_edge=Edge.noise_var)]
        if "noise_var" in fixed:
            return []
        return [Coordinate(NOISE, (0.0, self._MOST), high_edge=Edge.noise_var)]

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        if _noise_sets_scale(fixed):
            theta[:, SCALE] = _log_scaled(fixed["noise_var"], scale)
        elif fixed.get("noise_var"):
            theta[:, NOISE] = math.log1p(fixed["noise_var"] / fixed["sigma2"])

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        return [sigma2 * np.expm1(theta[..., NOISE])]

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        theta[:, NOISE] = np.log1p(values["noise_var"] / values["sigma2"])


class _LogRate(Coordinate):
    """The log of a probability a step, whose lower edge is given for the whole series."""

    def box(self, n: int) -> Interval:
        fewest_events, highest_probability = self.interval
        return math.log(fewest_events / n), math.log(highest_probability)


class LevelShifts(Term):
    """A level that at each step, with probability shift_prob, moves by N(0, shift_var)."""

    parameters = (
        Parameter("shift_prob", (0.0, 0.999)),
        Parameter("shift_var", _NOT_NEGATIVE, is_variance=True),
    )
    spectral = False
    nuisance_rank = 2
    # From a shift in one series of a hundred, which is as good as none, to one every other step.
    _PROBABILITY = _LogRate(SHIFT_PROB, (0.01, 0.5))
    # From nothing that matters to a standard deviation of twenty times the series' own.
    _VARIANCE = Coordinate(SHIFT_VAR, (-30.0, 6.0))

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        if fixed.get("shift_prob") == 0 or fixed.get("shift_var") == 0:
            return []  # There are no shifts, so the other parameter has no effect.
        both = {"shift_prob": self._PROBABILITY, "shift_var": self._VARIANCE}
        return [coordinate for name, coordinate in both.items() if name not in fixed]

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        if fixed.get("shift_prob") and fixed.get("shift_var") != 0:
            theta[:, SHIFT_PROB] = math.log(fixed["shift_prob"])
        if fixed.get("shift_var"):
            theta[:, SHIFT_VAR] = _log_scaled(fixed["shift_var"], scale)

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        none = theta[..., SHIFT_PROB] <= NO_SHIFTS
        return [np.where(none, 0.0, np.exp(theta[..., slot])) for slot in (SHIFT_PROB, SHIFT_VAR)]

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        probability, variance = values["shift_prob"], values["shift_var"]
        some = probability * variance > 0
        theta[some, SHIFT_PROB] = np.log(probability[some])
        theta[some, SHIFT_VAR] = np.log(variance[some] / scale[some] ** 2)
