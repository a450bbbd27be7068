"""Tables 1 to 5 of the extended local polynomial Whittle paper: n = 512, -1.5 < d < 3.5."""

from typing import Any

import harness
import numpy as np
import pandas as pd

import lrdframe

N = 512
BOUNDS = (-1.5, 3.5)
PRESAMPLE = 3  # the values that the extended estimators use up in differences, within these bounds


def draw(design: Any, reps: int, seed: int) -> pd.DataFrame:
    """Series that start from zero (type II).

    The paper describes type I series. Its LW and LPW columns depend on the start wherever leakage
    is strong, and they fit type II alone.
    """
    return lrdframe.simulate(
        N, design.d, [design.ar], [design.ma], start="zero", columns=reps, seed=seed
    )


def with_presample(panel: pd.DataFrame) -> pd.DataFrame:
    """Put zeros before the series, so that the extended transform is of the same N values."""
    return pd.DataFrame(np.pad(panel.to_numpy(), ((PRESAMPLE, 0), (0, 0))))


def estimate(panel: pd.DataFrame, estimator: str, exponent: float, **options: Any) -> pd.DataFrame:
    """Run an estimator that is named as in the tables, such as "ExtLPW 2" for degree 2."""
    method, _, degree = estimator.partition(" ")
    settings: dict[str, Any] = {"bandwidth": int(N**exponent), "bounds": BOUNDS}
    if degree:
        settings["degree"] = int(degree)
    if method.startswith("Ext"):
        panel = with_presample(panel)
        # The paper descends from the log-periodogram estimate. The other objectives are convex.
        settings["search"] = "local"
    return panel.lrd.estimate(method, errors="ignore", **(settings | options))


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    return estimate(draw(design, reps, seed), estimator, design.exponent)


if __name__ == "__main__":
    harness.main("extended_polynomial", study)
