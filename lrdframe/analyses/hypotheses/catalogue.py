"""Every name of ``test``, and the adjustment of a panel's p-values."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.analyses.hypotheses import aggregation, likelihood_ratio, lo, qu, split, trend
from lrdframe.analyses.hypotheses.base import Test

TESTS: dict[str, type[Test]] = {
    "qu": qu.Qu,
    "aggregation": aggregation.Aggregation,
    "split": split.Split,
    "lo": lo.Lo,
    "memory": likelihood_ratio.Memory,
    "shifts": likelihood_ratio.Shifts,
    "trend": trend.Trend,
}


def build(name: object, options: Mapping[str, Any], exog: tuple[str, ...]) -> Test:
    """The job for the test of this name."""
    known = checks.choice("test", name, TESTS)
    return TESTS[known](known, options, exog)


def false_discovery(pvalues: np.ndarray, distinct: np.ndarray | None = None) -> np.ndarray:
    """Benjamini and Hochberg's adjustment over all the p-values that exist.

    Those that are not ``distinct`` are copies of others. They are adjusted alike, but not counted.
    """
    from scipy.stats import false_discovery_control

    adjusted = np.full(pvalues.shape, np.nan)
    tested = ~np.isnan(pvalues)
    counted = np.sort(pvalues[tested if distinct is None else tested & distinct])
    if len(counted):
        adjusted[tested] = np.interp(pvalues[tested], counted, false_discovery_control(counted))
    return adjusted
