"""The base class of the estimators that use the lowest m Fourier frequencies.

The option ``bandwidth`` is a whole number m, an exponent a for m = floor(n^a), or "auto". The
methods below take m as an array, because "auto" chooses one for each series.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import SATURATES, Estimator, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import bandwidth as rules

# A method that saturates converges to 1 for every d above 1, so estimates from here up are suspect.
_NEAR_UNIT_ROOT = 0.95
# A power that is a whole number, such as 1000^(1/3), may be computed as slightly less.
_ROUNDING = 1e-9
# An automatic bandwidth stays this many frequencies above the fewest that a method accepts.
_AUTO_MARGIN = 2


def frequency_count(bandwidth: float, n: int) -> int:
    """For a bandwidth that is that count as an int, or else an exponent of n."""
    return bandwidth if isinstance(bandwidth, int) else math.floor(n**bandwidth + _ROUNDING)


def per_bandwidth(function: Callable[..., float], m: np.ndarray, *args: Any) -> np.ndarray:
    """``function(m[i], *args)`` for every series, called once for each distinct bandwidth."""
    if (m == m[0]).all():
        return np.full(len(m), function(int(m[0]), *args))
    distinct, where = np.unique(m, return_inverse=True)
    return np.array([function(int(one), *args) for one in distinct])[where]


@functools.lru_cache(maxsize=4096)
def whittle_variance(m: int, degree: int = 0) -> float:
    """The finite-sample variance of local (polynomial) Whittle.

    It is 1 / (4 sum v_j^2), where v is log j less its regression on 1, j^2, ..., j^(2 degree).
    """
    j = np.arange(1, m + 1) / m
    powers = j[:, None] ** (2 * np.arange(degree + 1))
    coefficients = np.linalg.lstsq(powers, np.log(j), rcond=None)[0]
    v = np.log(j) - powers @ coefficients
    return float(0.25 / (v @ v))


class Local(Estimator):
    """A subclass defines ``solve``, and sets whichever of the attributes below differ for it."""

    own_fields: tuple[str, ...] = ("bandwidth",)
    range_warning = SATURATES
    saturates = True  # whether the estimate stops responding to d above 1
    smallest = 3  # the fewest frequencies that the method accepts
    degree = 0  # of the polynomial in lambda^2 that is fitted to the short-run log spectrum
    lost = 0  # the number of values that are used up before the transform
    relative_variance = 1.0  # the asymptotic variance, over that of local Whittle
    has_sandwich = False  # whether ``solve`` gives a sandwich standard error when asked

    def configure(self) -> None:
        kind = self._read_se(self.options["se"])
        self.finite = kind == "finite"
        self.sandwich = kind == "sandwich"
        self.bandwidth = self.read_bandwidth(self.options["bandwidth"])

    def _read_se(self, value: Any) -> str:
        usual = ("finite", "asymptotic")
        if self.has_sandwich:
            return checks.choice("se", value, (*usual, "sandwich"))
        if isinstance(value, str) and value.lower() == "sandwich":
            raise ValueError(
                f"{self.name} has no sandwich standard error. To allow for changing variance, "
                "use se='sandwich' with 'lw', 'elw', 'felw', 'kalman' or 'css'."
            )
        return checks.choice("se", value, usual)

    def read_bandwidth(self, value: Any) -> Any:
        """The option as "auto", a float for an exponent, or an int for a number of frequencies."""
        if isinstance(value, str) and value.lower() == "auto":
            return "auto"
        if checks.is_number(value) and 0 < value < 1:
            return float(value)
        if checks.is_number(value) and value == int(value) and value >= self.smallest:
            return int(value)
        raise ValueError(
            f"bandwidth must be a whole number from {self.smallest} to n/2, "
            f"an exponent between 0 and 1, or 'auto'; not {value!r}."
        )

    def largest(self, n: int) -> int:
        """The most frequencies that a series of n values has for this method."""
        return (n - self.lost) // 2

    def size(self, bandwidth: Any, n: int) -> int:
        """The number of frequencies asked for, which may be more or fewer than the method allows.

        Only the default exponent is capped, so that it works for the shortest series too.
        """
        m = frequency_count(bandwidth, n)
        if bandwidth == self.method.options["bandwidth"]:
            return min(m, self.largest(n))
        return m

    def allows(self, m: int, n: int) -> bool:
        return self.smallest <= m <= self.largest(n)

    def check_bandwidth(self, bandwidth: Any, longest: int) -> None:
        """Refuse a bandwidth of the user's own that does not suit the longest series."""
        if bandwidth in ("auto", self.method.options["bandwidth"]) or longest < self.minimum:
            return
        m = self.size(bandwidth, longest)
        if not self.allows(m, longest):
            raise ValueError(
                f"bandwidth={bandwidth!r} means {m} frequencies. With {longest:,} values, "
                f"{self.name} allows {self.smallest} to {self.largest(longest):,}."
            )

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        self.check_bandwidth(self.bandwidth, longest)

    def plug_in(self, series: Residuals) -> np.ndarray:
        """An estimate of each series' optimal bandwidth, neither rounded nor bounded."""
        return rules.from_curvature(series, self.degree, self.relative_variance)

    def _automatic_bandwidth(self, series: Residuals) -> np.ndarray:
        m = np.nan_to_num(self.plug_in(series), nan=self.smallest)
        m = np.maximum(m, self.smallest + _AUTO_MARGIN)
        return np.asarray(np.minimum(m, self.largest(series.n)), np.int64)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        """The field d, and se as well where it depends on more than the bandwidth."""
        raise NotImplementedError

    def standard_error(self, m: np.ndarray) -> np.ndarray:
        if self.finite:
            return np.sqrt(per_bandwidth(whittle_variance, m, self.degree))
        return np.asarray(np.sqrt(rules.inflation(self.degree) * self.relative_variance / (4 * m)))

    def at(self, series: Residuals, bandwidth: Any) -> Fields:
        """The estimate at one bandwidth. Series too short for it get no field "bandwidth"."""
        automatic = bandwidth == "auto"
        needed = self.smallest if automatic else self.size(bandwidth, series.n)
        if not self.allows(needed, series.n):
            return too_short(series)
        m = self._automatic_bandwidth(series) if automatic else np.full(len(series), needed)
        fields = self.solve(series, m)
        if "se" not in fields:
            fields["se"] = self.standard_error(m)
        fields["bandwidth"] = m
        return fields

    def estimate(self, series: Residuals) -> Fields:
        fields = self.at(series, self.bandwidth)
        if "bandwidth" in fields:
            fields["_out_of_range"] = self.saturates & (fields["d"] > _NEAR_UNIT_ROOT)
        return fields
