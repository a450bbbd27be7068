"""Slow and obvious: Gaussian algebra on full covariance matrices, from the definitions."""

import numpy as np
import scipy.linalg
import scipy.signal

import lrdframe


def acvf(d, nlags, ar, ma, model):
    """The library's, or for fGn and for long polynomials a sum over the ARMA filter's response."""
    if model == "arfima" and max(len(ar), len(ma)) <= 10:
        return lrdframe.acvf(d, nlags, ar, ma)
    reach = 6000 if len(ar) else len(ma) + 1
    if model == "fgn":
        k = np.arange(nlags + reach, dtype=np.longdouble)
        power = 2 * d + 1
        noise = (((k + 1) ** power - 2 * k**power + abs(k - 1) ** power) / 2).astype(float)
    else:
        noise = lrdframe.acvf(d, nlags + reach - 1)
    psi = responses(0.0, ar, ma, reach)
    two_sided = np.r_[noise[reach - 1 : 0 : -1], noise]
    return scipy.signal.fftconvolve(two_sided, scipy.signal.correlate(psi, psi), "valid")


def multiplied(ar, ma, sar, sma, period):
    """The AR and MA coefficients of a seasonal model's products."""

    def product(ordinary, seasonal, sign):
        spread = np.kron(np.r_[1.0, sign * np.array(seasonal)], np.eye(period)[0])[: 1 - period]
        return sign * np.convolve(np.r_[1.0, sign * np.array(ordinary)], spread)[1:]

    return product(ar, sar, -1), product(ma, sma, 1)


def covariance(n, d, ar=(), ma=(), noise=0.0, model="arfima"):
    """At unit innovation variance. For d >= 0.5 the differences are summed from a first value of
    variance 1.
    """
    if d < 0.5:
        signal = scipy.linalg.toeplitz(acvf(d, n - 1, ar, ma, model))
    else:
        steps = scipy.linalg.block_diag(
            1.0, scipy.linalg.toeplitz(acvf(d - 1, n - 2, ar, ma, model))
        )
        signal = steps.cumsum(axis=0).cumsum(axis=1)
    return signal + noise * np.eye(n)


def likelihood(y, x, cov, restricted=True):
    """loglik, sigma2, the GLS coefficients and their covariance."""
    seen = ~np.isnan(y)
    root = scipy.linalg.cholesky(cov[np.ix_(seen, seen)], lower=True)
    white_y, white_x = (scipy.linalg.solve_triangular(root, v[seen], lower=True) for v in (y, x))
    information = white_x.T @ white_x
    beta = np.linalg.solve(information, white_x.T @ white_y)
    count = seen.sum() - restricted * x.shape[1]
    sigma2 = ((white_y - white_x @ beta) ** 2).sum() / count
    log_det = 2 * np.log(np.diag(root)).sum() + restricted * np.linalg.slogdet(information)[1]
    loglik = -(count * (np.log(2 * np.pi * sigma2) + 1) + log_det) / 2
    return loglik, sigma2, beta, sigma2 * np.linalg.inv(information)


def whitening(y, cov, weights=None):
    """The matrix W of the weighted and standardised prediction errors where the level is unknown,
    and the sum of the logs of their variances. A step without an error has a row of zeros.
    """
    first, *later = np.flatnonzero(~np.isnan(y))
    identity = np.eye(len(y))
    contrasts = identity[later] - identity[first]
    root = scipy.linalg.cholesky(contrasts @ cov @ contrasts.T, lower=True)
    matrix = np.zeros_like(identity)
    matrix[later] = scipy.linalg.solve_triangular(root, contrasts, lower=True)
    if weights is not None:
        matrix *= np.sqrt(weights)[:, None]
    return matrix, 2 * np.log(np.diag(root)).sum()


def weighted_likelihood(y, x, cov, weights):
    """As the restricted ``likelihood``, with a weight on each squared prediction error. The columns
    of x leave out the constant.
    """
    matrix, log_det = whitening(y, cov, weights)
    steps = np.flatnonzero(~np.isnan(y))[1:]
    errors = matrix[steps] @ np.nan_to_num(y)
    loglik, *others = likelihood(errors, matrix[steps] @ x, np.eye(len(steps)))
    return loglik - log_det / 2, *others


def krige(y, x, signal, noise):
    """The mean and variance of regression + signal at every step, with flat priors on the
    coefficients.
    """
    seen = ~np.isnan(y)
    root = scipy.linalg.cholesky(
        signal[np.ix_(seen, seen)] + noise * np.eye(seen.sum()), lower=True
    )
    white_y, white_x, link = (
        scipy.linalg.solve_triangular(root, v[seen], lower=True) for v in (y, x, signal)
    )
    spread, lever = np.linalg.inv(white_x.T @ white_x), x - link.T @ white_x
    mean = link.T @ white_y + lever @ spread @ white_x.T @ white_y
    return mean, np.diag(signal - link.T @ link + lever @ spread @ lever.T)


def difference_weights(d, n):
    k = np.arange(1, n)
    return np.cumprod(np.r_[1.0, (k - 1 - d) / k])


def fracdiff(y, d):
    return scipy.signal.fftconvolve(y, difference_weights(d, len(y)))[: len(y)]


def responses(d, ar, ma, n):
    return scipy.signal.lfilter(
        np.r_[1.0, ma], np.r_[1.0, -np.array(ar)], difference_weights(-d, n)
    )


def periodogram(y, m):
    """The first m frequencies and |DFT|^2 / (2 pi n) there, by the sum itself."""
    angle = 2 * np.pi * np.arange(1, m + 1) / len(y)
    return angle, abs(np.exp(-1j * np.outer(angle, np.arange(len(y)))) @ y) ** 2 / (
        2 * np.pi * len(y)
    )


def fixed(d, ar=(), ma=(), **others):
    """The options that hold a model's parameters."""
    values = {f"ar{i + 1}": c for i, c in enumerate(ar)} | {
        f"ma{i + 1}": c for i, c in enumerate(ma)
    }
    return {"order": (len(ar), len(ma)), "fixed": {"d": d, **values, **others}}
