"""Estimates against the bandwidth."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.base import CONTAINER_OPTIONS, REGRESSION_OPTIONS, Detrending, Method
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.base import Local

# The default bandwidths are evenly spaced from n^0.4 to n^0.8, which spans every method's default.
_LOWEST_EXPONENT = 0.4
_HIGHEST_EXPONENT = 0.8
_DEFAULT_POINTS = 40

_SHARED_OPTIONS = ("bounds", "level", *REGRESSION_OPTIONS)


class Sweep(Detrending):
    """Several methods at many bandwidths, on one transform of each series."""

    judges_memory = True

    def __init__(
        self,
        methods: Any,
        bandwidths: Any,
        options: Mapping[str, Any],
        exog: tuple[str, ...],
        longest: int,
    ) -> None:
        self.several = not isinstance(methods, str)
        declared = _find_methods(methods if self.several else [methods])
        names = [method.name for method in declared]
        checks.accepted("sweep", options, _accepted_options(declared))
        super().__init__(", ".join(names), options, options, exog)
        self.estimators = [_estimator(method, options, exog) for method in declared]

        if bandwidths is None:
            bandwidths = self._default_bandwidths(longest)
        self.bandwidths = self._read_bandwidths(bandwidths)
        self.axis = pd.Index(self.bandwidths, name="bandwidth")
        if self.several:
            levels = [names, self.axis]
            self.axis = pd.MultiIndex.from_product(levels, names=["method", "bandwidth"])

        self.fields = ("d", "se", "ci_low", "ci_high", "status")
        if any("noise_ratio" in estimator.fields for estimator in self.estimators):
            self.fields += ("noise_ratio",)
        self.curves = self.fields

    def _default_bandwidths(self, n: int) -> np.ndarray:
        """Whole numbers that every one of the methods allows."""
        smallest = max(estimator.smallest for estimator in self.estimators)
        lost = max(estimator.lost for estimator in self.estimators)
        low = max(smallest, int(n**_LOWEST_EXPONENT))
        high = min(int(n**_HIGHEST_EXPONENT), (n - lost) // 2)
        return np.unique(np.linspace(low, max(low, high), _DEFAULT_POINTS).astype(int))

    def _read_bandwidths(self, given: Any) -> list[Any]:
        """All ints, which are numbers of frequencies, or all floats, which are exponents."""
        if isinstance(given, Iterator):
            given = list(given)
        read = self.estimators[0].read_bandwidth
        bandwidths = [read(value) for value in np.array(given, object).ravel()]
        kinds = {type(bandwidth) for bandwidth in bandwidths}
        if kinds not in ({int}, {float}):
            raise ValueError("bandwidths must be whole numbers, or exponents between 0 and 1.")
        return bandwidths

    def seconds(self, n: int) -> float:
        each_bandwidth = sum(estimator.seconds(n) for estimator in self.estimators)
        return len(self.bandwidths) * each_bandwidth

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        for estimator in self.estimators:
            estimator.check_bandwidth(min(self.bandwidths), longest)
            estimator.check_bandwidth(max(self.bandwidths), longest)

    def edge_advice(self, edge: float) -> str:
        last = self.estimators[-1]
        return f"no bandwidth is free of it; for {last.name} at the last, {last.edge_advice(edge)}"

    def band(self, series: Residuals, fields: Fields) -> np.ndarray:
        widest = max(self.estimators[0].size(bandwidth, series.n) for bandwidth in self.bandwidths)
        return np.full(len(series), widest)

    def analyse(self, series: Residuals) -> Fields:
        series.power(int(self.band(series, {})[0]))  # once, at the widest bandwidth
        points = [
            estimator.complete(estimator.at(series, bandwidth))
            for estimator in self.estimators
            for bandwidth in self.bandwidths
        ]
        blank = np.full(len(series), np.nan)
        fields = {
            name: np.column_stack([point.get(name, blank) for point in points])
            for name in self.curves
        }
        # Each point has a status. The series as a whole fails only if no bandwidth fits it.
        none_fits = (fields["status"] == Status.too_short).all(axis=1)
        fields["_status"] = np.where(none_fits, Status.too_short, Status.ok)
        # Likewise it is at a bound only if every point is, and then the last point's edge is told.
        fields["_status"][(fields["status"] == Status.at_bound).all(axis=1)] = Status.at_bound
        fields["_edge"] = points[-1].get("_edge", blank)
        return fields


def _has_bandwidth(method: Method) -> bool:
    return issubclass(method.estimator, Local)


def _find_methods(names: Any) -> list[Method]:
    """The methods in the order given, each once even if it is also named by an alias."""
    by_name = {method.name: method for method in map(registry.find, names)}
    methods = list(by_name.values())
    if not methods or not all(map(_has_bandwidth, methods)):
        allowed = [method.name for method in registry.methods() if _has_bandwidth(method)]
        raise ValueError(
            f"sweep takes methods that have a bandwidth: {checks.listing(allowed)}. "
            "It also takes 'dfa' or 'rs', which have scales."
        )
    return methods


def _accepted_options(methods: list[Method]) -> list[str]:
    own = [name for method in methods for name in method.options if name != "bandwidth"]
    return list(dict.fromkeys(["bandwidths", *own, *_SHARED_OPTIONS, *CONTAINER_OPTIONS]))


def _estimator(method: Method, options: Mapping[str, Any], exog: tuple[str, ...]) -> Local:
    """The method's estimator, with those of the options that it uses."""
    used = (*_SHARED_OPTIONS, *method.options)
    own = {name: value for name, value in options.items() if name in used}
    estimator = registry.estimator(method.name, own, exog)
    assert isinstance(estimator, Local)
    return estimator
