"""Cautions: reasons to doubt a result that has the status ``ok``.

A job gives its evidence for each in a column of the packed row's head. The field ``caution`` and
the warnings are both made from those columns, so they cannot disagree.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdframe.engine.schema import HEAD, Job
from lrdframe.errors import Caution, LrdWarning, RangeWarning, SeasonalWarning


@dataclass(frozen=True)
class Rule:
    flag: Caution
    evidence: str  # the column of the head; 0 or NaN there means no caution
    category: type[LrdWarning]
    # What follows "The series" in the warning. It gets the evidence of a typical series, or None
    # in a dask task, where the text must be the same for every chunk.
    predicate: Callable[[Job, float | None], str]

    def holds(self, rows: np.ndarray) -> np.ndarray:
        """For each packed row, whether it gets this caution."""
        return np.asarray(abs(rows[:, HEAD.index(self.evidence)]) > 0)

    def typical(self, rows: np.ndarray) -> float:
        """The middle one of the evidence in rows that get this caution."""
        return float(np.sort(rows[:, HEAD.index(self.evidence)])[len(rows) // 2])


def _seasonal(job: Job, period: float | None) -> str:
    if period is None:
        return "showed a strong cycle, which distorts d. Pass its period as season=."
    return (
        f"showed a strong cycle of about {period:.4g} steps, which distorts d. "
        "Pass its exact period as season=, with more harmonics= if it remains."
    )


def _out_of_range(job: Job, evidence: float | None) -> str:
    return job.range_warning


RULES = (
    Rule(Caution.seasonal, "_seasonal_period", SeasonalWarning, _seasonal),
    Rule(Caution.out_of_range, "_out_of_range", RangeWarning, _out_of_range),
)


def flags(rows: np.ndarray) -> np.ndarray:
    """The field ``caution`` of packed rows."""
    total = np.zeros(len(rows))
    for rule in RULES:
        total[rule.holds(rows)] += rule.flag.value
    return total
