"""One step of the exact filter: for the state, and in two ways for its covariance.

T is the transition of ``model``, P the covariance of the predicted state, and F the variance of
the prediction error. ``gain`` is P's column for the level, so the Kalman gain is gain / F, and
``precision`` is 1 / F, or 0 at a gap.

For K states, Riccati's recursion costs K^2 a step. Chandrasekhar's costs K, and allows no gaps.
"""

from lrdframe.kernels.jit import leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.model import Model

# An input too small to matter, which stops a vanishing vector from decaying into subnormal
# numbers. Arithmetic on those is slow.
_TINY = 1e-100


@leaf
def _advance_arma(
    x: LaneArray, at: int, stride: int, u: Lanes, ar: LaneArray, ma: LaneArray
) -> None:
    """Advance the ARMA states and the level with input u. They lie ``stride`` apart from ``at``."""
    order = len(ar)
    v = u + x[at] if order else u
    for i in range(order):
        following = x[at + (i + 1) * stride] if i + 1 < order else lanes.splat(0.0)
        x[at + i * stride] = following + ar[i] * v + ma[i] * u
    x[at + order * stride] += v


@leaf
def advance(model: Model, x: LaneArray, at: int, gain: LaneArray, amount: Lanes) -> None:
    """Replace the state stored from ``at`` by T (state + gain * amount)."""
    decay = model.decay
    u = lanes.splat(0.0)
    for k in range(len(decay)):
        z = x[at + k] + gain[k] * amount
        u -= z
        x[at + k] = decay[k] * z
    for k in range(len(decay), len(gain)):
        x[at + k] += gain[k] * amount
    _advance_arma(x, at + len(decay), 1, u, model.ar, model.ma)


@leaf
def _riccati_diagonal(model: Model, gain: LaneArray, precision: Lanes, row_sums: LaneArray) -> None:
    """Update and advance the lower triangle of Var(z).

    ``row_sums`` gets the sum of each whole row, after the update and before the advance.
    """
    cov, decay, link = model.cov, model.decay, model.link
    size = len(decay)
    states = len(gain)
    # Stores limit the speed, so rows i - 1 and i go together and share the store into each sum.
    # With an odd number of rows, row 0 goes alone.
    for i in range(1 - size % 2, size, 2):
        if i > 0:
            h = i - 1
            row_h, row_i = h * states, i * states
            a_h, a_i = decay[h], decay[i]
            gain_h, gain_i = precision * gain[h], precision * gain[i]
            sum_h = sum_i = lanes.splat(0.0)
            for j in range(h):
                a_j = decay[j]
                entry_h = cov[row_h + j] - gain_h * gain[j]
                entry_i = cov[row_i + j] - gain_i * gain[j]
                sum_h += entry_h
                sum_i += entry_i
                row_sums[j] += entry_h + entry_i
                cov[row_h + j] = a_h * a_j * entry_h
                cov[row_i + j] = a_i * a_j * entry_i
            # Column h holds the diagonal entry of row h, which receives an innovation.
            entry_h = cov[row_h + h] - gain_h * gain[h]
            entry_i = cov[row_i + h] - gain_i * gain[h]
            advanced_h = a_h * a_h * entry_h + (1.0 - a_h) * link[h]
            row_sums[h] = sum_h + entry_h + entry_i
            row_sums[i] = sum_i + entry_i
            cov[row_h + h] = advanced_h
            cov[row_i + h] = a_h * a_i * entry_i
        else:
            row_sums[0] = lanes.splat(0.0)
        diagonal = cov[i * states + i] - precision * gain[i] * gain[i]
        row_sums[i] += diagonal
        cov[i * states + i] = decay[i] * decay[i] * diagonal + (1.0 - decay[i]) * link[i]


@leaf
def riccati(model: Model, gain: LaneArray, precision: Lanes, with_u: LaneArray) -> None:
    """Replace P by T (P - gain gain' / F) T' + Q, in ``model.cov``, and ``gain`` by the next one.

    The columns of the diagonal states are kept in the lower triangle only. ``with_u`` is work space
    for the covariance of each state with the next input of the ARMA filter, u' = shock - sum z_k.
    """
    cov, decay = model.cov, model.decay
    size = len(decay)
    states = len(gain)
    level, mean = states - 2, states - 1
    _riccati_diagonal(model, gain, precision, with_u)

    # Update the other rows, and advance their covariances with z on the side of z.
    for i in range(size, states):
        row = i * states
        scaled = precision * gain[i]
        total = lanes.splat(0.0)
        for j in range(size):
            entry = cov[row + j] - scaled * gain[j]
            total -= entry
            cov[row + j] = decay[j] * entry
        for j in range(size, states):
            cov[row + j] -= scaled * gain[j]
        with_u[i] = total
    with_u[mean] += model.mean_link

    # The row sums of Var(z) give Var(u') and Cov(z', u').
    u_variance = model.shock
    for j in range(size):
        u_variance += with_u[j]
        with_u[j] = model.link[j] - decay[j] * with_u[j]

    # The ARMA filter is linear, so it advances covariances too: down each column, then along rows.
    for j in range(states):
        _advance_arma(cov, size * states + j, states, with_u[j], model.ar, model.ma)
    _advance_arma(with_u, size, 1, u_variance, model.ar, model.ma)
    for i in range(size, states):
        _advance_arma(cov, i * states + size, 1, with_u[i], model.ar, model.ma)

    for j in range(states):
        gain[j] = cov[level * states + j]


@leaf
def chandrasekhar(
    model: Model, gain: LaneArray, precision: Lanes, change: LaneArray, next_gain: LaneArray
) -> None:
    """Fill in the next gain without forming P, and advance ``change``.

    Without gaps the differences are stationary, so each step lowers P by a matrix of rank one,
    change change' / F. That vector obeys the filter's own recursion, with zeros for data.
    """
    level = len(gain) - 2
    amount = change[level] * precision
    for k in range(len(gain)):
        next_gain[k] = gain[k] - change[k] * amount
    advance(model, change, 0, gain, _TINY - amount)


@leaf
def first_gain(model: Model, gain: LaneArray, change: LaneArray, work: LaneArray) -> Lanes:
    """Fill in the gain of the second step, and Chandrasekhar's vector. Both must be zero on entry.

    Returns the variance of the mean, given the first observation.
    """
    states = len(gain)
    level, mean = states - 2, states - 1
    riccati(model, gain, lanes.splat(0.0), work)
    # The vector starts as T gain, less F in the level and the mean.
    advance(model, change, 0, gain, lanes.splat(1.0))
    change[level] -= gain[level] + model.noise
    change[mean] -= gain[level] + model.noise
    return model.cov[mean * states + mean]
