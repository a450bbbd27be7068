"""The starts from which the pilot fit searches."""

import numpy as np

from lrdframe.estimators.parametric import starts, terms
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.estimators.parametric.space import Space


def test_every_start_keeps_the_overall_slope_of_the_spectrum():
    space = Space(terms.Memory(), Orders(1, 1), terms.InnovationVariance(), [], {})
    plan = space.plan(np.ones(1), 1000, starts._scatter(space, np.array([0.3])))
    theta = space.theta(plan, plan.starts)[0]
    z = np.exp(-2j * np.pi * np.arange(1, 500) / 1000)
    slopes = []
    for d, ar, ma, _ in space.values(theta, np.zeros(len(theta))):
        gain = abs(1 + ma * z) / abs(1 - ar * z) / abs(1 - z) ** d
        slopes.append(-np.polyfit(np.log(abs(1 - z)), np.log(gain), 1)[0])
    assert len(slopes) > 1
    np.testing.assert_allclose(slopes, 0.3, atol=0.15)
