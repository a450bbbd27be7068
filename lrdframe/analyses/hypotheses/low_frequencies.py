"""The posterior of a regression coefficient, from the slowest cosines of the residuals.

As in Müller and Watson (2008), a series is reduced to its weighted sums with q slow cosines. They
are nearly normal, and most short-run dynamics leave them alone. Under each of a grid of spectra
they and the least-squares coefficient have a known covariance, which gives the likelihood of that
spectrum and a t law for the coefficient. The priors are flat for the regression, d and log sigma.
"""

import functools

import numpy as np
import scipy.fft

from lrdframe.analyses import simulation
from lrdframe.analyses.hypotheses.t_mixture import Mixture

# n values get n^(2/3) cosines. Past this many, more would add little power and much work.
_COSINES_EXPONENT = 2 / 3
MOST_COSINES = 64
# A combination of the cosines is dropped if the regressors leave less than this of its squares.
_SPANNED = 1e-10

# The middles of cells of d. A slope means nothing from 1.5 up. The grid goes well below 0, since a
# bound there would push the posterior of a short-memory series up, and widen its interval.
D_RANGE = (-1.0, 1.5)
_MEMORIES = np.linspace(-0.95, 1.45, 25)
# Only an AR root near 1 or a strong noise can bend the spectrum among the cosines. They do so from
# a corner frequency on, which is here a multiple of the highest cosine's: an octave apart.
_CORNERS = np.array([1.4, 0.7, 0.35, 0.175])
# The prior odds of such an AR term, and of such a noise, against fractional noise alone.
_AR_ODDS = 1.0
_NOISE_ODDS = 0.5

# The d and the log prior of each spectrum. For each d come the plain one, the AR and the noisy.
_ODDS = np.r_[1.0, np.repeat([_AR_ODDS, _NOISE_ODDS], len(_CORNERS)) / len(_CORNERS)]
D = np.repeat(_MEMORIES, len(_ODDS))
_LOG_PRIOR = np.tile(np.log(_ODDS), len(_MEMORIES))

# The series lies on a circle this many times its length. Twice holds every lag, and the rest keeps
# the response of an AR term from coming round.
PADDING = 3
# A band of frequencies is at most this share of those below it, so a spectrum is flat across it.
_BAND_GROWTH = 0.03


def cosine_count(nobs: int) -> int:
    return min(round(nobs**_COSINES_EXPONENT), MOST_COSINES)


def contrasts(seen: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Orthonormal weights x time: the slow cosines, less their fit on the regressors' ``basis``.

    The cosines run over the values that are ``seen``, so that they stay distinct across long gaps.
    """
    nobs = int(seen.sum())
    harmonics = np.arange(1, cosine_count(nobs) + 1)
    angles = np.pi * (np.arange(nobs) + 0.5) / nobs
    cosines = np.zeros((len(harmonics), len(seen)))
    cosines[:, seen] = np.sqrt(2 / nobs) * np.cos(np.outer(harmonics, angles))
    cosines -= (cosines @ basis.T) @ basis
    squares, directions = np.linalg.eigh(cosines @ cosines.T)
    kept = squares > _SPANNED
    return np.asarray((directions[:, kept] / np.sqrt(squares[kept])).T @ cosines)


def _band_edges(frequencies: int) -> np.ndarray:
    edges = [0]
    while edges[-1] < frequencies:
        edges.append(edges[-1] + max(1, int(_BAND_GROWTH * edges[-1])))
    return np.minimum(edges, frequencies)


def _circle_spectrum(d: float, size: int) -> np.ndarray:
    """The eigenvalues of the circulant that holds the autocovariances of fractional noise."""
    none = np.empty(0)
    return np.asarray(scipy.fft.dct(simulation.autocovariances(d, size // 2, none, none), type=1))


@functools.lru_cache(maxsize=64)
def _banded_spectra(size: int, highest: float) -> tuple[np.ndarray, np.ndarray]:
    """The edges of bands on a circle, and each spectrum of a series' differences in them.

    ``highest`` is the frequency of the last cosine. A noise is as strong as the signal at its
    corner, and an AR term has the coefficient exp(-corner).
    """
    edges = _band_edges(size // 2 + 1)
    s = 4 * np.sin(np.pi * np.arange(size // 2 + 1) / size) ** 2  # the gain of a difference
    corners = highest * _CORNERS[:, None]
    ar = np.exp(-corners)
    ar_gain = 1 / ((1 - ar) ** 2 + ar * s)

    spectra = []
    for d in _MEMORIES:
        # The differences of a stationary series have too little slow power to survive rounding.
        plain = s * _circle_spectrum(d, size) if d < 0.5 else _circle_spectrum(d - 1, size)
        noise = (2 * np.sin(corners / 2)) ** (-2 * d)
        own = np.vstack([plain, plain * ar_gain, plain + noise * s])
        spectra.append(np.add.reduceat(own, edges[:-1], axis=1) / np.diff(edges))
    return edges, np.vstack(spectra)


def covariances(weights: np.ndarray, highest: float) -> np.ndarray:
    """Spectrum x sum x sum: those of sums with ``weights`` x time, whose rows add up to zero.

    Such a sum is also one of the differences, which are stationary. On a circle, its covariance is
    their spectrum times the cross-periodogram of the weights, summed over the frequencies.
    """
    count, n = weights.shape
    size = 2 * scipy.fft.next_fast_len(PADDING * n // 2, real=True)
    edges, spectra = _banded_spectra(size, highest)
    transform = scipy.fft.rfft(np.cumsum(weights[:, :-1], axis=1), size, norm="ortho")
    transform[:, 1:-1] *= np.sqrt(2)  # each stands for its mirror image too
    bands = np.split(transform.view(float), 2 * edges[1:-1], axis=1)
    products = np.array([(band @ band.T).ravel() for band in bands])
    return np.asarray(spectra @ products).reshape(-1, count, count)


def posterior(
    residuals: np.ndarray, slow: np.ndarray, estimator: np.ndarray, estimate: np.ndarray
) -> Mixture:
    """The posterior of a coefficient, with a component for each spectrum.

    ``residuals`` is series x time, and the series share their gaps and regressors. ``slow`` are
    their ``contrasts``. The least-squares ``estimate`` is a sum with the weights ``estimator``.
    """
    q = len(slow)
    n = residuals.shape[1]
    highest = np.pi * cosine_count(int(np.isfinite(residuals[0]).sum())) / n
    root = np.linalg.cholesky(covariances(np.vstack([slow, estimator]), highest))
    pivots = np.diagonal(root, axis1=1, axis2=2)

    # Forward substitution for all spectra at once, as spectrum x sum x series.
    sums = slow @ np.nan_to_num(residuals).T
    whitened = np.empty((len(root), *sums.shape))
    for j in range(q):
        predicted = (root[:, j, None, :j] @ whitened[:, :j])[:, 0]
        whitened[:, j] = (sums[j] - predicted) / pivots[:, j, None]
    # The last row of the root predicts the estimate's error from the sums.
    error = (root[:, q, None, :q] @ whitened)[:, 0].T
    squares = np.einsum("mjs,mjs->sm", whitened, whitened)

    log_weight = _LOG_PRIOR - np.log(pivots[:, :q]).sum(axis=1) - q / 2 * np.log(squares)
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    weight /= weight.sum(axis=1, keepdims=True)
    scale = pivots[:, q] * np.sqrt(squares / q)
    return Mixture(weight, estimate[:, None] - error, scale, q)
