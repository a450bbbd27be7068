"""The scripts for Zevallos and Palma (2013)."""

import harness
import minimum_distance
import minimum_distance_tree_rings as tree_rings
import numpy as np
import pytest

import lrdframe
from tests import real_data


@pytest.mark.parametrize(
    "only",
    [
        "table in (1, 2, 3) and d == 0.4",
        "table == 4 and n == 500 and estimator == 'Whittle'",
        "table == 4 and n == 100 and d == 0.2 and estimator == 'Kalman'",
        "table == 6 and ma == 0.8 and estimator == 'HR'",
        "table == 7 and ma == -0.8 and estimator in ('MDEFF', 'Whittle')",
        "table == 10 and n == 250 and missing == 0.2",
    ],
)
def test_cells_agree(only):
    cells = harness.compare(
        "minimum_distance", minimum_distance.study, 200, only=only, formula=minimum_distance.formula
    )
    assert len(cells) >= 3
    assert cells["agrees"].all(), cells[~cells["agrees"]]


@pytest.mark.parametrize("n", [20, 21])
def test_periodogram_is_delayed_by_one_frequency(n):
    panel = 5 + lrdframe.simulate(n, 0.3, columns=2, seed=0)
    before = abs(np.fft.fft(panel, axis=0))
    after = abs(np.fft.fft(minimum_distance.delay_periodogram(panel), axis=0))
    last = (n - 1) // 2
    np.testing.assert_allclose(after[1], 0, atol=1e-12)
    np.testing.assert_allclose(after[2 : last + 1], before[1:last])


def test_periods_split_the_years_from_1_to_1989():
    periods = tree_rings.periods(lrdframe.simulate(1990, 0.2, seed=0), 989)
    years = {name: (rings.index[0], rings.index[-1]) for name, rings in periods.items()}
    assert years == {"whole": (1, 1989), "early": (1, 989), "late": (990, 1989)}


def test_every_cell_of_table_8_is_computed():
    cells = tree_rings.compare(lrdframe.simulate(1990, 0.2, seed=0))
    assert len(cells) == 21
    assert cells.query("field == 'd'")["ours"].between(0.1, 0.3).all()


def test_tree_rings_are_close_to_table_8():
    cells = tree_rings.compare(real_data.load("mammoth_creek"))
    np.testing.assert_allclose(cells["ours"], cells["published"], atol=0.018)


def test_standard_errors_of_table_8_agree_with_a_split_at_900():
    cells = tree_rings.compare(real_data.load("mammoth_creek"), split=900)
    assert cells.query("field == 'se'")["agrees"].all()
