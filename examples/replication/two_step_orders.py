"""The order selection of Baillie and Kapetanios: an AR order that is known, or chosen.

The paper reports this study without figures, and names neither its criteria nor its designs.
Here AIC and BIC choose among the orders 0 to 4, in some of the designs of its Table 1.
"""

import argparse
import itertools
from typing import Any

import pandas as pd
import two_step
from two_step import Design

LENGTHS = (200, 1000)
MEMORY = 0.3
AR_TERMS = (0.5, 0.9, 0.95)
LARGEST_ORDER = (4, 0)
ORDERS: dict[str, dict[str, Any]] = {
    "known": {"order": (1, 0)},
    "aic": {"order": "aic", "max_order": LARGEST_ORDER},
    "bic": {"order": "bic", "max_order": LARGEST_ORDER},
}


def score(estimates: pd.DataFrame, design: Design) -> dict[str, float]:
    """Root mean squared errors, and how often the order is right. At order 0, ar1 counts as 0."""
    errors = estimates[["d", "ar1"]] - [design.d, design.ar1]
    rmse = (errors**2).mean() ** 0.5
    return {"rmse d": rmse["d"], "rmse ar1": rmse["ar1"], "p = 1": (estimates["p"] == 1).mean()}


def compare(design: Design, reps: int, seed: int) -> pd.DataFrame:
    """A row for each way to the order, and the scores of both methods on the same series."""
    panel = two_step.simulate(design, reps, seed)
    m = two_step.bandwidth(design)
    rows = {}
    for name, order in ORDERS.items():
        fits = {
            "two-step": two_step.two_step(panel, design, m, **order),
            "MLE": two_step.mle(panel, design, **order),
        }
        scores = {method: pd.Series(score(fit, design)) for method, fit in fits.items()}
        rows[name] = pd.concat(scores)
    return pd.DataFrame(rows).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    tables = {
        (n, ar1): compare(Design(n, MEMORY, ar1), args.reps, args.seed)
        for n, ar1 in itertools.product(LENGTHS, AR_TERMS)
    }
    print(pd.concat(tables, names=["n", "ar1", "order"]).round(2).to_string())


if __name__ == "__main__":
    main()
