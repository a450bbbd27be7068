"""Packed rows rebuilt from a stored table, and checked against the data that it is said to be of.

A series' *span* is the stretch that was fitted: its first nobs + n_missing steps.
"""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from lrdframe.analyses.predictions.base import OnModel
from lrdframe.analyses.predictions.carrying import Carry
from lrdframe.analyses.predictions.smoothing import Smoother
from lrdframe.engine import runner
from lrdframe.engine.panel import Panel
from lrdframe.engine.schema import FIRST_FAILURE, N_MISSING, NOBS, STATUS, Block, Fields, Kind
from lrdframe.estimators.default.choice import EVENT_COLUMNS, Choice
from lrdframe.estimators.default.leading import Leading
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.exact import Exact
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.timeaxis.segments import Segments

# How far the residuals' mean square may be from 1, as a log. The exact likelihood makes it 1, so
# this leaves room for small revisions of the data. The other methods only come near it.
_EXACT_SLACK = 0.02
_APPROXIMATE_SLACK = 0.1
_REGRESSION_ERRORS = 3  # least squares is seldom further than this from the fit's own regression
# A search on another processor stops elsewhere: within this many standard errors, plus this share.
_SAME_ERRORS = 0.05
_SAME_SHARE = 1e-3


class Finding(IntEnum):
    """What the check of a series found. From ``too_few`` on it cannot be restored."""

    agrees = 0
    single_model = 1  # of the default's fit, only what the table holds is restored
    too_few = 2
    other_data = 3
    terms_lost = 4


def _errors(model: Parametric, rows: np.ndarray) -> np.ndarray:
    names = ("se" if name == "d" else f"se_{name}" for name in model.parameters)
    return np.stack([model.read(rows, name) for name in names], axis=-1)


def packed(model: Parametric, fields: Mapping[str, np.ndarray]) -> np.ndarray:
    """Series x the model's packed row. Of the hidden fields, a table gives the variances alone."""
    rows = np.full((len(fields["d"]), model.width), np.nan)
    for name, values in fields.items():
        rows[:, model.place(name).start] = values
    k = len(model.parameters)
    model.read(rows, "_cov")[:, :: k + 1] = _errors(model, rows) ** 2
    return rows


def _own_field(model: Leading, row: np.ndarray, name: str) -> float:
    """A field that describes the model; 0 if it is NaN, or if a regressor has taken its name."""
    return 0.0 if name in model.coefficients else float(np.nan_to_num(model.read(row, name)))


def _has_unstored_terms(model: Leading, row: np.ndarray) -> bool:
    """Whether there are events or found cycles, of which a table has no dates or harmonics."""
    events = _own_field(model, row, "n_shifts") + _own_field(model, row, "n_outliers")
    return bool(events or (model.finds_season and _own_field(model, row, "period")))


def _enter_single_model(model: Leading, row: np.ndarray) -> None:
    """Fill in the hidden fields that say which terms the series has, from the public ones."""
    names = ("p", "q", "seasonal_p", "seasonal_q", "seasonal_lag")
    has_trend = model.average.freedom.trend and model.read(row, model.labels["trend"]) != 0
    choice = Choice(
        orders=Orders(*(int(_own_field(model, row, name)) for name in names)),
        noise=bool(_own_field(model, row, "noise")),
        is_fgn=bool(_own_field(model, row, "fgn")),
        trend=bool(has_trend),
        last_variance=np.nan,
        cycles=(),
        events=np.empty((0, len(EVENT_COLUMNS))),
    )
    for name, values in choice.pack().items():
        row[model.place(name)] = values


def _agree(model: Parametric, stored: np.ndarray, found: np.ndarray) -> bool:
    """Whether two packed rows have the same terms, and the same estimates of them."""
    settings = [name for name in model.fields if model.kind(name) is Kind.SETTING]
    names = [*model.parameters, *settings]
    old, new = (np.array([model.read(row, name) for name in names]) for row in (stored, found))
    errors = np.r_[np.nan_to_num(_errors(model, stored)), np.zeros(len(settings))]
    close = abs(new - old) <= _SAME_ERRORS * errors + _SAME_SHARE * abs(old)
    return bool((close | (np.isnan(old) & np.isnan(new))).all())


def _spans(block: Block, series: np.ndarray, n: int) -> Block:
    """The first n steps of some series."""
    part = block.take(series)
    part.y = np.ascontiguousarray(part.y[:, :n])
    part.exog = np.ascontiguousarray(part.exog[..., :n])
    part.nobs = (~np.isnan(part.y)).sum(axis=1)
    return part


class _Evidence(OnModel):
    """Whether the estimates can be of these series.

    ``mean_square`` is that of the standardised residuals, over the count by which the method
    divides for sigma2. They ignore the level and the slopes, so ``is_near`` says whether the
    regression terms are about those of least squares.
    """

    fields = ("mean_square", "is_near")
    smooths = False

    def predict(self, block: Block) -> Fields:
        smoother = Smoother(self, block)
        count = self.model.count(smoother.series)
        squares = np.nansum(smoother.residuals() ** 2, axis=1)
        return {
            "mean_square": np.where(smoother.predictable, squares / count, np.nan),
            "is_near": self._is_near(smoother.series, block.extra),
        }

    def _is_near(self, series: Residuals, rows: np.ndarray) -> np.ndarray:
        model = self.model
        design = series.design
        terms = series.scale[:, None] * (series.to_terms * series.loadings[:, None]).sum(axis=2)
        variances = model.read(rows, "_cov")[:, :: len(model.parameters) + 1]
        is_far = np.zeros(len(rows), bool)
        for name in model.regressors:
            gap = terms[:, design.named[design.names.index(name)]] - model.read(rows, name)
            se = np.sqrt(variances[:, model.parameters.index(name)])
            is_far |= abs(gap) > _REGRESSION_ERRORS * se
        return ~is_far


class Restore(Carry):
    """A row of ``extra`` holds what ``packed`` gives.

    With ``refits`` each span is fitted again, for what the default's table does not hold. Any other
    series is fitted again only before it is refused, since a method's sigma2 need not be that of
    the exact predictor.
    """

    def __init__(self, model: Parametric, refits: bool) -> None:
        super().__init__(model)
        self.refits = refits
        self.hidden += (("_finding", 1), ("_mean_square", 1))

    def seconds(self, n: int) -> float:
        job = self.model if self.refits else _Evidence(self.model)
        return super().seconds(n) + job.seconds(n)

    def compute(self, block: Block) -> Fields:
        rows = block.extra = block.extra.copy()
        span = (rows[:, NOBS] + rows[:, N_MISSING]).astype(np.int64)
        finding = np.zeros(len(rows))
        mean_square = np.full(len(rows), np.nan)  # where it speaks against the table
        has_estimate = rows[:, STATUS] < FIRST_FAILURE
        finding[has_estimate & (span > block.y.shape[1])] = Finding.too_few

        pending = has_estimate & (finding == Finding.agrees)
        if isinstance(self.model, Leading):
            for i in np.flatnonzero(pending).tolist():
                finding[i] = self._restore_terms(self.model, block, i, span[i])
            if self.refits:
                pending &= finding == Finding.single_model
        slack = _EXACT_SLACK if isinstance(self.model, Exact) else _APPROXIMATE_SLACK
        for n in np.unique(span[pending]):
            series = np.flatnonzero(pending & (span == n))
            evidence = _Evidence(self.model).compute(_spans(block, series, n))
            has_variance = abs(np.log(evidence["mean_square"])) <= slack
            mean_square[series] = np.where(has_variance, np.nan, evidence["mean_square"])
            pending[series] = ~(has_variance & evidence["is_near"])

        for i in np.flatnonzero(pending).tolist():
            if self.refits or not _agree(self.model, rows[i], self._fit(block, i, span[i])):
                finding[i] = Finding.other_data

        fields = self.on_new_data(rows, block, as_fitted=block.nobs == rows[:, NOBS])
        return fields | {"_finding": finding, "_mean_square": mean_square}

    def _restore_terms(self, model: Leading, block: Block, i: int, n: int) -> Finding:
        """Complete the row of one of the default's series, in place."""
        row = block.extra[i]
        if self.refits and _agree(model, row, found := self._fit(block, i, n)):
            row[:] = found
            return Finding.agrees
        if _has_unstored_terms(model, row):
            return Finding.terms_lost
        _enter_single_model(model, row)
        return Finding.single_model if self.refits else Finding.agrees

    def _fit(self, block: Block, i: int, n: int) -> np.ndarray:
        """The packed row of a new fit of one series' span."""
        one = _spans(block, np.array([i]), n)
        zero = np.zeros(1, np.int64)
        segments = Segments(zero, zero, np.array([n]))
        panel = Panel(one.y, segments, one.cycles, one.exog[0], one.boundary.repeat(n))
        return np.asarray(runner.run(self.model, panel, None, 1, False)[0])

    def findings(self, packed: np.ndarray, stored: np.ndarray) -> np.ndarray:
        """Of each series, from the job's rows and its input. They cover what the engine refused."""
        too_few = (stored[..., STATUS] < FIRST_FAILURE) & (packed[..., NOBS] < stored[..., NOBS])
        found = np.nan_to_num(self.read(packed, "_finding")[..., 0])
        return np.where(too_few, Finding.too_few, found)
