import numpy as np

import lrdframe


def test_the_table_holds_the_numbers_of_the_fit():
    fit = lrdframe.simulate(300, 0.2, [0.4], seed=0).lrd.fit("kalman", order=(1, 0), level=0.9)
    table = fit.summary().table
    np.testing.assert_allclose(table["estimate"], fit.params)
    np.testing.assert_allclose(table["se"], fit.std_err)
    np.testing.assert_allclose(table[["lower", "upper"]], fit.conf_int())
