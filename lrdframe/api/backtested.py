"""A backtest's results as plain arrays, which ``Backtest`` labels and the plots draw."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lrdframe.analyses import predictions
from lrdframe.analyses.backtest.job import RollingOrigin
from lrdframe.analyses.backtest.scores import COUNTS, SCORES
from lrdframe.containers.base import Container
from lrdframe.engine.schema import FIRST_FAILURE, STATUS, STATUSES, Status
from lrdframe.errors import StatusWarning, warn

_WITHOUT_UNITS = ("mase", "coverage")  # the scores that can be averaged over any series
_HORIZONS_SHOWN = 3


@dataclass(frozen=True)
class Backtested:
    """The data, the job, and the packed row of results for each series."""

    container: Container
    job: RollingOrigin
    rows: Any  # a numpy or dask array

    @property
    def count(self) -> int:
        """The number of series."""
        return math.prod(self.rows.shape[:-1])

    def computed(self) -> "Backtested":
        return replace(self, rows=np.asarray(self.rows))

    def read(self, name: str) -> Any:
        return self.job.array(self.rows, name)

    def by_series(self, name: str) -> np.ndarray:
        """The same in memory, with one leading axis for the series."""
        return np.asarray(self.read(name)).reshape(self.count, *self.job.shapes[name])

    def distinct(self) -> np.ndarray:
        """Which series are not mere copies of others."""
        distinct = self.container.distinct()
        return np.ones(self.count, bool) if distinct is None else distinct.ravel()

    def observed(self) -> np.ndarray:
        """The data, as series x grid steps."""
        job = predictions.Observed(self.job.model, self.container.longest)
        values = job.read(self.container.run(job, quiet=True), "observed")
        return np.asarray(values).reshape(self.count, self.container.longest)

    def report(self) -> None:
        """Warn of what the scores leave out. The engine has told of series that failed whole."""
        if self.container.errors == "ignore":
            return
        live = self.distinct() & (self.rows[..., STATUS].ravel() < FIRST_FAILURE)
        observed = ~np.isnan(self.by_series("actual")) & live[:, None, None]
        lines = [self._on_failures(observed), self._on_unscored(live & ~observed.any(axis=(1, 2)))]
        if any(lines):
            warn("\n".join(filter(None, lines)), StatusWarning)

    def _on_failures(self, observed: np.ndarray) -> str:
        lacking = np.isnan(self.by_series("upper")).any(axis=2)
        failed = (lacking & observed).any(axis=2)
        if not failed.any():
            return ""
        causes = map(_cause, self.by_series("status")[failed], self.by_series("d")[failed])
        counts = "; ".join(f"{count:,} {cause}" for cause, count in Counter(causes).most_common())
        return (
            f"{failed.sum():,} of {observed.any(axis=2).sum():,} origins failed"
            f"{self._example(failed.any(axis=1))}, and are left out of every model's scores: "
            f"{counts}. See the result's origins."
        )

    def _on_unscored(self, unscored: np.ndarray) -> str:
        if not unscored.any():
            return ""
        return (
            f"There is no observed value to forecast{self._example(unscored)}, so the scores are "
            "NaN. Pass an earlier start, or a smaller h or window."
        )

    def _example(self, series: np.ndarray) -> str:
        if self.container.single:
            return ""
        return (
            f" in {series.sum():,} series, such as {self.container.label(int(series.argmax()))!r}"
        )

    def describe(self) -> str:
        """The design, and the scores at a few horizons."""
        job = self.job
        count = int(self.distinct().sum())
        origins = f"{'up to ' * self.container.grid.grouped}{job.origins.last.shape[1]:,} origins"
        title = f"Backtest of {job.name} on {count:,} series: {origins}, h={job.h}"
        if not isinstance(self.rows, np.ndarray):
            return f"<{title}, not computed>"

        if self.container.single:
            table = self._mean_scores(SCORES)
        else:
            title += "\nMean scores and total counts over the series:"
            table = self._mean_scores(_WITHOUT_UNITS + COUNTS)
        shown = np.linspace(1, job.h, _HORIZONS_SHOWN).astype(int)
        table = table[table.index.isin(shown, level="horizon")]
        return f"{title}\n{table.to_string(float_format='{:.4g}'.format)}"

    def _mean_scores(self, names: tuple[str, ...]) -> pd.DataFrame:
        levels = [self.job.models, range(1, self.job.h + 1)]
        table = pd.DataFrame(index=pd.MultiIndex.from_product(levels, names=["model", "horizon"]))
        for name in names:
            flat = self.by_series(name).reshape(self.count, len(table))
            values = pd.DataFrame(flat[self.distinct()], columns=table.index)
            table[name] = values.sum().astype(int) if name in COUNTS else values.mean()
        return table


def _cause(status: float, d: float) -> str:
    """Why an origin failed, and the remedy, as they follow a count."""
    low, high = predictions.PREDICTABLE
    if status == Status.too_short:
        return "got status too_short (pass a later start or a longer window)"
    if status == Status.has_gaps:
        return "got status has_gaps (pass missing=, or use a method that takes gaps)"
    if status >= FIRST_FAILURE or np.isnan(d):
        return f"got status {STATUSES[int(status)]}"
    if not low <= d <= high:
        return "had d outside the predictor's -0.5 <= d < 1.5 (backtest the differences)"
    return "lacked a forecast at some horizon (HAR needs a sample well beyond h steps)"
