"""Simulate the limit law of Qu's statistic, and write the table behind its p-values.

The limit is the largest, over r >= trim, of |int_0^r v dW - W(1) int_0^r v - F(r) int_0^1 v dW|,
with v(s) = 1 + log s and F(r) = int_0^r v^2.
"""

import json
from pathlib import Path

import numpy as np

STEPS, DRAWS, BATCH = 5000, 200_000, 500
TRIMS = [0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25]
TAILS = [0.999, 0.99, 0.975, *np.arange(0.95, 0.11, -0.05), *np.geomspace(0.1, 0.0005, 24)]

v = np.log(np.arange(1, STEPS + 1))
v = (v - v.mean()) / np.sqrt(STEPS * v.var())
generator, largest = np.random.default_rng(2011), []
for _ in range(DRAWS // BATCH):
    z = generator.standard_normal((BATCH, STEPS))
    z -= z.mean(axis=1, keepdims=True) + np.outer(z @ v, v)
    from_here = np.maximum.accumulate(abs(np.cumsum(z * v, axis=1))[:, ::-1], axis=1)[:, ::-1]
    largest.append(from_here[:, [int(trim * STEPS) - 1 for trim in TRIMS]])
quantiles = np.quantile(np.concatenate(largest), 1 - np.array(TAILS), axis=0).T
table = {
    "trims": TRIMS,
    "tails": np.round(TAILS, 7).tolist(),
    "quantiles": quantiles.round(4).tolist(),
}
(Path(__file__).parents[1] / "lrdframe" / "analyses/hypotheses/qu.json").write_text(
    json.dumps(table) + "\n"
)
