"""Smoothing, forecasts and residuals in linear time, on the exact state-space model.

A forecast is the smoother at steps past the last observation. The regressors go through the same
recursions, which gives their GLS coefficients and the uncertainty that they add.

A level shift adds a variance to the model's level and mean at one step. Where they may occur, a
Gibbs sampler averages over their places: on the way back the smoother holds what the later data
say about a shift at each step, and adding or removing one is a rank-one change of that.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import BREAK, SHIFT_PROB, SHIFT_VAR, spread
from lrdframe.kernels.jit import Floats, Ints, helper, kernel, leaf
from lrdframe.kernels.optimise import solve
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.model import EXACT_STEP, build

MEAN, VARIANCE, RESIDUAL, SHIFT = range(4)
_SWEEPS, _BURN_IN = 240, 40


class System(NamedTuple):
    """The states of ``statespace`` and one more, which carries the mean's pull on the shock."""

    rows: Ints  # the transition's entries
    columns: Ints
    entries: Floats
    shocks: Floats
    start: Floats
    noise: float


class Trace(NamedTuple):
    """What the forward pass leaves, by step."""

    gain: Floats
    precision: Floats
    errors: Floats  # by column; the series comes last
    filtered: Floats  # the target state, by column
    with_target: Floats  # its covariance with every state


@helper
def _system(theta: Floats, p: int, q: int, n: int) -> System:
    model = build(spread(theta, 0), p, q, n, EXACT_STEP)
    size, r = len(model.decay), len(model.ar)
    states = size + r + 3
    level, mean = states - 3, states - 2
    move, shocks, start = (
        np.zeros((states, states)),
        np.zeros((states, states)),
        np.zeros((states, states)),
    )
    load, link = np.zeros(states), np.zeros(states)
    for k in range(size):
        move[k, k], link[k] = lanes.lane(model.decay[k], 0), lanes.lane(model.link[k], 0)
        shocks[k, k] = (1 - move[k, k]) * link[k]
    for i in range(size, level + 1):
        phi = lanes.lane(model.ar[i - size], 0) if i < level else 1.0
        load[i] = phi + (lanes.lane(model.ma[i - size], 0) if i < level else 0.0)
        for k in range(size):
            move[i, k] = -load[i]
        move[i, size], move[i, states - 1] = phi if r else 0.0, load[i]
        if i + 1 < level:
            move[i, i + 1] = 1.0
    move[level, level] = move[mean, mean] = move[states - 1, states - 1] = 1.0
    for i in range(states - 1):
        for j in range(i + 1):
            start[i, j] = start[j, i] = lanes.lane(model.cov[i * (states - 1) + j], 0)
    start[mean, states - 1] = start[states - 1, mean] = lanes.lane(model.pull, 0)
    rows, columns = np.empty(states * states, np.int64), np.empty(states * states, np.int64)
    entries, count = np.empty(states * states), 0
    for i in range(states):
        for j in range(states):
            shocks[i, j] += (
                load[i] * (lanes.lane(model.shock, 0) * load[j] + link[j]) + link[i] * load[j]
            )
            if move[i, j] != 0.0:
                rows[count], columns[count], entries[count] = i, j, move[i, j]
                count += 1
    if theta[0, 0] >= 0.5:  # no mean exists, so the state stands for the first value
        for i in range(states):
            start[mean, i] = start[i, mean] = start[level, i]
        start[mean, mean] = start[level, level]
    return System(rows, columns, entries[:count], shocks, start, lanes.lane(model.noise, 0))


@leaf
def _apply(rows: Ints, columns: Ints, entries: Floats, x: Floats, both: bool, work: Floats) -> None:
    """Replace each row of x by T times it; with ``both``, replace the symmetric x by T x T'."""
    states = x.shape[1]
    for _ in range(2 if both else 1):
        for i in range(len(x)):
            for j in range(states):
                work[j, i], work[states + j, i] = x[i, j], 0.0
        for e in range(len(entries)):
            source, target, entry = work[columns[e]], work[states + rows[e]], entries[e]
            for i in range(len(x)):
                target[i] += entry * source[i]
        for i in range(len(x)):
            for j in range(states):
                x[i, j] = work[states + i, j] if both else work[states + j, i]


@helper
def _forward(
    system: System,
    data: Floats,
    centred: bool,
    factor: Floats,
    jumps: Floats,
    target: int,
    trace: Trace,
) -> None:
    """Filter each row of ``data``. With ``centred`` the mean is known to be zero."""
    states, columns = len(system.start), len(data)
    level, mean = states - 3, states - 2
    cov, state, column = system.start.copy(), np.zeros((columns, states)), np.empty(states)
    work = np.empty((2 * states, states + columns))
    for c in range(columns):
        state[c, level] = state[c, mean] = data[c, 0]
    for t in range(data.shape[1]):
        if t:
            _apply(system.rows, system.columns, system.entries, state, False, work)
            _apply(system.rows, system.columns, system.entries, cov, True, work)
            for i in range(states):
                for j in range(states):
                    cov[i, j] += factor[t] * system.shocks[i, j]
            for i in range(4):
                cov[level + i // 2, level + i % 2] += jumps[t]
        # The first value has pinned the level already; what may be left to learn is mean = 0.
        seen, watched = (not math.isnan(data[columns - 1, t]), level) if t else (centred, mean)
        precision = 1 / (cov[watched, watched] + (system.noise if t else 0.0)) if seen else 0.0
        trace.precision[t] = precision
        for i in range(states):
            column[i] = cov[watched, i]
            trace.gain[t, i] = column[i] * precision
        for i in range(states):
            for j in range(states):
                cov[i, j] -= column[i] * column[j] * precision
        for c in range(columns):
            error = ((data[c, t] if t else 0.0) - state[c, watched]) if seen else 0.0
            for i in range(states):
                state[c, i] += trace.gain[t, i] * error
            trace.errors[t, c], trace.filtered[t, c] = error if t else -error, state[c, target]
        for i in range(states):
            trace.with_target[t, i] = cov[target, i]


@helper
def _least_squares(trace: Trace) -> tuple[Floats, Floats]:
    """The combination of columns that is the GLS residual, and the coefficients' covariance."""
    k = trace.errors.shape[1] - 1
    products, cov, work = np.zeros((k + 1, k + 1)), np.zeros((k, k)), np.empty(k * k)
    for t in range(len(trace.errors)):
        for a in range(k + 1):
            for b in range(a + 1):
                products[a, b] += trace.errors[t, a] * trace.errors[t, b] * trace.precision[t]
    combination = np.ones(k + 1)
    for a in range(k):
        for i in range(k):
            for j in range(i + 1):
                work[i * k + j] = products[i, j] if products[i, i] or i != j else 1.0
        cov[a, a] = 1.0
        solve(work, cov[a], k)
        combination[a] = -dot(cov[a], products[k], k)
    return combination, cov


@leaf
def _resample_shift(
    score: Floats,
    weight: Floats,
    combination: Floats,
    now: float,
    chance: float,
    size: float,
    draw: float,
    column: Floats,
) -> tuple[float, float]:
    """The probability of a shift at one step given all the others, and its newly drawn variance."""
    states = len(weight)
    level, mean = states - 3, states - 2
    for i in range(states):
        column[i] = weight[level, i] + weight[mean, i]
    information, pull = column[level] + column[mean], 0.0
    for c in range(len(score)):
        pull += combination[c] * (score[c, level] + score[c, mean])
    bare, push = information / (1 - now * information), pull / (1 - now * information)
    evidence = 0.5 * (size * push * push / (1 + size * bare) - math.log(1 + size * bare))
    probability = 1 / (1 + (1 - chance) / chance * math.exp(-evidence))
    drawn = size if draw < probability else 0.0
    if drawn != now:
        share = (drawn - now) / (1 + (drawn - now) * information)
        for c in range(len(score)):
            amount = share * (score[c, level] + score[c, mean])
            for i in range(states):
                score[c, i] -= amount * column[i]
        for i in range(states):
            for j in range(states):
                weight[i, j] -= share * column[i] * column[j]
    return probability, drawn


@helper
def _backward(
    system: System,
    data: Floats,
    trace: Trace,
    target: int,
    jumps: Floats,
    shift: Floats,
    draws: Floats,
    out: Floats,
) -> None:
    """Smooth. ``shift`` is the probability and variance of a shift; ``draws`` are uniform."""
    states, k, level = len(system.start), len(data) - 1, len(system.start) - 3
    combination, cov = _least_squares(trace)
    score, weight = np.zeros((k + 1, states)), np.zeros((states, states))
    work, column, lever = np.empty((2 * states, states + k + 1)), np.empty(states), np.empty(k + 1)
    for t in range(data.shape[1] - 1, -1, -1):
        _apply(system.columns, system.rows, system.entries, score, False, work)
        _apply(system.columns, system.rows, system.entries, weight, True, work)
        link, gain, precision = trace.with_target[t], trace.gain[t], trace.precision[t]
        variance = link[target]
        for i in range(states):
            variance -= link[i] * dot(weight[i], link, states)
        for c in range(k + 1):
            lever[c] = (
                trace.filtered[t, c] + dot(link, score[c], states) - (data[c, t] if c < k else 0.0)
            )
        for c in range(k):
            variance += lever[c] * dot(cov[c], lever, k)
        out[t, MEAN], out[t, VARIANCE] = dot(lever, combination, k + 1), variance
        residual = dot(trace.errors[t], combination, k + 1) * math.sqrt(precision)
        out[t, RESIDUAL] = residual if precision else math.nan

        for c in range(k + 1):
            score[c, level] += trace.errors[t, c] * precision - dot(gain, score[c], states)
        for i in range(states):
            column[i] = dot(weight[i], gain, states)
        for i in range(states):
            weight[level, i] -= column[i]
            weight[i, level] -= column[i]
        weight[level, level] += precision + dot(column, gain, states)
        out[t, SHIFT] = shift[0]
        if 0 < t < len(draws):
            out[t, SHIFT], jumps[t] = _resample_shift(
                score, weight, combination, jumps[t], shift[0], shift[1], draws[t], column
            )


@kernel
def smooth(
    data: Floats,
    observed: int,
    theta: Floats,
    sigma: Floats,
    p: int,
    q: int,
    centred: bool,
    break_at: Ints,
    of_level: bool,
    out: Floats,
) -> None:
    """Smooth the signal, or with ``of_level`` the level, at every step.

    ``data`` is series x (regressors, then the series over its sigma) x time, and holds no
    observation after the first ``observed`` steps. ``out`` is series x time x 4, in those units.
    """
    columns, n = data.shape[1], data.shape[2]
    factor, jumps, shift, sweep_out = np.empty(n), np.empty(n), np.empty(2), np.empty((n, 4))
    for i in range(len(data)):
        system = _system(theta[i : i + 1], p, q, n)
        states = len(system.start)
        target = states - 2 if of_level else states - 3
        trace = Trace(
            np.empty((n, states)),
            np.empty(n),
            np.empty((n, columns)),
            np.empty((n, columns)),
            np.empty((n, states)),
        )
        shift[0], shift[1] = (
            math.exp(theta[i, SHIFT_PROB]),
            math.exp(theta[i, SHIFT_VAR]) / sigma[i] ** 2,
        )
        sampling = shift[0] > 1e-50
        for t in range(n):
            factor[t] = math.exp(theta[i, BREAK]) if t >= break_at[i] else 1.0
            jumps[t] = shift[0] * shift[1] if t >= observed else 0.0
        draws, state, kept = np.empty(observed if sampling else 0), 0.5, 0
        for sweep in range(_SWEEPS if sampling else 1):
            for t in range(len(draws)):
                state = (
                    48271.0 * (math.floor(state) + 1)
                ) % 2147483647.0  # MINSTD, from a fixed seed
                draws[t] = state / 2147483647.0
            _forward(system, data[i], centred and theta[i, 0] < 0.5, factor, jumps, target, trace)
            _backward(system, data[i], trace, target, jumps, shift, draws, sweep_out)
            if sampling and sweep < _BURN_IN:
                continue
            kept += 1
            for t in range(n):
                apart = sweep_out[t, MEAN] - out[i, t, MEAN]
                sweep_out[t, VARIANCE] += apart * apart * (kept - 1) / kept
                for c in range(4):
                    out[i, t, c] += (sweep_out[t, c] - out[i, t, c]) / kept
