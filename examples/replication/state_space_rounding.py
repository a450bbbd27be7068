"""How the rounding of the price index moves the estimates of the state-space paper's Table 10.

Inflation is simulated from a published model, and is fitted with and without the errors that
rounding puts into the shipped index.
"""

import argparse

import numpy as np
import pandas as pd
import state_space_applications as applications
from scipy.signal import lfilter
from scipy.special import binom

import lrdframe

TABLE = applications.INFLATION_TABLE
ESTIMATORS = ("Beran", "MSS-AR", "MSS-AR break")
ROUNDING_STEP = 0.1
FIRST_PRECISE_MONTH = "2007-02"  # From here on the index has three decimals.
REPS = 30


def rounding_errors(reps: int, rng: np.random.Generator) -> pd.DataFrame:
    """Month x replication: what rounding the index adds to inflation in percent."""
    prices = lrdframe.datasets.load("us_core_cpi")
    errors = ROUNDING_STEP * rng.uniform(-0.5, 0.5, (len(prices), reps))
    errors[prices.index >= FIRST_PRECISE_MONTH] = 0.0
    in_logs = pd.DataFrame(errors, index=prices.index).div(prices, axis=0)
    return 100 * in_logs.diff().loc[applications.INFLATION_MONTHS]


def simulate(model: pd.Series, reps: int, rng: np.random.Generator) -> pd.DataFrame:
    """Month x replication: inflation under the published estimates ``model``."""
    months = applications.inflation().index
    shape = (len(months), reps)
    late = months >= applications.GREAT_MODERATION
    variances = np.where(late, model.get("sigma2_after", model["sigma2"]), model["sigma2"])
    innovations = np.sqrt(variances)[:, None] * rng.standard_normal(shape)

    lags = np.arange(len(months))
    weights = (-1.0) ** lags * binom(-model["d"], lags)
    signal = lfilter(weights, [1.0, -model.get("ar1", 0.0)], innovations, axis=0)

    happens = rng.random(shape) < model.get("shift_prob", 0.0)
    sizes = rng.normal(0.0, np.sqrt(model.get("shift_var", 0.0)), shape)
    return pd.DataFrame(signal + np.cumsum(happens * sizes, axis=0), index=months)


def effect(estimator: str, reps: int, seed: int = 0) -> pd.DataFrame:
    """For each parameter, our gap from Table 10 beside the change that rounding makes."""
    rng = np.random.default_rng(seed)
    cells = applications.published()
    column = cells[(cells["table"] == TABLE) & (cells["estimator"] == estimator)]
    model = column.set_index("field")["published"]

    exact = simulate(model, reps, rng)
    rounded = exact + rounding_errors(reps, rng)
    local = {"search": "local", "start": {"d": model["d"]}}
    before = applications.estimate(exact, TABLE, estimator, **local)[model.index]
    after = applications.estimate(rounded, TABLE, estimator, **local)[model.index]
    change = after - before

    observed = applications.inflation().to_frame()
    ours = applications.estimate(observed, TABLE, estimator)[model.index].iloc[0]
    return pd.DataFrame({"gap": ours - model, "change": change.mean(), "sd": change.std()})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=REPS)
    args = parser.parse_args()
    effects = pd.concat({name: effect(name, args.reps) for name in ESTIMATORS})
    print(effects.to_string(float_format="{:.4f}".format))
