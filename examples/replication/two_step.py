"""Tables 1, 2 and 4 (the AR(2) design) of Baillie and Kapetanios.

Their "Variance" panels in Tables 1 and 2 hold standard deviations. Their model has no mean and
starts at t = 1, and their MLE minimises the conditional sum of squares.
An optimal bandwidth below 3, which lrdframe refuses, is raised to 3.
"""

from typing import Any

import harness
import pandas as pd

import lrdframe


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    ar = [design.ar1, design.ar2][: 1 + bool(design.ar2)]
    panel = lrdframe.simulate(design.n, design.d, ar, start="zero", columns=reps, seed=seed)
    options = {"order": (len(ar), 0), "trend": "n", "errors": "ignore"}
    if estimator == "MLE":
        return panel.lrd.estimate("css", **options)
    optimal = max(3, int(lrdframe.optimal_bandwidth("lw", design.n, d=design.d, ar=ar)))
    return panel.lrd.estimate(
        "lwtse", bandwidth=optimal if "optimal" in estimator else 0.5, bounds=(-0.7, 3.4), **options
    )


if __name__ == "__main__":
    harness.main("two_step", study)
