"""Turn the statuses of a result into one error or warning, and each caution into a warning."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdframe.engine.cautions import RULES
from lrdframe.engine.schema import CAUTION, EDGE, FIRST_FAILURE, STATUS, Job, Status
from lrdframe.errors import DataError, StatusWarning, warn

_EXAMPLES = 3  # series named in a message


def _advice(status: Status, job: Job, row: np.ndarray, non_number: str | None) -> str:
    """The cause of a status and its remedy, for the series with this packed row."""
    if status == Status.at_bound:
        return job.edge_advice(row[EDGE])
    return {
        Status.not_converged: "the search did not settle; try a smaller model or another method",
        Status.all_missing: "there are no observed values",
        Status.too_short: (
            f"this needs at least {job.minimum} observed values, and enough for its bandwidth, "
            "lags or scales; use a longer series or smaller settings"
        ),
        Status.constant: "nothing varies, or nothing beyond the trend, season and exog terms",
        Status.has_gaps: (
            f"{job.name} needs a series without gaps, and an absent row is a gap; {job.gap_remedy}"
        ),
        Status.not_finite: job.infinity_advice,
        Status.not_numeric: (
            f"the value {non_number} is not a real number; leave the column out, or convert it "
            "with pd.to_numeric (for a file, see na_values and decimal in pd.read_csv)"
        ),
    }[status]


@dataclass
class Report:
    """What there is to say about the packed rows of a job."""

    job: Job
    rows: np.ndarray
    label: Callable[[int], str] | None  # names a series; without it there is only one
    non_number: Callable[[int], str | None]  # shows a value of a series that is not a number

    def deliver(self, errors: str) -> None:
        """Raise or warn about a whole result, as ``errors`` asks."""
        if errors == "ignore":
            return
        if self.rows[:, STATUS].any():
            lines = self._status_lines()
            if errors == "raise":
                _raise_failures(lines)
            warn("\n".join(lines.values()), StatusWarning)
        if not self.rows[:, CAUTION].any():
            return
        for rule in RULES:
            if len(series := np.flatnonzero(rule.holds(self.rows))):
                predicate = rule.predicate(self.job, rule.typical(self.rows[series]))
                warn(f"{self._subject(series)} {predicate}", rule.category)

    def deliver_from_task(self, errors: str) -> None:
        """The same in a dask task, which cannot count for the whole panel.

        Statuses raise if asked, and never warn. The other warnings come with a fixed text and
        place, so that Python shows each once.
        """
        if errors == "ignore":
            return
        if errors == "raise":
            _raise_failures(self._status_lines())
        for rule in RULES:
            if rule.holds(self.rows).any():
                message = f"Some series {rule.predicate(self.job, None)}"
                warnings.warn(message, rule.category, stacklevel=1)

    def _subject(self, series: np.ndarray) -> str:
        """The start of a sentence about some of the series."""
        if self.label is None:
            return "The series"
        examples = [self.label(int(i)) for i in series[:_EXAMPLES]]
        if len(series) > _EXAMPLES:
            examples.append("...")
        return f"{len(series):,} of {len(self.rows):,} series ({', '.join(examples)})"

    def _status_lines(self) -> dict[Status, str]:
        """A sentence for each status other than ``ok`` that occurs."""
        codes = self.rows[:, STATUS]
        lines = {}
        for code in np.unique(codes[codes > 0]):
            status = Status(int(code))
            series = np.flatnonzero(codes == code)
            first = int(series[0])
            advice = _advice(status, self.job, self.rows[first], self.non_number(first))
            lines[status] = f"{self._subject(series)} got status {status.name}: {advice}."
        return lines


def _raise_failures(lines: dict[Status, str]) -> None:
    failures = [line for status, line in lines.items() if status >= FIRST_FAILURE]
    if failures:
        raise DataError("\n".join(failures))
