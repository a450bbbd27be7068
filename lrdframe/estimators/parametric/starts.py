"""Starting values for a search.

Whittle's likelihood on bands costs the same at any length. So a pilot fit by it searches from many
starts, and only its best maxima go on to a method's own likelihood.
"""

import itertools
from collections.abc import Mapping

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.maxima import HOPELESS, Maxima, empty_records
from lrdframe.estimators.parametric.polynomial import Polynomial
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.terms import InnovationVariance
from lrdframe.kernels.arfima import MEMORY, NOISE, SCALE
from lrdframe.kernels.spectral import whittle

_KEPT = 3  # maxima of the pilot that go on; each costs a search of the real likelihood
_GAP_BIAS = 0.45  # straight lines across gaps raise the pilot's d by about this times their share

# The first partial autocorrelations of the AR and MA polynomials, at each kind of maximum.
_FIRST_PARTIALS = (
    (0.0, 0.0),  # memory alone
    (0.7, 0.0),  # an AR term in place of some memory
    (0.97, 0.0),  # an AR root near 1, with d lower by about 1
    (0.0, -0.7),  # an MA term that hides some memory
    (0.0, -0.97),  # an MA root near 1, with d higher by about 1
    (0.85, -0.7),  # roots that nearly cancel at low frequencies
    (-0.8, 0.7),  # and at high ones
)
_NOISE_LEVELS = (0.2, 2.0)  # noise with a fifth of the innovations' variance, and with six times it
# Each start moves d to keep the spectrum's overall slope, which noise flattens and AR or MA terms
# with positive coefficients steepen.
_D_PER_NOISE = 0.12
_D_PER_PARTIAL = 0.9
# Pairs of complex roots that nearly cancel: their frequencies, and the second partials.
_CYCLE_ANGLES = (0.5, 1.5, 2.5)
_CYCLE_AR, _CYCLE_MA = -0.8, 0.7
# The first seasonal AR and MA partials where their roots nearly cancel, on either side of zero.
_SEASONAL_PARTIALS = ((0.9, -0.6), (-0.6, 0.5))


def _movable_order(space: Space, polynomial: Polynomial) -> int:
    """The number of partial autocorrelations that a start may set."""
    return polynomial.order if polynomial.as_partials(space.fixed) else 0


def _real_root_starts(space: Space) -> list[np.ndarray]:
    """Vectors spread over the first AR and MA terms and the noise. The plainest comes first."""
    neutral = space.neutral()
    has_ar = _movable_order(space, space.ar) > 0
    has_ma = _movable_order(space, space.ma) > 0
    noise_levels = _NOISE_LEVELS if NOISE in space.free else (0.0,)
    starts = []
    for (ar, ma), noise in itertools.product(_FIRST_PARTIALS, noise_levels):
        if (ar and not has_ar) or (ma and not has_ma):
            continue
        start = neutral.copy()
        start[MEMORY] = _D_PER_NOISE * noise - _D_PER_PARTIAL * (ar + ma)
        start[NOISE] = noise
        if has_ar:
            start[space.ar.place] = np.arctanh(ar)
        if has_ma:
            start[space.ma.place] = np.arctanh(ma)
        starts.append(start)
    return starts


def _complex_root_starts(space: Space, plainest: np.ndarray) -> list[np.ndarray]:
    """Vectors with a narrow peak in the spectrum, which needs two AR and two MA terms."""
    if min(_movable_order(space, space.ar), _movable_order(space, space.ma)) < 2:
        return []
    ar, ma = space.ar.place, space.ma.place
    starts = []
    for angle in _CYCLE_ANGLES:
        start = plainest.copy()
        start[ar : ar + 2] = np.arctanh([np.cos(angle), _CYCLE_AR])
        start[ma : ma + 2] = np.arctanh([-np.cos(angle), _CYCLE_MA])
        starts.append(start)
    return starts


def _seasonal_starts(space: Space, starts: list[np.ndarray]) -> list[np.ndarray]:
    """The starts again along the ridge that a seasonal AR and a seasonal MA term make together."""
    if not space.orders.is_seasonal:
        return []
    sar, sma = space.polynomials[2:]
    if not (_movable_order(space, sar) and _movable_order(space, sma)):
        return []
    moved = []
    for partials, start in itertools.product(_SEASONAL_PARTIALS, starts):
        moved.append(start.copy())
        moved[-1][[sar.place, sma.place]] = np.arctanh(partials)
    return moved


def _on_each_piece(space: Space, starts: np.ndarray) -> np.ndarray:
    """The starts once for each piece of d's range. Those that moved least come first."""
    if MEMORY not in space.free:
        return starts
    pieces = space.memory.pieces()
    copies = np.stack([starts] * len(pieces), axis=1)
    for i, piece in enumerate(pieces):
        copies[:, i, :, MEMORY] = space.memory.from_slope(starts[..., MEMORY], piece)
    distance = abs(copies[:, :, 0, MEMORY] - starts[:, :1, MEMORY])
    ordered = copies[np.arange(len(starts))[:, None], distance.argsort(axis=1)]
    return np.asarray(ordered.reshape(len(starts), -1, starts.shape[2]))


def _scatter(space: Space, d: np.ndarray) -> np.ndarray:
    """Series x start x vector: the pilot's own starts, around each series' rough d."""
    starts = _real_root_starts(space)
    starts += _complex_root_starts(space, starts[0])
    starts += _seasonal_starts(space, starts)
    out = np.tile(starts, (len(d), 1, 1))
    out[..., MEMORY] += d[:, None]
    return _on_each_piece(space, out)


def _pilot_fit(
    space: Space, series: Residuals, bands: whittle.Bands, power: np.ndarray, starts: np.ndarray
) -> Maxima:
    plan = space.plan(series.scale, series.n, starts)
    records = empty_records(plan)
    whittle.fit(power, bands, False, plan, records)
    return Maxima(space, plan, records)


def _best_vectors(pilot: Maxima) -> np.ndarray:
    """Series x start x vector: the maxima worth a search, best first and padded with NaN."""
    vectors = pilot.space.vectors(pilot.plan, pilot.x)
    vectors[..., SCALE] = pilot.log_sigma2
    return pilot.ranked(vectors, min(_KEPT, vectors.shape[1]), HOPELESS)


def _rough_d(series: Residuals, bands: whittle.Bands, power: np.ndarray) -> np.ndarray:
    return np.asarray(pilot_spectrum.slope(bands, power) - _GAP_BIAS * (1 - series.nobs / series.n))


def every_start(space: Space, series: Residuals) -> np.ndarray:
    """Series x start x vector: the pilot's best maxima, and then all the starts that it had."""
    if space.free in ([], [MEMORY]):
        return starting_values(space, series)
    scattered = _scatter(
        space, _rough_d(series, *pilot_spectrum.banded(series, space.orders.period))
    )
    return np.concatenate([starting_values(space, series), scattered], axis=1)


def starting_values(space: Space, series: Residuals, always_plainest: bool = False) -> np.ndarray:
    """Series x start x vector: the pilot's best maxima, where NaN marks a start to skip.

    The plainest start comes last, for the series whose pilot cannot be trusted, or else for all.
    """
    bands, power = pilot_spectrum.banded(series, space.orders.period)
    d = _rough_d(series, bands, power)
    pilot_space = space.spectral_part(InnovationVariance(searched=False))
    scattered = _scatter(pilot_space, d)
    plainest = scattered[:, :1]
    if space.free in ([], [MEMORY]) and scattered.shape[1] == 1:
        return plainest

    pilot = _pilot_fit(pilot_space, series, bands, power, scattered)
    found = _best_vectors(pilot)
    plainest[:, 0, SCALE] = np.nan_to_num(pilot.best(pilot.log_sigma2))
    if scattered.shape[1] == 1:
        return np.where(np.isnan(found), plainest, found)
    misled_by_gaps = series.nobs < series.n
    failed = np.isnan(found[:, 0, MEMORY])
    needed = always_plainest | misled_by_gaps | failed
    # The plainest start on each piece of d's range, with the nearest last.
    pieces = len(space.memory.pieces()) if MEMORY in space.free else 1
    others = scattered[:, :: scattered.shape[1] // pieces][:, ::-1]
    return np.concatenate([found, np.where(needed[:, None, None], others, np.nan)], axis=1)


def settable(space: Space) -> list[str]:
    """The parameters whose starting values a user may give."""
    names = ["d", *(name for polynomial in space.polynomials for name in polynomial.names)]
    return [name for name in names if name not in space.fixed]


def as_given(space: Space, given: Mapping[str, float]) -> np.ndarray:
    """A vector with the given coefficients, and zero for the others. Raises if it is unstable."""
    vector = space.neutral()
    for polynomial in space.polynomials:
        polynomial.start_at(space.fixed, given, vector)
    return vector


def local_start(space: Space, series: Residuals, given: Mapping[str, float]) -> np.ndarray:
    """Series x 1 x vector: the plainest start, but for the values that the user gives."""
    start = starting_values(space, series, always_plainest=True)[:, -1:]
    coefficients = as_given(space, given)
    for polynomial in space.polynomials:
        start[..., polynomial.slots] = coefficients[polynomial.slots]
    if "d" in given:
        start[..., MEMORY] = given["d"]
    return start
