"""The posterior of d, averaged over short-run models.

The models are ARFIMA(p <= 2, d, q <= 1), each with and without noise. The priors are uniform for d
and for the noise's share of the variance. A partial autocorrelation r has the density
3/4 (1 - r^2), because a unit root belongs to d. Each extra parameter halves a model's probability.

Whittle's likelihood on bands is cheap, and finds where each model's posterior lies. Its
periodogram is first bent until its score agrees with the exact one, which accounts for gaps,
regressors and leakage. Draws from all the models are then reweighted by the exact restricted
likelihood, so the result does not rest on Whittle's approximation.
"""

import math

import numpy as np

from lrdframe.kernels.arfima import ARMA, CONCENTRATED, NOISE, from_partials
from lrdframe.kernels.jit import Floats, Ints, helper, kernel
from lrdframe.kernels.optimise import clip
from lrdframe.kernels.sampling import importance, surrogate
from lrdframe.kernels.sampling.importance import COMPONENTS, DIMENSIONS, Cloud, Proposal
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes
from lrdframe.kernels.spectral.whittle import Bands
from lrdframe.kernels.statespace.kalman import Sample, likelihood

MODELS = np.array([(p, q, noise) for noise in (0, 1) for q in (0, 1) for p in (0, 1, 2)])
SCOUTS, SETTLERS = 256, 512  # draws in a round of adaptation, and in the last round
BASE_DRAWS = 8 * SCOUTS + SETTLERS
# What is kept of each final draw.
D, LOG_WEIGHT, MODEL, AR_SUM, MA_SUM, LOG_SIGMA2 = range(6)

_QUADRATURE_STEP = 2.8  # a spectrum right to 2e-3 is far inside the sampling error
_ATTEMPTS, _MOST_ROUNDS = 4, 60
_PARSIMONY = 0.5  # the factor on a model's prior probability for each parameter
_WIDENING = 0.85  # a proposal should be a little wider than its target
_CELLS, _FLATTENING = 128, 0.3
_LOST = 12.0  # effective draws in a round
_FEWEST_EFFECTIVE = 0.1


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
        # A uniform share is logistic in the log noise ratio, and a density 1 - r^2 is a squared
        # logistic in twice the inverse tanh of r.
        stretch = 2.0 if a <= p + q else 1.0
        size = stretch * lanes.if_less(u, 0.0, -u, u)
        logistic = -size - 2.0 * lanes.log(1.0 + lanes.exp(-size))
        prior += (math.log(12.0) + 2.0 * logistic if a <= p + q else logistic) + math.log(
            _PARSIMONY
        )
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
    attempt: int,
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
    for turn in range(_MOST_ROUNDS):
        last = settled == (2 if attempt == 0 else 6) or turn == _MOST_ROUNDS - 1
        size, first = (
            (SETTLERS, BASE_DRAWS - SETTLERS)
            if last
            else (SCOUTS, (turn + 3 * attempt) % 8 * SCOUTS)
        )
        importance.draw(proposal, base, first, size, k, cloud)
        for at in range(0, size, WIDTH):
            prior = _parameters(cloud.points, at, model, low, high, theta)
            lanes.store(cloud.prior, at, lanes.load(cloud.prior, at) + prior)
            if attempt == _ATTEMPTS - 1:
                value = likelihood(sample, theta, p, q, CONCENTRATED)[0]
            else:
                value = surrogate.banded(bands, power, theta, p, q, shape)
            lanes.store(cloud.fit, at, -value)
        if last:
            break
        # A proposal that has lost track of its target catches up before the target narrows again.
        if importance.weigh(cloud, size, heat)[0] > _LOST:
            heat = importance.warm(cloud, size, heat)
            settled += heat == 1.0
        importance.adapt(proposal, cloud, size, k)
    return importance.weigh(cloud, len(cloud.fit), 1.0)[1] + importance.truncate(cloud)


@helper
def _pool(
    sample: Sample, bands: Bands, power: Floats, attempt: int, low: float, high: float, base: Floats
) -> Floats:
    """The final draws of all models: parameters, log-likelihood, and posterior share."""
    cloud, theta = importance.empty_cloud(SETTLERS), lanes.zeros(ARMA + 3)
    pool, evidence = np.empty((len(theta) + 2, len(MODELS) * SETTLERS)), np.empty(len(MODELS))
    best = -math.inf
    for model in range(len(MODELS)):
        evidence[model] = _explore(sample, bands, power, attempt, model, low, high, base, cloud)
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


@helper
def _effective(draws: Floats, chosen: Ints) -> tuple[float, float]:
    """The effective number of draws, with repeats merged and not. Sets the top log weight to 0."""
    top, total, merged, single, run = -math.inf, 0.0, 0.0, 0.0, 0.0
    for j in range(len(draws)):
        if not math.isfinite(draws[j, LOG_WEIGHT]):
            draws[j, LOG_WEIGHT] = -math.inf
        top = draws[j, LOG_WEIGHT] if draws[j, LOG_WEIGHT] > top else top
    for j in range(len(draws)):
        draws[j, LOG_WEIGHT] -= top
        weight = math.exp(draws[j, LOG_WEIGHT])
        total, single, run = total + weight, single + weight * weight, run + weight
        if j == len(draws) - 1 or chosen[j + 1] != chosen[j]:
            merged, run = merged + run * run, 0.0
    return total * total / merged, total * total / single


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
    effective: Floats,
) -> None:
    """Weighted posterior draws for each series, and the regression sums of every eighth draw.

    Where the exact weights come out too uneven, the periodogram is bent to them and the sampling
    repeated. The last attempt samples on the exact likelihood itself, at some 70 times the cost.
    """
    count, theta, last = draws.shape[1], lanes.zeros(ARMA + 3), lanes.zeros(sums.shape[2])
    fitted = Bands(bands.log_s, bands.cos, bands.sin, bands.count.copy())
    widened = Bands(bands.log_s, bands.cos, bands.sin, bands.count.copy())
    errors, shape = np.empty(count), lanes.zeros(len(bands.count))
    for i in range(len(y)):
        sample = Sample(y[i], x[i % len(x)], constant, True, _QUADRATURE_STEP, last)
        for b in range(len(bands.count)):
            fitted.count[b] = bands.count[b]
        surrogate.bend(sample, bands.count, fitted, power[i], low, high)
        for b in range(len(bands.count)):
            widened.count[b] = _WIDENING * fitted.count[b]
        for attempt in range(_ATTEMPTS):
            pool = _pool(sample, widened, power[i], attempt, low, high, base)
            chosen = _thin(pool, low, high, count)
            for at in range(0, count, WIDTH):
                surrogate.gather(pool, chosen, at, theta)
                value, scale = likelihood(sample, theta, 2, 1, CONCENTRATED)
                lanes.store(
                    errors, at, surrogate.banded(fitted, power[i], theta, 2, 1, shape) - value
                )
                for a in range(len(last)):
                    sums[i, at // WIDTH, a] = lanes.lane(last[a], 0)
                for j in range(WIDTH):
                    row, source = draws[i, at + j], chosen[at + j]
                    row[D], row[MODEL] = pool[0, source], source // SETTLERS
                    row[AR_SUM] = pool[ARMA, source] + pool[ARMA + 1, source]
                    row[MA_SUM], row[LOG_SIGMA2] = pool[ARMA + 2, source], lanes.lane(scale, j)
                    row[LOG_WEIGHT] = -lanes.lane(value, j) - pool[len(theta), source]
            effective[i], evenness = _effective(draws[i], chosen)
            # Even weights on few distinct draws are the sampler's fault, not the guide's.
            hopeless = attempt == _ATTEMPTS - 2 and evenness > _FEWEST_EFFECTIVE * count
            if effective[i] > _FEWEST_EFFECTIVE * count or hopeless:
                break
            surrogate.rebend(fitted, power[i], pool, chosen, errors)
