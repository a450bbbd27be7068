"""Tables 1 to 7 and 10 of Zevallos and Palma (2013).

The paper gives no bounds, starting values or form of Whittle's criterion. Those below are inferred
from its tables, and docs/replication/minimum_distance.md gives the evidence.
"""

from typing import Any

import harness
import numpy as np
import pandas as pd

import lrdframe

DISTANCE_BOUNDS = (-0.5, 0.5)  # the range of d in the paper's theorem
LIKELIHOOD_BOUNDS = (0.0, 0.5)  # the default range of R's fracdiff


def delay_periodogram(panel: pd.DataFrame) -> pd.DataFrame:
    """Series whose periodogram at frequency j is that of the demeaned ``panel`` at j - 1.

    This imitates an off-by-one that the paper's Whittle columns imply, as when the first element
    of an FFT is taken for the first Fourier frequency. It is no part of Whittle's method.
    """
    transform = np.fft.rfft(panel - panel.mean(), axis=0)
    delayed = np.zeros_like(transform)
    delayed[1:] = transform[:-1]
    return pd.DataFrame(np.fft.irfft(delayed, len(panel), axis=0), columns=panel.columns)


def estimate(
    panel: pd.DataFrame, estimator: str, q: int, lags: int, start: dict[str, float] | None = None
) -> pd.DataFrame:
    """Fit ARFIMA(0, d, q) as the paper does. ``lags`` and ``start`` are for MDEFF alone."""
    model = {"order": (0, q), "errors": "ignore"}
    if estimator == "MDEFF":
        return panel.lrd.estimate(
            "mdeff", lags=lags, bounds=DISTANCE_BOUNDS, search="local", start=start, **model
        )
    likelihood = model | {"bounds": LIKELIHOOD_BOUNDS, "search": "local"}
    if estimator == "HR":
        return panel.interpolate("cubicspline").lrd.estimate("hr", **likelihood)
    if estimator == "Whittle":
        return delay_periodogram(panel).lrd.estimate("whittle", normalized=False, **likelihood)
    return panel.lrd.estimate("ss-ma", **likelihood)


def ma_coefficients(ma1: float) -> list[float]:
    """The published tables have ma1 = 0 for fractional noise, which has no such coefficient."""
    return [ma1] if ma1 else []


def study(design: Any, estimator: str, reps: int, seed: int) -> pd.DataFrame:
    """Simulate a design of Tables 4 to 7 or 10, and fit the true orders."""
    ma = ma_coefficients(design.ma)
    panel = lrdframe.simulate(
        design.n, design.d, ma=ma, missing=design.missing, columns=reps, seed=seed
    )
    truth = {"d": design.d, "ma1": design.ma} if ma else {"d": design.d}
    return estimate(panel, estimator, len(ma), design.lags, start=truth)


def formula(cell: dict[str, Any]) -> float:
    """A cell of Tables 1 to 3: an asymptotic standard error, or its ratio to the likelihood's."""
    ma = ma_coefficients(cell["ma"])
    model = {"n": cell["n"], "d": cell["d"], "ma": ma, "lags": cell["lags"]}
    se = lrdframe.asymptotic_se(cell["estimator"], **model)
    if cell["statistic"] == "se ratio":
        se /= lrdframe.asymptotic_se("kalman", **model)
    return float(se[cell["field"]])


if __name__ == "__main__":
    harness.main("minimum_distance", study, formula=formula)
