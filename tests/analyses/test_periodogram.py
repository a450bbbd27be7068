import numpy as np
import pandas as pd

import lrdframe
from tests import dense

Y = lrdframe.simulate(2000, 0.9, seed=0) + 50


def test_periodogram():
    angle, power = dense.periodogram(Y.to_numpy()[:301], 150)
    for y in (Y[:301], Y.where(np.arange(2000) < 301)):
        np.testing.assert_allclose(y.lrd.periodogram(), power, rtol=1e-8)
        np.testing.assert_allclose(y.lrd.periodogram().index, angle)


def test_a_shorter_series_is_taken_at_the_frequencies_of_the_longest():
    short = Y[:60]
    padded = np.r_[short - short.mean(), np.zeros(40)]
    _, power = dense.periodogram(padded, 50)
    ours = pd.DataFrame({"long": Y[:100], "short": short}).lrd.periodogram()
    np.testing.assert_allclose(ours["short"], power * 100 / 60, rtol=1e-8)
