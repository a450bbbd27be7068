"""The filter and its inverse on columns that have gaps, and the least order that will do."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import lrdframe

_STATIONARY_BELOW = 0.5
_LEVEL = 0.9  # the interval's upper end is then a one-sided 95% bound
_DECIMALS = 2
_HIGHEST = 3.0  # no series met in practice needs more
# A value that weighs less than this in its own difference is lost to rounding.
_LEAST_WEIGHT = 1e-6


def difference(levels: np.ndarray, d: np.ndarray, missing: str | None) -> np.ndarray:
    """(1 - L)^d of each column, less its first row. NaN stay NaN.

    A line across a gap ends at the next value, and so reaches no result before that value's own.
    """
    frame = pd.DataFrame(levels)
    if missing == "interpolate":
        frame = frame.interpolate()
    filtered = frame.lrd.fracdiff(pd.Series(d), center="first", missing="drop", errors="raise")
    return np.where(np.isnan(levels), np.nan, filtered)


def integrate(past: np.ndarray, changes: np.ndarray, d: float, missing: str | None) -> np.ndarray:
    """The levels of one column that follow ``past``, and whose differences are ``changes``."""
    levels = np.concatenate([past, np.full(len(changes), np.nan)])
    observed = len(past) + np.flatnonzero(~np.isnan(changes))
    if not len(observed):
        return changes
    if missing != "interpolate":
        levels[observed] = _sum(past[~np.isnan(past)], changes[observed - len(past)], d)
        return levels[len(past) :]

    for run in np.split(observed, np.flatnonzero(np.diff(observed) > 1) + 1):
        levels[run[0]] = _after_gap(levels[: run[0]], changes[run[0] - len(past)], d)
        if len(run) > 1:
            bridged = pd.Series(levels[: run[1]]).interpolate().to_numpy()
            levels[run[1:]] = _sum(bridged, changes[run[1:] - len(past)], d)
    return levels[len(past) :]


def _sum(past: np.ndarray, changes: np.ndarray, d: float) -> np.ndarray:
    return np.asarray(pd.Series(changes).lrd.fracint(d, history=past, center="first"))


def _after_gap(past: np.ndarray, change: float, d: float) -> float:
    """The level that ends a gap. It moves the whole line across, but its difference is linear."""

    def last_difference(*parts: Any) -> float:
        return float(difference(np.hstack(parts)[:, None], np.array([d]), "interpolate")[-1, 0])

    last = np.flatnonzero(~np.isnan(past))[-1]
    weight = last_difference(0.0, past[last + 1 :], 1.0)
    if abs(weight) < _LEAST_WEIGHT:
        raise lrdframe.DataError(
            f"With d={d:g}, the differences of a line across a gap lose the value that ends it, "
            "so they cannot be undone. Use missing='drop'."
        )
    return float(past[last] + (change - last_difference(past, past[last])) / weight)


def least_orders(levels: pd.DataFrame, method: str, missing: str | None) -> np.ndarray:
    """For each column, the d at which the upper bound for its differences' memory is below 1/2.

    One estimate would do if differencing lowered it by just d. It does not for a drift, which
    fades slowly, or beyond the method's range. So the differences are estimated in their turn.
    """
    d = np.zeros(levels.shape[1])
    unsettled = np.flatnonzero(levels.nunique() > 1)
    while len(unsettled):
        part = levels.iloc[:, unsettled]
        changes = difference(part.bfill(limit_area="outside").to_numpy(), d[unsettled], missing)
        changes = pd.DataFrame(changes).mask(part.isna().to_numpy())
        excess = _upper_bounds(changes, method, missing) - _STATIONARY_BELOW
        too_short = unsettled[np.isnan(excess)]
        if len(too_short):
            d[too_short] = 1
            warnings.warn(
                f"d='auto' has too few values to judge {list(levels.columns[too_short])}, "
                "and takes whole differences. Fit on more rows, or give d.",
                lrdframe.StatusWarning,
                stacklevel=4,
            )
        unsettled = unsettled[excess > 0]
        step = np.ceil(excess[excess > 0] * 10**_DECIMALS) / 10**_DECIMALS
        # A wide interval is not to carry d past a whole number that is enough.
        d[unsettled] = np.minimum(d[unsettled] + step, np.floor(d[unsettled]) + 1).round(_DECIMALS)
        if d.max() > _HIGHEST:
            raise lrdframe.DataError(
                f"No d up to {_HIGHEST:g} makes column {levels.columns[d.argmax()]!r} stationary. "
                "Take logarithms if it grows exponentially, or give d."
            )
    return d


def _upper_bounds(changes: pd.DataFrame, method: str, missing: str | None) -> np.ndarray:
    """The upper bound for each column's d, 0 where nothing varies, and NaN if it is too short."""
    options: dict[str, Any] = {"level": _LEVEL, "errors": "ignore"}
    if str(method).lower() == "auto":
        # A trend or a shift stays in the result, so it must count against stationarity.
        options |= {"trend": "c", "shifts": False}
    elif missing:
        options["missing"] = "drop"
    estimates = changes.lrd.estimate(method, **options)
    bounds = estimates["ci_high"].fillna(estimates["d"]).mask(estimates["status"] == "constant", 0)
    return np.asarray(bounds, float)
