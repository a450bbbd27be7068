"""The work that is timed on lrdframe's side. ``run.py`` and ``against_release.py`` both read it.

Only the public interface is used, so that the same table runs on an older commit.
"""

import functools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import lrdframe

Work = Callable[[], Any]

# Options of ``panel``.
GAPS = {"missing": 0.1}
LONG = {"n": 100_000}
ARMA = {"ar": (0.5,), "ma": (0.3,)}
FGN = {"model": "fgn"}
SEASONAL = {"n": 500, "sar": (0.5,), "period": 12}

FIRST_RESULT = "import lrdframe; lrdframe.datasets.load('nile_flow').lrd.estimate('kalman')"
# One call on one Series is too short to time, so it is made this many times.
SINGLE_CALLS = 100
# The slow methods get fewer series, so that no cost takes much more than a second to measure.
COST_SERIES = {"auto": 100, "ss-ar": 10, "ss-ma": 10, "mss-ar": 10}


@dataclass(frozen=True)
class Workload:
    prepare: Callable[[], Work]  # builds the data, untimed, and gives the call to time
    count: int = 1  # the number of series or calls, by which the time is divided
    repeats: int = 3  # how often run.py times it
    warm: bool = True  # whether its kernels are compiled beforehand


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(repeats: int, work: Work) -> float:
    """The shortest of several timings, after one run to warm up."""
    work()
    return min(seconds(work) for _ in range(repeats))


@functools.cache
def panel(count: int, n: int = 1000, **model: Any) -> pd.DataFrame:
    """Series with d = 0.3. The options are those of ``simulate``."""
    return lrdframe.simulate(n, 0.3, columns=count, seed=0, **model)


def estimating(
    method: str, count: int, data: dict[str, Any] | None = None, repeats: int = 3, **options: Any
) -> Workload:
    """``estimate`` on one thread, on ``panel(count, **data)``."""

    def prepare() -> Work:
        frame = panel(count, **(data or {}))
        return lambda: frame.lrd.estimate(method, n_jobs=1, errors="ignore", **options)

    return Workload(prepare, count, repeats)


def predicting(work: Callable[[Any], Any], count: int, data: dict[str, Any]) -> Workload:
    """Some work on the ``kalman`` fit of ``panel(count, **data)``, which is not itself timed."""

    def prepare() -> Work:
        fit = panel(count, **data).lrd.fit("kalman", n_jobs=1, errors="ignore")
        return lambda: work(fit)

    return Workload(prepare, count)


def forecast(fit: Any) -> Any:
    return fit.forecast(12)


def forecast_and_resid(fit: Any) -> Any:
    return forecast(fit), fit.resid


def single_calls() -> Work:
    y = panel(10_000)[0]
    return lambda: [y.lrd.estimate("lw") for _ in range(SINGLE_CALLS)]


def run_python(code: str, **environment: str) -> None:
    """Runs the code in a new process, which imports the same lrdframe as this one."""
    beside_package = Path(lrdframe.__file__).parents[1]
    command = [sys.executable, "-c", code]
    subprocess.run(command, check=True, cwd=beside_package, env=os.environ | environment)


def in_new_process(code: str, repeats: int) -> Workload:
    return Workload(lambda: functools.partial(run_python, code), repeats=repeats)


def with_empty_cache(code: str) -> Workload:
    """The code in a new process that has to compile every kernel it calls."""

    def work() -> None:
        with tempfile.TemporaryDirectory() as folder:
            run_python(code, NUMBA_CACHE_DIR=folder)

    return Workload(lambda: work, repeats=1, warm=False)


def wide_frame() -> pd.DataFrame:
    dates = pd.date_range("2000-01-01", periods=1000, name="time")
    return panel(10_000, missing=0.1).set_axis(dates)


def long_frame() -> pd.DataFrame:
    melted = wide_frame().reset_index().melt("time", var_name="key")
    return melted.astype({"key": int}).dropna()


def data_array() -> xr.DataArray:
    wide = wide_frame()
    return xr.DataArray(wide.to_numpy(), {"time": wide.index}, ("time", "key"))


def at_scale(build: Callable[[], Any], **options: Any) -> Workload:
    """``kalman`` on a large container with gaps, timed as a whole and computed if it is lazy."""

    def prepare() -> Work:
        data = build()
        return lambda: np.asarray(data.lrd.estimate("kalman", errors="ignore", **options)["d"])

    return Workload(prepare, repeats=2)


def method_costs() -> dict[str, Workload]:
    """Every method on complete series, and on series with gaps if it takes them."""
    costs = {}
    for method, takes_gaps in lrdframe.methods()["gaps"].items():
        count = COST_SERIES.get(method, 1000)
        costs[f"cost of {method}"] = estimating(method, count, repeats=2)
        if takes_gaps:
            costs[f"cost of {method}, 10% gaps"] = estimating(method, count, GAPS, repeats=2)
    return costs


WORKLOADS = {
    "lw, 10,000 series": estimating("lw", 10_000, repeats=7),
    "lw, one Series": Workload(single_calls, SINGLE_CALLS, repeats=7),
    "whittle": estimating("whittle", 10_000),
    "mdeff": estimating("mdeff", 10_000),
    "elw": estimating("elw", 1000),
    "elw, n = 100,000": estimating("elw", 8, LONG),
    "felw": estimating("felw", 1000),
    "felw, n = 100,000": estimating("felw", 8, LONG),
    "kalman, 10% gaps": estimating("kalman", 1000, GAPS),
    "auto, 10% gaps": estimating("auto", 100, GAPS),
    "auto": estimating("auto", 100),
    "kalman": estimating("kalman", 1000),
    "kalman (1, 1), data ARMA(0.5, 0.3)": estimating("kalman", 300, ARMA, order=(1, 1)),
    "kalman (1, 1), data no ARMA": estimating("kalman", 300, order=(1, 1)),
    "kalman, bic": estimating("kalman", 100, order="bic"),
    "forecast(12) and resid": predicting(forecast_and_resid, 1000, {}),
    "forecast(12) and resid, 10% gaps": predicting(forecast_and_resid, 1000, GAPS),
    "kalman, 10% gaps, n = 10^6": estimating("kalman", 2, GAPS | {"n": 10**6}, repeats=2),
    "kalman, 10% gaps, n = 10^5": estimating("kalman", 2, GAPS | {"n": 10**5}, repeats=2),
    "import lrdframe": in_new_process("import lrdframe", repeats=7),
    "first kalman result, empty cache": with_empty_cache(FIRST_RESULT),
    "first auto result, empty cache": with_empty_cache(FIRST_RESULT.replace("kalman", "auto")),
    "first kalman result, warm cache": in_new_process(FIRST_RESULT, repeats=5),
    "kalman, 10,000 series, one thread": at_scale(wide_frame, n_jobs=1),
    "kalman, 10,000 series, two threads": at_scale(wide_frame, n_jobs=2),
    "kalman, 1,000 series, one thread": at_scale(lambda: wide_frame().iloc[:, :1000], n_jobs=1),
    "DataArray in memory": at_scale(data_array),
    "dask threads": at_scale(lambda: data_array().chunk(key=500)),
    "by=, 10,000 groups": at_scale(long_frame, by="key", time="time", n_jobs=1),
    **method_costs(),
}

# ``against_release.py`` leaves these out: the first release cannot do them, or needs gigabytes.
NEWER_WORKLOADS = {
    "whittle, fGn": estimating("whittle", 2000, FGN, model="fgn", bounds=(-0.5, 0.5)),
    "kalman, fGn": estimating("kalman", 2000, FGN, model="fgn", bounds=(-0.5, 0.5)),
    "kalman, seasonal AR, n = 500": estimating("kalman", 200, SEASONAL, seasonal_order=(1, 0, 12)),
    "forecast(12), 10% gaps, n = 10^6": predicting(forecast, 2, GAPS | {"n": 10**6}),
    "forecast(12), 10% gaps, n = 10^5": predicting(forecast, 2, GAPS | {"n": 10**5}),
}
