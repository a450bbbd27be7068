"""What lrdframe is timed against. Each returns seconds for one series."""

import os
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.fft
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.sarimax import SARIMAX
from workloads import Work, best_of

# The length of the autoregression in the statsmodels baseline.
LAGS = 30


def pyelw(name: str, panel: pd.DataFrame, count: int) -> float:
    """The pyelw class of this name, at lrdframe's default bandwidth."""
    import pyelw as peer

    estimator = getattr(peer, name)
    columns = panel.to_numpy().T[:count].copy()
    m = int(len(panel) ** 0.65)
    return best_of(3, lambda: [estimator().fit(y, m=m) for y in columns]) / len(columns)


def rfft(panel: pd.DataFrame) -> Work:
    """The Fourier transform alone, which no periodogram method can avoid."""
    rows = panel.to_numpy().T.copy()
    return lambda: scipy.fft.rfft(rows)


class TruncatedNoise(MLEModel):
    """Fractional noise in (d, sigma2), as a long autoregression with a stationary start."""

    start_params = np.array([0.2, 1.0])

    def __init__(self, y: np.ndarray) -> None:
        super().__init__(y, k_states=LAGS, k_posdef=1, initialization="stationary")
        self["design", 0, 0] = 1.0
        self["selection", 0, 0] = 1.0
        self["transition"] = np.eye(LAGS, k=-1)

    def transform_params(self, free: np.ndarray) -> np.ndarray:
        return np.array([0.5 * np.tanh(free[0]), np.exp(free[1])])

    def untransform_params(self, params: np.ndarray) -> np.ndarray:
        return np.array([np.arctanh(2 * params[0]), np.log(params[1])])

    def update(self, params: np.ndarray, **options: Any) -> None:
        d, sigma2 = super().update(params, **options)
        lags = np.arange(1, LAGS + 1)
        self["transition", 0, :] = -np.cumprod((lags - 1 - d) / lags)
        self["state_cov", 0, 0] = sigma2


def statsmodels(panel: pd.DataFrame, count: int = 6) -> float:
    """Maximum likelihood for ``TruncatedNoise`` by statsmodels' Kalman filter."""
    columns = (panel - panel.mean()).to_numpy().T[:count]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return best_of(2, lambda: [TruncatedNoise(y).fit(disp=0) for y in columns]) / count


def sarimax(panel: pd.DataFrame, period: int, count: int = 6) -> float:
    """statsmodels with one AR and one seasonal AR term: as many parameters as d and one of ours."""
    columns = (panel - panel.mean()).to_numpy().T[:count]
    orders = {"order": (1, 0, 0), "seasonal_order": (1, 0, 0, period)}
    return best_of(2, lambda: [SARIMAX(y, **orders).fit(disp=0) for y in columns]) / count


def whittlehurst(panel: pd.DataFrame, count: int = 300) -> float:
    """Whittle's likelihood for fGn, or NaN where WHITTLEHURST_PYTHON is not set."""
    if "WHITTLEHURST_PYTHON" not in os.environ:
        return np.nan
    script = (
        "import timeit, numpy, whittlehurst; rows = numpy.load('y.npy');"
        "print(min(timeit.repeat(lambda: [whittlehurst.whittle(y) for y in rows], number=1)))"
    )
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "y.npy", panel.to_numpy().T[:count].copy())
        command = [os.environ["WHITTLEHURST_PYTHON"], "-c", script]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return float(done.stdout) / count


def fracdiff(panel: pd.DataFrame, order: int, count: int = 300) -> float:
    """R's fracdiff, or NaN where R or the package is not installed."""
    if not shutil.which("Rscript"):
        return np.nan
    script = f"""
        y <- as.matrix(read.csv("y.csv"))
        fit <- function(j) suppressWarnings(fracdiff::fracdiff(y[, j], nar={order}, nma={order}))
        cat(min(replicate(4, system.time(for (j in 1:{count}) fit(j))[["elapsed"]])))
    """
    with tempfile.TemporaryDirectory() as folder:
        panel.iloc[:, :count].to_csv(Path(folder) / "y.csv", index=False)
        (Path(folder) / "time.R").write_text(script)
        command = ["Rscript", "time.R"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return np.nan if done.returncode else float(done.stdout) / count
