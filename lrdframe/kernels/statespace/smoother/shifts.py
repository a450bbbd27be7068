"""Level shifts: the evidence for one at a date, and the Gibbs step that draws it.

A shift at t adds the same amount to the level and the mean. On the way back the smoother holds
what the data from t on say about the state at t, as a ``score`` (columns x states) and an
``information`` (states x states). Adding or removing a shift is a rank-one change of the two.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.jit import Floats, leaf
from lrdframe.kernels.statespace.smoother.system import System


class Shifts(NamedTuple):
    """The prior of the level shifts, and the state of their sampler."""

    probability: float  # of a shift at any one step
    size: float  # the variance of a shift
    variance: Floats  # by step: ``size`` where a shift is drawn, and 0 where none is
    uniforms: Floats  # one for each step that is resampled, from the first step on


@leaf
def step_evidence(
    system: System, score: Floats, information: Floats, combination: Floats
) -> tuple[float, float]:
    """The score x' W e and the information x' W x of a step x that begins at the current date.

    W is the precision matrix of the series, with the mean integrated out unless it is known. e is
    the given ``combination`` of the columns, so the regression coefficients are taken as known.
    """
    level, mean = system.level, system.mean
    step_score = 0.0
    for c in range(len(score)):
        step_score += combination[c] * (score[c, level] + score[c, mean])
    with_level = information[level, level] + information[mean, level]
    with_mean = information[level, mean] + information[mean, mean]
    return step_score, with_level + with_mean


@leaf
def shift_probability(shifts: Shifts, t: int, step_score: float, step_information: float) -> float:
    """The probability of a shift at t, given all the other shifts.

    With b and g the score and information of the step in the model without this shift, the log
    Bayes factor is (size b^2 / (1 + size g) - log(1 + size g)) / 2.
    """
    shrinkage = 1 - shifts.variance[t] * step_information  # by a shift that is there already
    b = step_score / shrinkage
    g = step_information / shrinkage
    size = shifts.size
    log_bayes_factor = 0.5 * (size * b * b / (1 + size * g) - math.log(1 + size * g))
    odds_against = (1 - shifts.probability) / shifts.probability
    return 1 / (1 + odds_against * math.exp(-log_bayes_factor))


@leaf
def _add_variance(
    system: System, added: float, score: Floats, information: Floats, column: Floats
) -> None:
    """Change the variance of the shift at the current date, by Sherman and Morrison's formula."""
    level, mean = system.level, system.mean
    states = len(information)
    for i in range(states):
        column[i] = information[level, i] + information[mean, i]
    share = added / (1 + added * (column[level] + column[mean]))
    for c in range(len(score)):
        amount = share * (score[c, level] + score[c, mean])
        for i in range(states):
            score[c, i] -= amount * column[i]
    for i in range(states):
        for j in range(states):
            information[i, j] -= share * column[i] * column[j]


@leaf
def resample_shift(
    system: System,
    shifts: Shifts,
    t: int,
    score: Floats,
    information: Floats,
    combination: Floats,
    column: Floats,
) -> float:
    """Draw afresh whether the level shifts at t, and return the probability that it does.

    ``shifts.variance``, ``score`` and ``information`` follow the draw. ``column`` is work space.
    """
    step_score, step_information = step_evidence(system, score, information, combination)
    probability = shift_probability(shifts, t, step_score, step_information)
    drawn = shifts.size if shifts.uniforms[t] < probability else 0.0
    if drawn != shifts.variance[t]:
        _add_variance(system, drawn - shifts.variance[t], score, information, column)
        shifts.variance[t] = drawn
    return probability
