import numpy as np
import pytest

import lrdframe
from tests import dense


def test_the_level_of_a_nonstationary_series_goes_through_the_middle_of_the_data():
    y = lrdframe.simulate(120, 0.8, missing=0.1, seed=0) + np.repeat([100, 130], 60)
    held = dense.fixed(0.8, sigma2=1.0, shift_prob=0.01, shift_var=900.0)
    level = y.lrd.fit("mss-ar", lags=4, errors="ignore", **held).shifts()
    assert (y - level["mean"]).mean() == pytest.approx(0, abs=1e-9)
    assert level["mean"].iloc[-1] - level["mean"].iloc[0] == pytest.approx(30, abs=5)
    assert level["se"].isna().all()
