"""Score the default's forecasts beside AutoETS, AutoARIMA and HAR, on real series.

    python benchmarks/forecasts.py {odd,even} [collection ...]

Needs the dev extra. statsforecast pins an older pandas, so give it an environment of its own, and
name that Python in STATSFORECAST_PYTHON. Each series goes to every model in turn, on one thread.
A half takes about a quarter of an hour.
"""

import argparse
import json
import os
import subprocess
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from forecast_cases import COLLECTIONS, Case, cases
from threadpoolctl import threadpool_limits

import lrdframe

LIMITS = ["mean", "lower", "upper"]
ALPHA = 0.05
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

Answer = list[Any]  # the mean, the lower and upper limits, and the seconds


def ours(case: Case) -> Answer:
    start = time.process_time()
    forecast = case.past.lrd.fit(transform="auto").forecast(len(case.future))
    seconds = time.process_time() - start
    return [*forecast[LIMITS].to_numpy().T, seconds]


def har(case: Case) -> Answer:
    """The baseline of ``backtest``, which needs values where the future is, and ignores them."""
    h = len(case.future)
    stamps = case.past.lrd.fit("kalman").forecast(h).index
    series = pd.concat([case.past, pd.Series(case.future, stamps)])
    baselines = series.lrd.backtest("kalman", h=h, start=len(case.past)).baselines
    return [*baselines.xs("har", level="model")[LIMITS].to_numpy().T, np.nan]


def ask(requests: IO[str], replies: IO[str], case: Case) -> dict[str, Answer]:
    request = {"past": case.past.tolist(), "h": len(case.future), "period": case.period}
    print(json.dumps(request), file=requests, flush=True)
    return json.loads(replies.readline())


def scores(case: Case, answer: Answer) -> dict[str, float]:
    """The errors are scaled by those of the seasonal naive forecast within the past."""
    mean, lower, upper = np.array(answer[:3])
    past, actual = case.past.to_numpy(), case.future
    scale = abs(past[case.period :] - past[: -case.period]).mean()
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return {
        "mase": abs(actual - mean).mean() / scale,
        "interval_score": (upper - lower + 2 / ALPHA * outside).mean() / scale,
        "coverage": (outside == 0).mean(),
        "ms": 1e3 * answer[3],
    }


def scored(collection: str, half: str, peers: subprocess.Popen[str]) -> Iterator[dict[str, Any]]:
    for number, case in enumerate(cases(collection, half)):
        answers = {"lrdframe": ours(case)} | ask(peers.stdin, peers.stdout, case)
        if collection == "persistent":
            answers["HAR"] = har(case)
        for model, answer in answers.items():
            yield {"case": number, "model": model} | scores(case, answer)


def report(name: str, rows: pd.DataFrame) -> None:
    """``gap`` is a model's MASE less ours, and ``se`` its standard error over the series."""
    by_model = rows.groupby("model", sort=False)
    table = by_model[["mase", "interval_score", "coverage"]].mean(skipna=False)
    errors = rows.pivot(index="case", columns="model", values="mase")
    gaps = errors.sub(errors["lrdframe"], axis=0)
    table = table.assign(gap=gaps.mean(), se=gaps.sem(), median_ms=by_model["ms"].median())
    table["our_share_of_time"] = table.loc["lrdframe", "median_ms"] / table["median_ms"]
    print(f"{name}, {len(errors)} series\n{table.round(3).to_string()}\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("half", choices=["odd", "even"])
    parser.add_argument("collections", nargs="*", default=list(COLLECTIONS))
    arguments = parser.parse_args()
    if "STATSFORECAST_PYTHON" not in os.environ:
        parser.error("set STATSFORECAST_PYTHON to a Python that has statsforecast")

    threadpool_limits(1)
    warnings.simplefilter("ignore", lrdframe.LrdWarning)
    ours(cases("m3-quarterly", "odd")[0])  # the first call loads or compiles the kernels
    command = [os.environ["STATSFORECAST_PYTHON"], Path(__file__).with_name("forecast_peers.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    times = []
    with subprocess.Popen(command, **pipes, text=True, env=os.environ | ONE_THREAD) as peers:
        for collection in arguments.collections:
            rows = pd.DataFrame(scored(collection, arguments.half, peers))
            report(collection, rows)
            times.append(rows)
    medians = pd.concat(times).groupby("model")["ms"].median()
    share = medians["lrdframe"] / medians["AutoARIMA"]
    print(f"Over all series, the median time is {share:.3f} of AutoARIMA's.")


if __name__ == "__main__":
    main()
