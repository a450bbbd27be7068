"""The low-frequency end of the periodogram."""

import numpy as np
import scipy.fft

# The series have a unit mean square, so an ordinate below this is a zero blurred by rounding.
_ROUNDED_ZERO = 1e-25
# Such an ordinate is replaced by this share of the median: low, but not an outlier on a log scale.
_FLOOR = 1e-3


def log_frequencies(n: int, m: int, shift: float = 0.0) -> np.ndarray:
    """log(2 pi (j + shift) / n) for j = 1, ..., m."""
    return np.asarray(np.log(2 * np.pi / n * (np.arange(1, m + 1) + shift)))


def coefficients(y: np.ndarray, m: int) -> np.ndarray:
    """The DFT of each row at the first m Fourier frequencies."""
    return np.asarray(scipy.fft.rfft(y)[:, 1 : m + 1])


def ordinates(y: np.ndarray, m: int) -> np.ndarray:
    """|DFT|^2 of each row at the first m Fourier frequencies."""
    transform = coefficients(y, m)
    return np.asarray(transform.real**2 + transform.imag**2)


def safe_log(power: np.ndarray) -> np.ndarray:
    """The log periodogram, with a floor: a series of counts can have an ordinate of zero."""
    floor = _FLOOR * np.median(power, axis=1, keepdims=True)
    return np.asarray(np.log(np.where(power > _ROUNDED_ZERO, power, floor)))
