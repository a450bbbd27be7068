"""Estimates against the bandwidth."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.base import CONTAINER_OPTIONS, REGRESSION_OPTIONS, Detrending
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.base import Local

_DEFAULT_POINTS = 40


class Sweep(Detrending):
    """Several methods at many bandwidths, on one transform of each series."""

    def __init__(
        self,
        methods: Any,
        bandwidths: Any,
        options: Mapping[str, Any],
        exog: tuple[str, ...],
        longest: int,
    ) -> None:
        self.several = not isinstance(methods, str)
        declared = list(
            {m.name: m for m in map(registry.find, methods if self.several else [methods])}.values()
        )
        if not declared or not all(issubclass(method.estimator, Local) for method in declared):
            local = [
                method.name for method in registry.METHODS if issubclass(method.estimator, Local)
            ]
            raise ValueError(f"sweep takes methods that have a bandwidth: {checks.listing(local)}.")
        common = ["bounds", "level", *REGRESSION_OPTIONS]
        own = [name for method in declared for name in method.options if name != "bandwidth"]
        checks.accepted(
            "sweep", options, list(dict.fromkeys(["bandwidths", *own, *common, *CONTAINER_OPTIONS]))
        )
        super().__init__(", ".join(method.name for method in declared), options, options, exog)
        self.estimators: list[Any] = [
            registry.estimator(
                m.name, {k: v for k, v in options.items() if k in common or k in m.options}, exog
            )
            for m in declared
        ]
        if bandwidths is None:
            low = max(max(e.smallest for e in self.estimators), int(longest**0.4))
            high = min(int(longest**0.8), (longest - max(e.lost for e in self.estimators)) // 2)
            bandwidths = np.unique(np.linspace(low, max(low, high), _DEFAULT_POINTS).astype(int))
        bandwidths = list(bandwidths) if isinstance(bandwidths, Iterator) else bandwidths
        self.bandwidths = [
            self.estimators[0].read_bandwidth(b) for b in np.array(bandwidths, object).ravel()
        ]
        if (
            not self.bandwidths
            or len({type(b) for b in self.bandwidths}) > 1
            or "auto" in self.bandwidths
        ):
            raise ValueError("bandwidths must be whole numbers, or exponents between 0 and 1.")
        self.axis = pd.Index(self.bandwidths, name="bandwidth")
        if self.several:
            names = [method.name for method in declared]
            self.axis = pd.MultiIndex.from_product(
                [names, self.axis], names=["method", "bandwidth"]
            )
        noisy = any("noise_ratio" in e.fields for e in self.estimators)
        self.fields = self.curves = (
            "d",
            "se",
            "ci_low",
            "ci_high",
            "status",
            *["noise_ratio"] * noisy,
        )

    def seconds(self, n: int) -> float:
        return float(len(self.bandwidths) * sum(e.seconds(n) for e in self.estimators))

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        for estimator in self.estimators:
            estimator.check_bandwidth(min(self.bandwidths), longest)
            estimator.check_bandwidth(max(self.bandwidths), longest)

    def analyse(self, series: Residuals) -> Fields:
        widest = max(self.estimators[0].size(b, series.n) for b in self.bandwidths)
        cycle = series.seasonal_period(np.full(len(series), widest))
        points = [e.complete(e.at(series, b)) for e in self.estimators for b in self.bandwidths]
        blank = np.full(len(series), np.nan)
        fields = {
            name: np.column_stack([p.get(name, blank) for p in points]) for name in self.curves
        }
        hopeless = (fields["status"] == Status.too_short).all(axis=1)
        return fields | {
            "_seasonal_period": cycle,
            "_status": np.where(hopeless, Status.too_short, 0),
        }
