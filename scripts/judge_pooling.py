"""The figures on pool and shrink in docs/across.md.

Usage: python scripts/judge_pooling.py [panels] [seed]
"""

import sys

import numpy as np
import pandas as pd
import scipy.signal

import lrdframe  # noqa: F401

D = 0.3
SERIES = 50
BURN_IN = 2000


def panel(
    rng, n, count=SERIES, correlation=0.0, spread=0.0, blocs=1, ragged=False, ar=0.0, noise=0.0
):
    """The data and each series' true d. Shocks are shared within a bloc, and may be a step late."""
    d = D + spread * rng.standard_normal(count)
    size = n + BURN_IN
    shared = rng.standard_normal((blocs, size))[np.arange(count) % blocs]
    if ragged:
        shared[::2] = np.roll(shared[::2], 1, axis=1)
    own = rng.standard_normal((count, size))
    shocks = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    shocks = scipy.signal.lfilter([1], [1, -ar], shocks)
    lags = np.arange(1, size)
    weights = np.cumprod(np.c_[np.ones(count), (lags - 1 + d[:, None]) / lags], axis=1)
    y = scipy.signal.fftconvolve(shocks, weights, axes=1)[:, BURN_IN:size]
    y += np.sqrt(noise) * rng.standard_normal(y.shape)
    if ragged:
        y[np.arange(n) < rng.integers(n // 2, size=(count, 1))] = np.nan
        y[rng.random(y.shape) < 0.1] = np.nan
    return pd.DataFrame(y.T), d


POOLED = {
    "independent": ("kalman", {}),
    "correlated 0.5": ("kalman", {"correlation": 0.5}),
    "five blocs, correlated 0.8": ("kalman", {"correlation": 0.8, "blocs": 5}),
    "correlated 0.5, ragged, gaps, lagged": ("kalman", {"correlation": 0.5, "ragged": True}),
    "correlated 0.5, AR 0.4": ("kalman", {"correlation": 0.5, "ar": 0.4}),
    "correlated 0.9, under their own noise": ("kalman", {"correlation": 0.9, "noise": 1.0}),
    "independent, AR 0.4": ("kalman", {"ar": 0.4}),
    "spread 0.03": ("kalman", {"spread": 0.03}),
    "1,000 series of n = 100": ("kalman", {"count": 1000, "n": 100}),
    "lw, independent": ("lw", {}),
    "lw, correlated 0.5": ("lw", {"correlation": 0.5}),
    "whittle, independent": ("whittle", {}),
}
SHRUNK = {
    "spread 0.05": {"spread": 0.05},
    "spread 0.05, correlated 0.5": {"spread": 0.05, "correlation": 0.5},
    "no spread": {},
    "spread 0.15": {"spread": 0.15},
    "spread 0.05, 5 series": {"spread": 0.05, "count": 5},
}


def pooled(rng, method, design):
    options = {"order": (1, 0)} if "ar" in design else {"noise": True} if "noise" in design else {}
    result = panel(rng, **{"n": 500} | design)[0].lrd.pool(method, errors="ignore", **options)
    covers = result["ci_low"] < D < result["ci_high"]
    return {
        "bias": result["d"] - D,
        "se": result["se"],
        "covers": covers,
        "rejects": result["pvalue_equal"] < 0.05,
    }


def shrunk(rng, design):
    data, d = panel(rng, 150, **design)
    result = data.lrd.shrink(errors="ignore")
    return {
        "raw": ((result["d_raw"] - d) ** 2).mean(),
        "shrunk": ((result["d"] - d) ** 2).mean(),
        "covers": ((result["ci_low"] < d) & (d < result["ci_high"])).mean(),
    }


def means(study, panels):
    return pd.DataFrame([study() for _ in range(panels)]).mean()


def main(panels=600, seed=1):
    rng = np.random.default_rng(seed)
    rows = {
        name: means(lambda case=case: pooled(rng, *case), panels) for name, case in POOLED.items()
    }
    print(pd.DataFrame(rows).T.round(3).to_string(), end="\n\n")
    rows = {name: means(lambda one=one: shrunk(rng, one), panels) for name, one in SHRUNK.items()}
    table = pd.DataFrame(rows).T
    table["RMSE ratio"] = np.sqrt(table.pop("shrunk") / table.pop("raw"))
    print(table.round(3).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
