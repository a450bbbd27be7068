"""Small calls of the public interface that between them reach every kernel.

A kernel is compiled for the types that it is given, so making real calls is the one way to be sure
of compiling what later calls will ask for.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import attrgetter, methodcaller
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lrdframe.api.functions import lrd
from lrdframe.api.simulation import simulate
from lrdframe.estimators import registry
from lrdframe.options import TestName
from lrdframe.options._methods import WITH_MODEL

Rehearsal: TypeAlias = Callable[[], object]

_LENGTH = 120  # enough for every method and test
_QUIET: dict[str, Any] = {"errors": "ignore", "progress": False}

# The values of a method's own options that lead to other kernels.
_BRANCHES: dict[str, dict[str, Any]] = {
    "kalman": {"se": "sandwich"},
    "css": {"se": "sandwich"},
    "dfa": {"degree": 2},
}
_PREDICTIONS = (
    methodcaller("forecast", 2),
    methodcaller("smooth"),
    attrgetter("resid"),
    methodcaller("irf", 2),
    methodcaller("diagnostics"),
    methodcaller("seasonal"),
)


@cache
def _clean() -> pd.Series:
    months = pd.date_range("2000-01", periods=_LENGTH, freq="MS")
    return pd.Series(simulate(_LENGTH, 0.2, seed=0).to_numpy(), months)


@cache
def _messy() -> pd.Series:
    """With a late start, gaps, a cycle, a shift and an outlier, for the default to find."""
    steps = np.arange(_LENGTH)
    cycle = 3 * np.cos(2 * np.pi * steps / 12)
    events = 10 * (steps > _LENGTH / 2) + 20 * (steps == _LENGTH // 4)
    return (_clean() + cycle + events).where(steps % 11 != 0)


def _call(data: Callable[[], Any], verb: str, *args: Any, **options: Any) -> Any:
    return getattr(lrd(data()), verb)(*args, **options, **_QUIET)


def _predict(fit: Rehearsal, prediction: Callable[[Any], object]) -> object:
    return prediction(fit())


def _of_method(name: str) -> list[Rehearsal]:
    method = registry.find(name)
    terms = {"trend": "ct", "season": 12, "missing": None if method.gaps else "interpolate"}
    estimate = partial(_call, _clean, "estimate", name)
    calls: list[Rehearsal] = [estimate, partial(_call, _messy, "estimate", name, **terms)]
    if name in _BRANCHES:
        calls.append(partial(estimate, **_BRANCHES[name]))
    if "bandwidth" in method.options:
        calls.append(partial(estimate, bandwidth="auto"))
    if "order" in method.options:
        calls.append(partial(estimate, order=(1, 1)))
    if name in WITH_MODEL:
        fit = partial(_call, _messy, "fit", name, **terms)
        calls += [partial(_predict, fit, prediction) for prediction in _PREDICTIONS]
    if name == "auto":
        calls.append(partial(_predict, partial(_call, _messy, "fit"), _PREDICTIONS[0]))
        # Its fit ends in these kernels, which other cores can compile in the meantime.
        calls += _of_method("kalman")
    return calls


def _of_analyses() -> list[Rehearsal]:
    on_clean = partial(_call, _clean)
    return [
        *(partial(on_clean, "test", name) for name in TestName.__args__),  # type: ignore[attr-defined]
        partial(on_clean, "acf"),
        partial(on_clean, "irf", 2),
        partial(on_clean, "fracdiff", 0.2),
        partial(on_clean, "fracdiff", 0.2, window=5),
    ]


def rehearsals(methods: Sequence[str]) -> list[Rehearsal]:
    """For these methods, or for everything if there are none. The slowest come early."""
    if methods:
        return [call for name in methods for call in _of_method(name)]
    others = [method.name for method in registry.methods() if method.name not in WITH_MODEL]
    return rehearsals([*WITH_MODEL, *others]) + _of_analyses()
