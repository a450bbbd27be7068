"""Local Whittle (Robinson, 1995), and its tapers."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import sandwich
from lrdframe.estimators.semiparametric.base import Local, per_bandwidth, whittle_variance
from lrdframe.estimators.semiparametric.spectrum import coefficients, log_frequencies, ordinates
from lrdframe.kernels.spectral import local_whittle

_HURVICH_CHEN_SHIFT = 0.5  # their taper centres ordinate j on frequency j + 1/2


def minimise(
    power: np.ndarray, m: np.ndarray, degree: int, low: float, high: float, shift: float = 0.0
) -> np.ndarray:
    """Minimise the local (polynomial) Whittle objective over d in [low, high].

    ``power`` is series x frequency. Each row of the result holds d, the minimum, and the
    coefficients of (j / m)^2k from k = ``degree`` down. Without a polynomial, ``shift`` places
    ordinate j at frequency j + shift.
    """
    out = np.empty((len(power), 2 + degree))
    if degree:
        local_whittle.polynomial(power, m, degree, low, high, out)
    else:
        # The kernel centres the log frequencies, so the length of the series does not matter.
        local_whittle.plain(power, log_frequencies(1, int(m.max()), shift), m, low, high, out)
    return out


def _hurvich_chen_coefficients(series: Residuals, m: np.ndarray) -> np.ndarray:
    """The transform of the differences under Hurvich and Chen's complex taper.

    The taper 1 - exp(-2 pi i (t + 1/2) / n) turns Fourier coefficient w_j into
    w_j - exp(-i pi / n) w_(j+1), so the transform of the untapered differences is enough.
    """
    n = series.n - 1
    count = m.max() + 1
    transform = scipy.fft.rfft(np.diff(series.y))
    # The widest band needs one coefficient past the end of the real transform.
    mirrored = transform[:, n - transform.shape[1], None].conj()
    w = np.concatenate([transform[:, 1 : count + 1], mirrored], axis=1)[:, :count]
    return np.asarray(w[:, :-1] - np.exp(-1j * np.pi / n) * w[:, 1:])


def hurvich_chen(series: Residuals, m: np.ndarray, low: float, high: float) -> np.ndarray:
    """Hurvich and Chen's (2000) d: local Whittle on the differences, under a complex taper."""
    power = abs(_hurvich_chen_coefficients(series, m)) ** 2
    return minimise(power, m, 0, low - 1, high - 1, _HURVICH_CHEN_SHIFT)[:, 0] + 1


@functools.lru_cache(maxsize=4096)
def _hurvich_chen_variance(m: int) -> float:
    """The sandwich variance, for ordinates that have correlation 1/4 with each neighbour."""
    v = log_frequencies(1, m, _HURVICH_CHEN_SHIFT)
    v -= v.mean()
    return float((v @ v + v[1:] @ v[:-1] / 2) / (2 * v @ v) ** 2)


def _cosine_bell(y: np.ndarray) -> np.ndarray:
    n = y.shape[1]
    return np.asarray(y * (1 - np.cos(2 * np.pi * np.arange(1, n + 1) / n)))


def _convolved_boxes(y: np.ndarray, order: int) -> np.ndarray:
    """Taper by the convolution of ``order`` boxes of n / order values, dropping any remainder.

    The taper's transform vanishes at every harmonic that is a multiple of the order.
    """
    width = y.shape[1] // order
    n = width * order
    box = scipy.fft.rfft(np.ones(width) / width, n)
    return np.asarray(y[:, :n] * scipy.fft.irfft(box**order, n))


_bartlett = functools.partial(_convolved_boxes, order=2)
_kolmogorov = functools.partial(_convolved_boxes, order=3)


class Taper(NamedTuple):
    spacing: int  # only the harmonics that are multiples of this are used
    factor: float  # on the variance, for the correlation that is left between those harmonics
    lost: int  # the most values that are dropped
    apply: Callable[[np.ndarray], np.ndarray] | None = None  # for a taper in the time domain


# The factors are from Hurvich and Chen (2000) for "hc", and from Velasco (1999) for the others.
_TAPERS = {
    None: Taper(spacing=1, factor=1.0, lost=0),
    "hc": Taper(spacing=1, factor=1.5, lost=1),
    "cosine": Taper(spacing=3, factor=1.0, lost=0, apply=_cosine_bell),
    "bartlett": Taper(spacing=2, factor=1.05, lost=1, apply=_bartlett),
    "kolmogorov": Taper(spacing=3, factor=1.00354, lost=2, apply=_kolmogorov),
}


class LocalWhittle(Local):
    """The d that minimises log mean(lambda_j^2d I_j) - 2 d mean(log lambda_j) over j <= m."""

    has_sandwich = True

    def configure(self) -> None:
        self.taper_name = checks.choice("taper", self.options["taper"], _TAPERS)
        self.taper = _TAPERS[self.taper_name]
        self.relative_variance = self.taper.spacing * self.taper.factor
        self.smallest *= self.taper.spacing
        self.lost = self.taper.lost
        self.saturates = self.taper_name is None
        super().configure()

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        d = self._minimise(series, m)
        if self.sandwich:
            return {"d": d, "se": self._sandwich_error(series, m, d)}
        return {"d": d}

    def _minimise(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        if self.taper_name == "hc":
            return hurvich_chen(series, m, self.low, self.high)
        spacing = self.taper.spacing
        if self.taper.apply is None:
            power = series.power(int(m.max()))
        else:
            power = ordinates(self.taper.apply(series.y), int(m.max()))
            power = power[:, spacing - 1 :: spacing].copy()
        return minimise(power, m // spacing, 0, self.low, self.high)[:, 0]

    def _sandwich_error(self, series: Residuals, m: np.ndarray, d: np.ndarray) -> np.ndarray:
        if self.taper_name == "hc":
            # Their taper is a real sine wave, times -2i, and a shift of half a harmonic.
            w = -1j * _hurvich_chen_coefficients(series, m)
            w = sandwich.whitened(w, d - 1, _HURVICH_CHEN_SHIFT)
            return sandwich.standard_error(w, m, _HURVICH_CHEN_SHIFT)
        spacing = self.taper.spacing
        if self.taper.apply is None:
            w = series.dft[:, 1 : m.max() + 1]
        else:
            w = coefficients(self.taper.apply(series.y), int(m.max()))[:, spacing - 1 :: spacing]
        return sandwich.standard_error(sandwich.whitened(w, d), m // spacing)

    def standard_error(self, m: np.ndarray) -> np.ndarray:
        if not self.finite:
            return super().standard_error(m)
        if self.taper_name == "hc":
            return np.sqrt(per_bandwidth(_hurvich_chen_variance, m))
        variance = per_bandwidth(whittle_variance, m // self.taper.spacing)
        return np.asarray(np.sqrt(self.taper.factor * variance))
