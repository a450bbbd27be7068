import numpy as np
import pytest

from lrdframe.errors import DataError
from lrdframe.estimators.design import Design, Residuals

TIME = np.arange(1.0, 31)


def design(trend="c", season=None, harmonics=None, exog=()):
    return Design({"trend": trend, "season": season, "harmonics": harmonics}, exog)


def test_groups_lie_side_by_side():
    terms = design("ctt", season=4, exog=("a", "b"))
    exog = np.random.default_rng(0).normal(size=(3, 2, len(TIME)))
    waves = [np.cos(np.pi / 2 * TIME), np.sin(np.pi / 2 * TIME), np.cos(np.pi * TIME)]
    expected = [[TIME**0, TIME, TIME**2, *waves, *own] for own in exog]
    np.testing.assert_allclose(terms.matrix(exog), expected, atol=1e-12)
    assert terms.size == 8
    assert terms.names == ("const", "trend", "trend2", "a", "b")
    assert terms.named == [0, 1, 2, 6, 7]


def test_a_design_may_be_empty():
    terms = design("n")
    assert not terms.constant
    assert terms.matrix(np.empty((1, 0, 30))).shape == (1, 0, 30)


def test_a_new_group_may_differ_from_series_to_series():
    steps = TIME >= np.array([10, 20])[:, None]

    class Step:
        size = 1
        names = ("step",)

        def columns(self, time, exog):
            return steps[:, None]

    terms = design()
    terms._append(Step())
    x = terms.matrix(np.empty((1, 0, len(TIME))))
    np.testing.assert_array_equal(x, [[TIME**0, step] for step in steps])
    assert (terms.names, terms.named) == (("const", "step"), [0, 1])


@pytest.mark.parametrize(
    ("season", "harmonics", "periods"),
    [
        (5, None, [5, 2.5]),
        (12, None, [12, 6, 4, 3, 2.4, 2]),
        (24, None, [24, 12, 8]),
        ([6, 12], 2, [6, 3, 12]),
        ([7, 365.25], [2, 1], [7, 3.5, 365.25]),
    ],
)
def test_seasonal_frequencies(season, harmonics, periods):
    assert design("c", season, harmonics).cycles == pytest.approx(np.divide(1, periods))


def test_a_collinear_exog_column_is_named():
    exog = np.array([np.sqrt(TIME), 3 - TIME])
    with pytest.raises(DataError, match="'line'"):
        design("ct", exog=("root", "line")).check(exog)


def test_residuals_are_those_of_least_squares_on_the_observed_steps():
    rng = np.random.default_rng(1)
    terms = design("ct", season=3, exog=("a",))
    x = terms.matrix(rng.normal(size=(2, 1, len(TIME))))
    y = rng.normal(size=(2, len(TIME))) + TIME
    y[0, 5:9] = np.nan
    seen = ~np.isnan(y)
    series = Residuals(y.copy(), seen.sum(axis=1), x, terms, boundary=np.array([7, 11]))
    for i in range(2):
        one = series.take(np.array([i]))
        beta = np.linalg.lstsq(x[i].T[seen[i]], y[i, seen[i]])[0]
        np.testing.assert_allclose(one.scale * one.y[0], y[i] - beta @ x[i])
        np.testing.assert_allclose(one.scale * (one.to_terms[0] @ one.loadings[0]), beta)
        assert one.boundary == series.boundary[i]
