import numpy as np
import pytest
import scipy.special
import scipy.stats

from lrdframe.kernels.sampling import resampling
from tests.kernels.sampling.support import call

LOW, HIGH = -0.5, 1.5
COUNT = 320


def weighted_draws(seed, size):
    rng = np.random.default_rng(seed)
    d = rng.uniform(LOW, HIGH, size)
    weight = scipy.stats.norm(0.4, 0.15).pdf(d) * rng.exponential(size=size)
    return d, weight / weight.sum()


def resample(d, weight):
    """The chosen indices, and the log boost that the resampler noted for each draw."""
    chosen = np.full(COUNT, -1)
    log_boost = np.zeros(len(d))
    call(resampling.systematic, d, weight, LOW, HIGH, chosen, log_boost)
    return chosen, log_boost


@pytest.mark.parametrize("size", [100, 5000])
def test_each_draw_is_chosen_its_expected_number_of_times_to_within_one(size):
    d, weight = weighted_draws(0, size)
    chosen, log_boost = resample(d, weight)
    cell = np.digitize(d, np.linspace(LOW, HIGH, 128))
    boost = np.bincount(cell, weight)[cell] ** -0.3
    expected = COUNT * weight * boost / (weight @ boost)
    assert (abs(np.bincount(chosen, minlength=size) - expected) < 1).all()
    np.testing.assert_allclose(log_boost[chosen], np.log(boost[chosen]))
    assert (np.diff(cell[chosen]) >= 0).all()
    assert np.count_nonzero(np.diff(chosen)) + 1 == len(set(chosen))  # repeats are adjacent


def test_resampling_is_unbiased_once_the_boost_is_undone():
    """The mean, the variance, a tail, and the mean of something unrelated to d."""
    errors = []
    for seed in range(100):
        d, weight = weighted_draws(seed, 3000)
        values = np.array([d, (d - 0.4) ** 2, d > 0.7, np.arange(len(d)) % 2])
        chosen, log_boost = resample(d, weight)
        errors.append(
            values[:, chosen] @ scipy.special.softmax(-log_boost[chosen]) - values @ weight
        )
    assert (abs(np.mean(errors, axis=0)) < [1e-3, 2e-4, 5e-4, 1e-2]).all()
    # Independent draws would leave an error of 0.15 / sqrt(COUNT) in the mean.
    assert np.std(errors, axis=0)[0] < 0.2 * 0.15 / np.sqrt(COUNT)


def test_resampling_returns_the_boosted_mass():
    d, weight = weighted_draws(0, 5000)
    chosen = np.empty(COUNT, int)
    log_boost = np.zeros(len(d))
    log_mass = call(resampling.systematic, d, weight, LOW, HIGH, chosen, log_boost)
    assert np.exp(log_mass - log_boost[chosen]).mean() == pytest.approx(1, abs=0.01)


def test_weights_that_are_nan_leave_valid_indices():
    d, weight = weighted_draws(0, 100)
    chosen = resample(d, weight * np.nan)[0]
    assert ((0 <= chosen) & (chosen < len(d))).all()


def test_thinning_brings_the_middle_of_every_three_to_the_front():
    chosen = np.arange(24)
    call(resampling.thin_first, chosen, 8)
    assert chosen.tolist() == [*range(1, 24, 3), *(i for i in range(24) if i % 3 != 1)]


def test_rescaling_puts_the_top_at_zero_and_drops_what_is_not_finite():
    log_weight = np.array([-1003.0, np.nan, -1000.0, np.inf])
    assert call(resampling.rescale, log_weight) == pytest.approx(
        np.log((1 + np.exp(-3)) / 4) - 1000
    )
    assert log_weight.tolist() == [-3, -np.inf, 0, -np.inf]


def test_effective_size_counts_repeats_as_one_draw():
    rng = np.random.default_rng(2)
    chosen = rng.integers(50, size=COUNT)
    weight = rng.exponential(size=50)[chosen]
    merged = call(resampling.effective_size, np.log(weight), chosen)
    assert merged == pytest.approx(weight.sum() ** 2 / (np.bincount(chosen, weight) ** 2).sum())
