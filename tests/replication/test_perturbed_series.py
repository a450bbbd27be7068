"""The scripts for Arteche (2005)."""

import harness
import numpy as np
import perturbed_series
import perturbed_series_lengths as lengths
import pytest

HEAVY_NOISE = "n == 1024 and d == 0.2 and sigma2 == 0.1 and bandwidth == '0.8'"
DESIGNS = [
    HEAVY_NOISE,
    "n == 4096 and d == 0.45 and sigma2 == 0.5 and bandwidth == '0.6'",
    "n == 1024 and d == 0.8 and sigma2 == 0.5 and bandwidth == 'optimal'",
]


@pytest.mark.parametrize("only", DESIGNS)
def test_bias_mse_and_coverage_agree(only):
    cells = harness.compare("perturbed_series", perturbed_series.study, 300, only=only)
    assert cells["table"].nunique() == 2
    assert cells["agrees"].all(), cells[~cells["agrees"]]


@pytest.mark.parametrize("only", DESIGNS)
def test_lengths_agree(only):
    cells = lengths.compare(300, only=only)
    assert set(cells["statistic"]) == {"mean", "median"}
    assert cells["agrees"].all(), cells[~cells["agrees"]]


def test_both_scripts_use_the_same_series():
    perturbed_series.run.cache_clear()
    harness.compare("perturbed_series", perturbed_series.study, 20, only=HEAVY_NOISE)
    lengths.compare(20, only=HEAVY_NOISE)
    assert perturbed_series.run.cache_info().misses == 1


def test_spread_of_a_normal_median():
    values = np.random.default_rng(0).standard_normal(1_000_000)
    assert lengths.median_spread(values) == pytest.approx(np.sqrt(np.pi / 2), rel=0.05)
