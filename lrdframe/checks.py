"""Internal: checks of single arguments, each with a message that says what is allowed."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Real
from statistics import NormalDist
from typing import Any, TypeVar

import numpy as np

MAX_STEPS = 10**8
MAX_ORDER = 10
MAX_LAGS = 1000

# How alike two names must be, from 0 to 1, for one to be offered in place of the other.
_LEAST_LIKENESS = 0.7

Choice = TypeVar("Choice")
_MOST_ENTROPY = 2**62


def listing(items: Iterable[object]) -> str:
    return ", ".join(map(repr, items))


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def is_plain(dtype: Any) -> bool:
    """Whether a dtype is one of numpy's own real numbers or booleans."""
    return isinstance(dtype, np.dtype) and dtype.kind in "fiub"


def suggestion(given: object, allowed: Iterable[object]) -> str:
    """A sentence that offers the nearest allowed name, with a space before it; or nothing."""
    names = [name for name in allowed if isinstance(name, str)]
    nearest = difflib.get_close_matches(str(given).lower(), names, n=1, cutoff=_LEAST_LIKENESS)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""


def choice(name: str, value: object, allowed: Collection[Choice]) -> Choice:
    wanted = value.lower() if isinstance(value, str) else value
    for option in allowed:
        if isinstance(wanted, type(option)) and wanted == option:
            return option
    hint = suggestion(value, allowed)
    raise ValueError(f"{name}={value!r} is not known.{hint} Use one of {listing(allowed)}.")


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def whole(name: str, value: Any, low: int, high: int = MAX_STEPS) -> int:
    if not (is_number(value) and value == int(value) and low <= value <= high):
        raise ValueError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if not (is_number(value) and low <= value <= high):
        span = "" if (low, high) == (-math.inf, math.inf) else f" from {low:g} to {high:g}"
        raise ValueError(f"{name} must be a finite number{span}, not {value!r}.")
    return float(value)


def critical_value(level: Any) -> float:
    """The half-width of a normal interval, in standard errors."""
    if not (is_number(level) and 0 < level < 1):
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return NormalDist().inv_cdf((1 + level) / 2)


def accepted(owner: str, given: Iterable[str], allowed: Collection[str]) -> None:
    unknown = [name for name in given if name not in allowed]
    if unknown:
        hints = "".join(suggestion(name, allowed) for name in unknown)
        raise ValueError(
            f"{owner} does not use {listing(unknown)}.{hints} It accepts: {', '.join(allowed)}."
        )


def polynomial(name: str, values: Any) -> np.ndarray:
    """The coefficients ``ar`` or ``ma`` as an array."""
    try:
        coefficients = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        coefficients = np.array([np.nan])
    is_short_list = coefficients.ndim == 1 and len(coefficients) <= MAX_ORDER
    if not (is_short_list and np.isfinite(coefficients).all()):
        raise ValueError(f"{name} must be up to {MAX_ORDER} finite numbers, not {values!r}.")
    return coefficients


def largest_root(ar: np.ndarray) -> float:
    """The largest modulus among the inverse roots of 1 - ar1 L - ..."""
    return float(np.abs(np.roots(np.r_[1.0, -ar])).max(initial=0.0))


def entropy(seed: Any) -> int:
    """A whole number that stands for a seed, a generator's next draw, or with None a fresh one."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(_MOST_ENTROPY))
    return whole("seed", seed, 0)
