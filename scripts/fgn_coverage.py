"""The figures on fractional Gaussian noise and Brownian motion in docs/models.md.

Usage: python scripts/fgn_coverage.py [series]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import lrdframe

N = 1000
GAPS = 0.1
HURSTS = (0.1, 0.3, 0.5, 0.7, 0.9)
OFFSETS = {"increments": -0.5, "levels": 0.5}  # d less H


def scores(estimate, low, high, truth):
    covers = (low < truth) & (truth < high)
    return np.sqrt(np.mean((estimate - truth) ** 2)), covers.mean()


def study(hurst, kind, count, rng):
    d = hurst + OFFSETS[kind]
    whole = lrdframe.simulate(N, d, model="fgn", columns=count, seed=rng)
    gappy = whole.mask(rng.random(whole.shape) < GAPS)
    row = {"kind": kind, "H": hurst}
    runs = {
        "kalman, gaps": gappy.lrd.hurst("kalman", kind=kind, model="fgn"),
        "kalman": whole.lrd.hurst("kalman", kind=kind, model="fgn"),
        "whittle": whole.lrd.hurst("whittle", kind=kind, model="fgn"),
    }
    for name, result in runs.items():
        row[name] = "{:.4f} / {:.3f}".format(
            *scores(result.H, result.ci_low, result.ci_high, hurst)
        )

    # estimate() is not told the kind, and must find the side of d = 1/2 by itself.
    free = gappy.lrd.estimate("kalman", model="fgn")
    row["kind unknown, gaps"] = f"{scores(free.d, free.ci_low, free.ci_high, d)[1]:.3f}"
    row["wrong side"] = ((free.d < 0.5) != (d < 0.5)).mean()
    row["any caution"] = (free.caution > 0).mean()
    return row


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrdframe.LrdWarning)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    rng = np.random.default_rng(2026)
    rows = [study(hurst, kind, count, rng) for kind in OFFSETS for hurst in HURSTS]
    print("RMSE / coverage")
    print(pd.DataFrame(rows).to_string(index=False))
