"""The cointegrating rank, the vectors by narrow-band least squares, and their residuals."""

from typing import NamedTuple

import numpy as np

from lrdframe.across.systems.band import Cleaned, as_real, correlation, transform
from lrdframe.across.systems.system import System, has_trend, standardised

# Nielsen and Shimotsu (2007): an eigenvalue below m to this power counts as zero.
_THRESHOLD_EXPONENT = -0.3
# A series may lead a relation if its part in it is at least this share of the largest.
_LEAST_PART = 0.5
_CLEAR_GAP = 2  # standard errors


class Relations(NamedTuple):
    d: float  # the mean of the series' own estimates
    eigenvalues: np.ndarray  # from the largest down
    threshold: float
    rank: int
    leaders: list[int]  # for each relation, the series that is regressed on the rest
    vectors: np.ndarray  # relations x series
    resid: np.ndarray  # relations x steps
    degree: int  # of the polynomial in time that the residuals are less
    terms: np.ndarray  # relations x (the constant, the powers of time, exog)
    d_residual: np.ndarray
    se_residual: np.ndarray


def relations(system: System, rank_frequencies: int) -> Relations:
    """At rank 0 there is still one relation: the nearest that the series come to having one."""
    sample = system.sample
    d = float(system.band.alone.d.mean())
    band = system.band
    if rank_frequencies > band.m:
        band = system.band_of(sample.values, rank_frequencies)
    whitened = band.at(np.full(len(sample.values), d)).whitened
    eigenvalues, directions = np.linalg.eigh(correlation(whitened[:, :rank_frequencies]))
    threshold = rank_frequencies**_THRESHOLD_EXPONENT
    rank = int((eigenvalues < threshold).sum())
    leaders = _leaders(directions[:, : max(rank, 1)])

    degree = {"c": 0, "ctt": 2}.get(sample.trend, 1)
    vectors, terms, resid = _narrow_band(system, leaders, degree)
    of_resid = system.band_of(resid, system.m)
    if sample.trend == "auto" and not _relations_trend(system, leaders, of_resid.alone):
        degree = 0
        vectors, terms, resid = _narrow_band(system, leaders, degree)
        of_resid = system.band_of(resid, system.m)
    return Relations(
        d=d,
        eigenvalues=eigenvalues[::-1],
        threshold=threshold,
        rank=rank,
        leaders=leaders,
        vectors=vectors,
        resid=resid,
        degree=degree,
        terms=terms,
        d_residual=of_resid.alone.d,
        se_residual=of_resid.alone.se,
    )


def _leaders(directions: np.ndarray) -> list[int]:
    """The first series on which the relations can be normalised, by Gram-Schmidt with pivots.

    A series that takes no part in them would make its regression on the others a spurious one.
    """
    left = directions.copy()
    leaders = []
    for _ in range(directions.shape[1]):
        parts = np.linalg.norm(left, axis=1)
        leader = int((parts >= _LEAST_PART * parts.max()).argmax())
        leaders.append(leader)
        unit = left[leader] / parts[leader]
        left -= np.outer(left @ unit, unit)
    return sorted(leaders)


def _relations_trend(system: System, leaders: list[int], resid: Cleaned) -> bool:
    """Whether the relations need a line, by least squares on the series filtered as the residuals.

    The slopes are fitted too, since under a drift their error would pass for a trend. A
    regression that does not clearly lower the memory may be spurious, and so may its trend.
    """
    band = system.band
    gaps = band.alone.d[leaders] - resid.d
    if (gaps < _CLEAR_GAP * np.hypot(band.alone.se[leaders], resid.se)).all():
        return False
    response = np.exp((resid.d + resid.se).mean() * band.log_filter)
    x = as_real(
        np.vstack([np.delete(band.w, leaders, axis=0), band.x[:0:-1], band.x[:1]]) * response
    )
    y = as_real(band.w[leaders] * response)
    basis = np.linalg.qr(x.T)[0]  # its last column is what the line adds to the rest
    loadings = y @ basis
    freedom = y.shape[1] - len(x)
    sigma = np.linalg.norm(y - loadings @ basis.T, axis=1) / np.sqrt(freedom)
    return has_trend(loadings[:, -1] / sigma, freedom)


def _narrow_band(
    system: System, leaders: list[int], degree: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Robinson's (1994) (sum Re I_xx)^-1 sum Re I_xy: the vectors, other terms and residuals."""
    values = system.sample.values
    others = np.delete(np.arange(len(values)), leaders)
    x = np.vstack([values[others], system.sample.regressors(degree)])
    y = values[leaders]
    scale = np.ptp(x, axis=1)
    in_band = as_real(transform(standardised(x), system.m))
    slopes = np.linalg.lstsq(in_band.T, as_real(transform(y, system.m)).T)[0].T / scale

    vectors = np.eye(len(values))[leaders]
    vectors[:, others] = -slopes[:, : len(others)]
    resid = y - slopes @ x
    constant = resid.mean(axis=1, keepdims=True)
    return vectors, np.hstack([constant, slopes[:, len(others) :]]), resid - constant
