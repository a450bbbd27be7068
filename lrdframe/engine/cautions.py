"""Cautions: reasons to doubt a result that has the status ``ok``.

A job gives its evidence for each in a column of the packed row's head. The field ``caution`` and
the warnings are both made from those columns, so they cannot disagree.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from lrdframe import errors
from lrdframe.engine.schema import HEAD, Job
from lrdframe.errors import Caution
from lrdframe.timeaxis.cycles import CYCLES

# The head of one series' packed row, by column.
Evidence: TypeAlias = dict[str, float]


@dataclass(frozen=True)
class Rule:
    flag: Caution
    evidence: str  # the column of the head; 0 or NaN there means no caution
    category: type[errors.LrdWarning]
    # What follows "The series" in the warning. It gets the evidence of a typical series, or None
    # in a dask task, where the text must be the same for every chunk.
    predicate: Callable[[Job, Evidence | None], str]

    def holds(self, rows: np.ndarray) -> np.ndarray:
        """For each packed row, whether it gets this caution."""
        return np.asarray(abs(rows[:, HEAD.index(self.evidence)]) > 0)

    def typical(self, rows: np.ndarray) -> Evidence:
        """The evidence of the middle one of the rows that get this caution."""
        order = np.argsort(rows[:, HEAD.index(self.evidence)], kind="stable")
        head = rows[order[(len(rows) - 1) // 2], : len(HEAD)]
        return dict(zip(HEAD, head.tolist(), strict=True))


def _seasonal(job: Job, evidence: Evidence | None) -> str:
    if evidence is None:
        return (
            "showed a strong cycle, which distorts d. Pass its period as season=, "
            "in steps or as 'year', 'week' or 'day', with more harmonics= if it remains."
        )
    period = f"{evidence['_seasonal_period']:.6g}"
    if name := int(evidence["_seasonal_name"]):
        cycle = f"one {CYCLES[name - 1]} ({period} steps)"
        season = repr(CYCLES[name - 1])
    else:
        cycle = f"about {period} steps"
        season = period

    harmonics = int(evidence["_seasonal_harmonics"])
    if job.options.get("season") is None:
        remedy = f"Pass season={season}"
    else:
        remedy = f"Have {season} in season=, in place of any period near it"
    if harmonics:
        remedy += f", with harmonics={harmonics} or more for it"
    if not name:
        remedy += "; use the exact period if you know it"
    return f"showed a strong cycle of {cycle}, which distorts d. {remedy}."


def _out_of_range(job: Job, evidence: Evidence | None) -> str:
    return job.range_advice(None if evidence is None else evidence["_out_of_range"])


def _rival(job: Job, evidence: Evidence | None) -> str:
    if job.rival_advice:
        place = "" if evidence is None else f", one at d = {evidence['_rival_d']:.2f}"
        return f"had two peaks in the posterior of d{place}: {job.rival_advice}."
    where = "at a d over 0.5 away" if evidence is None else f"at d = {evidence['_rival_d']:.2f}"
    return (
        f"had a rival maximum {where}, which fits nearly as well and which the interval leaves "
        "out: a root near 1 imitates one more or one less in d. Compare the two in a fit's modes, "
        "and exclude one with bounds=; method='auto' weighs them in its interval."
    )


def _extreme_value(job: Job, evidence: Evidence | None) -> str:
    if evidence is None:
        return (
            "held a placeholder such as -999, or a gross outlier, which can distort d. "
            "If it is not a true value, make it NaN with data.where(data != value)."
        )
    value = repr(evidence["_extreme_value"]).removesuffix(".0")
    return (
        f"held a placeholder or a gross outlier, such as {value}, which can distort d. "
        f"If it is not a true value, make it NaN with data.where(data != {value})."
    )


def _drift(job: Job, evidence: Evidence | None) -> str:
    return (
        "showed a trend or drift that the model leaves out, which makes d too large. "
        f"Pass trend={job.trend_for_drift!r}."
    )


RULES = (
    Rule(Caution.seasonal, "_seasonal_period", errors.SeasonalWarning, _seasonal),
    Rule(Caution.out_of_range, "_out_of_range", errors.RangeWarning, _out_of_range),
    Rule(Caution.rival, "_rival", errors.RivalWarning, _rival),
    Rule(Caution.extreme_value, "_extreme", errors.ExtremeValueWarning, _extreme_value),
    Rule(Caution.drift, "_drift", errors.DriftWarning, _drift),
)
_COLUMNS = np.array([HEAD.index(rule.evidence) for rule in RULES])
_BITS = np.array([rule.flag.value for rule in RULES], float)


def flags(rows: np.ndarray) -> np.ndarray:
    """The field ``caution`` of packed rows."""
    return np.asarray((abs(rows[:, _COLUMNS]) > 0) @ _BITS)
