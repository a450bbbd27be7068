"""Adaptive importance sampling with a mixture of Student t proposals, and tempering.

The base draws are fixed, so results are deterministic and move smoothly with the data. Points are
stored coordinate by coordinate, so that eight draws load as one vector. A function that takes
``size`` works on that many particles from the first, and needs a multiple of 8 * COMPONENTS.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, compile_compactly, helper, leaf
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, Lanes

# Several components, of equal weight, can follow a curved ridge or sit on separate peaks.
COMPONENTS = 4
# The degrees of freedom of each. Tails heavier than the target's keep the weights bounded.
# It must be a whole number.
FREEDOM = 6.0

# The old proposal counts as this many draws, so that a few heavy draws cannot collapse it.
_INERTIA = 5.0
# This is added to each pivot of a Cholesky factor, so that rounding cannot leave it singular.
_JITTER = 1e-14
# The floor on a log weight below the largest. It keeps the weights and their squares positive.
_LOWEST_LOG_WEIGHT = -150.0
# A step of tempering keeps this share of the effective size, so that enough draws are left to
# adapt the proposal to.
_KEPT_SHARE = 0.4
# The next exponent is found by bisection on its log, from this value if it is still zero. Nine
# halvings of that range find it to 4%.
_SMALLEST_EXPONENT = 1e-9
_BISECTIONS = 9


class Proposal(NamedTuple):
    centre: Floats  # component x coordinate
    root: Floats  # component x coordinate x coordinate: lower Cholesky factors of the scales


class Particles(NamedTuple):
    points: Floats  # coordinate x draw
    responsibility: Floats  # component x draw: the share of each in the proposal density
    log_ratio: Floats  # log prior less log proposal density
    log_likelihood: Floats
    weight: Floats


def _primes(count: int) -> list[int]:
    primes: list[int] = []
    number = 2
    while len(primes) < count:
        if all(number % prime for prime in primes):
            primes.append(number)
        number += 1
    return primes


def student_points(dimension: int, count: int) -> np.ndarray:
    """Standard multivariate t points that fill space evenly, as coordinate x draw.

    They come from a Kronecker sequence: the fractional parts of the multiples of the square roots
    of primes. The first prime gives the chi-square divisor, and each other a normal coordinate.
    """
    from scipy import special  # slow to import, and most methods never need it

    strides = np.sqrt(_primes(1 + dimension))[:, None]
    uniform = (0.5 + strides * np.arange(1, count + 1)) % 1
    chi_square = special.chdtri(FREEDOM, uniform[0])
    return np.asarray(special.ndtri(uniform[1:]) * np.sqrt(FREEDOM / chi_square))


@helper
def empty_particles(dimension: int, size: int) -> Particles:
    points = np.empty((dimension, size))
    responsibility = np.empty((COMPONENTS, size))
    return Particles(points, responsibility, np.empty(size), np.empty(size), np.empty(size))


@leaf
def _place(proposal: Proposal, base: Floats, first: int, size: int, points: Floats) -> None:
    """points = centre + root @ base, with an equal stretch of the draws for each component."""
    for at in range(0, size, WIDTH):
        c = at * COMPONENTS // size
        for a in range(proposal.centre.shape[1]):
            value = lanes.splat(proposal.centre[c, a])
            for b in range(a + 1):
                value += proposal.root[c, a, b] * lanes.load(base[b], first + at)
            lanes.store(points[a], at, value)


@leaf
def _peak_density(root: Floats) -> float:
    """What a component with this Cholesky factor adds to the mixture's density at its centre."""
    compile_compactly()
    k = len(root)
    log_gammas = math.lgamma((FREEDOM + k) / 2) - math.lgamma(FREEDOM / 2)
    peak = math.exp(log_gammas - k / 2 * math.log(FREEDOM * math.pi)) / COMPONENTS
    for a in range(k):
        peak /= root[a, a]
    return peak


@leaf
def _half_power(x: Lanes, twice: int) -> Lanes:
    """x^(twice / 2), which is cheaper by products than by a logarithm."""
    power = lanes.sqrt(x) if twice % 2 else lanes.splat(1.0)
    for _ in range(twice // 2):
        power *= x
    return power


@helper
def draw(proposal: Proposal, base: Floats, first: int, size: int, particles: Particles) -> None:
    """Draw from the proposal, by moving the base draws from ``first`` on.

    This sets the points and the responsibilities, and starts ``log_ratio`` at minus the log of the
    mixture's density. The caller adds the log prior. In k dimensions a component's density is
    peak * (1 + |z|^2 / FREEDOM)^(-(FREEDOM + k) / 2), where root @ z = point - centre.
    """
    centre, root = proposal
    k = centre.shape[1]
    _place(proposal, base, first, size, particles.points)
    peaks = np.empty(COMPONENTS)
    for c in range(COMPONENTS):
        peaks[c] = _peak_density(root[c])

    z = lanes.zeros(k)
    parts = lanes.zeros(COMPONENTS)
    for at in range(0, size, WIDTH):
        density = lanes.splat(0.0)
        for c in range(COMPONENTS):
            squares = lanes.splat(0.0)
            for a in range(k):
                value = lanes.load(particles.points[a], at) - centre[c, a]
                for b in range(a):
                    value -= root[c, a, b] * z[b]
                z[a] = value * (1 / root[c, a, a])
                squares += z[a] * z[a]
            part = peaks[c] * _half_power(FREEDOM / (FREEDOM + squares), int(FREEDOM) + k)
            parts[c] = part
            density += part
        for c in range(COMPONENTS):
            lanes.store(particles.responsibility[c], at, parts[c] / density)
        lanes.store(particles.log_ratio, at, -lanes.log(density))


@leaf
def weigh(particles: Particles, size: int, exponent: float) -> tuple[float, float]:
    """Set the weights, normalised, for the target prior * likelihood^exponent.

    Returns their effective size, (sum w)^2 / sum w^2, and the log of their mean before they were
    normalised, which estimates the log of the target's mass.
    """
    weight = particles.weight
    tops = lanes.splat(-math.inf)
    for at in range(0, size, WIDTH):
        log_likelihood = lanes.load(particles.log_likelihood, at)
        log_weight = lanes.load(particles.log_ratio, at) + exponent * log_likelihood
        lanes.store(weight, at, log_weight)
        tops = lanes.if_less(tops, log_weight, log_weight, tops)
    top = -math.inf
    for j in range(WIDTH):
        if lanes.lane(tops, j) > top:
            top = lanes.lane(tops, j)

    totals = lanes.splat(0.0)
    squares = lanes.splat(0.0)
    for at in range(0, size, WIDTH):
        log_weight = lanes.load(weight, at) - top
        # NaN fails the comparison, so it lands on the floor too.
        log_weight = lanes.if_less(_LOWEST_LOG_WEIGHT, log_weight, log_weight, _LOWEST_LOG_WEIGHT)
        value = lanes.exp(log_weight)
        lanes.store(weight, at, value)
        totals += value
        squares += value * value
    total = lanes.total(totals)
    for i in range(size):
        weight[i] *= 1 / total
    return total * total / lanes.total(squares), top + math.log(total / size)


@leaf
def truncate(weight: Floats) -> float:
    """Cap normalised weights at 1 / sqrt(draws) (Ionides 2008), and normalise them again.

    On a thin curved ridge, one lucky draw would otherwise stand for the whole posterior. Returns
    the log of the mass that the cap left.
    """
    compile_compactly()
    cap = len(weight) ** -0.5
    total = 0.0
    for i in range(len(weight)):
        weight[i] = weight[i] if weight[i] < cap else cap
        total += weight[i]
    for i in range(len(weight)):
        weight[i] /= total
    return math.log(total)


@leaf
def temper(particles: Particles, size: int, exponent: float) -> float:
    """The next exponent of the likelihood, up to 1. The weights are left at that exponent.

    It is where the effective size falls to a set share of what it is at the present exponent.
    """
    wanted = _KEPT_SHARE * weigh(particles, size, exponent)[0]
    if weigh(particles, size, 1.0)[0] >= wanted:
        return 1.0
    low = math.log(exponent + _SMALLEST_EXPONENT)
    high = 0.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if weigh(particles, size, math.exp(middle))[0] >= wanted:
            low = middle
        else:
            high = middle
    weigh(particles, size, math.exp(high))
    return math.exp(high)


@leaf
def _component_weights(particles: Particles, component: int, out: Floats) -> None:
    """The weights times one component's responsibilities, normalised."""
    total = 0.0
    for i in range(len(out)):
        out[i] = particles.weight[i] * particles.responsibility[component, i]
        total += out[i]
    for i in range(len(out)):
        out[i] *= 1 / total


@leaf
def _cholesky(cov: Floats, root: Floats) -> None:
    """Set ``root`` to the lower Cholesky factor of ``cov``, whose lower triangle is read."""
    compile_compactly()
    for a in range(len(cov)):
        for b in range(a + 1):
            rest = cov[a, b] - dot(root[a], root[b], b)
            root[a, b] = math.sqrt(abs(rest) + _JITTER) if a == b else rest / root[b, b]


@helper
def adapt(proposal: Proposal, particles: Particles, size: int) -> None:
    """Move each component towards the weighted moments of the draws that it is responsible for.

    Its new centre and scale are the mean and covariance of a mixture of those draws and its old
    self. With an effective size of e, the draws have the share e / (e + _INERTIA).
    """
    k = proposal.centre.shape[1]
    weight = np.empty(size)
    deviations = np.empty((k, size))
    weighted = np.empty(size)
    shift = np.empty(k)
    cov = np.empty((k, k))
    for c in range(COMPONENTS):
        centre = proposal.centre[c]
        root = proposal.root[c]
        _component_weights(particles, c, weight)
        share = 1 / (1 + _INERTIA * dot(weight, weight, size))
        for a in range(k):
            mean = dot(weight, particles.points[a], size)
            shift[a] = mean - centre[a]
            centre[a] += share * shift[a]
            for i in range(size):
                deviations[a, i] = particles.points[a, i] - mean
                weighted[i] = deviations[a, i] * weight[i]
            for b in range(a + 1):
                old = dot(root[a], root[b], b + 1) + share * shift[a] * shift[b]
                cov[a, b] = share * dot(weighted, deviations[b], size) + (1 - share) * old
        _cholesky(cov, root)
