"""The test for a linear trend, which allows for not knowing d or the short-run model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks, limits
from lrdframe.analyses.hypotheses import low_frequencies
from lrdframe.analyses.hypotheses.base import Test
from lrdframe.engine.schema import Block, Fields, Status
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge
from lrdframe.timeaxis import rates

_RATES = ("slope", "se_slope", "ci_low", "ci_high")
# The posterior variance of the slope has no bound as d nears 1.5. So the standard error is that of
# the normal law whose interval at this level is as wide as the posterior's.
_SE_LEVEL = 0.95
# Fewer sums than this say nothing of d beside the scale.
_FEWEST_CONTRASTS = 3
# A posterior mean of d this near its upper limit means that the data ask for more.
_LIMIT_DISTANCE = 0.15


class Trend(Test):
    """The p-value is twice the smaller tail of the slope's posterior at zero."""

    null = "there is no linear trend"
    own_fields = (*_RATES, "d")
    takes_gaps = True
    block_values = 2**20  # the series of a block can share their covariances, which cost the most

    def __init__(self, name: str, options: Mapping[str, Any], exog: tuple[str, ...]) -> None:
        super().__init__(name, {"trend": "ct", **options}, exog)

    def configure(self) -> None:
        if self.design.trend != ("const", "trend"):
            raise ValueError(
                "The test 'trend' fits a constant and a line, so it cannot take "
                f"trend={self.options['trend']!r}. Leave that option out."
            )
        checks.critical_value(self.options["level"])
        self.level = float(self.options["level"])
        self.per = rates.read_per(self.options["per"])

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        values = low_frequencies.MOST_COSINES * low_frequencies.PADDING * longest
        remedy = "Average the series over longer steps: the test uses only its slow movements."
        limits.require_memory("The cosines of a series", values, remedy)

    def seconds(self, n: int) -> float:
        return 1e-3 + 2e-8 * n

    def edge_advice(self, edge: float) -> str:
        return (
            f"d is against its upper bound of {low_frequencies.D_RANGE[1]:g}, so the slope itself "
            "wanders or bends, and the p-value may not hold; test the differences of the series, "
            "or a shorter stretch"
        )

    def compute(self, block: Block) -> Fields:
        fields = super().compute(block)
        return fields | {name: fields[name] * block.steps_per for name in _RATES}

    def analyse(self, series: Residuals) -> Fields:
        """The fields, with the slope in units a step."""
        names = ("statistic", "pvalue", *self.own_fields)
        fields: Fields = {name: np.full(len(series), np.nan) for name in names}
        fields["status"] = np.full(len(series), Status.ok)
        for rows in _alike(series):
            for name, value in self._test_alike(series, rows).items():
                fields[name][rows] = value

        at_limit = fields["d"] > low_frequencies.D_RANGE[1] - _LIMIT_DISTANCE
        fields["status"][at_limit] = Status.at_bound
        return fields | {"_edge": at_limit * Edge.d_high}

    def _test_alike(self, series: Residuals, rows: list[int]) -> Fields:
        """The fields of series that share their gaps and regressors."""
        first = rows[0]
        basis = series.basis[first % len(series.basis)]
        slow = low_frequencies.contrasts(~np.isnan(series.y[first]), basis)
        if len(slow) < _FEWEST_CONTRASTS:
            return {"status": Status.too_short}

        to_slope = series.to_terms[first, series.design.names.index("trend")]
        least_squares = (series.loadings[rows] * to_slope).sum(axis=1)
        slope = low_frequencies.posterior(series.y[rows], slow, to_slope @ basis, least_squares)
        mean = slope.mean()
        low, high = slope.interval(_SE_LEVEL)
        se = (high - low) / (2 * checks.critical_value(_SE_LEVEL))
        if self.level != _SE_LEVEL:
            low, high = slope.interval(self.level)
        scale = series.scale[rows]
        return {
            "statistic": mean / se,
            "pvalue": 2 * slope.smaller_tail(),
            "slope": mean * scale,
            "se_slope": se * scale,
            "ci_low": low * scale,
            "ci_high": high * scale,
            "d": (slope.weight * low_frequencies.D).sum(axis=1),
        }


def _alike(series: Residuals) -> list[list[int]]:
    """The rows that vary, in groups that share their gaps and regressors."""
    groups: dict[tuple[bytes, bytes], list[int]] = {}
    for row in np.flatnonzero(~series.flat).tolist():
        gaps = np.isnan(series.y[row]).tobytes() if series.gaps else b""
        regressors = series.x[row].tobytes() if len(series.x) > 1 else b""
        groups.setdefault((gaps, regressors), []).append(row)
    return list(groups.values())
