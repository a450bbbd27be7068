"""Time lrdframe beside its peers, in one run, and print the ratios.

    python benchmarks/run.py [peers] [models] [default] [paths] [avx2] [start] [scale]
                             [memory] [costs]

Needs the dev extra, and for three rows R with fracdiff. whittlehurst pins an old numba, so give
it an environment of its own, and name that Python in WHITTLEHURST_PYTHON. Run on an idle machine.
"""

import dataclasses
import functools
import math
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import against_release
import numpy as np
import peers
import workloads
from threadpoolctl import threadpool_limits
from workloads import ARMA, FGN, GAPS, LONG, SEASONAL, best_of, panel, run_python, seconds

import lrdframe

TURNS = 40
DEFAULT_TURNS = 5  # the machine's speed drifts by more than that row's margin
DESIGN_SERIES = 40
AVX2_ROWS = (
    *("lw, 10,000 series", "whittle", "elw", "kalman", "kalman, 10% gaps"),
    *("kalman (1, 1), data ARMA(0.5, 0.3)", "auto, 10% gaps"),
)
WORKLOADS = workloads.WORKLOADS | workloads.NEWER_WORKLOADS


@functools.cache
def ours(name: str) -> float:
    """Seconds for the workload of this name: for one series, where it has a count of them."""
    workload = WORKLOADS[name]
    return best_of(workload.repeats, workload.prepare()) / workload.count


def faster(name: str, beside: str, theirs: float, at_least: float) -> None:
    """Prints a row whose target is to be some times faster than the other side."""
    show_faster(name, beside, ours(name), theirs, at_least)


def show_faster(name: str, beside: str, mine: float, theirs: float, at_least: float) -> None:
    ratio = theirs / mine
    show(name, beside, mine, theirs, ratio, f"faster, at least {at_least:g}", ratio >= at_least)


def within(name: str, beside: str, theirs: float, at_most: float) -> None:
    """Prints a row whose target is to take at most some multiple of the other side's time."""
    ratio = ours(name) / theirs
    target = f"the time, at most {at_most:g}"
    show(name, beside, ours(name), theirs, ratio, target, ratio <= at_most)


def within_fft(name: str, at_most: float) -> None:
    """The same beside a bare FFT, in turns, since a slow moment would cover a whole side."""
    workload = WORKLOADS[name]
    work = workload.prepare()
    fft = peers.rfft(panel(workload.count))
    turns = [(seconds(work), seconds(fft)) for _ in range(TURNS)]
    mine, theirs = (min(times) / workload.count for times in zip(*turns, strict=True))
    ratio = mine / theirs
    target = f"the time, at most {at_most:g}"
    show(name, "scipy.fft.rfft", mine, theirs, ratio, target, ratio <= at_most)


def show(
    name: str, beside: str, mine: float, theirs: float, ratio: float, target: str, met: bool
) -> None:
    verdict = "met" if met else "MISSED"
    if math.isnan(ratio):
        verdict = "not run"
    label = f"{name} / {beside}"
    times = f"{1e3 * mine:>11.4f}{1e3 * theirs:>11.4f} ms"
    print(f"{label:<52}{times} {ratio:>8.2f}x {target}: {verdict}", flush=True)


def against_peers() -> None:
    local_whittle = peers.pyelw("LW", panel(10_000), 300)
    faster("lw, 10,000 series", "pyelw LW", local_whittle, at_least=50)
    within_fft("lw, 10,000 series", at_most=2)
    faster("lw, one Series", "pyelw LW", local_whittle, at_least=1)
    faster("whittle", "pyelw LW", local_whittle, at_least=10)
    faster("mdeff", "pyelw LW", local_whittle, at_least=10)

    for method, name in (("elw", "ELW"), ("felw", "TwoStepELW")):
        faster(method, f"pyelw {name}", peers.pyelw(name, panel(1000), 40), at_least=50)
        on_long = peers.pyelw(name, panel(8, **LONG), 1)
        faster(f"{method}, n = 100,000", f"pyelw {name}", on_long, at_least=50)

    with_gaps = peers.statsmodels(panel(1000, **GAPS))
    faster("kalman, 10% gaps", "statsmodels", with_gaps, at_least=500)

    faster("kalman", "R fracdiff", peers.fracdiff(panel(1000), order=0), at_least=5)
    on_arma = peers.fracdiff(panel(300, **ARMA), order=1)
    faster("kalman (1, 1), data ARMA(0.5, 0.3)", "R fracdiff", on_arma, at_least=1)
    on_noise = peers.fracdiff(panel(300), order=1)
    faster("kalman (1, 1), data no ARMA", "R fracdiff", on_noise, at_least=1)

    shorter = ours("kalman, 10% gaps, n = 10^5")
    within("kalman, 10% gaps, n = 10^6", "n = 10^5", shorter, at_most=13)


def models() -> None:
    on_fgn = peers.whittlehurst(panel(2000, **FGN))
    faster("whittle, fGn", "whittlehurst", on_fgn, at_least=10)
    faster("kalman, fGn", "whittlehurst", on_fgn, at_least=10)
    on_seasons = peers.sarimax(panel(200, **SEASONAL), SEASONAL["period"])
    faster("kalman, seasonal AR, n = 500", "SARIMAX", on_seasons, at_least=10)


def default() -> None:
    """A clean series beside statsmodels, and each other design beside a clean one."""
    sys.path.append(str(Path(__file__).parents[1]))
    from scripts import designs

    clean = "auto, 10% gaps"
    work = WORKLOADS[clean].prepare()
    turns = [(seconds(work), peers.statsmodels(panel(1000, **GAPS))) for _ in range(DEFAULT_TURNS)]
    mine, theirs = (min(times) for times in zip(*turns, strict=True))
    show_faster(clean, "statsmodels", mine / WORKLOADS[clean].count, theirs, at_least=10)
    faster("auto", "statsmodels", peers.statsmodels(panel(1000)), at_least=5)

    def cost(design: designs.Design) -> float:
        with_gaps = dataclasses.replace(design, gaps=GAPS["missing"], n=None)
        frame = designs.draw(with_gaps, 1000, DESIGN_SERIES, np.random.default_rng(0))
        return seconds(lambda: frame.lrd.estimate(n_jobs=1, errors="ignore")) / DESIGN_SERIES

    # The clean series are timed again beside each design, since the machine's speed drifts.
    for name, design in (designs.IMITATIONS | designs.OTHERS).items():
        mine, plain = cost(design), cost(designs.Design(0.3))
        show(name, "clean", mine, plain, mine / plain, "the time, at most 8", mine <= 8 * plain)


def paths() -> None:
    """Predictions, level shifts and the choice of order."""
    for gaps, data in (("", {}), (", 10% gaps", GAPS)):
        within(f"forecast(12) and resid{gaps}", "the fit", ours(f"kalman{gaps}"), at_most=5)
        baseline = peers.statsmodels(panel(1000, **data))
        within(f"cost of mss-ar{gaps}", "statsmodels", baseline, at_most=1)
    shorter = ours("forecast(12), 10% gaps, n = 10^5")
    within("forecast(12), 10% gaps, n = 10^6", "n = 10^5", shorter, at_most=13)

    name = "kalman, bic"
    with tempfile.TemporaryDirectory() as folder:
        against_release.export(against_release.RELEASE, Path(folder))
        with against_release.worker(Path(folder)) as timer:
            timer(name)  # This compiles.
            released = min(timer(name) for _ in range(WORKLOADS[name].repeats))
    faster(name, "the release", released / WORKLOADS[name].count, at_least=3)


def avx2() -> None:
    """The main rows compiled for AVX2 alone, in turns with the same for this processor."""
    root = Path(lrdframe.__file__).parents[1]
    with tempfile.TemporaryDirectory() as cache:
        settings = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": cache}
        with against_release.worker(root, **settings) as narrow:
            for name in AVX2_ROWS:
                workload = WORKLOADS[name]
                work = workload.prepare()
                turns = [(narrow(name), seconds(work)) for _ in range(1 + workload.repeats)]
                mine, own = (min(times) / workload.count for times in zip(*turns, strict=True))
                print(f"{name:<40}{1e3 * mine:>11.4f}{1e3 * own:>11.4f} ms {mine / own:>6.2f}x")


def start_up() -> None:
    imports = best_of(7, lambda: run_python("import pandas, xarray"))
    within("import lrdframe", "pandas and xarray", imports, at_most=1.5)
    within("first kalman result, empty cache", "the imports", imports, at_most=20)
    within("first auto result, empty cache", "the imports", imports, at_most=40)
    within("first kalman result, warm cache", "the imports", imports, at_most=3)


def at_scale() -> None:
    one_thread = ours("kalman, 10,000 series, one thread")
    faster("kalman, 10,000 series, two threads", "one", one_thread, at_least=1.7)
    within("dask threads", "in memory", ours("DataArray in memory"), at_most=1.3)
    within("by=, 10,000 groups", "wide", one_thread, at_most=1.5)
    a_tenth = ours("kalman, 1,000 series, one thread")
    within("kalman, 10,000 series, one thread", "1,000", a_tenth, at_most=11)


def peak_bytes(work: workloads.Work) -> int:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def memory() -> None:
    for method in ("kalman", "auto"):  # Loading the kernels must not count.
        panel(1, n=100).lrd.fit(method, errors="ignore").forecast(12)
    for n in (10**5, 10**6):
        y = panel(1, n=n, **GAPS)
        works = {
            "kalman": functools.partial(y.lrd.estimate, "kalman"),
            "forecast(12)": functools.partial(y.lrd.fit("kalman").forecast, 12),
            "auto and its forecast": lambda y=y: y.lrd.fit(errors="ignore").forecast(12),
        }
        for name, work in works.items():
            start = time.perf_counter()
            peak = peak_bytes(work)
            cost = 1e6 * (time.perf_counter() - start) / n
            print(f"{name}, gaps, n = {n:,}: {peak / n:.0f} bytes and {cost:.2f} us a step")


def costs() -> None:
    print("ms a series, n = 1,000: complete, 10% gaps")
    for method in lrdframe.methods().index:
        names = (f"cost of {method}", f"cost of {method}, 10% gaps")
        cells = [f"{1e3 * ours(name):>10.3f}" for name in names if name in WORKLOADS]
        print(f"{method:<10}{''.join(cells)}", flush=True)


PARTS = {
    "peers": against_peers,
    "models": models,
    "default": default,
    "paths": paths,
    "avx2": avx2,
    "start": start_up,
    "scale": at_scale,
    "memory": memory,
    "costs": costs,
}

if __name__ == "__main__":
    threadpool_limits(1)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
