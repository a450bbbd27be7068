"""Mixtures of Student t laws, a different one for each series."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.special

# Once the log of a tail is right to this, one more Newton step makes it right to about its square.
_TOLERANCE = 1e-4
# It takes about four steps. This leaves room for bisection alone.
_MOST_STEPS = 60


@dataclass(frozen=True)
class Mixture:
    """The arrays are series x component. A series' components share their degrees of freedom."""

    weight: np.ndarray
    centre: np.ndarray
    scale: np.ndarray
    freedom: int

    def mean(self) -> np.ndarray:
        return np.asarray((self.weight * self.centre).sum(axis=1))

    def _mirrored(self) -> "Mixture":
        """An upper tail is taken as a lower one of this, which keeps the digits of a small one."""
        return replace(self, centre=-self.centre)

    def smaller_tail(self) -> np.ndarray:
        """The probability below zero or that above it, whichever is less."""
        centre = np.where(self.mean()[:, None] < 0, -self.centre, self.centre)
        tail = replace(self, centre=centre).below(np.zeros(len(centre)))
        return np.asarray(np.minimum(tail, 1 - tail))

    def interval(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """The limits that leave equal tails out."""
        tail = (1 - level) / 2
        return self._lower_quantile(tail), -self._mirrored()._lower_quantile(tail)

    def below(self, x: np.ndarray) -> np.ndarray:
        """The probability below a point for each series."""
        t = (x[:, None] - self.centre) / self.scale
        return np.asarray((self.weight * scipy.special.stdtr(self.freedom, t)).sum(axis=1))

    def density(self, x: np.ndarray) -> np.ndarray:
        t = (x[:, None] - self.centre) / self.scale
        kernel = (1 + t**2 / self.freedom) ** (-(self.freedom + 1) / 2)
        area = np.sqrt(self.freedom) * scipy.special.beta(0.5, self.freedom / 2)
        return np.asarray((self.weight * kernel / self.scale).sum(axis=1) / area)

    def _lower_quantile(self, tail: float) -> np.ndarray:
        """The point with this much below it, by Newton's method on the log of that probability.

        It lies among the components' own quantiles. A step that leaves the bracket bisects it.
        """
        own = self.centre + self.scale * scipy.special.stdtrit(self.freedom, tail)
        low = own.min(axis=1)
        high = own.max(axis=1)
        x: np.ndarray = (self.weight * own).sum(axis=1)
        rows = np.arange(len(x))  # those that have not settled
        for _ in range(_MOST_STEPS):
            part = Mixture(self.weight[rows], self.centre[rows], self.scale[rows], self.freedom)
            at = x[rows]
            below = part.below(at)
            excess = np.log(below / tail)
            high[rows] = np.where(excess > 0, at, high[rows])
            low[rows] = np.where(excess > 0, low[rows], at)

            newton = at - excess * below / part.density(at)
            inside = (low[rows] <= newton) & (newton <= high[rows])
            unsettled = abs(excess) > _TOLERANCE
            x[rows] = np.where(unsettled & ~inside, (low[rows] + high[rows]) / 2, newton)
            rows = rows[unsettled]
            if not len(rows):
                break
        return x
