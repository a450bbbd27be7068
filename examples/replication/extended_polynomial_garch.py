"""Do GARCH innovations disturb the extended estimators? Panel B of Table 1, with and without them.

The extended local polynomial Whittle paper expects no effect in large samples, but simulates none.
So the GARCH coefficients are this script's own, and there are no published cells to compare.
"""

import extended_polynomial
import numpy as np
import pandas as pd

import lrdframe  # noqa: F401 (it registers the accessor)

REPS = 1000
EXPONENT = 0.65
MEMORIES = (0.0, 0.3, 1.0, 1.3)
ESTIMATORS = ("ExtLW", "ExtLPW 1", "ExtLPW 2")
BURN_IN = 500  # for the variance alone: the series start from zero, as in the tables
INTERCEPT = 0.05  # sets only the scale, which the estimators ignore
# The coefficients of the last squared innovation and of the last variance.
INNOVATIONS = {"iid": (0.0, 0.0), "GARCH": (0.1, 0.85), "IGARCH": (0.1, 0.9)}


def garch(normals: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """GARCH(1, 1) innovations from standard normal draws. Both are time x series."""
    innovations = np.empty_like(normals)
    variance = np.ones(normals.shape[1])
    for t, draws in enumerate(normals):
        innovations[t] = np.sqrt(variance) * draws
        variance = INTERCEPT + alpha * innovations[t] ** 2 + beta * variance
    return innovations


def summarise(results: pd.DataFrame, d: float) -> dict[str, float]:
    """The bias, the RMSE, and the coverage of the 95% interval."""
    errors = results["d"] - d
    covered = (results["ci_low"] <= d) & (d <= results["ci_high"])
    return {"bias": errors.mean(), "rmse": np.sqrt((errors**2).mean()), "coverage": covered.mean()}


def table(reps: int = REPS, memories: tuple[float, ...] = MEMORIES) -> pd.DataFrame:
    """A row for each estimator, d and kind of innovation, all from the same normal draws."""
    normals = np.random.default_rng(0).standard_normal((BURN_IN + extended_polynomial.N, reps))
    rows = []
    for kind, (alpha, beta) in INNOVATIONS.items():
        innovations = pd.DataFrame(garch(normals, alpha, beta)[BURN_IN:])
        for d in memories:
            panel = innovations.lrd.fracint(d)
            for estimator in ESTIMATORS:
                results = extended_polynomial.estimate(panel, estimator, EXPONENT)
                labels = {"estimator": estimator, "d": d, "innovations": kind}
                rows.append(labels | summarise(results, d))
    return pd.DataFrame(rows).set_index(["estimator", "d", "innovations"]).sort_index()


if __name__ == "__main__":
    print(table().unstack("innovations").round(3).to_string())
