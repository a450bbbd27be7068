"""What goes along with a series when its gaps are closed or filled."""

import numpy as np
import pandas as pd
import pytest

import lrdframe

Y = lrdframe.simulate(120, 0.3, missing=0.15, seed=0)


def test_closing_gaps_keeps_the_end_of_the_history_in_place():
    differences = Y.lrd.fracdiff(0.4, missing="drop")
    levels = differences[90:].lrd.fracint(0.4, history=Y[:90], missing="drop")
    np.testing.assert_allclose(levels, Y[90:], atol=1e-9)


@pytest.mark.parametrize("missing", ["interpolate", "ffill"])
def test_regressors_are_filled_where_the_series_is(missing):
    """Otherwise a regressor's own values at the gaps would enter the residuals."""
    x = pd.Series(np.random.default_rng(1).standard_normal(len(Y)), name="x")
    plain, moved = (y.lrd.estimate("lw", exog=x, missing=missing)["d"] for y in (Y, Y + 50 * x))
    assert moved == pytest.approx(plain)
