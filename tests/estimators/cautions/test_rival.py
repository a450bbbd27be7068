"""The caution for another maximum that is nearly as good, and far away."""

import re

import pytest

import lrdframe
from lrdframe import Caution, RivalWarning


def has_rival(result):
    return result["caution"] & Caution.rival > 0


@pytest.mark.parametrize(
    ("method", "n", "model", "order"),
    [
        ("css", 200, {"d": 0.1, "ar": [0.95]}, (1, 0)),
        ("css", 200, {"d": 0.4, "ar": [0.95]}, (1, 0)),
        ("mdeff", 100, {"d": 0.4, "ma": [-0.8]}, (0, 1)),
        ("mdeff", 500, {"d": 0.4, "ma": [-0.8]}, (0, 1)),
    ],
)
def test_few_gross_errors_are_silent(method, n, model, order):
    panel = lrdframe.simulate(n, **model, columns=1000, seed=7)
    result = panel.lrd.estimate(method, order=order, errors="ignore")
    far_off = abs(result["d"] - model["d"]) > 0.5
    silent = (result["status"] == "ok") & (result["caution"] == 0)
    assert far_off.mean() > 0.15
    assert (far_off & silent).mean() <= 0.12


@pytest.mark.parametrize("method", ["css", "kalman", "whittle"])
def test_a_well_identified_model_has_no_rival(method):
    panel = lrdframe.simulate(1000, 0.3, ma=[0.5], columns=200, seed=8)
    assert not has_rival(panel.lrd.estimate(method, order=(0, 1), errors="ignore")).any()


@pytest.fixture
def y():
    """The first series of a panel that has a rival."""
    panel = lrdframe.simulate(200, 0.1, ar=[0.95], columns=10, seed=0)
    return panel[has_rival(panel.lrd.estimate("css", order=(1, 0), errors="ignore")).idxmax()]


def test_the_warning_gives_the_other_maximum_and_its_remedy_works(y):
    with pytest.warns(RivalWarning, match="bounds=") as caught:
        fit = y.lrd.fit("css", order=(1, 0))
    told = float(re.search(r"at d = (\S+),", str(caught[0].message))[1])
    assert told == pytest.approx(fit.modes["d"].iloc[1], abs=0.005)

    there = y.lrd.estimate("css", order=(1, 0), bounds=(told - 0.25, told + 0.25))
    assert there["d"] == pytest.approx(told, abs=0.005)
    assert there["caution"] == 0


def test_hurst_and_the_tests_keep_the_caution(y):
    assert has_rival(y.lrd.hurst("css", order=(1, 0), errors="ignore"))
    assert has_rival(y.lrd.test("memory", order=(1, 0), errors="ignore"))
