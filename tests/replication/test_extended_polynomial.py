import extended_polynomial
import extended_polynomial_garch
import extended_polynomial_spreads
import harness
import numpy as np
import pytest

import lrdframe


@pytest.mark.parametrize(
    "only",
    [
        "table == 1 and exponent == 0.8 and d in (0, 2)",
        # These depend on how the ARMA filter starts.
        "table == 2 and exponent == 0.65 and d in (-0.3, 1.7) and estimator in ('LW', 'LPW 1')",
        "table == 3 and exponent == 0.65 and d == 1",
        "table == 4 and exponent == 0.65 and d == 0.3",
        "table == 5 and exponent == 0.65 and d == 2",
    ],
)
def test_cells(only):
    cells = harness.compare("extended_polynomial", extended_polynomial.study, 200, only=only)
    assert len(cells) >= 8
    assert cells["agrees"].all(), cells[~cells["agrees"]]


def test_the_presample_leaves_stationary_estimates_as_they_are():
    panel = lrdframe.simulate(extended_polynomial.N, 0.0, columns=20, seed=0)
    plain = extended_polynomial.estimate(panel, "LPW 1", 0.8)
    extended = extended_polynomial.estimate(panel, "ExtLPW 1", 0.8)
    np.testing.assert_allclose(extended["d"], plain["d"], atol=1e-6)


def test_garch_innovations_have_the_variance_and_the_clustering_of_the_model():
    normals = np.random.default_rng(0).standard_normal((3000, 200))
    squares = extended_polynomial_garch.garch(normals, 0.1, 0.85) ** 2
    correlation = np.corrcoef(squares[1:].ravel(), squares[:-1].ravel())[0, 1]
    assert squares.mean() == pytest.approx(1.0, rel=0.03)
    assert correlation == pytest.approx(0.179, abs=0.03)


def test_garch_innovations_add_no_bias():
    table = extended_polynomial_garch.table(reps=200, memories=(1.3,))
    assert (table.loc["ExtLW", "bias"].abs() < 0.04).all()


def test_yields_have_a_unit_root_and_their_spread_is_not_stationary():
    yields = extended_polynomial_spreads.log_yields()
    results = extended_polynomial_spreads.estimates(yields).loc["extlpw", 0.65, :]
    assert (abs(results["d"] - 1) < 2 * results["se"])[["Aaa", "Baa"]].all()
    assert results["d"]["Baa - Aaa"] > 0.5
    assert (extended_polynomial_spreads.spurious_memory_pvalues(yields) > 0.05).all(axis=None)
