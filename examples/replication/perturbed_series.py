"""Tables 2 and 3 of Arteche (2005): long-memory stochastic volatility.

The row labels of Table 2 were scrambled in the text at hand. Its rows are assigned by their order
and sign, and the four that were lost are left out.
"""

from typing import Any

import harness
import numpy as np
import pandas as pd

import lrdframe


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    panel = lrdframe.simulate(design.n, design.d, sigma2=design.sigma2, columns=reps, seed=seed)
    panel += np.log(np.random.default_rng(seed + 1).standard_normal(panel.shape) ** 2)
    if design.bandwidth == "optimal":
        ratio = np.pi**2 / 2 / design.sigma2
        bandwidth = max(
            5, int(lrdframe.optimal_bandwidth(estimator, design.n, d=design.d, noise_ratio=ratio))
        )
    else:
        bandwidth = float(design.bandwidth)
    options = {"bandwidth": bandwidth, "level": 0.9, "errors": "ignore"}
    options |= {"regressor": "log"} if estimator == "LPE" else {}
    covered = {}
    for kind in ("finite", "asymptotic")[: 1 + (design.d == 0.2)]:  # Table 3 is at d = 0.2
        r = panel.lrd.estimate(estimator, se=kind, bounds=(0.01, 1), **options)
        covered[f"coverage {kind}"] = (r["ci_low"] < design.d) & (design.d < r["ci_high"])
    return r.assign(**covered)


if __name__ == "__main__":
    harness.main("perturbed_series", study)
