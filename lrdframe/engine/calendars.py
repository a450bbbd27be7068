"""The calendars of a panel's groups, for a job that takes a season by name."""

import numpy as np

from lrdframe.engine.panel import Panel
from lrdframe.engine.schema import Job


class Calendars:
    """Groups have one calendar if they agree in the periods that the job names."""

    def __init__(self, job: Job, panel: Panel) -> None:
        named = np.array(job.named_cycles)
        periods = np.nan_to_num(panel.cycles[:, named])
        distinct, examples, of_group = np.unique(
            periods, axis=0, return_index=True, return_inverse=True
        )
        self._of_segment = of_group.ravel()[panel.segments.group]
        self._lacking = np.where(distinct == 0, named + 1, 0).max(axis=1)
        terms = np.array([job.seasonal_terms(panel.cycles[group]) for group in examples])
        self._minimum = np.where(self._lacking, np.inf, job.minimum + terms)

    def _of(self, series: np.ndarray) -> np.ndarray:
        return np.asarray(self._of_segment[series % len(self._of_segment)])

    def minimum(self, series: np.ndarray) -> np.ndarray:
        """The observed values that each series needs. None are enough if it lacks a cycle."""
        return np.asarray(self._minimum[self._of(series)])

    def lacking(self, series: np.ndarray) -> np.ndarray:
        """For each series, 1 + the place in ``CYCLES`` of a named cycle that it lacks, or 0."""
        return np.asarray(self._lacking[self._of(series)])

    def split(self, series: np.ndarray) -> list[np.ndarray]:
        """A mask over the series for each calendar among them."""
        calendars = self._of(series)
        return [calendars == calendar for calendar in np.unique(calendars)]
