"""The regression terms of a model, and series with those terms removed."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Block
from lrdframe.errors import DataError
from lrdframe.kernels.series import regression, values
from lrdframe.kernels.spectral import periodogram

_TRENDS = {"n": (), "c": ("const",), "ct": ("const", "trend"), "ctt": ("const", "trend", "trend2")}
_MAX_SEASONAL_TERMS = 200


class _once:
    """``functools.cached_property`` without its lock, which in Python 3.11 all threads share."""

    def __init__(self, compute: Callable[[Any], np.ndarray]) -> None:
        self.compute = compute

    def __get__(self, instance: Any, owner: type) -> np.ndarray:
        if instance is None:
            raise AttributeError(self.compute.__name__)
        value = vars(instance)[self.compute.__name__] = self.compute(instance)
        return value


def _as_list(value: Any) -> list[Any]:
    return list(value) if np.ndim(value) == 1 else [value]


def _cycles(season: Any, harmonics: Any) -> list[float]:
    """The distinct seasonal frequencies, in cycles a step."""
    if season is None:
        if harmonics is not None:
            raise ValueError("harmonics needs season, the period in steps.")
        return []
    periods = [checks.number("season", period, 2) for period in _as_list(season)]
    counts = _as_list(harmonics) * (1 if np.ndim(harmonics) else len(periods))
    if len(counts) != len(periods):
        raise ValueError("harmonics must be one number, or one for each period in season.")
    cycles: dict[float, float] = {}
    for period, count in zip(periods, counts, strict=True):
        most = int(period // 2)
        if count is None:
            count = most if period == int(period) and period <= 12 else min(3, most)
        for k in range(1, checks.whole("harmonics", count, 1, min(most, _MAX_SEASONAL_TERMS)) + 1):
            cycles.setdefault(round(k / period, 12), k / period)
    return list(cycles.values())


class Design:
    """Trend terms, seasonal harmonics, then exog. Time is 1 at a series' first value."""

    def __init__(self, options: Mapping[str, Any], exog: tuple[str, ...]) -> None:
        self.trend = _TRENDS[checks.choice("trend", options["trend"], _TRENDS)]
        self.cycles = _cycles(options["season"], options["harmonics"])
        self.exog = exog
        self.constant = bool(self.trend)
        self.size = len(self.trend) + sum(1 + (f < 0.5) for f in self.cycles) + len(exog)
        self.names = (*self.trend, *exog)
        self.named = [*range(len(self.trend)), *range(self.size - len(exog), self.size)]

    def matrix(self, exog: np.ndarray, kept: np.ndarray | None = None) -> np.ndarray:
        """Series (or 1) x terms x time."""
        t = np.arange(1.0, exog.shape[2] + 1)
        rows = [t**power for power in range(len(self.trend))]
        for cycle in self.cycles:
            angle = 2 * np.pi * cycle * t
            rows += [np.cos(angle), np.sin(angle)][: 1 + (cycle < 0.5)]
        x = np.empty((len(exog), self.size, len(t)))
        x[:, : len(rows)], x[:, len(rows) :] = np.reshape(rows, (len(rows), len(t))), exog
        return x if kept is None else np.ascontiguousarray(np.take_along_axis(x, kept[:, None], 2))

    def check(self, exog: np.ndarray) -> None:
        """Refuse an exog column that the other terms already span."""
        seen = np.isfinite(exog).all(axis=0)
        if not len(exog) or seen.sum() <= self.size:
            return
        y = np.where(seen, 1.0, np.nan)[None]
        own = np.diagonal(
            Residuals(y, seen.sum(keepdims=True), self.matrix(exog[None]), self).triangle[0]
        )
        for name, size in zip(self.exog, own[-len(exog) :], strict=True):
            if size == 0:
                raise DataError(
                    f"The exog column {name!r} is collinear with the constant, trend, season or "
                    "the columns before it. Leave it out."
                )

    def remove(self, block: Block) -> "Residuals":
        residuals = Residuals(block.y, block.nobs, self.matrix(block.exog, block.kept), self)
        residuals.boundary = block.boundary
        return residuals


class Residuals:
    """Series less their least-squares fit, over their root mean square ``scale``.

    The terms are ``triangle @ basis``, and the fit is ``scale * loadings @ basis``.
    """

    boundary: np.ndarray

    def __init__(self, y: np.ndarray, nobs: np.ndarray, x: np.ndarray, design: Design) -> None:
        count, k, self.n = len(y), x.shape[1], y.shape[1]
        self.y, self.nobs, self.x, self.design = y, nobs, x, design
        self.gaps = bool((nobs < self.n).any())
        self.basis = np.empty((count if self.gaps else len(x), k, self.n))
        self.triangle, self.loadings = np.zeros((count, k, k)), np.empty((count, k))
        self.scale = np.empty(count)
        regression.regress(y, x, self.gaps, self.basis, self.triangle, self.loadings, self.scale)
        self.flat = self.scale == 0
        if self.flat.any():  # give the kernels something harmless; its results are discarded
            y[self.flat], self.scale[self.flat] = np.cos(np.arange(self.n) ** 2.0), 1.0
            self.loadings[self.flat] = 0.0
        self._power = np.empty((count, 0))

    def __len__(self) -> int:
        return len(self.y)

    def take(self, rows: np.ndarray) -> "Residuals":
        part = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and len(value) == len(self):
                setattr(part, name, value[rows])
        return part

    @_once
    def filled(self) -> np.ndarray:
        """With straight lines across gaps: a guide for searches, never the data of an estimate."""
        if not self.gaps:
            return self.y
        filled = self.y.copy()
        values.fill(filled, True)
        return filled

    @_once
    def dft(self) -> np.ndarray:
        return scipy.fft.rfft(self.filled)

    def power(self, m: int) -> np.ndarray:
        """|DFT|^2 / n at the first m harmonics or more."""
        if self._power.shape[1] < min(m, self.n // 2):
            self._power = np.empty((len(self), min(m + periodogram.NEIGHBOURS, self.n // 2)))
            periodogram.squares(self.dft, self.n, self._power)
        return self._power

    def seasonal_period(self, m: np.ndarray) -> np.ndarray:
        """The period of a peak among the first m harmonics, else 0."""
        harmonic = np.empty(len(self))
        # Gaps make neighbouring ordinates alike, and chance peaks commoner.
        periodogram.peaks(self.power(m.max()), m, (self.n / self.nobs) ** 2, harmonic)
        # What is left at a frequency that was removed is only the error in removing it.
        for cycle in self.design.cycles:
            harmonic[abs(harmonic - cycle * self.n) <= 1] = 0
        return np.where(harmonic > 0, self.n / harmonic, 0.0)

    @_once
    def dropped(self) -> np.ndarray:
        """The terms that are collinear on a series' own observed steps."""
        return np.asarray(np.diagonal(self.triangle, axis1=1, axis2=2) == 0)

    @_once
    def to_terms(self) -> np.ndarray:
        """The matrix that turns loadings on the basis into coefficients of the terms."""
        solid = self.triangle + self.dropped[:, None] * np.eye(self.design.size)
        size = abs(solid).max(axis=2, keepdims=True, initial=0.0)
        return np.asarray(
            np.linalg.inv(solid / size).swapaxes(1, 2) / size * ~self.dropped[..., None]
        )

    @property
    def slopes_basis(self) -> np.ndarray:
        """The basis without the constant, which the exact filter treats by itself."""
        return np.ascontiguousarray(self.basis[:, int(self.design.constant) :])
