"""The statistic of DFA or of the rescaled range against the scale."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.base import CONTAINER_OPTIONS, REGRESSION_OPTIONS, Detrending
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.scaling import SHORTEST_SERIES, Scaling


class ScaleSweep(Detrending):
    """The points that ``estimate`` regresses, and its fit to them."""

    judges_memory = True
    hidden = (("exponent", 1), ("se", 1))  # for the plot's legend

    def __init__(
        self,
        method: str,
        scales: Iterable[int] | None,
        options: Mapping[str, Any],
        exog: tuple[str, ...],
        longest: int,
    ) -> None:
        own = registry.find(method).options
        accepted = [*own, *REGRESSION_OPTIONS, *CONTAINER_OPTIONS]
        checks.accepted(f"sweep({method!r})", options, accepted)
        estimator = registry.estimator(method, {**options, "scales": scales}, exog)
        assert isinstance(estimator, Scaling)
        super().__init__(estimator.name, {**own, "scales": scales}, options, exog)
        self.estimator = estimator
        self.minimum = estimator.minimum
        self.scales = estimator.scales_for(max(longest, SHORTEST_SERIES))
        self.axis = pd.Index(self.scales, name="scale")
        self.fields = self.curves = (estimator.statistic, "fitted", "status")

    def seconds(self, n: int) -> float:
        return self.estimator.seconds(n)

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.estimator.check(longest, exog)

    def analyse(self, series: Residuals) -> Fields:
        fit = self.estimator.regress(series)
        unit = series.scale[:, None] if self.estimator.has_units else 1.0
        # The default scales of a shorter series are the first of those of the longest.
        reached = slice(len(fit.scales))
        shape = (len(series), len(self.scales))
        statistic = np.full(shape, np.nan)
        statistic[:, reached] = unit * np.exp(fit.logs)
        fitted = np.full(shape, np.nan)
        fitted[:, reached] = unit * np.exp(fit.fitted())
        status = np.full(shape, Status.too_short)
        status[:, reached] = np.where(np.isfinite(fit.logs), Status.ok, Status.constant)
        return {
            self.estimator.statistic: statistic,
            "fitted": fitted,
            "status": status,
            "exponent": fit.d + 0.5,
            "se": fit.se,
        }
