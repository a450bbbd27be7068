"""A test for sinusoids of known frequency, on the Fourier coefficients around them.

Over a short stretch of frequencies, the spectrum of a series with memory and ARMA terms is nearly
a power law. The coefficients there are regressed on those of the sinusoids, weighted by a power
law, and an F test compares the fits with and without the sinusoids. Its p-value is averaged over
power laws by their restricted likelihood. So the stretch need not be flat, nor lie on both sides
of the frequency, and the period need not divide n.

Frequencies are in cycles over the whole series, and need not be whole.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy.special

# A stretch holds n / 6 frequencies, within these limits: fewer cost power, and over more the
# spectrum bends.
_VALUES_A_FREQUENCY = 6
_WIDTHS = (12, 24)
# The local d of the power laws. An AR root steepens the spectrum, and an MA root can turn it round.
_SLOPES = np.linspace(-1.0, 2.5, 15)
# A removed sinusoid leaves a dent in the coefficients up to about this far from it.
_LEAKAGE = 2
_FEWEST_DEGREES = 6  # with fewer, the best of the power laws fits the noise
# Power under this plus the number of terms has a p-value over 0.01, which is given as 1.
_LEAST_POWER = 2.5
_ROUNDING = 1e-14  # the least share of a sum of squares that a subtraction can leave


class Stretch(NamedTuple):
    """The regression on consecutive coefficients, whose real and imaginary parts alternate."""

    columns: slice  # of the transform
    tested: tuple[float, ...]
    weights: np.ndarray  # slopes x parts, on the squares
    loadings: np.ndarray  # terms x slopes x parts: orthonormal once weighted, the tested last
    log_volumes: np.ndarray  # for each slope, half the log determinant of the terms' products
    degrees: int  # of freedom, left for the residuals

    def test(self, transform: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each series, the p-value, and the sinusoids' power over the spectrum beneath them."""
        parts = np.ascontiguousarray(transform[:, self.columns]).view(np.float64).T
        terms = 2 * len(self.tested)
        explained = (self.loadings @ parts) ** 2
        without = self.weights @ parts**2 - explained[:-terms].sum(axis=0)
        share = np.maximum(1 - explained[-terms:].sum(axis=0) / without, _ROUNDING)

        log_likelihood = -self.degrees / 2 * np.log(share * without) - self.log_volumes[:, None]
        best = log_likelihood.argmax(axis=0)
        power = (1 / share[best, np.arange(len(best))] - 1) * self.degrees / 2
        pvalue = np.ones(len(power))
        if (strong := power > _LEAST_POWER + terms).any():
            weights = scipy.special.softmax(log_likelihood[:, strong], axis=0)
            pvalues = scipy.special.betainc(self.degrees / 2, terms / 2, share[:, strong])
            pvalue[strong] = (weights * pvalues).sum(axis=0)
        return pvalue, power


def ramp(n: int, j: np.ndarray) -> np.ndarray:
    """The coefficients of a straight line that rises by 1 over n steps."""
    return np.asarray(1 / (np.exp(-2j * np.pi * j / n) - 1))


def _sinusoids(n: int, frequencies: list[float], j: np.ndarray) -> np.ndarray:
    """The coefficients of the cosines and then the sines, a row each."""

    def dirichlet(x: np.ndarray) -> np.ndarray:
        return np.asarray(np.sinc(x) / np.sinc(x / n) * np.exp(1j * np.pi * x * (n - 1) / n))

    column = np.array(frequencies)[:, None]
    forward = dirichlet(column - j)
    backward = dirichlet(-column - j)
    return np.concatenate([forward + backward, 1j * (backward - forward)])


def _stretch(n: int, j: np.ndarray, tested: list[float], removed: list[float]) -> Stretch:
    # The step from a wandering series' last value back to its first leaks as a straight line does.
    terms = np.vstack([ramp(n, j), _sinusoids(n, removed, j), _sinusoids(n, tested, j)])
    # With a geometric mean of 1, the weights that leave the least squares are the most likely.
    log_j = np.repeat(np.log(j) - np.log(j).mean(), 2)
    roots = np.exp(_SLOPES[:, None] * log_j)[..., None]
    basis, triangle = np.linalg.qr(roots * terms.view(np.float64).T)
    log_volumes = np.log(abs(np.diagonal(triangle, axis1=1, axis2=2))).sum(axis=1)
    loadings = np.ascontiguousarray((roots * basis).transpose(2, 0, 1))
    degrees = len(log_j) - len(terms)
    columns = slice(j[0], j[-1] + 1)
    return Stretch(columns, tuple(tested), roots[..., 0] ** 2, loadings, log_volumes, degrees)


@functools.lru_cache(maxsize=1024)
def stretches(n: int, tested: tuple[float, ...], removed: tuple[float, ...]) -> list[Stretch]:
    """Stretches that cover the rising frequencies ``tested``, beside those already ``removed``."""
    highest = (n - 1) // 2
    narrowest, widest = _WIDTHS
    width = min(max(n // _VALUES_A_FREQUENCY, narrowest), widest, highest)
    found = []
    covered = 0.0
    for frequency in tested:
        if not covered < frequency <= highest:
            continue
        first = min(max(round(frequency) - width // 2, 1), highest - width + 1)
        last = first + width - 1
        inside = [f for f in tested if first - 0.5 <= f <= min(last + 0.5, highest)]
        near = [f for f in removed if first - _LEAKAGE < f < min(last + _LEAKAGE, n / 2)]
        covered = inside[-1]
        if 2 * (width - len(inside) - len(near)) > _FEWEST_DEGREES:
            found.append(_stretch(n, np.arange(first, last + 1), inside, near))
    return found
