"""What lrdframe is timed against. Each returns seconds for one series."""

import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEModel


def best_of(repeats: int, work: Callable[[], Any]) -> float:
    """The shortest of several timings, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def pyelw(name: str, panel: pd.DataFrame, count: int) -> float:
    import pyelw as peer

    columns, m = panel.to_numpy().T[:count].copy(), int(len(panel) ** 0.65)
    return best_of(3, lambda: [getattr(peer, name)().fit(y, m=m) for y in columns]) / len(columns)


class TruncatedNoise(MLEModel):
    """Fractional noise as an AR(30) with a stationary start."""

    start_params = np.array([0.2, 1.0])

    def __init__(self, y: np.ndarray) -> None:
        super().__init__(y, k_states=30, k_posdef=1, initialization="stationary")
        self["design", 0, 0] = self["selection", 0, 0] = 1.0
        self["transition"] = np.eye(30, k=-1)

    def transform_params(self, free: np.ndarray) -> np.ndarray:
        return np.array([0.5 * np.tanh(free[0]), np.exp(free[1])])

    def untransform_params(self, params: np.ndarray) -> np.ndarray:
        return np.array([np.arctanh(2 * params[0]), np.log(params[1])])

    def update(self, params: np.ndarray, **options: Any) -> None:
        d, sigma2 = super().update(params, **options)
        lags = np.arange(1, 31)
        self["transition", 0, :] = -np.cumprod((lags - 1 - d) / lags)
        self["state_cov", 0, 0] = sigma2


def statsmodels(panel: pd.DataFrame, count: int = 6) -> float:
    columns = (panel - panel.mean()).to_numpy().T[:count]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return best_of(2, lambda: [TruncatedNoise(y).fit(disp=0) for y in columns]) / count


def fracdiff(panel: pd.DataFrame, order: int, count: int = 300) -> float:
    """R's fracdiff, or NaN where R or the package is not installed."""
    if not shutil.which("Rscript"):
        return np.nan
    with tempfile.TemporaryDirectory() as folder:
        panel.iloc[:, :count].to_csv(Path(folder) / "y.csv", index=False)
        script = (
            f'y <- as.matrix(read.csv("y.csv")); '
            f"cat(min(replicate(4, system.time(for (j in 1:{count}) "
            f"suppressWarnings(fracdiff::fracdiff(y[, j], nar={order}, nma={order})))[[3]])))"
        )
        done = subprocess.run(
            ["Rscript", "-e", script], cwd=folder, capture_output=True, text=True, check=False
        )
    return np.nan if done.returncode else float(done.stdout) / count
