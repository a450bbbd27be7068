"""Tabulate the covariance between scales of the DFA and R/S statistics, for their standard errors.

An entry is Cov(log statistic at s, at s') * n / max(s, s') for fractional noise, averaged over the
pairs of scales that lie the given number of octaves apart.
"""

import json
from pathlib import Path

import numpy as np

import lrdframe
from lrdframe.estimators.semiparametric import scaling

N, SERIES = 3000, 4000
MEMORIES = [-0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.3]

scales = scaling.default_scales(N)
table = {}
for name in ("dfa", "rs"):
    memories = MEMORIES if name == "dfa" else MEMORIES[:6]  # beyond, R/S no longer moves
    rows, means = [], []
    for seed, d in enumerate(memories):
        y = lrdframe.simulate(N, d, columns=SERIES, seed=seed).to_numpy().T.copy()
        logs = scaling.log_statistics(y, scales, name == "rs")
        scaled = np.cov(logs.T) * N / np.maximum.outer(scales, scales)
        # The largest scales carry nearly all the variance of a slope, so they get the weight.
        rows.append(
            [np.average(np.diagonal(scaled, k), weights=scales[k:]) for k in range(len(scales))]
        )
        means.append((logs @ scaling.slope_weights(scales)).mean())
    table[name] = {
        "d": memories,
        "mean_estimate": np.round(means, 4).tolist(),
        "octaves": [k / 2 for k in range(len(scales))] + [len(scales)],
        "covariance": [[*np.round(row, 5).tolist(), 0.0] for row in rows],
    }
(Path(__file__).parents[1] / "lrdframe" / "estimators/semiparametric/scaling.json").write_text(
    json.dumps(table) + "\n"
)
