"""The moments of the slope of log F(s), for Gaussian fractional noise, any scales and any degree.

F(s)^2 is a quadratic form in the summed series, whose spectrum is f(a) = |2 sin(a / 2)|^(-2 - 2d).
Let H_s(a, b) be the mean product, over a window of s values, of what detrending leaves of the waves
of frequencies a and b. Then, with integrals over a whole turn and divided by 2 pi,

    E F(s)^2 = integral of H_s(a, a) f(a),
    Cov(F(s)^2, F(r)^2) = 2 / n * sum over w of cos(w (n - s) / 2) cos(w (n - r) / 2)
                                * integral of H_s(a, a + w) H_r(a, a + w) f(a) f(a + w).

The sum is over the harmonics w that the periods s and r share. Sliding windows would have w = 0
alone, and the cosines come from laying the windows from both ends. The slope's variance neglects
the ends of the series, and the moments of the logs are those of the delta method.
"""

import collections
import functools
from fractions import Fraction

import numpy as np
import scipy.special

_HARMONICS = 10  # of each scale; their terms fall like the power -4 - 2d
_NODES = 128  # of the quadrature on each side of frequency zero, evenly spaced in the log
_LOWEST_PHASE = 0.05  # a wave that turns by less in a window is all but removed by detrending
_LONGEST_DISCRETE = 32  # in longer windows, Gram's polynomials are as good as Legendre's
_ROUNDING = 1e-12  # H_s(a, a) is a difference from 1, so less than this is noise
_MEMORY_STEP = 0.2
_LOWEST_MEMORY = -0.6  # below this the slope hardly responds


def _loadings(s: int, degree: int, frequency: np.ndarray) -> np.ndarray:
    """Polynomial x frequency: a wave's loadings on the window's orthonormal polynomials.

    About the window's middle they are real for an even polynomial, and i times these for an odd.
    """
    orders = np.arange(degree + 1)[:, None]
    if s > _LONGEST_DISCRETE:
        bessel = scipy.special.spherical_jn(orders, abs(frequency) * s / 2)
        return np.asarray(np.sqrt(2 * orders + 1) * np.sign(frequency) ** orders * bessel)
    t = np.arange(s) - (s - 1) / 2
    basis, _ = np.linalg.qr(np.vander(t / s, degree + 1, increasing=True))
    phase = np.outer(t, frequency)
    return np.asarray(basis.T @ (np.cos(phase) + np.sin(phase)) / np.sqrt(s))


def _response(s: int, degree: int, frequency: np.ndarray, harmonic: float) -> np.ndarray:
    """H_s(a, a + w). The waves are orthogonal before detrending, unless w is zero."""
    loadings = _loadings(s, degree, frequency)
    if harmonic:
        return np.asarray(-(loadings * _loadings(s, degree, frequency + harmonic)).sum(axis=0))
    left = 1 - (loadings**2).sum(axis=0)
    return np.where(left > _ROUNDING, left, 0.0)


def _quadrature(harmonic: float, largest_scale: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for a whole turn, of a function that is symmetric about -w / 2."""
    ends = [np.pi - harmonic / 2, -harmonic / 2] if harmonic else [np.pi]
    lowest = _LOWEST_PHASE / largest_scale
    steps = np.log(np.abs(ends) / lowest)[:, None] / _NODES
    distances = lowest * np.exp(steps * (np.arange(_NODES) + 0.5))
    nodes = np.sign(ends)[:, None] * distances
    return nodes.ravel(), (distances * steps).ravel() / np.pi


def _spectra(frequency: np.ndarray, memories: np.ndarray) -> np.ndarray:
    """Memory x frequency: the spectrum of summed fractional noise."""
    return np.asarray(abs(2 * np.sin(frequency / 2)) ** (-2 - 2 * memories[:, None]))


def _shared_harmonics(scales: tuple[int, ...]) -> dict[Fraction, list[int]]:
    """For each positive harmonic, in turns a step, the places of the scales that have it."""
    sharing = collections.defaultdict(list)
    for place, s in enumerate(scales):
        for j in range(1, min(_HARMONICS, s // 2) + 1):
            sharing[Fraction(j, s)].append(place)
    return sharing


class SlopeMoments:
    """The moments of the sum of ``weights`` times log F(s), at each of the ``memories``."""

    def __init__(self, scales: tuple[int, ...], weights: tuple[float, ...], degree: int) -> None:
        self.scales = np.array(scales)
        self.weights = np.array(weights)
        self.degree = degree
        # From d = degree + 1/4 on, the variance no longer falls like 1 / n.
        self.memories = np.arange(_LOWEST_MEMORY, degree + 0.25, _MEMORY_STEP)
        self.white_noise = int(abs(self.memories).argmin())

        frequency, widths = _quadrature(0.0, max(scales))
        responses = np.array([_response(s, degree, frequency, 0.0) for s in scales])
        spectra = _spectra(frequency, self.memories)
        self.mean_squares = spectra * widths @ responses.T  # memory x scale
        slopes = np.log(self.mean_squares) @ self.weights / 2
        self.mean_estimates = slopes - slopes[self.white_noise]

        # The terms for w = 0 do not depend on n, so they are summed here. As log F is half of
        # log F^2, its covariances are a quarter of the relative ones of F^2.
        combined = self.weights / self.mean_squares @ responses
        self.sliding_variance = (combined * spectra) ** 2 @ widths / 2
        relative = responses / self.mean_squares[self.white_noise, :, None]
        self.sliding_white_noise = (relative * spectra[self.white_noise]) ** 2 @ widths / 2

        terms = [self._terms(*shared) for shared in _shared_harmonics(scales).items()]
        self.harmonic, self.first, self.second, self.covariance = map(
            np.concatenate, zip(*terms, strict=True)
        )

    def _terms(self, turns: Fraction, places: list[int]) -> tuple[np.ndarray, ...]:
        """A row for each pair of the scales: w, their places, and n Cov by memory."""
        harmonic = 2 * np.pi * float(turns)
        scales = self.scales[places]
        frequency, widths = _quadrature(harmonic, scales.max())
        responses = np.array([_response(s, self.degree, frequency, harmonic) for s in scales])
        relative = responses / self.mean_squares[:, places, None]
        spectra = _spectra(frequency, self.memories) * _spectra(frequency + harmonic, self.memories)
        covariance = (relative * (spectra * widths)[:, None]) @ relative.swapaxes(1, 2) / 2
        if turns != Fraction(1, 2):  # then -w is another harmonic, with the same term
            covariance *= 2
        first = np.repeat(places, len(places))
        second = np.tile(places, len(places))
        by_pair = covariance.reshape(len(self.memories), -1).T
        return np.full(len(first), harmonic), first, second, by_pair

    def _alignment(self, n: int) -> np.ndarray:
        """The product of the cosines, for each term."""
        first = np.cos(self.harmonic * (n - self.scales[self.first]) / 2)
        second = np.cos(self.harmonic * (n - self.scales[self.second]) / 2)
        return np.asarray(first * second)

    def variances(self, n: int) -> np.ndarray:
        """The variance of the slope in a series of n values, for each memory."""
        factors = self._alignment(n) * self.weights[self.first] * self.weights[self.second]
        return np.asarray((self.sliding_variance + factors @ self.covariance) / n)

    def white_noise_variances(self, n: int) -> np.ndarray:
        """The variance of log F(s) in n values of white noise, for each scale."""
        own = self.first == self.second
        terms = self._alignment(n) * self.covariance[:, self.white_noise]
        harmonics = np.bincount(self.first[own], terms[own])
        # What is left over at either end lies in one window and not two, so it counts for less.
        covered = n - n % self.scales
        effective_length = 2 * covered**2.0 / (3 * covered - n)
        return np.asarray((self.sliding_white_noise + harmonics) / effective_length)


# The series of a panel share their scales, or by default have one of a few sets.
slope_moments = functools.lru_cache(maxsize=64)(SlopeMoments)
