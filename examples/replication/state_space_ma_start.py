"""What the start of SS-MA does under noise, by a banded likelihood apart from lrdframe's filter.

The paper's first state has the covariances sum_k psi_(i+k) psi_(j+k) over every k, which are finite
only for d < 0.5. ``ss-ma`` ends those sums at the truncation lag.
"""

import argparse

import numpy as np
import pandas as pd
import state_space_applications as applications
from scipy import linalg, optimize, signal

import lrdframe

LAGS = 30
D = 0.4  # with N, the design of Table 7(a)
N = 500
REPS = 100
# The paper's start is infinite at d = 0.5, so that search stops just short of it.
HIGHEST_D = {"paper": 0.499, "ss-ma": 1.0}
LOWEST_D = -0.49
LOG_RATIO_BOUNDS = (-10.0, 8.0)
AR_BOUNDS = (-0.99, 0.99)


def ma_weights(d: float, ar1: float) -> np.ndarray:
    """psi_0 to psi_LAGS of an ARFIMA(1, d, 0)."""
    lags = np.arange(1, LAGS + 1)
    fractional = np.cumprod([1.0, *((lags - 1 + d) / lags)])
    return signal.lfilter([1.0], [1.0, -ar1], fractional)


def covariance_bands(n: int, d: float, ar1: float, start: str) -> np.ndarray:
    """Lag x time: the covariances of the truncated signal, for innovations of variance 1.

    Under the paper's start, the first LAGS + 1 values have the untruncated model's covariances.
    """
    psi = ma_weights(d, ar1)
    truncated = np.correlate(psi, psi, "full")[LAGS:]
    bands = np.repeat(truncated[:, None], n, axis=1)
    if start == "ss-ma":
        return bands
    exact = np.asarray(lrdframe.acvf(d, LAGS, [ar1]))
    for lag in range(LAGS + 1):
        bands[lag, : LAGS + 1 - lag] = exact[lag]
    return bands


def deviance(y: np.ndarray, start: str, d: float, log_ratio: float, ar1: float = 0.0) -> float:
    """-2 log-likelihood less its constant, with sigma2 concentrated out."""
    bands = covariance_bands(len(y), d, ar1, start)
    bands[0] += np.exp(log_ratio)
    factor = linalg.cholesky_banded(bands, lower=True)
    sigma2 = y @ linalg.cho_solve_banded((factor, True), y) / len(y)
    return len(y) * np.log(sigma2) + 2 * np.log(factor[0]).sum()


def estimate(y: np.ndarray, start: str, with_ar: bool = False) -> np.ndarray:
    """d, the log of noise_var / sigma2, and ar1 if it is asked for, by a search from d = D."""
    point = [D, 0.0]
    bounds = [(LOWEST_D, HIGHEST_D[start]), LOG_RATIO_BOUNDS]
    if with_ar:
        point.append(0.0)
        bounds.append(AR_BOUNDS)
    return optimize.minimize(lambda x: deviance(y, start, *x), point, bounds=bounds).x


def table_7a(start: str, nsr: float, reps: int, seed: int = 0) -> dict[str, float]:
    """The bias and RMSE of d under one start."""
    noise_var = nsr * lrdframe.acvf(D, 0)[0]
    panel = lrdframe.simulate(N, D, start="zero", noise_var=noise_var, columns=reps, seed=seed)
    errors = np.array([estimate(y, start)[0] - D for y in panel.to_numpy().T])
    return {"bias": errors.mean(), "rmse": np.sqrt(np.mean(errors**2))}


def table_9(start: str) -> dict[str, float]:
    """The estimates for the volatility of the S&P 500 under one start."""
    y = applications.volatility().to_numpy()
    d, log_ratio, ar1 = estimate(y - y.mean(), start, with_ar=True)
    return {"d": d, "ar1": ar1, "noise_var / sigma2": np.exp(log_ratio)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=REPS)
    reps = parser.parse_args().reps
    noisy = {(start, nsr): table_7a(start, nsr, reps) for start in HIGHEST_D for nsr in (1, 2)}
    print("Table 7(a), by start and nsr", pd.DataFrame(noisy).T.round(3), sep="\n", end="\n\n")
    volatility = {start: table_9(start) for start in HIGHEST_D}
    print("Table 9, by start", pd.DataFrame(volatility).T.round(3), sep="\n")


if __name__ == "__main__":
    main()
