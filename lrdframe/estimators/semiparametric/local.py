"""Estimators that use the lowest m Fourier frequencies: the bandwidth, and the convex ones."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import SATURATES, Estimator, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import bandwidth as rules
from lrdframe.kernels.spectral import local_whittle


def log_frequencies(n: int, m: int, shift: float = 0.0) -> np.ndarray:
    return np.asarray(np.log(2 * np.pi / n * (np.arange(1, m + 1) + shift)))


def each(function: Callable[..., float], m: np.ndarray, *args: Any) -> np.ndarray:
    """A function of the bandwidth, called once for each distinct one."""
    if (m == m[0]).all():
        return np.full(len(m), function(int(m[0]), *args))
    distinct, where = np.unique(m, return_inverse=True)
    return np.array([function(int(one), *args) for one in distinct])[where]


@functools.lru_cache(maxsize=4096)
def whittle_variance(m: int, degree: int = 0) -> float:
    """1 / (4 sum v_j^2), where v is log j less its regression on even powers of j."""
    j = np.arange(1, m + 1) / m
    powers = j[:, None] ** (2 * np.arange(degree + 1))
    v = np.log(j) - powers @ np.linalg.lstsq(powers, np.log(j), rcond=None)[0]
    return float(0.25 / (v @ v))


class Local(Estimator):
    own_fields: tuple[str, ...] = ("bandwidth",)
    range_warning = SATURATES
    saturates = True
    smallest = 3  # bandwidth
    degree = 0
    lost = 0  # values that are used up before the transform
    relative_variance = 1.0  # to local Whittle

    def configure(self) -> None:
        self.finite = checks.choice("se", self.options["se"], ("finite", "asymptotic")) == "finite"
        self.bandwidth = self.read_bandwidth(self.options["bandwidth"])

    def read_bandwidth(self, value: Any) -> Any:
        if isinstance(value, str) and value.lower() == "auto":
            return "auto"
        if checks.is_number(value) and 0 < value < 1:
            return float(value)
        if checks.is_number(value) and value == int(value) and value >= self.smallest:
            return int(value)
        raise ValueError(
            f"bandwidth must be a whole number from {self.smallest} to n/2, an exponent between 0 "
            f"and 1, or 'auto'; not {value!r}."
        )

    def size(self, bandwidth: Any, n: int) -> int:
        """The number of frequencies, which may be more or fewer than the method can use."""
        if isinstance(bandwidth, int):
            return bandwidth
        m = math.floor(n**bandwidth + 1e-9)
        return min(m, (n - self.lost) // 2) if bandwidth == self.method.options["bandwidth"] else m

    def allows(self, m: int, n: int) -> bool:
        return self.smallest <= m <= (n - self.lost) // 2

    def check_bandwidth(self, bandwidth: Any, longest: int) -> None:
        default = bandwidth in ("auto", self.method.options["bandwidth"])
        if (
            not default
            and longest >= self.minimum
            and not self.allows(self.size(bandwidth, longest), longest)
        ):
            raise ValueError(
                f"bandwidth={bandwidth!r} means {self.size(bandwidth, longest)} frequencies. With "
                f"{longest:,} values, {self.name} allows {self.smallest} to "
                f"{(longest - self.lost) // 2:,}."
            )

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        self.check_bandwidth(self.bandwidth, longest)

    def plug_in(self, series: Residuals) -> np.ndarray:
        return rules.from_curvature(series, self.degree, self.relative_variance)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        raise NotImplementedError

    def standard_error(self, m: np.ndarray) -> np.ndarray:
        if self.finite:
            return np.sqrt(each(whittle_variance, m, self.degree))
        return np.asarray(np.sqrt(rules.inflation(self.degree) * self.relative_variance / (4 * m)))

    def at(self, series: Residuals, bandwidth: Any) -> Fields:
        size = self.smallest if bandwidth == "auto" else self.size(bandwidth, series.n)
        if not self.allows(size, series.n):
            return too_short(series)
        m = np.full(len(series), size)
        if bandwidth == "auto":
            chosen = np.nan_to_num(self.plug_in(series), nan=size)
            m = (
                np.clip(chosen, self.smallest + 2, None)
                .clip(None, (series.n - self.lost) // 2)
                .astype(np.int64)
            )
        fields = self.solve(series, m)
        if "se" not in fields:
            fields["se"] = self.standard_error(m)
        fields["bandwidth"] = m
        return fields

    def estimate(self, series: Residuals) -> Fields:
        fields = self.at(series, self.bandwidth)
        if "bandwidth" in fields:
            fields["_seasonal_period"] = series.seasonal_period(fields["bandwidth"])
            fields["_out_of_range"] = self.saturates & (fields["d"] > 0.95)
        return fields


def minimise(
    power: np.ndarray, m: np.ndarray, degree: int, low: float, high: float, shift: float = 0.0
) -> np.ndarray:
    """Rows that start with d and the minimum of the local (polynomial) Whittle objective."""
    out = np.empty((len(power), 3))
    if degree:
        local_whittle.polynomial(power, m, degree, low, high, out)
    else:
        local_whittle.plain(power, log_frequencies(1, int(m.max()), shift), m, low, high, out)
    return out


class LogPeriodogram(Local):
    relative_variance = np.pi**2 / 6

    def configure(self) -> None:
        self.sine = checks.choice("regressor", self.options["regressor"], ("sine", "log")) == "sine"
        self.trim = checks.whole("trim", self.options["trim"], 0)
        self.smallest = self.trim + 3
        super().configure()

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        j = np.arange(1, m.max() + 1)
        x = -2 * np.log(np.sin(np.pi * j / series.n) if self.sine else j)
        used = (j > self.trim) & (j <= (m[:1] if (m == m[0]).all() else m)[:, None])
        x = used * (x - (used * x).sum(axis=1, keepdims=True) / used.sum(axis=1, keepdims=True))
        squares = (x * x).sum(axis=1)
        d = (x * safe_log(series.power(len(j))[:, : len(j)])).sum(axis=1) / squares
        fields = {"d": np.clip(d, self.low, self.high)}
        if self.finite:
            fields["se"] = np.broadcast_to(np.pi / np.sqrt(6 * squares), len(m))
        return fields

    def standard_error(self, m: np.ndarray) -> np.ndarray:
        return super().standard_error(m - self.trim)


def safe_log(power: np.ndarray) -> np.ndarray:
    """Counts can have an ordinate of exactly zero, whose log would be all rounding: floor it."""
    return np.asarray(
        np.log(np.where(power > 1e-25, power, 1e-3 * np.median(power, axis=1, keepdims=True)))
    )


# The spacing of the frequencies used, and Velasco's (1999) factor on the variance.
_TAPERS = {
    None: (1, 1.0),
    "hc": (1, 1.5),
    "cosine": (3, 1.0),
    "bartlett": (2, 1.05),
    "kolmogorov": (3, 1.00354),
}


def ordinates(y: np.ndarray, m: int) -> np.ndarray:
    transform = scipy.fft.rfft(y)[:, 1 : m + 1]
    return np.asarray(transform.real**2 + transform.imag**2)


def hurvich_chen(series: Residuals, m: np.ndarray, low: float, high: float) -> np.ndarray:
    """Local Whittle on differences under a complex taper, which moves ordinate j to j + 1/2."""
    # The taper 1 - exp(-2 pi i (t + 1/2) / n) takes from each coefficient a turn of the next one.
    n, transform = series.n - 1, scipy.fft.rfft(np.diff(series.y))
    mirrored = transform[:, n - transform.shape[1], None].conj()
    own = np.concatenate([transform[:, 1 : m.max() + 2], mirrored], axis=1)[:, : m.max() + 1]
    power = abs(own[:, :-1] - np.exp(-1j * np.pi / n) * own[:, 1:]) ** 2
    return minimise(power, m, 0, low - 1, high - 1, shift=0.5)[:, 0] + 1


@functools.lru_cache(maxsize=4096)
def _hurvich_chen_variance(m: int) -> float:
    v = log_frequencies(1, m, 0.5)
    v -= v.mean()
    return float((v @ v + v[1:] @ v[:-1] / 2) / (2 * v @ v) ** 2)  # neighbours correlate at 1/4


class LocalWhittle(Local):
    def configure(self) -> None:
        self.taper = checks.choice("taper", self.options["taper"], _TAPERS)
        self.spacing, self.factor = _TAPERS[self.taper]
        self.relative_variance, self.smallest = self.spacing * self.factor, 3 * self.spacing
        self.saturates = self.taper is None
        self.lost = {None: 0, "cosine": 0, "hc": 1}.get(self.taper, self.spacing - 1)
        super().configure()

    def _tapered(self, series: Residuals) -> np.ndarray:
        if self.taper == "cosine":
            return np.asarray(
                series.y * (1 - np.cos(2 * np.pi * np.arange(1, series.n + 1) / series.n))
            )
        # A box of n / p values convolved with itself p times, which vanishes at every p-th
        # harmonic.
        box = series.n // self.spacing
        n = box * self.spacing
        taper = scipy.fft.irfft(scipy.fft.rfft(np.ones(box) / box, n) ** self.spacing, n)
        return np.asarray(series.y[:, :n] * taper)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        if self.taper == "hc":
            return {"d": hurvich_chen(series, m, self.low, self.high)}
        if self.taper is None:
            power = series.power(int(m.max()))
        else:
            power = ordinates(self._tapered(series), int(m.max()))[
                :, self.spacing - 1 :: self.spacing
            ].copy()
        return {"d": minimise(power, m // self.spacing, 0, self.low, self.high)[:, 0]}

    def standard_error(self, m: np.ndarray) -> np.ndarray:
        if not self.finite:
            return super().standard_error(m)
        if self.taper == "hc":
            return np.sqrt(each(_hurvich_chen_variance, m))
        return np.asarray(np.sqrt(self.factor * each(whittle_variance, m // self.spacing)))


class Polynomial(Local):
    def configure(self) -> None:
        self.degree = checks.whole("degree", self.options.get("degree", 0), 0, 4)
        self.smallest = 3 + 2 * self.degree
        self.minimum += self.degree
        super().configure()

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        return {
            "d": minimise(series.power(int(m.max())), m, self.degree, self.low, self.high)[:, 0]
        }


class Extended(Polynomial):
    """For d in [p - 1/2, p + 1/2), the periodogram of the p-th difference over |1 - e^(i
    lambda)|^2p.

    The objective jumps between those intervals, so each is minimised on its own. The first values
    are pre-sample for every p alike.
    """

    saturates = False

    @property
    def lost(self) -> int:  # type: ignore[override]
        return max(0, math.ceil(self.high - 0.5))

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        n, top = series.n - self.lost, int(m.max())
        gain = 4 * np.sin(np.pi * np.arange(1, top + 1) / n) ** 2
        fits = []
        for p in range(max(0, math.floor(self.low + 0.5)), self.lost + 1):
            power = ordinates(np.diff(series.y, p)[:, -n:], top) / gain**p
            low = max(self.low, p - 0.5) if p else self.low
            fits.append(minimise(power, m, self.degree, low, min(self.high, p + 0.5)))
        stacked = np.stack(fits)
        best = np.nan_to_num(stacked[..., 1], nan=np.inf).argmin(axis=0)
        return {"d": stacked[best, np.arange(len(series)), 0]}
