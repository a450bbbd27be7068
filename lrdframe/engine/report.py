"""Turn the statuses of a result into one error or warning, and each caution into a warning."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdframe.engine.advice import advice, cause_codes, remedy_for
from lrdframe.engine.cautions import RULES
from lrdframe.engine.schema import CAUTION, FIRST_FAILURE, STATUS, Job, Status
from lrdframe.errors import DataError, StatusWarning, warn

_EXAMPLES = 3  # series named in a message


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
        """For each status other than ``ok`` that occurs, a line for each of its causes."""
        codes = self.rows[:, STATUS]
        lines = {}
        for code in np.unique(codes[codes > 0]):
            status = Status(int(code))
            groups = self._by_cause(status, np.flatnonzero(codes == code))
            lines[status] = "\n".join(self._line(status, series) for series in groups)
        return lines

    def _by_cause(self, status: Status, series: np.ndarray) -> list[np.ndarray]:
        """The series of one status, in groups that the same advice suits."""
        if status == Status.not_numeric:
            causes = np.array([remedy_for(self.non_number(int(i))) for i in series], object)
        else:
            causes = cause_codes(status, self.job, self.rows[series])
        return [series[causes == cause] for cause in np.unique(causes)]

    def _line(self, status: Status, series: np.ndarray) -> str:
        words = advice(status, self.job, self.rows[series], self.non_number(int(series[0])))
        return f"{self._subject(series)} got status {status.name}: {words}."


def _raise_failures(lines: dict[Status, str]) -> None:
    failures = [line for status, line in lines.items() if status >= FIRST_FAILURE]
    if failures:
        raise DataError("\n".join(failures))
