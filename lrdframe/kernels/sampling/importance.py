"""Adaptive importance sampling with a mixture of Student t proposals, in up to five dimensions.

The base draws are fixed, so results are deterministic and move smoothly with the data. Points are
stored coordinate by coordinate, so that eight draws load as one vector.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

COMPONENTS, DIMENSIONS, FREEDOM = 4, 5, 6.0
_INERTIA = 5.0  # the old proposal counts as this many draws


class Proposal(NamedTuple):
    centre: Floats  # component x coordinate
    root: Floats  # lower Cholesky factors of the scale matrices


class Cloud(NamedTuple):
    points: Floats  # coordinate x draw
    shares: Floats  # of each component in the proposal density
    prior: Floats  # log prior less log proposal density
    fit: Floats  # log-likelihood
    weight: Floats


@helper
def empty_cloud(size: int) -> Cloud:
    points, shares = np.zeros((DIMENSIONS, size)), np.empty((COMPONENTS, size))
    return Cloud(points, shares, np.empty(size), np.empty(size), np.empty(size))


@helper
def draw(proposal: Proposal, base: Floats, first: int, size: int, k: int, cloud: Cloud) -> None:
    """Place ``size`` base draws, the components taking turns, and set ``prior`` to -log density."""
    centre, root, z = proposal.centre, proposal.root, lanes.zeros(k)
    front = (
        math.lgamma((FREEDOM + k) / 2)
        - math.lgamma(FREEDOM / 2)
        - k / 2 * math.log(FREEDOM * math.pi)
    )
    heights = np.empty(COMPONENTS)
    for c in range(COMPONENTS):
        heights[c] = math.exp(front) / COMPONENTS
        for a in range(k):
            heights[c] /= root[c, a, a]
    for at in range(0, size, WIDTH):
        c = at * COMPONENTS // size
        for a in range(k):
            value = lanes.splat(centre[c, a])
            for b in range(a + 1):
                value += root[c, a, b] * lanes.load(base[b], first + at)
            lanes.store(cloud.points[a], at, value)
        density = lanes.splat(0.0)
        for c in range(COMPONENTS):
            squares = lanes.splat(0.0)
            for a in range(k):
                value = lanes.load(cloud.points[a], at) - centre[c, a]
                for b in range(a):
                    value -= root[c, a, b] * z[b]
                z[a] = value * (1 / root[c, a, a])
                squares += z[a] * z[a]
            part = heights[c] * lanes.exp(
                -(FREEDOM + k) / 2 * lanes.log(1.0 + squares * (1 / FREEDOM))
            )
            lanes.store(cloud.shares[c], at, part)
            density += part
        for c in range(COMPONENTS):
            lanes.store(cloud.shares[c], at, lanes.load(cloud.shares[c], at) / density)
        lanes.store(cloud.prior, at, -lanes.log(density))


@leaf
def weigh(cloud: Cloud, size: int, heat: float) -> tuple[float, float]:
    """Normalised weights for prior * likelihood^heat; returns their effective size and log mean."""
    tops = lanes.splat(-math.inf)
    for at in range(0, size, WIDTH):
        value = lanes.load(cloud.prior, at) + heat * lanes.load(cloud.fit, at)
        lanes.store(cloud.weight, at, value)
        tops = lanes.if_less(tops, value, value, tops)
    top, first, second = -math.inf, lanes.splat(0.0), lanes.splat(0.0)
    for j in range(WIDTH):
        top = lanes.lane(tops, j) if lanes.lane(tops, j) > top else top
    for at in range(0, size, WIDTH):
        value = lanes.load(cloud.weight, at) - top
        value = lanes.exp(lanes.if_less(-150.0, value, value, -150.0))  # NaN lands on the floor too
        lanes.store(cloud.weight, at, value)
        first, second = first + value, second + value * value
    total = lanes.total(first)
    for at in range(size):
        cloud.weight[at] *= 1 / total
    return total * total / lanes.total(second), top + math.log(total / size)


@leaf
def truncate(cloud: Cloud) -> float:
    """Cap the weights at 1 / sqrt(draws) (Ionides 2008), and return the log of the mass left.

    On a thin curved ridge, one lucky draw would otherwise stand for the whole posterior.
    """
    cap, total = len(cloud.weight) ** -0.5, 0.0
    for at in range(len(cloud.weight)):
        cloud.weight[at] = cloud.weight[at] if cloud.weight[at] < cap else cap
        total += cloud.weight[at]
    for at in range(len(cloud.weight)):
        cloud.weight[at] /= total
    return math.log(total)


@leaf
def warm(cloud: Cloud, size: int, heat: float) -> float:
    """The highest heat, up to 1, that keeps 40% of the effective size. Leaves its weights."""
    wanted = 0.4 * weigh(cloud, size, heat)[0]
    if weigh(cloud, size, 1.0)[0] >= wanted:
        return 1.0
    low, high = math.log(heat + 1e-9), 0.0
    for _ in range(9):
        middle = (low + high) / 2
        if weigh(cloud, size, math.exp(middle))[0] >= wanted:
            low = middle
        else:
            high = middle
    weigh(cloud, size, math.exp(high))
    return math.exp(high)


@helper
def adapt(proposal: Proposal, cloud: Cloud, size: int, k: int) -> None:
    """Move each component towards the weighted moments of the draws that it answers for."""
    weight, moved, scaled = np.empty(size), np.empty((k, size)), np.empty(size)
    cov, step = np.empty((k, k)), np.empty(k)
    for c in range(COMPONENTS):
        centre, root, total = proposal.centre[c], proposal.root[c], 0.0
        for i in range(size):
            weight[i] = cloud.weight[i] * cloud.shares[c, i]
            total += weight[i]
        for i in range(size):
            weight[i] *= 1 / total
        trust = 1 / (1 + _INERTIA * dot(weight, weight, size))
        for a in range(k):
            mean = dot(weight, cloud.points[a], size)
            step[a] = mean - centre[a]
            for i in range(size):
                moved[a, i] = cloud.points[a, i] - mean
                scaled[i] = moved[a, i] * weight[i]
            for b in range(a + 1):
                old = dot(root[a], root[b], b + 1) + trust * step[a] * step[b]
                cov[a, b] = trust * dot(scaled, moved[b], size) + (1 - trust) * old
        for a in range(k):
            centre[a] += trust * step[a]
            for b in range(a + 1):
                rest = cov[a, b] - dot(root[a], root[b], b)
                root[a, b] = math.sqrt(abs(rest) + 1e-14) if a == b else rest / root[b, b]
