"""Local polynomial Whittle, and the estimators that are extended to non-stationary series."""

import functools
import math

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators import search
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import bandwidth as rules
from lrdframe.estimators.semiparametric.base import Local, per_bandwidth
from lrdframe.estimators.semiparametric.log_periodogram import starting_d
from lrdframe.estimators.semiparametric.spectrum import ordinates
from lrdframe.estimators.semiparametric.whittle import minimise

_MAX_DEGREE = 4


@functools.lru_cache(maxsize=4096)
def _coefficient_variance(m: int, degree: int, k: int) -> float:
    """The finite-sample variance of the coefficient of (j / m)^2k, from the information."""
    j = np.arange(1, m + 1) / m
    x = np.column_stack([2 * np.log(j), j[:, None] ** (2 * np.arange(1, degree + 1))])
    x -= x.mean(axis=0)
    return float(np.linalg.inv(x.T @ x)[k, k])


class Polynomial(Local):
    """Andrews and Sun (2004): the spectrum is G lambda^-2d exp(-sum_k theta_k lambda^2k)."""

    def configure(self) -> None:
        self.degree = checks.whole("degree", self.options["degree"], 0, _MAX_DEGREE)
        self.smallest += 2 * self.degree
        self.minimum += self.degree
        names = [f"theta{k}" for k in range(1, self.degree + 1)]
        self.own_fields = ("bandwidth", *names, *(f"se_{name}" for name in names))
        super().configure()

    def minima(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        """A row of ``minimise`` for each series."""
        return minimise(series.power(int(m.max())), m, self.degree, self.low, self.high)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        minima = self.minima(series, m)
        fields = {"d": minima[:, 0]}
        widest_frequency = 2 * np.pi * m / (series.n - self.lost)
        for k in range(1, self.degree + 1):
            if self.finite:
                variance = per_bandwidth(_coefficient_variance, m, self.degree, k)
            else:
                variance = rules.coefficient_inflation(self.degree, k) / m
            unit = widest_frequency ** (2 * k)
            fields[f"theta{k}"] = minima[:, -k] / unit
            fields[f"se_theta{k}"] = np.sqrt(variance) / unit
        return fields


class Extended(Local):
    """Abadir, Distaso and Giraitis (2007): local Whittle on a periodogram that depends on d.

    For d in [p - 1/2, p + 1/2) it is that of the p-th difference, over |1 - exp(i lambda)|^2p. The
    objective jumps between those intervals, so each is minimised on its own. The same number of
    values is dropped from the start for every p, which keeps the minima comparable.
    """

    saturates = False

    def configure(self) -> None:
        self.start = search.read_start(self.options, ["d"])
        super().configure()

    # A property, because the user's bounds are read after ``configure``.
    @property
    def lost(self) -> int:  # type: ignore[override]
        """The most differences that a d within the bounds calls for."""
        return max(0, math.ceil(self.high - 0.5))

    def _minimise_interval(self, series: Residuals, m: np.ndarray, p: int) -> np.ndarray:
        """A row of ``minimise`` for each series, among the d that call for p differences."""
        n = series.n - self.lost
        widest = int(m.max())
        gain = 4 * np.sin(np.pi * np.arange(1, widest + 1) / n) ** 2
        power = ordinates(np.diff(series.y, p)[:, -n:], widest) / gain**p
        # The series is never summed, so the interval for p = 0 reaches down to the lower bound.
        low = max(self.low, p - 0.5) if p else self.low
        high = min(self.high, p + 0.5)
        return minimise(power, m, self.degree, low, high)

    def minima(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        """A row of ``minimise`` for each series: from the best interval, or the one reached."""
        fewest = max(0, math.floor(self.low + 0.5))
        differences = range(fewest, self.lost + 1)
        fits = np.stack([self._minimise_interval(series, m, p) for p in differences], axis=1)
        values = np.nan_to_num(fits[..., 1], nan=np.inf)
        if self.start is None:
            chosen = values.argmin(axis=1)
        else:
            first = np.floor(np.nan_to_num(starting_d(series, m, self.start)) + 0.5) - fewest
            chosen = _descend(fits[..., 0] - np.array(differences), values, first.astype(int))
        return np.asarray(fits[np.arange(len(series)), chosen])

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        return {"d": self.minima(series, m)[:, 0]}


def _descend(offsets: np.ndarray, values: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The interval in which a descent ends. Arrays are series x interval.

    ``offsets`` place each interval's minimum about its middle. A descent leaves an interval only
    if it runs into an end, and the interval beyond has a lower minimum.
    """
    rows = np.arange(len(values))
    last = values.shape[1] - 1
    here = np.clip(first, 0, last)
    for _ in range(last):
        offset = offsets[rows, here]
        direction = np.where(abs(offset) >= 0.5, np.sign(offset), 0).astype(int)
        beyond = np.clip(here + direction, 0, last)
        here = np.where(values[rows, beyond] < values[rows, here], beyond, here)
    return np.asarray(here)


class ExtendedPolynomial(Extended, Polynomial):
    """The periodogram of ``Extended`` with the polynomial of ``Polynomial``."""

    solve = Polynomial.solve
