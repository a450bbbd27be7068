"""Tabulate the covariance between scales of the DFA and R/S statistics, for their standard errors.

An entry is Cov(log statistic at s, at s') * n / max(s, s') for fractional noise, averaged over the
pairs of scales that lie the given number of octaves apart.
"""

import json
from pathlib import Path

import numpy as np

import lrdframe
from lrdframe.estimators import registry
from lrdframe.estimators.semiparametric import scaling

LENGTH = 3000
SERIES = 4000
SCALES = scaling.default_scales(LENGTH)
MEMORIES = {
    "dfa": [-0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.3],
    "rs": [-0.4, -0.2, 0.0, 0.2, 0.4, 0.6],  # R/S hardly responds to a larger d
}
TABLE = Path(__file__).parents[1] / "lrdframe/estimators/semiparametric/scaling.json"


def covariance_by_distance(logs):
    """The scaled covariance of statistics that are 0, 1, 2, ... half octaves apart."""
    scaled = np.cov(logs.T) * LENGTH / np.maximum.outer(SCALES, SCALES)
    # The largest scales carry nearly all the variance of a slope, so they get the weight.
    return [np.average(np.diagonal(scaled, k), weights=SCALES[k:]) for k in range(len(SCALES))]


def tabulate(method, memories):
    estimator = registry.estimator(method, {})
    rows = []
    means = []
    for seed, d in enumerate(memories):
        y = lrdframe.simulate(LENGTH, d, columns=SERIES, seed=seed).to_numpy().T.copy()
        logs = estimator.log_statistics(y, SCALES) - estimator.log_expectations(SCALES)
        rows.append(covariance_by_distance(logs))
        means.append((logs @ scaling.slope_weights(SCALES)).mean())
    # A last entry lets the covariance fall to zero at about twice the widest distance simulated.
    return {
        "d": memories,
        "mean_estimate": np.round(means, 4).tolist(),
        "octaves": [k / 2 for k in range(len(SCALES))] + [len(SCALES)],
        "covariance": [[*np.round(row, 5).tolist(), 0.0] for row in rows],
    }


if __name__ == "__main__":
    table = {method: tabulate(method, memories) for method, memories in MEMORIES.items()}
    TABLE.write_text(json.dumps(table) + "\n")
