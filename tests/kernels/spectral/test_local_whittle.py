"""Both kernels against scipy's minimisers on the plain formula, with a bandwidth for each row."""

import numpy as np
import pytest
import scipy.optimize
import scipy.special

from lrdframe.kernels.spectral import local_whittle

J = np.arange(1.0, 61)
BANDWIDTH = np.array([60, 60, 17, 24, 24, 41])
MEMORY = np.array([0.3, -0.8, 2.5, 0.0, 1.1, 0.45])
POWER = np.random.default_rng(0).exponential(size=(6, 60)) * J ** (-2 * MEMORY[:, None])
BOUNDS = [(-3.0, 4.0), (0.35, 0.9)]


def slow_fit(power, m, degree, bounds):
    j = J[:m]
    z = np.array([2 * np.log(j), *((j / m) ** (2 * a) for a in range(1, degree + 1))])
    z -= z.mean(axis=1, keepdims=True)

    def objective(b):
        logs = np.log(power[:m]) + b @ z
        return scipy.special.logsumexp(logs) - np.log(m), z @ scipy.special.softmax(logs)

    box = [bounds] + [(None, None)] * degree
    options = {"ftol": 0, "gtol": 1e-11}
    start = np.zeros(degree + 1)
    return scipy.optimize.minimize(objective, start, jac=True, bounds=box, options=options)


@pytest.mark.parametrize("bounds", BOUNDS)
def test_plain(bounds):
    out = np.empty((len(POWER), 3))
    local_whittle.plain(POWER, np.log(0.01 * J), BANDWIDTH, *bounds, out)
    for power, m, (d, minimum, _) in zip(POWER, BANDWIDTH, out, strict=True):
        slow = slow_fit(power, m, 0, bounds)
        assert d == pytest.approx(slow.x[0], abs=1e-7)
        assert minimum == pytest.approx(slow.fun, abs=1e-10)


@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("degree", [1, 3])
def test_polynomial(degree, bounds):
    out = np.empty((len(POWER), 3))
    local_whittle.polynomial(POWER, BANDWIDTH, degree, *bounds, out)
    for power, m, (d, minimum, last) in zip(POWER, BANDWIDTH, out, strict=True):
        slow = slow_fit(power, m, degree, bounds)
        assert d == pytest.approx(slow.x[0], abs=1e-6)
        assert minimum == pytest.approx(slow.fun, abs=1e-10)
        assert last == pytest.approx(slow.x[-1], abs=1e-4)
