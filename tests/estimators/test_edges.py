"""``at_bound`` names its parameter, and following its advice leads to a fit that is ``ok``."""

import ast
import re
import warnings

import pandas as pd
import pytest

import lrdframe
from lrdframe import simulate

# Within narrow bounds the default method lets an ARMA term take the memory, so it has other cases.
METHODS = lrdframe.methods().index.drop("auto")


def told(y, method, verb="estimate", **options):
    """The text of the StatusWarning, or nothing if there is none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        getattr(y.lrd, verb)(method, **options)
    return "".join(str(w.message) for w in caught if w.category is lrdframe.StatusWarning)


def follow(message, y, method, options):
    """The series, method and options that the message asks for."""
    if bounds := re.search(r"pass bounds=(\(.*?\))", message):
        return y, method, options | {"bounds": ast.literal_eval(bounds[1])}
    if other := re.search(r"use '(\w+)'", message):
        return y, other[1], {}
    if "use the differences" in message:
        return y.diff(), method, options
    assert "use its running sum" in message
    return y.cumsum(), method, options


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("side", "bounds"), [("upper", (0.02, 0.04)), ("lower", (0.22, 0.24))])
def test_every_method_names_the_bound_and_offers_bounds_that_it_takes(method, side, bounds):
    y = simulate(600, 0.6 if side == "upper" else -0.3, seed=0)
    message = told(y, method, bounds=bounds)
    assert "at_bound" in message
    if "noise_ratio" not in message:
        assert f"d is against its {side} bound" in message
    y, method, options = follow(message, y, method, {"bounds": bounds})
    assert told(y, method, **options) != message


@pytest.mark.parametrize(
    ("method", "d", "options", "words"),
    [
        ("kalman", 1.9, {}, "upper bound of 1.5.*differences"),
        ("kalman", -0.9, {}, "lower bound of -0.5.*running sum"),
        ("kalman", 0.9, {"likelihood": "ml"}, "upper bound of 0.5.*default likelihood"),
        ("kalman", 0.9, {"trend": "n"}, "with a constant"),
        ("auto", 2.0, {}, "1.5.*differences"),
        ("auto", -1.0, {}, "-0.5.*running sum"),
        ("auto", 0.9, {"trend": "n"}, "0.5.*with a constant"),
        ("hr", 0.9, {}, "use 'kalman'"),
        ("mde", 0.6, {}, "use 'kalman'"),
        ("mdeff", -0.3, {"d0": 1}, "lower bound of 0,.*use 'kalman'"),
        ("elw", 2.6, {}, r"bounds=\(-1, 4\)"),
        ("css", 2.9, {}, r"bounds=\(-0.5, 3.4\)"),
        ("lwn", -0.3, {}, "use 'lw'"),
        ("nlpe", -0.4, {}, "use 'lw'"),
    ],
)
def test_one_step_of_advice_mends_the_fit(method, d, options, words):
    y = simulate(500, d, seed=0)
    message = told(y, method, **options)
    assert re.search(words, message), message
    y, method, options = follow(message, y, method, options)
    assert not told(y, method, **options)


def test_the_default_fit_names_a_method_that_takes_an_order():
    y = simulate(400, -0.4, seed=0)
    assert "use 'kalman' and pass an order=" in told(y, "auto", "fit", bounds=(0.2, 0.4))
    assert "MA part" not in told(y, "kalman", "fit", order=(0, 0), bounds=(0.2, 0.4))


def test_an_ar_root_is_named():
    y = simulate(300, 0.0, seed=0) + pd.Series([-100.0, 100.0] * 150)
    assert "fewer AR terms" in told(y, "kalman", order=(1, 0), fixed={"d": 0.0})
    assert not told(y, "kalman", order=(0, 0), fixed={"d": 0.0})


def test_an_ma_root_is_named():
    y = simulate(300, 0.0, seed=0).diff().diff()
    assert "fewer MA terms" in told(y, "kalman", order=(0, 1), fixed={"d": 0.0})
    assert not told(y, "kalman", order=(0, 0), fixed={"d": 0.0})


def test_noise_that_hides_the_signal_is_named():
    y = simulate(300, -0.3, seed=0)
    assert "leave out noise=True" in told(y, "kalman", noise=True, fixed={"d": 1.0})
    assert not told(y, "kalman", fixed={"d": 1.0})


@pytest.mark.parametrize(
    ("verb", "method"), [("estimate", "lw"), ("hurst", "lw"), ("fit", "kalman")]
)
def test_a_panel_reports_each_edge(verb, method):
    panel = pd.DataFrame({"low": simulate(400, -0.4, seed=0), "high": simulate(400, 1.0, seed=0)})
    low, high = told(panel, method, verb, bounds=(0.2, 0.4)).splitlines()
    assert "(low)" in low and "lower bound of 0.2" in low
    assert "(high)" in high and "upper bound of 0.4" in high


def test_a_sweep_that_never_leaves_the_bound_says_so():
    y = simulate(400, 0.7, seed=0)
    assert "pass bounds=(0, 4)" in told(y, "lw", "sweep", bounds=(0, 0.1))
    assert not told(y, "lw", "sweep", bounds=(0, 4))


def test_a_test_offers_no_bounds():
    y = simulate(200, -0.9, seed=0)
    message = told(y, "shifts", "test", reps=19)
    assert "lower bound" in message and "bounds=" not in message
    assert "use the differences" in told(simulate(200, 1.9, seed=0), "shifts", "test", reps=19)


def test_hurst_of_levels_offers_bounds_for_the_differences():
    y = simulate(400, -0.2, seed=0)
    assert "y.diff() with kind='increments'" in told(y, "whittle", "hurst", kind="levels")
