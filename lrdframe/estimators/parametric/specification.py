"""The options that specify a model, checked: its orders, and the values held fixed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.estimators.parametric.terms import Interval, Parameter

_DEFAULT_MAX_ORDER = (2, 2)
# The exact filter has a state for each lag, and eight covariance matrices of them take 40 MB at
# this many. It allows two years of daily lags.
_MOST_LAGS = 750
_ONE_VALUE_EACH = (
    "fixed holds one value of each parameter, the same for every series. From the params of a "
    "panel, pick one series: params.loc[name], or on xarray params.sel(...)."
)


def _pair(name: str, value: Any) -> tuple[int, int]:
    size = len(value) if np.ndim(value) == 1 else 0
    if size == 3:
        raise ValueError(
            f"{name} is (p, q), without the d of ARIMA's (p, d, q), because d is estimated. "
            f"Use {name}=({value[0]}, {value[2]}); to hold d, add fixed={{'d': {value[1]}}}."
        )
    if size != 2:
        other = ", 'aic' or 'bic'" if name == "order" else ""
        raise ValueError(f"{name} must be (p, q){other}, not {value!r}.")
    p, q = (checks.whole(f"each part of {name}", part, 0, checks.MAX_ORDER) for part in value)
    return p, q


def _seasonal(value: Any) -> tuple[int, int, int]:
    """P, Q and the period, which is 0 for no seasonal part."""
    if value is None:
        return 0, 0, 0
    size = len(value) if np.ndim(value) == 1 else 0
    if size == 4:
        raise ValueError(
            "seasonal_order is (P, Q, s), without the D of SARIMA's (P, D, Q, s). "
            f"Use seasonal_order=({value[0]}, {value[2]}, {value[3]}). In place of a seasonal "
            f"difference, add season={value[3]} for a fixed cycle, or pass y.diff({value[3]})."
        )
    if size != 3:
        raise ValueError(f"seasonal_order must be (P, Q, s), such as (1, 0, 12), not {value!r}.")
    seasonal_p = checks.whole("P in seasonal_order", value[0], 0, checks.MAX_ORDER)
    seasonal_q = checks.whole("Q in seasonal_order", value[1], 0, checks.MAX_ORDER)
    return seasonal_p, seasonal_q, checks.whole("the period in seasonal_order", value[2], 2)


def read_order(order: Any, max_order: Any, seasonal_order: Any) -> tuple[Orders, str | None]:
    """The largest orders, and the criterion that chooses among those up to them, if any."""
    criterion = None
    if isinstance(order, str):
        criterion = checks.choice("order", order, ("aic", "bic"))
        p, q = _pair("max_order", max_order or _DEFAULT_MAX_ORDER)
    elif max_order is not None:
        raise ValueError("max_order needs order='aic' or order='bic'.")
    else:
        p, q = _pair("order", order)
    orders = Orders(p, q, *_seasonal(seasonal_order))
    if max(orders.lags) > _MOST_LAGS:
        raise ValueError(
            f"These orders reach back {max(orders.lags):,} steps, and the limit is {_MOST_LAGS}. "
            f"Use season={orders.period} for a fixed cycle of that period."
        )
    return orders, criterion


def read_fixed(fixed: Any, parameters: Sequence[Parameter]) -> dict[str, float]:
    """The values to hold, each within the interval that its parameter allows."""
    if fixed is None:
        return {}
    allowed = {one.name: one.allowed for one in parameters if one.allowed is not None}
    values = _as_mapping(fixed)
    if others := [name for name in values if name not in allowed]:
        raise ValueError(
            f"fixed cannot hold {checks.listing(others)} in this model, only "
            f"{checks.listing(allowed)}. Leave out the others, as with params.drop({others}). "
            "AR and MA terms need order= or seasonal_order=, and noise_var needs noise=True. "
            "To hold a regression term, subtract it from the series."
        )
    return {name: _held(name, value, allowed[name]) for name, value in values.items()}


def _as_mapping(fixed: Any) -> Mapping[Any, Any]:
    """Values by name, from a mapping or from the ``params`` of a fit."""
    is_table = isinstance(fixed, pd.DataFrame)
    if is_table or (isinstance(fixed, pd.Series) and not fixed.index.is_unique):
        raise ValueError(_ONE_VALUE_EACH)
    if isinstance(fixed, pd.Series):
        return dict(fixed.items())
    if not isinstance(fixed, Mapping):
        raise ValueError(
            f"fixed must map names of parameters to numbers, such as {{'d': 0.3}}, not {fixed!r}."
        )
    return fixed


def _held(name: str, value: Any, allowed: Interval) -> float:
    if hasattr(value, "ndim"):  # such as a variable of a Dataset
        if value.ndim:
            raise ValueError(_ONE_VALUE_EACH)
        value = np.asarray(value).item()
    if isinstance(value, float) and math.isnan(value):
        raise ValueError(
            f"fixed[{name!r}] is NaN, as after a fit that failed. "
            "Leave it out to have it estimated, as with params.dropna()."
        )
    return checks.number(f"fixed[{name!r}]", value, *allowed)
