"""``transform``: which series are modelled in logs.

'auto' fits the same short autoregression, with a line, the calendar's waves and the user's terms,
to a series and to its logs. It compares the two likelihoods in the data's units, as Box and Cox
(1964) do.
"""

from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block
from lrdframe.estimators.design import Design
from lrdframe.estimators.design.groups import Harmonics
from lrdframe.kernels.series import values

FIELD = "log"
ADVICE = (
    "transform='log' needs values that are positive and finite; "
    "pass transform='auto', or replace the others with NaN to make them gaps"
)

_LAGS = 3
_VALUES_A_TERM = 3  # a shorter series gets no waves
# The gain in log-likelihood that logs need. A series that is linear as it stands reaches it by
# chance at most about 2% of the time, and keeps its parameters in its own units otherwise.
_LEAST_GAIN = 2.0


def read(transform: Any) -> str | None:
    return checks.choice("transform", transform, (None, "log", "auto"))


def take(y: np.ndarray, in_logs: np.ndarray) -> np.ndarray:
    """The series, some in logs. A value without a log becomes infinite, so it is no gap."""
    if not in_logs.any():
        return y
    y = y.copy()
    chosen = y[in_logs]
    y[in_logs] = np.log(np.where(chosen <= 0, np.inf, chosen))
    return y


def preferred(block: Block, design: Design) -> np.ndarray:
    """For each series, whether it is positive and plainly better described in logs."""
    terms = design.on(block.cycles[0]).matrix(block.exog, block.kept)
    in_logs = np.zeros(len(block.y), bool)
    for i in np.flatnonzero(np.nanmin(block.y, axis=1) > 0):
        time = np.arange(block.y.shape[1]) if block.kept is None else block.kept[i]
        common = _line_and_waves(time.astype(float), block.cycles[i], block.nobs[i])
        in_logs[i] = _gain(block.y[i], np.vstack([common, terms[i % len(terms)]])) > _LEAST_GAIN
    return in_logs


def _line_and_waves(time: np.ndarray, calendar: np.ndarray, nobs: int) -> np.ndarray:
    periods = calendar[calendar < time[-1]].tolist()
    waves = Harmonics(periods, None, None)
    if not 0 < _VALUES_A_TERM * waves.size <= nobs:
        return np.array([np.ones(len(time)), time])
    return np.vstack([np.ones(len(time)), time, waves.columns(time, np.empty(0))[0]])


def _gain(y: np.ndarray, terms: np.ndarray) -> float:
    """The log-likelihood of the autoregression in logs, less that of the one in levels."""
    scored = _LAGS + np.flatnonzero(~np.isnan(y[_LAGS:]))
    logs = np.log(y)
    # In units of the geometric mean, the Jacobian of the logs is 1.
    logs -= logs[scored].mean()
    both = np.array([np.exp(logs), logs])
    values.fill(both, True)  # for the lags alone
    (of_levels, freedom), (of_logs, _) = (_squares(series, terms, scored) for series in both)
    return float(freedom / 2 * np.log(of_levels / of_logs))


def _squares(y: np.ndarray, terms: np.ndarray, scored: np.ndarray) -> tuple[np.floating, int]:
    """The residual sum of squares at the scored steps, and its degrees of freedom."""
    lagged = [y[scored - lag] - y[scored].mean() for lag in range(1, _LAGS + 1)]
    x = np.vstack([terms[:, scored], *lagged]).T
    x = x / np.maximum(abs(x).max(axis=0), np.finfo(float).tiny)
    coefficients, _, rank, _ = np.linalg.lstsq(x, y[scored])
    return np.sum((y[scored] - x @ coefficients) ** 2), len(scored) - int(rank)
