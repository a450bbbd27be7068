"""The state-space paper's experiments on the truncation lag, and on the choice of order by AIC.

The paper gives a plot for the first and a sentence for the second, so there are no cells to match.
"""

import argparse

import numpy as np
import pandas as pd

import lrdframe

D = 0.4
AR = -0.5
MA = -0.4
LAGS = (1, 20, 30, 50, 80)  # the ticks of the paper's plot
LAG_LENGTHS = (500, 1000)
ORDER_LENGTHS = (250, 500)  # those of Table 5
TRUE_ORDER = (1, 1)
REPS = 200


def bias_by_lag(n: int, reps: int, lags: tuple[int, ...] = LAGS, seed: int = 0) -> pd.DataFrame:
    """The bias of d in fractional noise, with its simulation error, on one set of series."""
    panel = lrdframe.simulate(n, D, start="zero", columns=reps, seed=seed)
    rows = []
    for method in ("ss-ar", "ss-ma"):
        for lag in lags:
            d = panel.lrd.estimate(method, lags=lag, trend="n", errors="ignore")["d"]
            rows.append({"method": method, "lags": lag, "bias": d.mean() - D, "error": d.sem()})
    return pd.DataFrame(rows).set_index(["method", "lags"])


def chosen_orders(method: str, n: int, reps: int, seed: int = 0) -> dict[str, float]:
    """How often AIC chooses each order up to (1, 1) in the design of Table 5(b)."""
    panel = lrdframe.simulate(n, D, [AR], [MA], start="zero", columns=reps, seed=seed)
    fits = panel.lrd.estimate(method, order="aic", max_order=TRUE_ORDER, trend="n", errors="ignore")
    shares = {}
    for p, q in np.ndindex(TRUE_ORDER[0] + 1, TRUE_ORDER[1] + 1):
        chosen = (fits["p"] == p) & (fits["q"] == q)
        shares[f"({p}, {q})"] = chosen.mean()
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=REPS)
    reps = parser.parse_args().reps

    biases = pd.concat({n: bias_by_lag(n, reps) for n in LAG_LENGTHS}, names=["n"])
    print(biases.unstack("lags").to_string(float_format="{:.4f}".format), end="\n\n")

    shares = {}
    for n in ORDER_LENGTHS:
        for method in ("css", "whittle", "ss-ar", "ss-ma"):
            shares[n, method] = chosen_orders(method, n, reps)
    print(pd.DataFrame(shares).T.to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
