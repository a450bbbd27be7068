"""A few cells of each study of the state-space paper, and the logic of its scripts."""

import harness
import numpy as np
import pytest
import state_space
import state_space_applications as applications
import state_space_ma_start as ma_start
import state_space_rounding as rounding
import state_space_selection as selection

import lrdframe


@pytest.mark.parametrize(
    "only",
    [
        "table == 5 and panel == 'b' and n == 250 and estimator == 'Beran'",
        "table == 6 and panel == 'd' and n == 250 and estimator in ('LW 0.5', 'SS-AR')",
        "table == 7 and panel == 'a' and estimator in ('ELW 0.65', 'Beran')",
        "table == 8 and panel == 'd' and n == 1500 and estimator in ('LW 0.5', 'LW 0.65')",
    ],
)
def test_cells_agree(only):
    cells = harness.compare("state_space", state_space.study, 200, only=only, slow=("SS-AR",))
    assert len(cells) >= 2
    assert cells["agrees"].all(), cells[~cells["agrees"]]


def test_volatility_is_near_table_9():
    cells = applications.compare(applications.VOLATILITY_TABLE)
    assert len(cells) == 19
    assert cells.query("estimator != 'SS-MA'")["gap"].abs().max() < 1


def test_inflation_is_near_table_10():
    inflation = applications.inflation().to_frame()
    assert len(inflation) == 553
    fit = applications.estimate(inflation, applications.INFLATION_TABLE, "LW")
    assert fit["d"].item() == pytest.approx(0.7111, abs=0.01)


def test_the_index_is_rounded_when_the_script_says():
    steps = lrdframe.datasets.load("us_core_cpi") / rounding.ROUNDING_STEP
    precise = steps.index[~np.isclose(steps, steps.round(), rtol=0)]
    assert f"{precise[0]:%Y-%m}" == rounding.FIRST_PRECISE_MONTH


def test_rounding_accounts_for_the_gap_in_ar1():
    ar1 = rounding.effect("Beran", reps=30).loc["ar1"]
    assert ar1["change"] < -2 * ar1["sd"]
    assert abs(ar1["gap"] - ar1["change"]) < 3 * ar1["sd"]


def test_more_lags_remove_the_bias():
    bias = selection.bias_by_lag(500, reps=30, lags=(1, 30))["bias"]
    assert bias["ss-ar", 1] > 0.1
    assert bias[:, 30].abs().max() < 0.03


def test_aic_never_drops_both_arma_terms():
    shares = selection.chosen_orders("css", 500, reps=50)
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["(0, 0)"] == 0
    assert shares["(1, 1)"] > 0.8


def test_the_banded_likelihood_gives_ss_ma():
    panel = lrdframe.simulate(300, 0.4, noise_var=1.0, columns=1, seed=0)
    fit = panel.lrd.estimate("ss-ma", noise=True, trend="n", errors="ignore")
    d = ma_start.estimate(panel.to_numpy()[:, 0], "ss-ma")[0]
    assert d == pytest.approx(fit["d"].item(), abs=1e-3)


def test_the_papers_start_is_its_sum_of_weights():
    """At d = 0 the weights are ar1^k, so the first variances are 1 / (1 - ar1^2)."""
    variances = ma_start.covariance_bands(40, 0.0, 0.95, "paper")[0]
    states = ma_start.LAGS + 1
    np.testing.assert_allclose(variances[:states], 1 / (1 - 0.95**2))
    np.testing.assert_allclose(variances[states:], (1 - 0.95 ** (2 * states)) / (1 - 0.95**2))
