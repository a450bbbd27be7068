"""Packed rows of estimates, carried over to other data."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe.analyses.predictions.base import OnModel
from lrdframe.engine.schema import (
    FIRST_FAILURE,
    HEAD,
    N_MISSING,
    NOBS,
    STATUS,
    Block,
    Fields,
    Job,
    Status,
)
from lrdframe.estimators.default.leading import Leading
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.timeaxis import comparing
from lrdframe.timeaxis.spacing import TOO_FEW_TO_JUDGE

# These say how well the model fitted the data that it was estimated on.
MEASURES = ("loglik", "aic", "bic", "distance")

_NO_LOG = (
    "a model of the logs needs values that are positive and finite; "
    "replace the others with NaN to make them gaps, or fit again"
)


class Timelines(NamedTuple):
    """The stamps of each group's steps, in the fitted data and in the new."""

    old: list[pd.Index]
    new: list[pd.Index]


class _Suitable(OnModel):
    """The status of each series under its own regression, which predictions estimate afresh."""

    fields = ("status",)

    def predict(self, block: Block) -> Fields:
        design = self.model.design.on(block.cycles[0])
        # The engine has checked the values as given, but the model may be of their logs.
        finite = np.isfinite(block.y).sum(axis=1) == block.nobs
        y = np.where(finite[:, None], block.y, np.where(np.isnan(block.y), np.nan, 0.0))
        series = Residuals(y, (~np.isnan(y)).sum(axis=1), design.matrix(block.exog), design)
        status = np.where(series.flat, Status.constant, Status.ok)
        status[block.nobs <= design.size] = Status.too_short
        status[~finite] = Status.not_finite
        return {"status": status}


class Carry(Job):
    """Each series' row of estimates, made true of that series. Nothing is searched.

    A row of ``extra`` holds the estimates. With ``timelines`` it goes on with the group of the
    fitted series, and the grid step of its first value.

    The job's own status says only whether the data suit the model, so that a fit's warnings are
    not given again. ``rows`` puts the result in the model's layout.
    """

    takes_gaps = True
    keeps_tail = True

    def __init__(self, model: Parametric, timelines: Timelines | None = None) -> None:
        self.model = model
        self.timelines = timelines
        self.name = model.name
        self.options = model.options
        if model.transform:
            self.infinity_advice = _NO_LOG
        self.hidden = (("_row", model.width),)
        # With fewer values the grid is not known to be the fit's.
        self.minimum = max(TOO_FEW_TO_JUDGE, model.design.size + 1)

    def seasonal_terms(self, calendar: np.ndarray) -> int:
        return self.model.seasonal_terms(calendar)

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.model.check(longest, exog)

    def seconds(self, n: int) -> float:
        return 1e-3 * self.model.by_series + 1e-7 * n

    def compute(self, block: Block) -> Fields:
        rows = block.extra[:, : self.model.width].copy()
        if self.timelines is not None:
            for i, row in enumerate(rows):
                self._move_events(row, block, i, self.timelines)
        return self.on_new_data(rows, block, np.zeros(len(rows), bool))

    def on_new_data(self, rows: np.ndarray, block: Block, as_fitted: np.ndarray) -> Fields:
        """Count the data into ``rows``. The series that are ``as_fitted`` keep their measures."""
        model = self.model
        rows[:, NOBS] = block.nobs
        trailing_gaps = np.isnan(block.y[:, ::-1]).argmin(axis=1)
        rows[:, N_MISSING] = block.y.shape[1] - trailing_gaps - block.nobs
        for name in MEASURES:
            if name in model.fields and name not in model.coefficients:
                rows[~as_fitted, model.place(name)] = np.nan
        own = dataclasses.replace(block, y=block.y.copy(), extra=rows)
        return {"_row": rows, "status": _Suitable(model).compute(own)["status"]}

    def _move_events(self, row: np.ndarray, block: Block, i: int, timelines: Timelines) -> None:
        """Count the events from the new first value, and drop those that the data cannot show."""
        model = self.model
        assert isinstance(model, Leading)
        old_group, old_first = block.extra[i, model.width :]
        timeline = timelines.new[block.segment[i] % len(timelines.new)]
        observed = np.flatnonzero(~np.isnan(block.y[i]))

        def relocate(is_shift: np.ndarray, old: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            if not len(old):
                return old, is_shift
            stamps = timelines.old[int(old_group)][int(old_first) + old]
            places, on_stamp = comparing.locate(stamps, timeline)
            steps = places - block.first[i]
            has_both_sides = (steps > 0) & (steps <= observed[-1])
            return steps, np.where(is_shift, has_both_sides, on_stamp & np.isin(steps, observed))

        model.move_events(row, relocate)

    def rows(self, packed: Any) -> Any:
        """The model's packed rows from the job's, in memory or lazy."""
        carried = self.read(packed, "_row")
        failed = packed[..., STATUS : STATUS + 1] >= FIRST_FAILURE
        head = np.where(failed, packed[..., : len(HEAD)], carried[..., : len(HEAD)])
        return np.concatenate([head, carried[..., len(HEAD) :]], axis=-1)
