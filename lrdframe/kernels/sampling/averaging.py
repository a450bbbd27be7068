"""The posterior of d, averaged over the candidate models.

1. Calibrate the Whittle surrogate to the exact likelihood. It costs the same at any length.
2. Sample each model's posterior under the surrogate, and weigh the models by their evidence.
3. Resample a few hundred of all those draws.
4. Reweigh them by the exact restricted likelihood, so that the result does not rest on Whittle's
   approximation.
5. If those weights are too uneven, recalibrate the surrogate to them, and go back to step 2. The
   last attempt samples on the exact likelihood itself, at some 70 times the cost.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import ARMA, CONCENTRATED
from lrdframe.kernels.jit import Floats, Ints, inlined, kernel, leaf
from lrdframe.kernels.sampling import importance, resampling, surrogate
from lrdframe.kernels.sampling.candidates import Candidates, to_parameters
from lrdframe.kernels.sampling.posterior import EXACT_ATTEMPT, FINAL_DRAWS, sample_model
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.spectral.whittle import Bands
from lrdframe.kernels.statespace.kalman import Sample, likelihood

# What is kept of each resampled draw. The two sums are of the AR and of the MA coefficients.
COLUMNS = 6
D, LOG_WEIGHT, MODEL, AR_SUM, MA_SUM, LOG_SIGMA2 = range(COLUMNS)

# The filter's step in log t. A spectrum right to 2e-3 is far inside the sampling error.
_QUADRATURE_STEP = 2.8
# The surrogate is raised to this power, since a proposal should be a little wider than its target.
_WIDENING = 0.85
# An attempt succeeds if the effective size is more than this share of the draws.
_ENOUGH_SHARE = 0.1


class Joint(NamedTuple):
    """Draws from the joint posterior of model and parameters: FINAL_DRAWS of each model in turn."""

    parameters: Floats  # full parameter vector x draw
    log_likelihood: Floats  # the one that they were sampled under
    weight: Floats


@leaf
def _weigh_models(log_evidence: Floats, weight: Floats) -> None:
    """Multiply the weights of each model's draws by that model's posterior probability."""
    top = -math.inf
    for model in range(len(log_evidence)):
        if log_evidence[model] > top:
            top = log_evidence[model]
    total = 0.0
    for model in range(len(log_evidence)):
        total += math.exp(log_evidence[model] - top)
    for model in range(len(log_evidence)):
        probability = math.exp(log_evidence[model] - top) / total
        for i in range(model * FINAL_DRAWS, (model + 1) * FINAL_DRAWS):
            weight[i] *= probability


@inlined
def _sample_joint(
    sample: Sample, bands: Bands, power: Floats, candidates: Candidates, attempt: int, base: Floats
) -> Joint:
    """Sample every model's posterior, and put the draws together."""
    models = len(candidates.models)
    size = models * FINAL_DRAWS
    theta = lanes.zeros(ARMA + candidates.max_p + candidates.max_q)
    joint = Joint(np.empty((len(theta), size)), np.empty(size), np.empty(size))
    particles = importance.empty_particles(len(base), FINAL_DRAWS)
    log_evidence = np.empty(models)
    for model in range(models):
        log_evidence[model] = sample_model(
            sample, bands, power, candidates, model, attempt, base, particles
        )
        for at in range(0, FINAL_DRAWS, WIDTH):
            place = model * FINAL_DRAWS + at
            to_parameters(candidates, model, particles.points, at, theta)
            for a in range(len(theta)):
                lanes.store(joint.parameters[a], place, theta[a])
            lanes.store(joint.log_likelihood, place, lanes.load(particles.log_likelihood, at))
            lanes.store(joint.weight, place, lanes.load(particles.weight, at))
    _weigh_models(log_evidence, joint.weight)
    return joint


@leaf
def _describe(parameters: Floats, max_p: int, chosen: Ints, draws: Floats) -> None:
    """Fill in the columns of ``draws`` that follow from the chosen parameters alone."""
    for j in range(len(chosen)):
        source = chosen[j]
        draws[j, D] = parameters[0, source]
        draws[j, MODEL] = source // FINAL_DRAWS
        draws[j, AR_SUM] = 0.0
        draws[j, MA_SUM] = 0.0
        for a in range(ARMA, len(parameters)):
            column = AR_SUM if a < ARMA + max_p else MA_SUM
            draws[j, column] += parameters[a, source]


@inlined
def _reweigh(
    sample: Sample,
    bands: Bands,
    power: Floats,
    candidates: Candidates,
    joint: Joint,
    chosen: Ints,
    draws: Floats,
    sums: Floats,
) -> Floats:
    """Evaluate the exact likelihood at the chosen draws, for their log weights, sigma2 and sums.

    Returns the surrogate's errors there: the exact log-likelihood less its own.
    """
    p, q = candidates.max_p, candidates.max_q
    theta = lanes.zeros(len(joint.parameters))
    spectrum = lanes.zeros(len(power))
    errors = np.empty(len(chosen))
    for at in range(0, len(chosen), WIDTH):
        surrogate.gather(joint.parameters, chosen, at, theta)
        loss, log_sigma2 = likelihood(sample, theta, p, q, CONCENTRATED)
        lanes.store(errors, at, surrogate.loss(bands, power, theta, p, q, spectrum) - loss)
        for j in range(WIDTH):
            sampled_under = joint.log_likelihood[chosen[at + j]]
            draws[at + j, LOG_WEIGHT] = -lanes.lane(loss, j) - sampled_under
            draws[at + j, LOG_SIGMA2] = lanes.lane(log_sigma2, j)
        for a in range(len(sample.sums)):
            sums[at // WIDTH, a] = lanes.lane(sample.sums[a], 0)
    return errors


@kernel
def average(
    y: Floats,
    x: Floats,
    constant: bool,
    bands: Bands,
    power: Floats,
    candidates: Candidates,
    base: Floats,
    draws: Floats,
    sums: Floats,
    effective: Floats,
) -> None:
    """Weighted posterior draws for each series, by the steps at the top of this file.

    ``y`` is series x time, and ``x`` is series (or 1) x regressors x time, without the constant.
    ``power`` is the periodogram as series x band, and is overwritten. ``base`` comes from
    ``posterior.base_draws``.

    The results are ``draws``, series x draw x COLUMNS, with a multiple of eight draws; ``sums``,
    the filter's regression sums at every eighth draw; and each series' ``effective`` size.
    """
    low, high = candidates.low, candidates.high
    p, q = candidates.max_p, candidates.max_q
    chosen = np.empty(draws.shape[1], np.int64)
    enough = _ENOUGH_SHARE * len(chosen)
    filter_sums = lanes.zeros(sums.shape[2])
    for i in range(len(y)):
        sample = Sample(y[i], x[i % len(x)], constant, True, _QUADRATURE_STEP, filter_sums)
        calibrated = surrogate.calibrate(sample, bands, power[i], low, high)
        widened = surrogate.scale_counts(calibrated, _WIDENING)
        for attempt in range(EXACT_ATTEMPT + 1):
            joint = _sample_joint(sample, widened, power[i], candidates, attempt, base)

            d = joint.parameters[0]
            resampling.systematic(d, joint.weight, low, high, chosen, joint.log_likelihood)
            _describe(joint.parameters, p, chosen, draws[i])

            errors = _reweigh(
                sample, calibrated, power[i], candidates, joint, chosen, draws[i], sums[i]
            )
            log_weight = draws[i, :, LOG_WEIGHT]
            resampling.rescale(log_weight)
            effective[i], evenness = resampling.effective_sizes(log_weight, chosen)
            if effective[i] > enough:
                break
            # Even weights on few distinct draws are the sampler's fault, not the surrogate's, so
            # the exact likelihood would do no better.
            if attempt + 1 == EXACT_ATTEMPT and evenness > enough:
                break
            surrogate.recalibrate(calibrated, power[i], joint.parameters, p, q, chosen, errors)
