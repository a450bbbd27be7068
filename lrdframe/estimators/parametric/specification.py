"""The options that specify a model, checked: its orders, and the values held fixed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.estimators.parametric.terms import Parameter

_DEFAULT_MAX_ORDER = (2, 2)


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


def read_order(order: Any, max_order: Any) -> tuple[int, int, str | None]:
    """The largest p and q, and the criterion that chooses among the orders up to them, if any."""
    if isinstance(order, str):
        criterion = checks.choice("order", order, ("aic", "bic"))
        return *_pair("max_order", max_order or _DEFAULT_MAX_ORDER), criterion
    if max_order is not None:
        raise ValueError("max_order needs order='aic' or order='bic'.")
    return *_pair("order", order), None


def read_fixed(fixed: Any, parameters: Sequence[Parameter]) -> dict[str, float]:
    """The values to hold, each within the interval that its parameter allows."""
    if fixed is None:
        return {}
    allowed = {one.name: one.allowed for one in parameters if one.allowed is not None}
    if not isinstance(fixed, Mapping) or not set(fixed) <= set(allowed):
        raise ValueError(
            f"fixed must map some of {checks.listing(list(allowed))} to numbers, not {fixed!r}. "
            "To hold a regression term, subtract it from the series."
        )
    return {
        name: checks.number(f"fixed[{name!r}]", value, *allowed[name])
        for name, value in fixed.items()
    }
