"""Tables 1 to 7 and 10 of Zevallos and Palma (2013).

Their simulations keep d below 0.5, and R's fracdiff also keeps it above 0. Their "Kalman" is Chan
and Palma's truncated moving average, whose length they do not give.
"""

from typing import Any

import harness
import pandas as pd

import lrdframe

METHODS = {"MDEFF": "mdeff", "HR": "hr", "Whittle": "whittle", "Kalman": "ss-ma"}


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    ma = [design.ma] * bool(design.ma)
    panel = lrdframe.simulate(
        design.n, design.d, ma=ma, missing=design.missing, columns=reps, seed=seed
    )
    if estimator == "HR" and design.missing:
        panel = panel.interpolate("cubicspline")
    options = {"lags": design.lags} if estimator == "MDEFF" else {}
    bounds = (0 if estimator == "HR" else -0.5, 0.5)
    return panel.lrd.estimate(
        METHODS[estimator], order=(0, len(ma)), bounds=bounds, errors="ignore", **options
    )


def formula(cell: dict[str, Any]) -> float:
    """Tables 1 to 3 involve no simulation."""
    model = {
        "n": cell["n"],
        "d": cell["d"],
        "ma": [cell["ma"]] * bool(cell["ma"]),
        "lags": cell["lags"],
    }
    se = lrdframe.asymptotic_se(cell["estimator"], **model)
    return (
        se / lrdframe.asymptotic_se("kalman", **model) if cell["statistic"] == "se ratio" else se
    )[cell["field"]]


if __name__ == "__main__":
    harness.main("minimum_distance", study, slow=("Kalman",), formula=formula)
