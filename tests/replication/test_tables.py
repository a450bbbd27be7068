"""A few cells of each paper's main tables."""

import importlib

import pytest


@pytest.mark.parametrize(
    ("paper", "only"),
    [
        (
            "state_space",
            "table == 2 and panel == 'a' and n == 250 and estimator != 'SS-MA'",
        ),
        ("two_step", "n == 1000 and d == 0.3 and ar1 == 0.9 and estimator == 'Two-step 0.5'"),
        ("perturbed_series", "n == 4096 and d == 0.45 and sigma2 == 0.5 and bandwidth == '0.6'"),
        ("extended_polynomial", "table == 1 and exponent == 0.65 and d in (0.3, 1.3)"),
        (
            "minimum_distance",
            "table in (4, 10) and n == 500 and d == 0.4 and estimator in ('MDEFF', 'HR')",
        ),
    ],
)
def test_replication(paper, only):
    cells = importlib.import_module("harness").compare(
        paper, importlib.import_module(paper).study, 200, only=only
    )
    assert len(cells) >= 4
    assert cells["agrees"].all(), cells[~cells["agrees"]]
