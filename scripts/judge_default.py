"""The figures on ``auto`` in docs/choosing.md, as Markdown tables.

    python scripts/judge_default.py [imitations] [clean] [white] [random]

The priors were chosen on other seeds than these. With RELEASED set to a checkout of the first
release, "clean" also runs that on the same series.
"""

import os
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import designs
import numpy as np
import pandas as pd
from compare_methods import NINE, row

import lrdframe

SERIES = 200
LENGTHS = (500, 1000)
RANDOM_DESIGNS, SERIES_AT_RANDOM = 60, 50
SEED = 20261221


def draw(name, design, n, count=SERIES):
    return designs.draw(
        design, n, count, np.random.default_rng([SEED, n, zlib.crc32(name.encode())])
    )


def auto(panel):
    return panel.lrd.estimate(errors="ignore")


def released(panel):
    """The first release's default, in a process of its own."""
    code = (
        "import pandas, lrdframe;"
        "pandas.read_pickle('in.pkl').lrd.estimate(errors='ignore').to_pickle('out.pkl')"
    )
    with tempfile.TemporaryDirectory() as folder:
        panel.to_pickle(Path(folder) / "in.pkl")
        environment = os.environ | {"PYTHONPATH": os.environ["RELEASED"]}
        subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, check=True)
        return pd.read_pickle(Path(folder) / "out.pkl")


def score(result, d):
    """The RMSE and the coverage, over every estimate, whatever its status."""
    covered = (result["ci_low"] <= d) & (d <= result["ci_high"])
    return np.sqrt(((result["d"] - d) ** 2).mean()), covered.mean()


def cell(scores):
    return "{:.3f} / {:.3f}".format(*scores)


def imitations():
    row("series", "d", *(f"n = {n:,}" for n in LENGTHS), "`felw`, n = 1,000", head=True)
    for name, design in (designs.IMITATIONS | designs.OTHERS).items():
        panels = [draw(name, design, n) for n in LENGTHS]
        local = panels[-1].lrd.estimate("felw", missing="interpolate", errors="ignore")
        cells = [cell(score(result, design.d)) for result in (*map(auto, panels), local)]
        row(name, f"{design.d:g}", *cells)


def clean():
    methods = {
        "`auto`": auto,
        "`felw`": lambda panel: panel.lrd.estimate("felw", errors="ignore"),
        **({"released": released} if "RELEASED" in os.environ else {}),
    }
    row("n", *methods, "lowest coverage", "`weight_shifts` > 0.9", "any caution", head=True)
    for n in LENGTHS:
        panels = [draw(name, designs.Design(0.3, terms), n) for name, terms in NINE.items()]
        together = pd.concat(panels, axis=1, ignore_index=True)
        results = [method(together) for method in methods.values()]
        by_design = [
            np.array([score(result[at : at + SERIES], 0.3) for at in range(0, len(result), SERIES)])
            for result in results
        ]
        shares = (results[0]["weight_shifts"] > 0.9).mean(), (results[0]["caution"] > 0).mean()
        row(n, *(cell(one.mean(axis=0)) for one in by_design), by_design[0][:, 1].min(), *shares)


def white():
    row("n", "median width", "coverage", head=True)
    for n in (1000, 20_000):
        result = auto(draw("white", designs.Design(0.0), n))
        row(n, (result["ci_high"] - result["ci_low"]).median(), score(result, 0.0)[1])


def random():
    rng = np.random.default_rng(SEED)
    drawn = [designs.at_random(rng) for _ in range(RANDOM_DESIGNS)]
    row("n", "mean", "designs under 0.8", "lowest coverage", "`felw`", head=True)
    for n in LENGTHS:
        ours, local = [], []
        for i, design in enumerate(drawn):
            panel = draw(str(i), design, n, SERIES_AT_RANDOM)
            ours.append(score(auto(panel), design.d))
            other = panel.lrd.estimate("felw", missing="interpolate", errors="ignore")
            local.append(score(other, design.d))
        coverage = np.array(ours)[:, 1]
        cells = cell(np.mean(ours, axis=0)), (coverage < 0.8).sum(), coverage.min()
        row(n, *cells, cell(np.mean(local, axis=0)))
        for i in np.flatnonzero(coverage < 0.8):
            print(f"<!-- {coverage[i]:.2f}: {drawn[i]} -->")


PARTS = {"imitations": imitations, "clean": clean, "white": white, "random": random}

if __name__ == "__main__":
    print(f"lrdframe {lrdframe.__version__}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
