"""How often the default's 95% forecast interval covers, on simulated series: see docs/forecasts.md.

Usage: python scripts/forecast_coverage.py [series] [seed]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from designs import IMITATIONS, OTHERS, Design, draw

H = 12
LENGTHS = (60, 300)
NAMES = (
    "white noise",
    "a trend of 2 sd",
    "a random walk",
    "seasonal AR 0.5",
    "three breaks of 3 sd",
    "random shifts",
    "the S&P 500's volatility",
    "the variance ninefold in the last fifth",
)
KNOWN = IMITATIONS | OTHERS
DESIGNS = {"d = 0.3, AR 0.4": Design(0.3, {"ar": [0.4]})} | {name: KNOWN[name] for name in NAMES}


def coverage(design, n, count, rng):
    """One step ahead, and H steps."""
    panel = draw(replace(design, n=n + H), n + H, count, rng)
    forecast = panel[:n].lrd.fit(errors="ignore").forecast(H)
    covers = (forecast["lower"] <= panel[n:]) & (panel[n:] <= forecast["upper"])
    return "{:.3f} / {:.3f}".format(*covers.mean(axis=1).iloc[[0, -1]])


def main(count=300, seed=0):
    rng = np.random.default_rng(seed)
    rows = {
        name: {f"n = {n}": coverage(design, n, count, rng) for n in LENGTHS}
        for name, design in DESIGNS.items()
    }
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
