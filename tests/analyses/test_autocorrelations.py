import numpy as np
from statsmodels.tsa.stattools import acf

import lrdframe


def test_complete_series():
    y = lrdframe.simulate(2000, 0.9, seed=0) + 50
    np.testing.assert_allclose(y.lrd.acf(30), acf(y, nlags=30), atol=1e-12)


def test_gaps_do_not_shrink_the_estimate():
    panel = lrdframe.simulate(5000, 0.0, [0.6], missing=0.4, columns=50, seed=1)
    np.testing.assert_allclose(panel.lrd.acf(3).mean(axis=1), 0.6 ** np.arange(4), atol=0.01)
