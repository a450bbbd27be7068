"""The posterior of d, averaged over short-run models.

The models are ARFIMA(p <= 2, d, q <= 1), each with and without noise. The priors are uniform for d
and for the partial autocorrelations, and logistic for the log noise ratio; each extra parameter
halves a model's prior probability.

Whittle's likelihood on bands is cheap, and finds where each model's posterior lies. Its
periodogram is first bent until its score agrees with the exact one, which accounts for gaps,
regressors and leakage. Draws from all the models are then reweighted by the exact restricted
likelihood, so the result does not rest on Whittle's approximation.
"""

import math

import numpy as np

from lrdframe.kernels import lanes, sampler, whittle
from lrdframe.kernels.arfima import ARMA, CONCENTRATED, NOISE, from_partials, gaussian
from lrdframe.kernels.jit import Floats, helper, kernel
from lrdframe.kernels.kalman import Sample, likelihood
from lrdframe.kernels.lanes import WIDTH, LaneArray, Lanes
from lrdframe.kernels.optimise import clip, solve
from lrdframe.kernels.sampler import COMPONENTS, DIMENSIONS, Cloud, Proposal
from lrdframe.kernels.whittle import Bands

MODELS = np.array([(p, q, noise) for noise in (0, 1) for q in (0, 1) for p in (0, 1, 2)])
SCOUTS, SETTLERS = 256, 512  # draws in a round of adaptation, and in the last round
BASE_DRAWS = 8 * SCOUTS + SETTLERS
# What is kept of each final draw.
D, LOG_WEIGHT, MODEL, AR_SUM, MA_SUM, LOG_SIGMA2 = range(6)

_QUADRATURE_STEP = 2.5  # a spectrum right to 1e-3 is far inside the sampling error
_RICH_ORDER = 5
_DIFFERENCE = 1e-5
_WIDENING = 0.85  # a proposal should be a little wider than its target
_CELLS, _FLATTENING = 128, 0.3
_FEWEST_EFFECTIVE = 0.12


@helper
def _banded(
    bands: Bands, power: Floats, theta: LaneArray, p: int, q: int, shape: LaneArray
) -> Lanes:
    whittle.spectrum(bands, theta, p, q, shape)
    count, log_det, squares = whittle.sums(bands.count, power, shape, False)
    return gaussian(CONCENTRATED, theta, count, log_det, squares)[0]


@helper
def _discount(y: Floats, count: Floats, shape: LaneArray, out: Floats) -> None:
    """How many ordinates each band is worth, given the gaps and the spectrum f in lane 0.

    Scattered gaps act as a white noise N, and leave (f / (f + N))^2 of a frequency's information,
    where f / (f + N) averages to the share observed. The rest of a long gap costs all bands alike.
    """
    runs, missing = 0, 0
    for t in range(1, len(y)):
        missing += math.isnan(y[t])
        runs += math.isnan(y[t]) and not math.isnan(y[t - 1])
    low, high = -40.0, 40.0
    for _ in range(20 if runs else 1):
        noise, excess = math.exp((low + high) / 2) if runs else 0.0, 0.0
        for b in range(len(count)):
            share = 1 / (1 + noise / lanes.lane(shape[b], 0))
            out[b] = count[b] * (share * share + 1e-3) * (len(y) - missing) / (len(y) - runs)
            excess += count[b] * (share - 1 + runs / len(y))
        low, high = ((low + high) / 2, high) if excess > 0 else (low, (low + high) / 2)


@helper
def _bend(
    sample: Sample, full: Floats, bands: Bands, power: Floats, low: float, high: float
) -> None:
    """Adjust the periodogram until both likelihoods peak at the same ARFIMA(5, d, 0).

    Scoring steps climb Whittle's likelihood; at its peak, one exact evaluation shows the error in
    its gradient, and the periodogram is multiplied by the smooth function that cancels the error.
    The counts in ``bands`` become the ``full`` ones, discounted for the gaps.
    """
    order = _RICH_ORDER
    k, size = order + 1, len(power)
    x, step, gradient, information = np.zeros(k), np.empty(k), np.empty(k), np.empty(k * k)
    slopes, theta, shape = np.empty((k, size)), lanes.zeros(ARMA + order), lanes.zeros(size)
    x[0], at_peak, corrections, climbs = clip(0.4, low, high), False, 0, 0
    while corrections < 10:
        for a in range(k):
            theta[ARMA + a - 1 if a else 0] = lanes.with_lane(
                lanes.splat(x[a]), a + 1, x[a] + _DIFFERENCE
            )
        from_partials(theta, ARMA, order, 1.0)
        value = _banded(bands, power, theta, order, 0, shape)
        if at_peak:
            value = likelihood(sample, theta, order, 0, CONCENTRATED)[0] - value
        for a in range(k):
            step[a] = gradient[a] = (lanes.lane(value, 0) - lanes.lane(value, a + 1)) / _DIFFERENCE
            mean, total = 0.0, 0.0
            for b in range(size):
                slopes[a, b] = (
                    lanes.lane(shape[b], a + 1) / lanes.lane(shape[b], 0) - 1
                ) / _DIFFERENCE
                mean, total = mean + bands.count[b] * slopes[a, b], total + bands.count[b]
            for b in range(size):
                slopes[a, b] -= mean / total
            for c in range(a + 1):
                information[a * k + c] = 2.0 * (a == c)
                for b in range(size):
                    information[a * k + c] += bands.count[b] * slopes[a, b] * slopes[c, b]
        if not at_peak and (x[0] <= low if gradient[0] < 0 else x[0] >= high):
            information[0] = 1e30
        solve(information, step, k)
        gain, longest = 0.0, 0.3
        for a in range(k):
            gain, longest = (
                gain + step[a] * gradient[a],
                abs(step[a]) if abs(step[a]) > longest else longest,
            )
        if not math.isfinite(gain):
            return
        if at_peak:
            for b in range(size):
                change = 0.0
                for a in range(k):
                    change += step[a] * slopes[a, b]
                power[b] *= math.exp(clip(change, -1.0, 1.0))
            if gain < 0.1 and corrections > 0:
                return
            if corrections < 4:
                _discount(sample.y, full, shape, bands.count)
            at_peak, corrections, climbs = False, corrections + 1, 0
        else:
            for a in range(k):
                moved = x[a] + step[a] * 0.3 / longest
                x[a] = clip(moved, -3.0, 3.0) if a else clip(moved, low, high)
            climbs += 1
            at_peak = gain < 0.01 or climbs == 20


@helper
def _parameters(
    points: Floats, at: int, model: int, low: float, high: float, theta: LaneArray
) -> Lanes:
    """Fill in an ARFIMA(2, d, 1) plus noise from eight draws, and return their log prior."""
    p, q, noise = MODELS[model, 0], MODELS[model, 1], MODELS[model, 2]
    d = lanes.load(points[0], at)
    theta[0] = lanes.if_less(d, low, low, lanes.if_less(d, high, d, high))
    prior = lanes.if_less(low, d, lanes.if_less(d, high, 0.0, -1e6), -1e6)
    theta[NOISE] = theta[ARMA] = theta[ARMA + 1] = theta[ARMA + 2] = lanes.splat(0.0)
    for a in range(1, 1 + p + q + noise):
        u = lanes.load(points[a], at)
        # Both priors are logistic: in twice the inverse tanh, and in the log noise ratio.
        stretch = 2.0 if a <= p + q else 1.0
        size = stretch * lanes.if_less(u, 0.0, -u, u)
        prior += math.log(stretch / 2) - size - 2.0 * lanes.log(1.0 + lanes.exp(-size))
        u = lanes.if_less(size, 12.0, u, 12.0 * u / size)
        if a <= p + q:
            theta[ARMA + (a - 1 if a <= p else 2)] = u
        else:
            theta[NOISE] = lanes.log(1.0 + lanes.exp(u))
    from_partials(theta, ARMA, p, 1.0)
    from_partials(theta, ARMA + 2, q, -1.0)
    return prior


@helper
def _explore(
    sample: Sample,
    bands: Bands,
    power: Floats,
    exact: bool,
    model: int,
    low: float,
    high: float,
    base: Floats,
    cloud: Cloud,
) -> float:
    """Sample one model's posterior, tempering from the prior, and return its log evidence."""
    k = 1 + MODELS[model, 0] + MODELS[model, 1] + MODELS[model, 2]
    q = MODELS[model, 1]
    p = 2 if q else MODELS[model, 0]  # the MA term always follows two AR terms
    proposal = Proposal(
        np.zeros((COMPONENTS, DIMENSIONS)), np.zeros((COMPONENTS, DIMENSIONS, DIMENSIONS))
    )
    for c in range(COMPONENTS):
        proposal.centre[c, 0] = low + (high - low) * (c + 0.5) / COMPONENTS
        proposal.root[c, 0, 0] = (high - low) / 6
        for a in range(1, k):
            proposal.root[c, a, a] = 1.6 if a == k - 1 and MODELS[model, 2] else 0.9
    theta, shape = lanes.zeros(ARMA + 3), lanes.zeros(len(power))
    heat, settled = 0.0, 0
    for turn in range(40):
        last = settled == 2 or turn == 39
        size, first = (SETTLERS, BASE_DRAWS - SETTLERS) if last else (SCOUTS, turn % 8 * SCOUTS)
        sampler.draw(proposal, base, first, size, k, cloud)
        for at in range(0, size, WIDTH):
            prior = _parameters(cloud.points, at, model, low, high, theta)
            lanes.store(cloud.prior, at, lanes.load(cloud.prior, at) + prior)
            if exact:
                value = likelihood(sample, theta, p, q, CONCENTRATED)[0]
            else:
                value = _banded(bands, power, theta, p, q, shape)
            lanes.store(cloud.fit, at, -value)
        if last:
            break
        heat = sampler.warm(cloud, size, heat)
        settled += heat == 1.0
        sampler.adapt(proposal, cloud, size, k)
    return sampler.weigh(cloud, len(cloud.fit), 1.0)[1]


@helper
def _pool(
    sample: Sample, bands: Bands, power: Floats, exact: bool, low: float, high: float, base: Floats
) -> Floats:
    """The final draws of all models: parameters, log-likelihood, and posterior share."""
    cloud, theta = sampler.empty_cloud(SETTLERS), lanes.zeros(ARMA + 3)
    pool, evidence = np.empty((len(theta) + 2, len(MODELS) * SETTLERS)), np.empty(len(MODELS))
    best = -math.inf
    for model in range(len(MODELS)):
        evidence[model] = _explore(sample, bands, power, exact, model, low, high, base, cloud)
        best = evidence[model] if evidence[model] > best else best
        for at in range(0, SETTLERS, WIDTH):
            _parameters(cloud.points, at, model, low, high, theta)
            for i in range(len(theta)):
                lanes.store(pool[i], model * SETTLERS + at, theta[i])
            lanes.store(pool[len(theta)], model * SETTLERS + at, lanes.load(cloud.fit, at))
            lanes.store(pool[len(theta) + 1], model * SETTLERS + at, lanes.load(cloud.weight, at))
    total = 0.0
    for model in range(len(MODELS)):
        total += math.exp(evidence[model] - best)
    for i in range(pool.shape[1]):
        pool[len(theta) + 1, i] *= math.exp(evidence[i // SETTLERS] - best) / total
    return pool


@helper
def _thin(pool: Floats, low: float, high: float, count: int) -> Floats:
    """Systematic resampling along d, so that the chosen draws spread evenly over its quantiles.

    The tails, where the interval ends, get more than their share. The pool's log-likelihood takes
    the same factor, so the final weights undo it.
    """
    fit, shares = pool[len(pool) - 2], pool[len(pool) - 1]
    mass, reached, chosen = np.zeros(_CELLS), np.zeros(_CELLS + 1), np.zeros(count, np.int64)
    per_unit = (_CELLS - 1) / (high - low)
    for i in range(len(shares)):
        mass[int((pool[0, i] - low) * per_unit)] += shares[i]
    for cell in range(_CELLS):
        boost = (mass[cell] + 1e-300) ** -_FLATTENING
        reached[cell + 1], mass[cell] = reached[cell] + mass[cell] * boost, boost
    unit = count / reached[_CELLS]
    for i in range(len(shares)):
        cell = int((pool[0, i] - low) * per_unit)
        first = int(reached[cell] * unit + 0.5)
        reached[cell] += shares[i] * mass[cell]
        stop = int(clip(reached[cell] * unit + 0.5, 0.0, float(count)))
        for slot in range(first, stop):
            chosen[slot] = i
        if stop > first:
            fit[i] += math.log(mass[cell])
    return chosen


@kernel
def average(
    y: Floats,
    x: Floats,
    constant: bool,
    bands: Bands,
    power: Floats,
    low: float,
    high: float,
    base: Floats,
    draws: Floats,
    sums: Floats,
) -> None:
    """Weighted posterior draws for each series, and the regression sums of every eighth draw.

    Where the exact weights come out too uneven, the sampling is done again on the exact likelihood.
    """
    count, theta, last = draws.shape[1], lanes.zeros(ARMA + 3), lanes.zeros(sums.shape[2])
    widened = Bands(bands.log_s, bands.cos, bands.sin, bands.count.copy())
    for i in range(len(y)):
        sample = Sample(y[i], x[i % len(x)], constant, True, _QUADRATURE_STEP, last)
        for b in range(len(bands.count)):
            widened.count[b] = bands.count[b]
        _bend(sample, bands.count, widened, power[i], low, high)
        for b in range(len(bands.count)):
            widened.count[b] *= _WIDENING
        for attempt in range(2):
            pool = _pool(sample, widened, power[i], attempt == 1, low, high, base)
            chosen, top = _thin(pool, low, high, count), -math.inf
            for at in range(0, count, WIDTH):
                for j in range(WIDTH):
                    for a in range(len(theta)):
                        lanes.put(theta, a, j, pool[a, chosen[at + j]])

                value, scale = likelihood(sample, theta, 2, 1, CONCENTRATED)
                for a in range(len(last)):
                    sums[i, at // WIDTH, a] = lanes.lane(last[a], 0)
                for j in range(WIDTH):
                    row, source = draws[i, at + j], chosen[at + j]
                    row[D], row[MODEL] = pool[0, source], source // SETTLERS
                    row[AR_SUM] = pool[ARMA, source] + pool[ARMA + 1, source]
                    row[MA_SUM], row[LOG_SIGMA2] = pool[ARMA + 2, source], lanes.lane(scale, j)
                    weight = -lanes.lane(value, j) - pool[len(theta), source]
                    row[LOG_WEIGHT] = weight if math.isfinite(weight) else -math.inf
                    top = row[LOG_WEIGHT] if row[LOG_WEIGHT] > top else top
            first, second = 0.0, 0.0
            for j in range(count):
                draws[i, j, LOG_WEIGHT] -= top
                weight = math.exp(draws[i, j, LOG_WEIGHT])
                first, second = first + weight, second + weight * weight
            if first * first > _FEWEST_EFFECTIVE * count * second:
                break
