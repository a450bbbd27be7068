"""The posterior of d, averaged over the candidate models.

1. Calibrate the Whittle surrogate to the exact likelihood. It costs the same at any length.
2. Sample each model's posterior under the surrogate, and weigh the models by their evidence.
3. Resample a few hundred of all those draws.
4. Reweigh them by the exact restricted likelihood, so that the result does not rest on Whittle's
   approximation. Some of them may be enough, if their weights prove even.
5. If those weights are too uneven, recalibrate the surrogate to them, and go back to step 2. The
   last attempt samples the leading models on the exact likelihood itself.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.jit import Floats, Ints, compile_compactly, helper, kernel, leaf
from lrdframe.kernels.sampling import importance, resampling, surrogate
from lrdframe.kernels.sampling.candidates import Candidates, blank_theta, to_parameters
from lrdframe.kernels.sampling.posterior import EXACT_ATTEMPT, FINAL_DRAWS, sample_model
from lrdframe.kernels.sampling.season import SLOTS
from lrdframe.kernels.sampling.target import Target, Terms, exact_loss
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.spectral.whittle import Bands
from lrdframe.kernels.statespace.kalman import Sample
from lrdframe.kernels.statespace.quadrature import ROUGH_STEP

# What is kept of each resampled draw. The two sums are of the AR and of the MA coefficients,
# and the last column is the probability of a doubtful trend. Any further columns get its theta.
COLUMNS = 7
D, LOG_WEIGHT, MODEL, AR_SUM, MA_SUM, LOG_SIGMA2, TREND = range(COLUMNS)

# The surrogate is raised to this power, since a proposal should be a little wider than its target.
_WIDENING = 0.85
# The draws that are reweighed first are enough if their effective size is above this share of them.
# The extra draws in the tails alone bring that share down to 0.9.
_EVEN_SHARE = 0.75
# An attempt succeeds if the effective size is more than this share of the draws.
_ENOUGH_SHARE = 0.1
# A later attempt leaves out a model this far below the best in log evidence: on the surrogate,
# which has just proved to be wrong, and on the costly exact likelihood.
_HOPELESS = 15.0
_HOPELESS_IF_EXACT = 3.0


class Joint(NamedTuple):
    """Draws from the joint posterior of model and parameters: FINAL_DRAWS places for each model."""

    parameters: Floats  # full parameter vector x draw
    log_likelihood: Floats  # the one that they were sampled under
    weight: Floats


@leaf
def _weigh_models(log_evidence: Floats, weight: Floats) -> float:
    """Multiply the weights of each model's draws by its probability. Returns the whole evidence."""
    compile_compactly()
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
    return top + math.log(total)


@leaf
def _drop_hopeless(log_evidence: Floats, draws: Floats, exact: bool) -> None:
    """Set the log evidence of the models that the next attempt leaves out to -inf.

    The model of the draw that the exact likelihood likes best stays in any case.
    """
    compile_compactly()
    top = -math.inf
    for model in range(len(log_evidence)):
        top = log_evidence[model] if log_evidence[model] > top else top
    for model in range(len(log_evidence)):
        if log_evidence[model] < top - (_HOPELESS_IF_EXACT if exact else _HOPELESS):
            log_evidence[model] = -math.inf
    for j in range(len(draws)):
        if draws[j, LOG_WEIGHT] == 0.0:
            log_evidence[int(draws[j, MODEL])] = top


@helper
def _sample_joint(
    target: Target,
    bands: Bands,
    power: Floats,
    candidates: Candidates,
    attempt: int,
    base: Floats,
    log_evidence: Floats,
) -> Joint:
    """Sample each model's posterior and ``log_evidence``, unless that is -inf already."""
    compile_compactly()
    models = len(candidates.models)
    size = models * FINAL_DRAWS
    theta = blank_theta(candidates)
    joint = Joint(np.zeros((len(theta), size)), np.zeros(size), np.zeros(size))
    particles = importance.empty_particles(len(base), FINAL_DRAWS)
    for i in range(size):  # where a draw has no weight, its d must still be in range
        joint.parameters[0, i] = candidates.low
    best = -math.inf
    for model in range(models):
        if log_evidence[model] == -math.inf:
            continue
        log_evidence[model] = sample_model(
            target, bands, power, candidates, model, attempt, base, particles, best
        )
        best = log_evidence[model] if log_evidence[model] > best else best
        for at in range(0, FINAL_DRAWS, WIDTH):
            if particles.weight[at] == 0.0:
                break
            place = model * FINAL_DRAWS + at
            to_parameters(candidates, target.terms.season, model, particles.points, at, theta)
            for a in range(len(theta)):
                lanes.store(joint.parameters[a], place, theta[a])
            lanes.store(joint.log_likelihood, place, lanes.load(particles.log_likelihood, at))
            lanes.store(joint.weight, place, lanes.load(particles.weight, at))
    return joint


@leaf
def _describe(parameters: Floats, max_p: int, chosen: Ints, draws: Floats) -> None:
    """Fill in the columns of ``draws`` that follow from the chosen parameters alone."""
    compile_compactly()
    for j in range(len(chosen)):
        source = chosen[j]
        draws[j, D] = parameters[0, source]
        draws[j, MODEL] = source // FINAL_DRAWS
        draws[j, AR_SUM] = 0.0
        draws[j, MA_SUM] = 0.0
        for a in range(ARMA, len(parameters) - SLOTS):
            column = AR_SUM if a < ARMA + max_p else MA_SUM
            draws[j, column] += parameters[a, source]
        for a in range(draws.shape[1] - COLUMNS):
            draws[j, COLUMNS + a] = parameters[a, source]


@helper
def _reweigh(
    target: Target,
    bands: Bands,
    power: Floats,
    candidates: Candidates,
    joint: Joint,
    chosen: Ints,
    first: int,
    draws: Floats,
    sums: Floats,
    errors: Floats,
) -> tuple[int, float]:
    """Evaluate the exact likelihood at the chosen draws, for their log weights, sigma2 and sums.

    ``errors`` gets the surrogate's errors there: the exact log-likelihood less its own. Returns how
    many draws were needed, the ``first`` or all, and their effective size.
    """
    compile_compactly()
    p, q = candidates.max_p, candidates.max_q
    theta = lanes.zeros(len(joint.parameters))
    spectrum = lanes.zeros(len(power))
    stride = len(chosen) // len(sums)
    done = 0
    effective = math.nan
    for at in range(0, len(chosen), WIDTH):
        surrogate.gather(joint.parameters, chosen, at, theta)
        loss, log_sigma2, trend = exact_loss(target, theta, p, q)
        approximate = surrogate.loss(bands, target.terms.season, power, theta, p, q, spectrum)
        lanes.store(errors, at, approximate - loss)
        for j in range(WIDTH):
            sampled_under = joint.log_likelihood[chosen[at + j]]
            draws[at + j, LOG_WEIGHT] = -lanes.lane(loss, j) - sampled_under
            draws[at + j, LOG_SIGMA2] = lanes.lane(log_sigma2, j)
            draws[at + j, TREND] = lanes.lane(trend, j)
            if (at + j) % stride == stride // 2:
                for a in range(sums.shape[1]):
                    sums[(at + j) // stride, a] = lanes.lane(target.sample.sums[a], j)
        done = at + WIDTH
        if done == first or done == len(chosen):
            effective = resampling.effective_size(draws[:done, LOG_WEIGHT], chosen[:done])
            if effective > _EVEN_SHARE * done:
                break
    return done, effective


@kernel
def average(
    y: Floats,
    x: Floats,
    weights: Floats,
    constant: bool,
    terms: Terms,
    bands: Bands,
    power: Floats,
    candidates: Candidates,
    base: Floats,
    attempts: int,
    by_model: Floats,
    draws: Floats,
    sums: Floats,
    thinning: int = 1,
) -> tuple[float, float, int]:
    """Weighted posterior draws for one series, by the steps at the top of this file.

    The first four arguments are as in ``kalman.Sample``. ``power`` is the periodogram by band, and
    is overwritten. ``base`` comes from ``posterior.base_draws``. There are at most ``attempts``,
    up to EXACT_ATTEMPT + 1. ``by_model`` is -inf for a model to leave out and else finite, and
    gets each model's log evidence under the surrogate. One draw in ``thinning``, which must divide
    the number of passes, is reweighed first.

    The results are ``draws``, draw x COLUMNS, with a multiple of eight draws, and ``sums``, the
    filter's regression sums at every draw, or with fewer rows at the middle of equal stretches of
    them. Returns the log evidence, up to a term that depends on the table of models alone, the
    effective number of draws, and the number of rows of ``draws`` that hold the result.
    """
    low, high = candidates.low, candidates.high
    p, q = candidates.max_p, candidates.max_q
    chosen = np.empty(len(draws), np.int64)
    errors = np.empty(len(draws))
    first = len(draws) // thinning
    sample = Sample(y, x, weights, constant, True, ROUGH_STEP, lanes.zeros(sums.shape[1]))
    target = Target(sample, terms)
    calibrated = surrogate.calibrate(target, bands, power, low, high)
    widened = surrogate.scale_counts(calibrated, _WIDENING)
    log_evidence = effective = math.nan
    count = 0
    for attempt in range(attempts):
        joint = _sample_joint(target, widened, power, candidates, attempt, base, by_model)
        log_evidence = _weigh_models(by_model, joint.weight)

        d = joint.parameters[0]
        log_evidence += resampling.systematic(
            d, joint.weight, low, high, chosen, joint.log_likelihood
        )
        resampling.thin_first(chosen, first)
        _describe(joint.parameters, p, chosen, draws)

        count, effective = _reweigh(
            target, calibrated, power, candidates, joint, chosen, first, draws, sums, errors
        )
        log_evidence += resampling.rescale(draws[:count, LOG_WEIGHT])
        if effective > _ENOUGH_SHARE * count or attempt + 1 == attempts:
            break
        _drop_hopeless(by_model, draws, attempt + 1 == EXACT_ATTEMPT)
        surrogate.recalibrate(
            calibrated, terms.season, power, joint.parameters, p, q, chosen, errors
        )
    return log_evidence, effective, count
