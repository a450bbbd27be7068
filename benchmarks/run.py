"""Time lrdframe beside its peers, in one run, and print the ratios.

    python benchmarks/run.py [peers] [start] [scale] [memory] [costs]

Needs the dev extra, and for two rows R with fracdiff. Run it on an idle machine.
"""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from typing import Any

import numpy as np
import pandas as pd
import peers
import scipy.fft
import xarray as xr
from peers import best_of
from threadpoolctl import threadpool_limits

import lrdframe


def series(count: int, n: int = 1000, **options: Any) -> pd.DataFrame:
    return lrdframe.simulate(n, 0.3, columns=count, seed=0, **options)


def ours(panel: Any, method: str, repeats: int = 3, **options: Any) -> float:
    """Seconds a series, on one thread, through the accessor."""
    seconds = best_of(
        repeats, lambda: panel.lrd.estimate(method, n_jobs=1, errors="ignore", **options)
    )
    return seconds / (panel.shape[1] if panel.ndim == 2 else 1)


def show(work: str, own: float, other: float, target: float, faster: bool = True) -> None:
    ratio = other / own if faster else own / other
    verdict = (
        "not run"
        if np.isnan(ratio)
        else "met"
        if (ratio >= target if faster else ratio <= target)
        else "MISSED"
    )
    sense = "faster, at least" if faster else "the time, at most"
    print(
        f"{work:<52}{1e3 * own:>11.4f}{1e3 * other:>11.4f} ms {ratio:>8.2f}x {sense} {target:g}: "
        f"{verdict}",
        flush=True,
    )


def against_peers() -> None:
    many, some, gappy, long = (
        series(10_000),
        series(1000),
        series(1000, missing=0.1),
        series(8, 100_000),
    )
    lw, peer, rows = ours(many, "lw", 7), peers.pyelw("LW", many, 300), many.to_numpy().T.copy()
    show("lw, 10,000 series / pyelw LW", lw, peer, 50)
    show(
        "lw, 10,000 series / scipy.fft.rfft",
        lw,
        best_of(7, lambda: scipy.fft.rfft(rows)) / 10_000,
        2,
        False,
    )
    one = many[0]
    show(
        "lw, one Series / pyelw LW",
        best_of(7, lambda: [one.lrd.estimate("lw") for _ in range(100)]) / 100,
        peer,
        1,
    )
    for method in ("whittle", "mdeff"):
        show(f"{method} / pyelw LW", ours(many, method), peer, 10)
    for method, name in (("elw", "ELW"), ("felw", "TwoStepELW")):
        show(f"{method} / pyelw {name}", ours(some, method), peers.pyelw(name, some, 40), 50)
        show(
            f"{method}, n = 100,000 / pyelw {name}",
            ours(long, method),
            peers.pyelw(name, long, 1),
            50,
        )
    baseline = peers.statsmodels(gappy)
    show("kalman, 10% gaps / statsmodels", ours(gappy, "kalman"), baseline, 500)
    show("auto, 10% gaps / statsmodels", ours(gappy.iloc[:, :100], "auto"), baseline, 10)
    show("auto / statsmodels", ours(some.iloc[:, :100], "auto"), peers.statsmodels(some), 10)
    show("kalman / R fracdiff", ours(some, "kalman"), peers.fracdiff(some, 0), 5)
    for name, arma in (
        ("ARMA(0.5, 0.3)", series(300, ar=[0.5], ma=[0.3])),
        ("no ARMA", some.iloc[:, :300]),
    ):
        show(
            f"kalman (1, 1), data {name} / R fracdiff",
            ours(arma, "kalman", order=(1, 1)),
            peers.fracdiff(arma, 1),
            1,
        )
    show(
        "kalman, 10% gaps, n = 10^6 / n = 10^5",
        *(ours(series(2, n, missing=0.1), "kalman", 2) for n in (10**6, 10**5)),
        13,
        False,
    )


def start_up() -> None:
    def process(code: str, **environment: str) -> None:
        subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | environment)

    def cold() -> None:
        with tempfile.TemporaryDirectory() as folder:
            process(first, NUMBA_CACHE_DIR=folder)

    first = "import lrdframe; lrdframe.datasets.load('nile_flow').lrd.estimate('kalman')"
    imports = best_of(7, lambda: process("import pandas, xarray"))
    show(
        "import lrdframe / pandas and xarray",
        best_of(7, lambda: process("import lrdframe")),
        imports,
        1.5,
        False,
    )
    show("first kalman result, empty cache / the imports", best_of(1, cold), imports, 25, False)
    show(
        "first kalman result, warm cache / the imports",
        best_of(5, lambda: process(first)),
        imports,
        3,
        False,
    )


def memory() -> None:
    ours(series(1, 100), "kalman", 1)
    for n in (10**5, 10**6):
        y = series(1, n, missing=0.1)
        tracemalloc.start()
        y.lrd.estimate("kalman")
        print(f"kalman, gaps, n = {n:,}: {tracemalloc.get_traced_memory()[1] / n:.0f} bytes a step")
        tracemalloc.stop()


def at_scale() -> None:
    wide = series(10_000, missing=0.1).set_axis(
        pd.date_range("2000-01-01", periods=1000, name="time")
    )
    long = wide.reset_index().melt("time", var_name="key").astype({"key": int}).dropna()
    array = xr.DataArray(wide.to_numpy(), {"time": wide.index}, ("time", "key"))

    def timed(obj: Any, **options: Any) -> float:
        return best_of(2, lambda: np.asarray(obj.lrd.estimate("kalman", **options)["d"]))

    one, two = timed(wide, n_jobs=1), timed(wide, n_jobs=2)
    show("kalman, 10,000 series, two threads / one", two, one, 1.7)
    show("dask threads / in memory", timed(array.chunk(key=500)), timed(array), 1.3, False)
    show("by=, 10,000 groups / wide", timed(long, by="key", time="time", n_jobs=1), one, 1.5, False)
    show("10,000 series / 1,000", one, timed(wide.iloc[:, :1000], n_jobs=1), 11, False)


def costs() -> None:
    print("ms a series, n = 1,000: complete, 10% gaps")
    for method, row in lrdframe.methods().iterrows():
        count = 10 if "ss-" in method else 100 if method == "auto" else 1000
        times = [
            ours(series(count, missing=share), method, 2) for share in (0, 0.1)[: 1 + row["gaps"]]
        ]
        print(f"{method:<10}" + "".join(f"{1e3 * t:>10.3f}" for t in times), flush=True)


if __name__ == "__main__":
    parts = {
        "peers": against_peers,
        "start": start_up,
        "scale": at_scale,
        "memory": memory,
        "costs": costs,
    }
    threadpool_limits(1)
    for part in sys.argv[1:] or parts:
        parts[part]()
