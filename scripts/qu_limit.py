"""Simulate the limit law of Qu's statistic, and write the table behind its p-values.

    python scripts/qu_limit.py

The limit is the largest, over r >= trim, of |int_0^r v dW - W(1) int_0^r v - F(r) int_0^1 v dW|,
with v(s) = 1 + log s and F(r) = int_0^r v^2.
"""

import json
from pathlib import Path

import numpy as np

TABLE = Path(__file__).parents[1] / "lrdframe" / "analyses" / "hypotheses" / "qu.json"

STEPS = 5000  # in each integral
DRAWS = 200_000  # A hundred of them lie beyond the quantile of the smallest tail.
BATCH = 500  # draws at a time, which bounds the memory
SEED = 2011
TRIMS = [0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25]
TAILS = [0.999, 0.99, 0.975, *np.arange(0.95, 0.11, -0.05), *np.geomspace(0.1, 0.0005, 24)]


def draw_statistics(generator: np.random.Generator) -> np.ndarray:
    """One batch of the statistic, as draws x trims."""
    v = np.log(np.arange(1, STEPS + 1))
    v = (v - v.mean()) / np.sqrt(STEPS * v.var())
    increments = generator.standard_normal((BATCH, STEPS))
    # Estimating the spectrum's level and d takes away the projections on a constant and on v.
    increments -= increments.mean(axis=1, keepdims=True) + np.outer(increments @ v, v)
    path = abs(np.cumsum(increments * v, axis=1))
    largest_from_here = np.maximum.accumulate(path[:, ::-1], axis=1)[:, ::-1]
    first_steps = [int(trim * STEPS) - 1 for trim in TRIMS]
    return largest_from_here[:, first_steps]


def main() -> None:
    generator = np.random.default_rng(SEED)
    statistics = np.concatenate([draw_statistics(generator) for _ in range(DRAWS // BATCH)])
    quantiles = np.quantile(statistics, 1 - np.array(TAILS), axis=0).T
    table = {
        "trims": TRIMS,
        "tails": np.round(TAILS, 7).tolist(),
        "quantiles": quantiles.round(4).tolist(),
    }
    TABLE.write_text(json.dumps(table) + "\n")


if __name__ == "__main__":
    main()
