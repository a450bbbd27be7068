"""The Whittle surrogate: Whittle's likelihood on bands, calibrated to stand in for the exact one.

The periodogram of a series with its gaps filled and its regressors removed is biased, but smoothly
in the frequency. A few exact evaluations are enough to measure that and take it out.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import ARMA, CONCENTRATED, from_partials, gaussian
from lrdframe.kernels.jit import Floats, Ints, compile_compactly, helper, leaf
from lrdframe.kernels.optimise import clip, solve
from lrdframe.kernels.sampling.season import SAR, SLOTS, SMA, Season, colour
from lrdframe.kernels.sampling.target import Target, exact_loss
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes
from lrdframe.kernels.spectral import whittle
from lrdframe.kernels.spectral.whittle import Bands

# The calibration fits an ARFIMA(_ORDER, d, 0), which can mimic most smooth spectra. A point and its
# forward differences must fit into the eight lanes, with room for one seasonal coefficient.
_ORDER = 5
_DIFFERENCE = 1e-5  # the step of those differences
_FIRST_D = 0.4  # near the middle of the default bounds

# This is added to the diagonal of the information, because d and the AR terms are nearly collinear.
_DAMPING = 2.0
# An information this large holds a parameter where it is.
_HELD = 1e30
# Scoring is trusted for a step this long in any coordinate, and for an atanh of a partial
# autocorrelation up to this size, which is a partial autocorrelation of 0.995.
_LONGEST_STEP = 0.3
_LARGEST_PARTIAL = 3.0
# A step's gain is twice the rise in log-likelihood that it predicts, or its squared length in
# standard errors. So the climb ends within a tenth of a standard error of the peak, and the
# calibration when the two peaks are within a third of one.
_PEAK_GAIN = 0.01
_CALIBRATED_GAIN = 0.1
# These bound the cost where the gains stay large.
_MOST_STEPS = 20
_MOST_CORRECTIONS = 10
# The counts are discounted after the first few corrections alone, so that the later ones aim at a
# target that stands still.
_DISCOUNTED_CORRECTIONS = 4
# A correction is right to first order only, so it moves a band's log power by at most this.
_LARGEST_CHANGE = 1.0
# The precision of the prior on a change in a band's log power, in a recalibration.
_RIDGE = 10.0

# The log of the noise that stands for the gaps is sought by bisection within this limit, to 1e-4.
_LOG_NOISE_LIMIT = 40.0
_BISECTIONS = 19
# A band keeps at least this share of its count, however deep it lies under that noise.
_LEAST_INFORMATION = 1e-3


class Scoring(NamedTuple):
    """The state of Fisher scoring for the ARFIMA(_ORDER, d, 0)."""

    point: Floats  # d, then the atanh of each partial autocorrelation, and of a seasonal term
    season: Season
    theta: LaneArray  # the point in lane 0, and with coordinate a moved in lane a + 1
    spectrum: LaneArray  # of each band, in the same lanes
    slopes: Floats  # coordinate x band: derivatives of the log spectrum, centred over the bands
    gradient: Floats
    information: Floats  # flat, row after row; only the lower triangle is set
    step: Floats


@leaf
def _fill_spectrum(
    bands: Bands, season: Season, theta: LaneArray, p: int, q: int, spectrum: LaneArray
) -> None:
    whittle.spectrum(bands, theta, p, q, spectrum)
    if season.period:
        colour(theta, season, spectrum)


@leaf
def loss(
    bands: Bands,
    season: Season,
    power: Floats,
    theta: LaneArray,
    p: int,
    q: int,
    spectrum: LaneArray,
) -> Lanes:
    """Minus the surrogate log-likelihood, with sigma2 concentrated out. It fills ``spectrum``."""
    _fill_spectrum(bands, season, theta, p, q, spectrum)
    count, log_det, squares = whittle.sums(bands.count, power, spectrum, False)
    return gaussian(CONCENTRATED, theta, count, log_det, squares)[0]


@helper
def scale_counts(bands: Bands, factor: float) -> Bands:
    """A copy of the bands with ``factor`` times the counts, and so times the log-likelihood."""
    compile_compactly()
    count = np.empty(len(bands.count))
    for b in range(len(count)):
        count[b] = factor * bands.count[b]
    return Bands(bands.log_s, bands.log_angle, bands.angle, bands.cos, bands.sin, count)


@leaf
def _gap_noise(count: Floats, spectrum: LaneArray, lost_share: float) -> float:
    """The N at which f / (f + N) averages to 1 - lost_share, for the spectrum f in lane 0."""
    compile_compactly()
    low, high = -_LOG_NOISE_LIMIT, _LOG_NOISE_LIMIT
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        noise = math.exp(middle)
        excess = 0.0
        for b in range(len(count)):
            signal_share = 1 / (1 + noise / lanes.lane(spectrum[b], 0))
            excess += count[b] * (signal_share - 1 + lost_share)
        if excess > 0:
            low = middle
        else:
            high = middle
    return math.exp((low + high) / 2)


@leaf
def _discount(y: Floats, count: Floats, spectrum: LaneArray, out: Floats) -> None:
    """How many ordinates each band is worth, given the gaps and the spectrum f in lane 0.

    Scattered gaps act as a white noise N, and leave (f / (f + N))^2 of a frequency's information,
    where f / (f + N) averages to the share observed. The first step of each gap counts as
    scattered. The rest of a long gap costs all bands alike.
    """
    compile_compactly()
    n = len(y)
    missing = 0
    gaps = 0
    for t in range(1, n):
        if math.isnan(y[t]):
            missing += 1
            if not math.isnan(y[t - 1]):
                gaps += 1
    noise = _gap_noise(count, spectrum, gaps / n) if gaps else 0.0
    for b in range(len(count)):
        signal_share = 1 / (1 + noise / lanes.lane(spectrum[b], 0))
        information = signal_share * signal_share + _LEAST_INFORMATION
        out[b] = count[b] * information * (n - missing) / (n - gaps)


@leaf
def _moving_slot(season: Season) -> int:
    """The seasonal coefficient that the calibration moves. Any other stays at the pilot's value."""
    return SAR if season.pilot[SAR] else SMA


@leaf
def _set_stencil(scoring: Scoring) -> None:
    """Put the point and its forward differences into the lanes."""
    compile_compactly()
    point, theta = scoring.point, scoring.theta
    seasonal = ARMA + _ORDER + _moving_slot(scoring.season)
    for i in range(SLOTS):
        theta[ARMA + _ORDER + i] = lanes.splat(scoring.season.pilot[i])
    for a in range(len(point)):
        place = seasonal if a > _ORDER else ARMA + a - 1 if a else 0
        theta[place] = lanes.with_lane(lanes.splat(point[a]), a + 1, point[a] + _DIFFERENCE)
    from_partials(theta, ARMA, _ORDER, 1.0)
    if scoring.season.period:
        from_partials(theta, seasonal, 1, 1.0)


@leaf
def _differentiate(scoring: Scoring, count: Floats, losses: Lanes) -> None:
    """Set the gradient of minus the ``losses`` on the stencil, the slopes, and the information.

    Whittle's information is the sum over bands of count * slopes slopes'. Centring the slopes
    allows for sigma2 being concentrated out.
    """
    k = len(scoring.point)
    slopes = scoring.slopes
    for a in range(k):
        scoring.gradient[a] = (lanes.lane(losses, 0) - lanes.lane(losses, a + 1)) / _DIFFERENCE
        slope_sum = 0.0
        ordinates = 0.0
        for b in range(len(count)):
            ratio = lanes.lane(scoring.spectrum[b], a + 1) / lanes.lane(scoring.spectrum[b], 0)
            slopes[a, b] = (ratio - 1) / _DIFFERENCE
            slope_sum += count[b] * slopes[a, b]
            ordinates += count[b]
        for b in range(len(count)):
            slopes[a, b] -= slope_sum / ordinates
        for c in range(a + 1):
            entry = _DAMPING if a == c else 0.0
            for b in range(len(count)):
                entry += count[b] * slopes[a, b] * slopes[c, b]
            scoring.information[a * k + c] = entry


@leaf
def _solve_step(scoring: Scoring) -> float:
    """Solve information @ step = gradient, and return the gain, step @ gradient."""
    k = len(scoring.point)
    for a in range(k):
        scoring.step[a] = scoring.gradient[a]
    solve(scoring.information, scoring.step, k)
    return dot(scoring.step, scoring.gradient, k)


@leaf
def _take_step(point: Floats, step: Floats, low: float, high: float) -> None:
    """Move the point by the step, shortened if it is too long, and keep it within its bounds."""
    compile_compactly()
    longest = _LONGEST_STEP
    for a in range(len(point)):
        if abs(step[a]) > longest:
            longest = abs(step[a])
    for a in range(len(point)):
        moved = point[a] + step[a] * _LONGEST_STEP / longest
        point[a] = clip(moved, -_LARGEST_PARTIAL, _LARGEST_PARTIAL) if a else clip(moved, low, high)


@leaf
def _climb(scoring: Scoring, bands: Bands, power: Floats, low: float, high: float) -> bool:
    """Move the point to the surrogate's peak by Fisher scoring. False if a step is not finite."""
    compile_compactly()
    point = scoring.point
    for _ in range(_MOST_STEPS):
        _set_stencil(scoring)
        losses = loss(bands, scoring.season, power, scoring.theta, _ORDER, 0, scoring.spectrum)
        _differentiate(scoring, bands.count, losses)
        against_bound = point[0] <= low if scoring.gradient[0] < 0 else point[0] >= high
        if against_bound:
            scoring.information[0] = _HELD
        gain = _solve_step(scoring)
        if not math.isfinite(gain):
            return False
        _take_step(point, scoring.step, low, high)
        if gain < _PEAK_GAIN:
            break
    return True


@leaf
def _correct(power: Floats, slopes: Floats, step: Floats) -> None:
    """Change the periodogram as the step would change the spectrum, which moves the peak by it."""
    compile_compactly()
    for b in range(len(power)):
        change = 0.0
        for a in range(len(step)):
            change += step[a] * slopes[a, b]
        power[b] *= math.exp(clip(change, -_LARGEST_CHANGE, _LARGEST_CHANGE))


@helper
def calibrate(target: Target, bands: Bands, power: Floats, low: float, high: float) -> Bands:
    """Adjust ``power`` in place until both likelihoods peak at the same ARFIMA(_ORDER, d, 0).

    At the surrogate's peak, one exact evaluation shows the error in its gradient, and the
    periodogram is multiplied by the smooth function that cancels the error. Returns the bands with
    their counts discounted for the gaps, so that the curvatures roughly agree too.
    """
    compile_compactly()
    discounted = scale_counts(bands, 1.0)
    season = target.terms.season
    k = 1 + _ORDER + (season.period > 0)
    scoring = Scoring(
        point=np.zeros(k),
        season=season,
        theta=lanes.zeros(ARMA + _ORDER + SLOTS),
        spectrum=lanes.zeros(len(power)),
        slopes=np.empty((k, len(power))),
        gradient=np.empty(k),
        information=np.empty(k * k),
        step=np.empty(k),
    )
    scoring.point[0] = clip(_FIRST_D, low, high)
    if season.period:
        scoring.point[k - 1] = math.atanh(season.pilot[_moving_slot(season)])
    for correction in range(_MOST_CORRECTIONS):
        if not _climb(scoring, discounted, power, low, high):
            break

        _set_stencil(scoring)
        approximate = loss(discounted, season, power, scoring.theta, _ORDER, 0, scoring.spectrum)
        exact = exact_loss(target, scoring.theta, _ORDER, 0)[0]
        _differentiate(scoring, discounted.count, exact - approximate)
        gain = _solve_step(scoring)
        if not math.isfinite(gain):
            break

        _correct(power, scoring.slopes, scoring.step)
        # The first pass never ends the calibration, because the counts are yet to be discounted.
        if gain < _CALIBRATED_GAIN and correction > 0:
            break
        if correction < _DISCOUNTED_CORRECTIONS:
            _discount(target.sample.y, bands.count, scoring.spectrum, discounted.count)
    return discounted


@leaf
def gather(parameters: Floats, chosen: Ints, at: int, theta: LaneArray) -> None:
    """Put the columns ``chosen[at : at + 8]`` of ``parameters`` into the lanes."""
    compile_compactly()
    for a in range(len(theta)):
        for j in range(WIDTH):
            lanes.put(theta, a, j, parameters[a, chosen[at + j]])


@helper
def _ridge_regression(x: Floats, y: Floats, slopes: Floats) -> bool:
    """Regress the finite values of y on a constant and the rows of x, which are overwritten.

    Returns False if the equations cannot be solved.
    """
    compile_compactly()
    size, count = x.shape
    usable = np.empty(count)
    response = np.empty(count)
    for j in range(count):
        usable[j] = math.isfinite(y[j])
        response[j] = y[j] if usable[j] else 0.0
    products = np.empty(size * size)
    for b in range(size):
        mean = dot(x[b], usable, count) / dot(usable, usable, count)
        for j in range(count):
            x[b, j] = (x[b, j] - mean) * usable[j]
        slopes[b] = dot(x[b], response, count)
        for c in range(b + 1):
            products[b * size + c] = dot(x[b], x[c], count)
        products[b * size + b] += _RIDGE
    return solve(products, slopes, size)


@helper
def recalibrate(
    bands: Bands,
    season: Season,
    power: Floats,
    parameters: Floats,
    p: int,
    q: int,
    chosen: Ints,
    errors: Floats,
) -> None:
    """Adjust ``power`` in place to the ``errors``, exact less surrogate log-likelihood.

    ``parameters`` has an ARFIMA(p, d, q) in each column, and the errors are at the chosen ones. To
    first order an error is linear in the changes of the bands' log power, so this is a regression.
    With the spectrum f, a band's derivative is -count * power / (f * sigma2).
    """
    compile_compactly()
    derivatives = np.empty((len(power), len(chosen)))
    theta = lanes.zeros(len(parameters))
    spectrum = lanes.zeros(len(power))
    for at in range(0, len(chosen), WIDTH):
        gather(parameters, chosen, at, theta)
        _fill_spectrum(bands, season, theta, p, q, spectrum)
        count, _, squares = whittle.sums(bands.count, power, spectrum, True)
        for b in range(len(power)):
            derivative = -bands.count[b] * power[b] * count / (spectrum[b] * squares)
            lanes.store(derivatives[b], at, derivative)

    change = np.empty(len(power))
    if _ridge_regression(derivatives, errors, change):
        for b in range(len(power)):
            power[b] *= math.exp(clip(change[b], -_LARGEST_CHANGE, _LARGEST_CHANGE))
