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
_NO_BASE = -1  # the last ARMA state has no state behind it


@leaf
def _advance_arma(model: Model, x: LaneArray, at: int, u: Lanes) -> None:
    """Advance the ARMA states and the level, which are stored from ``at``, with the input u."""
    order = len(model.ar)
    v = u + x[at] if order else u
    for i in range(order):
        following = x[at + i + 1] if i + 1 < order else lanes.splat(0.0)
        x[at + i] = following + model.ar[i] * v + model.ma[i] * u
    x[at + order] += v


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
    _advance_arma(model, x, at + len(decay), u)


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
def _riccati_inputs(
    model: Model, gain: LaneArray, precision: Lanes, with_u: LaneArray
) -> tuple[Lanes, Lanes, Lanes]:
    """Turn the row sums of Var(z) into Cov(z', u'), and put Cov(z', v') into ``model.with_v``.

    Returns Var(u'), Cov(u', v') and Var(v').
    """
    cov, decay = model.cov, model.decay
    size = len(decay)
    first_row = size * len(gain)
    scaled = precision * gain[size]
    u_variance = model.shock
    first_with_u = first_variance = lanes.splat(0.0)  # of r_0
    for j in range(size):
        u_variance += with_u[j]
        with_u[j] = model.link[j] - decay[j] * with_u[j]
        model.with_v[j] = with_u[j]
        if len(model.ar):
            entry = cov[first_row + j] - scaled * gain[j]
            first_with_u -= entry
            model.with_v[j] += decay[j] * entry
    if len(model.ar):
        first_variance = cov[first_row + size] - scaled * gain[size]
    u_with_v = u_variance + first_with_u
    return u_variance, u_with_v, u_with_v + first_with_u + first_variance


@leaf
def _transition(model: Model, k: int) -> tuple[int, Lanes, Lanes]:
    """The k-th state after z moves to base + on_v v' + on_u u'. This gives those three.

    The base is a state, counted in the same way, or _NO_BASE.
    """
    order = len(model.ar)
    if k < order:
        return k + 1 if k + 1 < order else _NO_BASE, model.ar[k], model.ma[k]
    return k, lanes.splat(1.0 if k == order else 0.0), lanes.splat(0.0)


@leaf
def riccati(model: Model, gain: LaneArray, precision: Lanes, with_u: LaneArray) -> None:
    """Replace P by T (P - gain gain' / F) T' + Q, in ``model.cov``, and ``gain`` by the next one.

    Only the lower triangle is kept, and each entry is stored once. ``with_u`` is work space for the
    covariance of each next state with the input of the ARMA filter, u' = shock - sum z_k.
    """
    cov, decay, with_v = model.cov, model.decay, model.with_v
    size = len(decay)
    states = len(gain)
    level, mean = states - 2, states - 1
    _riccati_diagonal(model, gain, precision, with_u)
    u_variance, u_with_v, v_variance = _riccati_inputs(model, gain, precision, with_u)

    # A state's base is itself or the next, so the row that it reads has not been replaced yet.
    for i in range(size, states):
        base, on_v, on_u = _transition(model, i - size)
        row, base_row = i * states, (size + base) * states
        scaled = precision * gain[size + base]
        base_with_u = model.mean_link if i == mean else lanes.splat(0.0)
        for j in range(size):
            entry = lanes.splat(0.0)
            if base != _NO_BASE:
                entry = cov[base_row + j] - scaled * gain[j]
            base_with_u -= entry
            cov[row + j] = decay[j] * entry + on_v * with_v[j] + on_u * with_u[j]

        base_with_v = base_with_u
        if base != _NO_BASE and len(model.ar):
            base_with_v += cov[base_row + size] - scaled * gain[size]
        with_u[i] = base_with_u + on_v * u_with_v + on_u * u_variance
        with_v[i] = base_with_v + on_v * v_variance + on_u * u_with_v
        for j in range(size, i + 1):
            other, other_on_v, other_on_u = _transition(model, j - size)
            entry = lanes.splat(0.0)
            if base != _NO_BASE and other != _NO_BASE:
                entry = cov[base_row + size + other] - scaled * gain[size + other]
            entry += base_with_v * other_on_v + base_with_u * other_on_u
            cov[row + j] = entry + on_v * with_v[j] + on_u * with_u[j]

    for j in range(mean):
        gain[j] = cov[level * states + j]
    gain[mean] = cov[mean * states + level]


@leaf
def chandrasekhar(model: Model, gain: LaneArray, precision: Lanes, change: LaneArray) -> None:
    """Replace ``gain`` by the next one without forming P, and advance ``change``.

    Without gaps the differences are stationary, so each step lowers P by a matrix of rank one,
    change change' / F. That vector obeys the filter's own recursion, with zeros for data.
    """
    decay = model.decay
    amount = change[len(gain) - 2] * precision
    error = _TINY - amount
    u = lanes.splat(0.0)
    for k in range(len(gain)):
        updated = change[k] + gain[k] * error
        gain[k] -= change[k] * amount
        if k < len(decay):
            u -= updated
            updated *= decay[k]
        change[k] = updated
    _advance_arma(model, change, len(decay), u)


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
