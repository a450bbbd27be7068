"""One model's posterior and evidence, by adaptive importance sampling with tempering.

The target is prior * likelihood^exponent. Each round draws from the proposal, raises the exponent
as far as the weights allow, and adapts the proposal to them. Once the exponent has been 1 for a few
rounds, a final and larger round gives the result.
"""

import functools
import math

import numpy as np

from lrdframe.kernels.jit import Floats, compile_compactly, helper
from lrdframe.kernels.sampling import importance, surrogate
from lrdframe.kernels.sampling.candidates import (
    AR_ORDER,
    HAS_NOISE,
    MA_ORDER,
    Candidates,
    blank_theta,
    to_parameters,
)
from lrdframe.kernels.sampling.importance import COMPONENTS, Particles, Proposal
from lrdframe.kernels.sampling.season import SLOTS, Season
from lrdframe.kernels.sampling.target import Target, exact_loss
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.spectral.whittle import Bands

# The draws in a round of adaptation, which needs only two moments, and in the final round.
ROUND_DRAWS = 256
FINAL_DRAWS = 512
# Fewer do in a first attempt at a model of up to five parameters, and must where each eight cost a
# filter's pass.
_SHORT_ROUND_DRAWS = 128
_FEW_PARAMETERS = 5
# A model this far behind another in log evidence has under 2% of the posterior, so its final round
# is no larger than its others.
_MINOR_MODEL = 4.0
# Attempts count from 0. Those before this one use the surrogate, and this one the exact likelihood.
EXACT_ATTEMPT = 2

# The rounds cycle through this many batches of base draws, so that the proposal is not fitted to
# the accidents of one. The final round has its own draws, which follow them.
_BATCHES = 8
_FINAL_START = _BATCHES * ROUND_DRAWS
# Each attempt starts this many batches further on, so that it does not repeat the one that failed.
_BATCH_STRIDE = 3
# The rounds at an exponent of 1 before the final one. A posterior that needs another attempt is
# likely to be of an awkward shape, so it gets more, unless the exact likelihood follows.
_FIRST_FULL_ROUNDS = 2
_RETRY_FULL_ROUNDS = 6
# This bounds the cost where the exponent never reaches 1.
_MOST_ROUNDS = 60
# With no more effective draws than this, the proposal has lost track of its target.
_FEWEST_TO_TEMPER = 12.0

# The first proposal is a little wider than the prior. Its components sit evenly along d, each with
# a scale of a sixth of the range, so that they overlap. In the other coordinates the prior's
# standard deviations are 0.57 and 1.81, and the t distribution's is 1.22 times its scale.
_D_SCALES_IN_RANGE = 6
_PARTIAL_SCALE = 0.9
_NOISE_SCALE = 1.6
_SEASONAL_SCALE = 0.3  # around the pilot's estimate


@functools.cache
def base_draws(dimension: int) -> np.ndarray:
    """The fixed draws for all rounds, for models of up to ``dimension`` parameters."""
    return importance.student_points(dimension, _FINAL_START + FINAL_DRAWS)


@helper
def _first_proposal(candidates: Candidates, season: Season, model: int) -> Proposal:
    """A proposal that covers the model's prior."""
    compile_compactly()
    partials = candidates.models[model, AR_ORDER] + candidates.models[model, MA_ORDER]
    own = 1 + partials + candidates.models[model, HAS_NOISE]
    k = own + (season.pilot[0] != 0) + (season.pilot[1] != 0)
    low = candidates.ranges[model, 0]
    span = candidates.ranges[model, 1] - low
    centre = np.zeros((COMPONENTS, k))
    root = np.zeros((COMPONENTS, k, k))
    for c in range(COMPONENTS):
        centre[c, 0] = low + span * (c + 0.5) / COMPONENTS
        root[c, 0, 0] = span / _D_SCALES_IN_RANGE
        for a in range(1, own):
            root[c, a, a] = _PARTIAL_SCALE if a <= partials else _NOISE_SCALE
        a = own
        for i in range(SLOTS):
            if season.pilot[i]:
                centre[c, a] = math.atanh(season.pilot[i])
                root[c, a, a] = _SEASONAL_SCALE
                a += 1
    return Proposal(centre, root)


@helper
def sample_model(
    target: Target,
    bands: Bands,
    power: Floats,
    candidates: Candidates,
    model: int,
    attempt: int,
    base: Floats,
    particles: Particles,
    best_so_far: float = -math.inf,
) -> float:
    """Fill ``particles`` with FINAL_DRAWS weighted draws from one model's posterior.

    Returns the log evidence, which includes the model's prior probability. ``bands`` and ``power``
    are the surrogate, and ``base`` comes from ``base_draws``. A model far behind the log evidence
    ``best_so_far`` gets fewer draws, and the particles after them have no weight.
    """
    q = candidates.models[model, MA_ORDER]
    # The MA terms follow the longest AR polynomial. Without them, its padding can be left off.
    p = candidates.max_p if q else candidates.models[model, AR_ORDER]
    theta = blank_theta(candidates)
    season = target.terms.season
    spectrum = lanes.zeros(len(power))

    proposal = _first_proposal(candidates, season, model)
    exponent = 0.0
    full_rounds_left = _RETRY_FULL_ROUNDS if 0 < attempt < EXACT_ATTEMPT else _FIRST_FULL_ROUNDS
    exact = False
    size = 0
    log_evidence = math.inf
    for round_number in range(_MOST_ROUNDS):
        last_chance = round_number == _MOST_ROUNDS - 1
        if attempt == EXACT_ATTEMPT and not exact and (full_rounds_left == 0 or last_chance):
            # Temper once more, from the surrogate's posterior to the exact one.
            exact = True
            exponent = 0.0
            full_rounds_left = _FIRST_FULL_ROUNDS
        final = full_rounds_left == 0 or last_chance
        batch = (round_number + _BATCH_STRIDE * attempt) % _BATCHES
        first = _FINAL_START if final else batch * ROUND_DRAWS
        is_short = exact or (attempt == 0 and proposal.centre.shape[1] <= _FEW_PARAMETERS)
        size = _SHORT_ROUND_DRAWS if is_short else ROUND_DRAWS
        if final and not log_evidence < best_so_far - _MINOR_MODEL:
            size = FINAL_DRAWS
        importance.draw(proposal, base, first, size, particles)

        for at in range(0, size, WIDTH):
            log_ratio = lanes.load(particles.log_ratio, at)
            log_ratio += to_parameters(candidates, season, model, particles.points, at, theta)
            log_likelihood = -surrogate.loss(bands, season, power, theta, p, q, spectrum)
            if exact:
                # What is tempered is the exact likelihood over the surrogate, until the last round.
                settled = lanes.splat(0.0) if final else log_likelihood
                log_ratio += settled
                log_likelihood = -exact_loss(target, theta, p, q)[0] - settled
            lanes.store(particles.log_ratio, at, log_ratio)
            lanes.store(particles.log_likelihood, at, log_likelihood)
        if final:
            break

        # A proposal that has lost track of its target catches up before the target narrows again.
        effective, log_mass = importance.weigh(particles, size, exponent)
        if effective > _FEWEST_TO_TEMPER:
            log_evidence = log_mass if exponent == 1.0 else math.inf
            exponent = importance.temper(particles, size, exponent)
            if exponent == 1.0:
                full_rounds_left -= 1
        importance.adapt(proposal, particles, size)

    log_evidence = importance.weigh(particles, size, 1.0)[1]
    for i in range(size, FINAL_DRAWS):
        particles.weight[i] = 0.0
    return log_evidence + importance.truncate(particles.weight[:size])
