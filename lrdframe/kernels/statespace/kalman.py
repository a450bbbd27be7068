"""The exact Gaussian likelihood in linear time, with gaps and regressors.

The filter gives the likelihood of the differences, which is the restricted likelihood of a series
with an unknown mean. The determinant for the levels is that for the differences times the variance
of the GLS mean. The regressors are concentrated out by generalised least squares (GLS).
"""

from typing import NamedTuple

from lrdframe.kernels.arfima import MEMORY, Plan, expand, gaussian, search
from lrdframe.kernels.jit import Floats, compile_compactly, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.filtering import run_filter
from lrdframe.kernels.statespace.model import build
from lrdframe.kernels.statespace.quadrature import EXACT_STEP, OFF_POLE

# The slots of ``Sample.sums``, where the columns are the regressors and then y. All are smooth in
# d, so they can be interpolated between lanes.
LOG_MEAN_VARIANCE = 0  # the log of (1/2 - d) times the variance of the GLS mean
LAST_INFORMATION = 1  # of the last regressor, given the others
LAST_SHARE = 2  # of the sum of squares that the others leave, which it explains
MEANS = 3  # the GLS mean of each column
# The whitened cross-products (columns x columns) follow, from MEANS + columns.


class Sample(NamedTuple):
    y: Floats  # NaN at gaps, observed at both ends
    x: Floats  # regressors x time, without the constant; a regressor of zeros is ignored
    # One over each step's innovation variance, with a geometric mean of 1; empty if constant.
    weights: Floats
    constant: bool  # whether the mean is unknown; otherwise it is zero
    restricted: bool
    step: float  # of the quadrature
    sums: LaneArray  # each evaluation leaves here what the regression needs


class Problem(NamedTuple):
    plan: Plan
    series: int
    sample: Sample


@leaf
def _store_sums(
    sample: Sample, d: Lanes, products: LaneArray, means: LaneArray, mean_variance: Lanes
) -> None:
    """Fill in ``sample.sums``. Only the lower triangle of ``products`` is read."""
    compile_compactly()
    sums = sample.sums
    columns = len(means)
    first_product = MEANS + columns
    sums[LOG_MEAN_VARIANCE] = lanes.log(mean_variance * (0.5 - d + OFF_POLE))
    for i in range(columns):
        sums[MEANS + i] = means[i]
        for j in range(i + 1):
            sums[first_product + i * columns + j] = products[i * columns + j]
            sums[first_product + j * columns + i] = products[i * columns + j]


@leaf
def _eliminate(products: LaneArray, columns: int, k: int) -> None:
    """Regress the later columns on column k, in the lower triangle of their cross-products."""
    compile_compactly()
    pivot = products[k * columns + k]
    for i in range(k + 1, columns):
        for j in range(k + 1, i + 1):
            explained = products[i * columns + k] * products[j * columns + k] / pivot
            products[i * columns + j] -= explained


@helper
def likelihood(sample: Sample, theta: LaneArray, p: int, q: int, rule: int) -> tuple[Lanes, Lanes]:
    """Minus the log-likelihood, restricted or ordinary, and log sigma2 by the scale ``rule``.

    The restricted likelihood adds log det(X' V^-1 X) to log det V, and counts one observation less
    for each column of X.
    """
    columns = len(sample.x) + 1
    products = lanes.zeros(columns * columns)
    means = lanes.zeros(columns)
    model = build(theta, p, q, len(sample.y), sample.step)
    log_det, mean_variance, count = run_filter(
        model, sample.y, sample.x, sample.weights, products, means
    )

    if sample.constant and sample.restricted:
        count -= 1
    else:
        log_det += lanes.log(mean_variance)
    if not sample.constant:
        # A mean that is known to be zero makes its estimate one more prediction error.
        for i in range(columns):
            for j in range(i + 1):
                products[i * columns + j] += means[i] * means[j] / mean_variance
    _store_sums(sample, theta[MEMORY], products, means, mean_variance)

    for k in range(columns - 1):
        pivot = products[k * columns + k]
        if lanes.lane(pivot, 0) == 0.0:  # a regressor of zeros
            continue
        before = products[columns * columns - 1]
        _eliminate(products, columns, k)
        sample.sums[LAST_INFORMATION] = pivot
        sample.sums[LAST_SHARE] = 1.0 - products[columns * columns - 1] / before
        if sample.restricted:
            log_det += lanes.log(pivot)
            count -= 1
    squares = products[columns * columns - 1]
    return gaussian(rule, theta, float(count), log_det, squares)


@objective(Problem)
def _objective(problem: Problem, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    theta = expand(plan, problem.series, x)
    return likelihood(problem.sample, theta, plan.p, plan.q, plan.scale_rule)


@kernel
def fit(
    y: Floats,
    x: Floats,
    weights: Floats,
    constant: bool,
    restricted: bool,
    plan: Plan,
    records: Floats,
    sums: Floats,
) -> None:
    """Maximise the likelihood from every start of every series.

    ``y`` is series x time, ``x`` is series (or 1) x regressors x time, and ``weights`` series x
    (time or 0). ``records`` and ``sums`` are series x start x slot; they get the optimiser's record
    and ``Sample.sums`` at each maximum.
    """
    latest = lanes.zeros(sums.shape[2])
    for i in range(len(y)):
        sample = Sample(y[i], x[i % len(x)], weights[i], constant, restricted, EXACT_STEP, latest)
        for start in range(records.shape[1]):
            shares = search(Problem(plan, i, sample), plan, i, start, records[i, start])
            for slot in range(len(latest)):
                # A lane without weight may hold NaN, so it is left out and not just multiplied.
                weighted = lanes.if_less(0.0, shares * shares, shares * latest[slot], 0.0)
                sums[i, start, slot] = lanes.total(weighted)
