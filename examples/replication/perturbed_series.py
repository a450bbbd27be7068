"""Arteche (2005): the bias and MSE of Table 2, and the coverage of Tables 3 to 5.

The series are the log squares of a long-memory stochastic volatility model.
docs/replication/perturbed_series.md says which cells are legible, and why some miss.
"""

import functools
from typing import Any, NamedTuple

import harness
import numpy as np
import pandas as pd

import lrdframe

# The paper does not say where its searches start. These start from the log-periodogram estimate
# and no noise, which is the library's default for a local search.
OPTIONS: dict[str, dict[str, Any]] = {
    "LPE": {"regressor": "log"},
    "GSE": {},
    "NLPE": {"search": "local"},
    "ALPE": {"search": "local"},
    "MGSE": {"search": "local"},
}
STANDARD_ERRORS = ("asymptotic", "finite")
BOUNDS = (0.01, 1.0)
LEVEL = 0.9
FEWEST_FREQUENCIES = 5
NOISE_VARIANCE = np.pi**2 / 2  # that of the log of a squared standard normal


class Design(NamedTuple):
    n: int
    d: float
    sigma2: float  # of the signal's innovations
    bandwidth: str  # an exponent of n, or "optimal"


def simulate(design: Design, reps: int, seed: int) -> pd.DataFrame:
    """Fractional noise plus the log of a squared standard normal, a column for each replication."""
    signal = lrdframe.simulate(design.n, design.d, sigma2=design.sigma2, columns=reps, seed=seed)
    shocks = np.random.default_rng(seed + 1).standard_normal(signal.shape)
    return signal + np.log(shocks**2)


def bandwidth(design: Design, estimator: str) -> float:
    """The design's exponent, or the number of frequencies that is optimal for the true model."""
    if design.bandwidth != "optimal":
        return float(design.bandwidth)
    noise_ratio = NOISE_VARIANCE / design.sigma2
    optimal = lrdframe.optimal_bandwidth(estimator, design.n, d=design.d, noise_ratio=noise_ratio)
    return max(FEWEST_FREQUENCIES, int(optimal))


def estimate(panel: pd.DataFrame, design: Design, estimator: str) -> pd.DataFrame:
    """Each series' d, with the coverage and the length of both kinds of interval."""
    columns = {}
    for kind in STANDARD_ERRORS:
        result = panel.lrd.estimate(
            estimator,
            bandwidth=bandwidth(design, estimator),
            bounds=BOUNDS,
            se=kind,
            level=LEVEL,
            errors="ignore",
            **OPTIONS[estimator],
        )
        columns["d"] = result["d"]
        columns[f"coverage {kind}"] = (result["ci_low"] < design.d) & (design.d < result["ci_high"])
        columns[f"length {kind}"] = result["ci_high"] - result["ci_low"]
    return pd.DataFrame(columns)


@functools.cache
def run(design: Design, reps: int, seed: int) -> dict[str, pd.DataFrame]:
    """Every estimator's results. They are kept, because simulating costs more than most fits."""
    panel = simulate(design, reps, seed)
    return {estimator: estimate(panel, design, estimator) for estimator in OPTIONS}


def study(cell: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    """One estimator's results in the design of a published cell."""
    design = Design(cell.n, cell.d, cell.sigma2, cell.bandwidth)
    return run(design, reps, seed)[estimator]


if __name__ == "__main__":
    harness.main("perturbed_series", study)
