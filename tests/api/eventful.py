"""A series with a trend, a cycle, a shift and two outliers, for the tests of ``fit("auto")``."""

import numpy as np
import pandas as pd

import lrdframe

N = 240
STEPS = np.arange(N)
MONTHS = pd.date_range("1990-01", periods=N, freq="MS", name="date")
SHIFT = 150
OUTLIERS = (60, 200)


def eventful(outliers=OUTLIERS, gaps=True, **terms):
    y = lrdframe.simulate(N, **{"d": 0.2, **terms}, seed=0).to_numpy(copy=True)
    y += 0.1 * STEPS + 3 * np.cos(2 * np.pi * STEPS / 12) - 9 * (STEPS >= SHIFT)
    y[list(outliers)] += 10
    if gaps:
        y[[20, 21, 100]] = np.nan
    return pd.Series(y, MONTHS, name="y")


def regressors(fit, n):
    """The constant, trend and waves of a lone series' fit, and its events, each as n x terms."""
    steps = np.arange(n)
    angles = 2 * np.pi * steps[:, None] / fit.seasonal()["period"].to_numpy()
    line = [steps] * bool(fit.params["trend"])
    others = np.column_stack([np.ones(n), *line, np.cos(angles), np.sin(angles)])

    events = fit.events()
    since = steps[:, None] - fit.resid.index.get_indexer(events["when"])
    return others, np.where(events["kind"] == "shift", since >= 0, since == 0).astype(float)
