"""The scripts for Baillie and Kapetanios: their conventions, and a few cells of each study."""

import harness
import numpy as np
import pandas as pd
import pytest
import two_step
import two_step_causes
import two_step_orders
import two_step_responses
from scipy.optimize import minimize_scalar
from two_step import Conventions, Design

PERSISTENT = Design(n=200, d=0.3, ar1=0.95)


@pytest.mark.parametrize(
    "only",
    [
        "n == 200 and d == 0.49 and ar1 == 0.9",
        "n == 1000 and d == 0.4 and ar1 == 0.95 and statistic == 'bias'",
        "table == 4 and d == 0.1 and field == 'd' and statistic == 'bias'",
    ],
)
def test_cells_agree(only):
    cells = harness.compare("two_step", two_step.study, 100, only=only)
    assert len(cells) >= 2
    assert cells["agrees"].all(), cells[~cells["agrees"]]


def test_without_the_conventions_the_two_steps_are_lwtse():
    panel = two_step.simulate(PERSISTENT, 10, seed=0)
    ours = two_step.two_step(panel, PERSISTENT, 14, Conventions(pad=False, drop_first=False))
    lwtse = panel.lrd.estimate("lwtse", bandwidth=14, order=(1, 0), **two_step.NO_MEAN)
    np.testing.assert_allclose(ours[["d", "ar1"]], lwtse[["d", "ar1"]], atol=1e-4)


@pytest.mark.parametrize("m", [2, 14])
def test_the_first_step_minimises_the_objective_of_a_padded_transform(m):
    panel = two_step.simulate(PERSISTENT, 1, seed=0)
    power = abs(np.fft.rfft(panel[0], 256)[1 : m + 1]) ** 2
    j = np.arange(1, m + 1)
    best = minimize_scalar(
        lambda d: np.log(np.mean(j ** (2 * d) * power)) - 2 * d * np.log(j).mean()
    )
    assert two_step.local_whittle(panel, m)[0] == pytest.approx(best.x, abs=1e-5)


def test_bandwidths_of_the_ar2_design_are_those_in_the_paper():
    design = Design(5000, 0.3, 0.08, 0.9025)
    assert two_step.bandwidth(design) == 71
    assert two_step.bandwidth(design, optimal=True) == 7


def test_responses_use_the_estimates_of_each_series():
    estimates = pd.DataFrame({"d": [0.0, 1.0, 0.4], "ar1": [0.5, 0.0, -0.5]})
    first_two = two_step_responses.responses(estimates).loc[[1, 2]]
    np.testing.assert_allclose(first_two, [[0.5, 1.0, -0.1], [0.25, 1.0, 0.33]])


def test_the_sieve_is_best_and_the_mle_worst_in_figure_7():
    design = Design(1000, *two_step_responses.FIGURES[7])
    curves = two_step_responses.estimate(design, 100, seed=0)
    distances = two_step_responses.summarise(design, curves)["mean curve"]
    assert list(distances.sort_values().index) == ["sieve", "two-step", "MLE"]
    figure = two_step_responses.draw({(7, design): curves})
    assert len(figure.axes[0].lines) == 4


def test_choosing_the_order_leaves_the_mle_ahead_in_long_series():
    table = two_step_orders.compare(Design(1000, 0.3, 0.9), 30, seed=0)
    assert table["two-step", "rmse d"].nunique() == 1
    assert table.loc["bic", ("MLE", "rmse d")] < table.loc["bic", ("two-step", "rmse d")] / 2
    assert table.loc["bic", ("MLE", "p = 1")] > 0.9


def test_the_rival_takes_as_many_series_as_the_published_bias_implies():
    fits = two_step_causes.partly_rival(Design(200, 0.49, 0.99), "MLE", 100, seed=0)
    assert sorted(fits.index) == list(range(100))
    assert fits["ar1"].mean() - 0.99 == pytest.approx(-0.419, abs=0.01)


def test_most_persistent_series_are_misread_and_most_of_those_flagged():
    shares = two_step_causes.rival_shares(300, seed=0)
    assert shares["misread"] > 0.5
    assert shares["flagged, of the misread"] > 0.8
