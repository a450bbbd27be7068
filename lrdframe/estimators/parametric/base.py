"""What the parametric estimators share: the steps of a fit, its fields, and the choice of order."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Status
from lrdframe.estimators import logs, search
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.cautions import extremes, seasonal
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge
from lrdframe.estimators.parametric import least_squares, specification, starts, uncertainty
from lrdframe.estimators.parametric.estimates import Estimates
from lrdframe.estimators.parametric.maxima import Maxima, empty_records
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.terms import (
    GaussianNoise,
    InnovationVariance,
    LevelShifts,
    Memory,
    Noise,
    Parameter,
    Term,
)
from lrdframe.kernels.arfima import CONCENTRATED, MEMORY, Plan
from lrdframe.kernels.optimise import VALUE

MODES = 4  # maxima that a fit reports: three from the pilot, and one from the plainest start

# The likelihood is not finite at a barrier, so a search and a fixed d stop this far short of it.
_SEARCH_MARGIN = 1e-3
_FIXED_MARGIN = 1e-6
# An estimate is at a barrier when it is within one standard error of it, and within this.
_NEAR_BARRIER = 0.05
_LAGS_TO_DOUBLE_COST = 12  # of one evaluation, roughly
# A candidate order is searched in full if it comes this near to winning, in log-likelihood.
_SCREENING_MARGIN = 2.0
_SHARE_AFTER_SCREENING = 0.05  # roughly, of the cost that ``seconds`` gives full searches


class Parametric(Estimator):
    """A subclass gives ``search``, which fills the records of one model from the plan's starts.

    The methods between ``plan`` and ``regression`` are the other steps that it may replace.
    """

    block_values = 2**19  # the many small numpy calls around a search cost more than cache misses
    searches_scale = False  # the likelihood does not let sigma2 be concentrated out
    has_likelihood = True
    screens_orders = False  # the choice by BIC first tries each candidate by a short search
    start: dict[str, float] | None = None  # the user's starting values, if the search is local
    is_fgn = False  # fractional Gaussian noise takes the place of ARFIMA's fractional noise
    barrier = False  # the likelihood falls away before the upper limit of d, and never reaches it
    by_series = False  # each series has terms of its own, and ``of_series`` gives its model
    finds_season = False  # so the options do not say how many harmonics a series has
    changing_variance = False  # the fit weighted each step by its local variance
    transform: str | None = None

    def configure(self) -> None:
        model = checks.choice("model", self.options.get("model", "arfima"), ("arfima", "fgn"))
        self.is_fgn = model == "fgn"
        self.specify(
            order=self.options["order"],
            max_order=self.options["max_order"],
            noise=self.options.get("noise", False),
            fixed=self.options["fixed"],
            seasonal_order=self.options.get("seasonal_order"),
        )
        self.start = search.read_start(self.options, starts.settable(self.widest()))
        if self.start is not None:
            starts.as_given(self.widest(), self.start)  # This raises if they are not stable.

    def specify(
        self, order: Any, max_order: Any, noise: Any, fixed: Any, seasonal_order: Any = None
    ) -> None:
        """Check the options that say what the model is, and lay out the result for it."""
        self.orders, self.criterion = specification.read_order(order, max_order, seasonal_order)
        self.p, self.q = self.orders.p, self.orders.q
        if self.orders.is_seasonal and self.missing == "drop":
            raise ValueError(
                "missing='drop' would shift the seasons that seasonal_order links. "
                "Use 'kalman', which takes gaps, or missing='interpolate'."
            )
        self.noise = checks.flag("noise", noise)
        # The model with nothing held says which names ``fixed`` may have.
        self.fixed: dict[str, float] = {}
        unrestricted = self.widest()
        self._unknowns = len(unrestricted.free)
        self.fixed = specification.read_fixed(fixed, self.holdable(unrestricted))
        if fixed is not None:
            self.options["fixed"] = self.fixed  # in a form that a result's attrs can hold
        widest = self.widest()
        widest.neutral()  # This raises if no stable model has the fixed values.
        self.shifts = widest.has(LevelShifts)
        self._lay_out(widest.names)
        # The base class has allowed for d and sigma2.
        self.minimum += len(widest.names) - 2
        # A seasonal coefficient is measured by the values that have a partner at its lag.
        self.minimum += self.orders.period * max(self.orders.seasonal_p, self.orders.seasonal_q)

    def _lay_out(self, model: tuple[str, ...]) -> None:
        """Name the result's fields, given the names of the widest model's parameters."""
        self.regressors = tuple(name for name in self.design.names if self.reports(name))
        self.parameters = (*model, *self.regressors)
        self.mode_fields = ("weight", "loglik", *model)
        beside_d = self.parameters[1:]
        errors = [f"se_{name}" for name in beside_d]
        measures = ("loglik", "aic", "bic") if self.has_likelihood else ("distance",)
        self.own_fields = (*self.orders.fields(), *beside_d, *errors, *measures, *self.own_fields)
        self.hidden = self.matrices()

    def use_transform(self, transform: Any) -> None:
        """Model some series in logs, and add the field that says which."""
        self.transform = logs.read(transform)
        if self.transform is None:
            return
        if logs.FIELD in self.fields:
            raise ValueError(
                f"The exog column {logs.FIELD!r} has the name of a field of transform. Rename it."
            )
        self.options["transform"] = self.transform
        self.fields += (logs.FIELD,)
        if self.transform == "log":
            self.infinity_advice = logs.ADVICE

    def in_logs(self, rows: np.ndarray) -> np.ndarray:
        """For each packed row, whether its model is of the logs."""
        if self.transform is None:
            return np.zeros(len(rows), bool)
        return np.asarray(self.read(rows, logs.FIELD) == 1)

    def extreme_values(self, block: Block, suspect: np.ndarray) -> Fields:
        return {} if self.transform else super().extreme_values(block, suspect)

    def compute(self, block: Block) -> Fields:
        if self.transform is None:
            return super().compute(block)
        is_positive = np.nanmin(block.y, axis=1) > 0
        in_logs = is_positive if self.transform == "log" else logs.preferred(block, self.design)
        given, block.y = block.y, logs.take(block.y, in_logs)
        found = extremes.check(given, block.exog, np.ones(len(in_logs), bool), block.y)
        fields = super().compute(block) | found | {logs.FIELD: in_logs}
        if self.transform == "log":
            fields["status"] = np.where(is_positive, fields["status"], Status.not_finite)
        return fields

    def matrices(self) -> tuple[tuple[str, int], ...]:
        """The hidden fields for the covariance and the maxima, with their sizes."""
        return ("_cov", len(self.parameters) ** 2), ("_modes", MODES * len(self.mode_fields))

    def of_series(self, row: np.ndarray) -> tuple["Parametric", np.ndarray]:
        """The model of the series with this packed row, and its row in that model's layout."""
        return self, row

    def reports(self, regressor: str) -> bool:
        """Whether a regression coefficient is among the results."""
        return True

    def holdable(self, space: Space) -> list[Parameter]:
        """The parameters that ``fixed`` may name, as far as the method is concerned."""
        return space.parameters

    def extra_terms(self, noise: bool) -> list[Term]:
        """The terms beyond a plain ARFIMA model."""
        return [Noise()] if noise else []

    def _memory(self) -> Memory:
        kind = GaussianNoise if self.is_fgn else Memory
        if not self.barrier:
            return kind((self.low, self.high), self.limits)
        lowest, barrier = self.limits
        bounds = (self.low, min(self.high, barrier - _SEARCH_MARGIN))
        return kind(bounds, (lowest, barrier - _FIXED_MARGIN))

    def space(self, orders: Orders, noise: bool) -> Space:
        variance = InnovationVariance(self.searches_scale)
        return Space(self._memory(), orders, variance, self.extra_terms(noise), self.fixed)

    def widest(self) -> Space:
        """The model asked for, or the one that holds all those among which the method chooses."""
        return self.space(self.orders, self.noise)

    def seconds(self, n: int) -> float:
        k = self._unknowns
        evaluations = 2 if k == 1 else 4 * k * k
        # The smaller orders are cheaper, so each candidate counts for half of the widest.
        models = len(list(self.orders.nested())) / 2 if self.criterion else 1
        if self._screens():
            models *= _SHARE_AFTER_SCREENING
        length = 1 + max(self.orders.lags) / _LAGS_TO_DOUBLE_COST
        return self.evaluation_seconds(n) * length * evaluations * models

    def evaluation_seconds(self, n: int) -> float:
        """The rough cost of one evaluation of the likelihood, by which blocks are sized."""
        return 3e-8 * n

    def plan(self, space: Space, series: Residuals) -> Plan:
        if self.start is None:
            vectors = self.global_starts(space, series)
        else:
            vectors = self.local_start(space, series, self.start)
        return space.plan(series.scale, series.n, vectors)

    def global_starts(self, space: Space, series: Residuals) -> np.ndarray:
        """Series x start x vector, where NaN marks a start to skip."""
        return starts.starting_values(space, series)

    def local_start(self, space: Space, series: Residuals, given: dict[str, float]) -> np.ndarray:
        """Series x 1 x vector."""
        return starts.local_start(space, series, given)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> Any:
        """May return by-products, which ``regression`` gets."""
        raise NotImplementedError

    def rank(self, space: Space, plan: Plan, records: np.ndarray) -> Maxima:
        return Maxima(space, plan, records, by_mass=self.has_likelihood)

    def units(self, space: Space, series: Residuals) -> np.ndarray:
        """Series x parameter: the factors that take the model's parameters to the data's units."""
        return space.units(series.scale)

    def count(self, series: Residuals) -> np.ndarray:
        """The number of observations that the likelihood is of."""
        return series.nobs

    def log_jacobian(self, series: Residuals) -> np.ndarray:
        """What turns the log-likelihood of the scaled series into that of the data."""
        return np.asarray(-self.count(series) * np.log(series.scale))

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """Series x free x free, of the best point."""
        return uncertainty.inverse_hessian(maxima)

    def scale_variance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """The variance of log sigma2 at a known point, which is zero if the point determines it."""
        if maxima.plan.scale_rule == CONCENTRATED:
            return np.asarray(2 / self.count(series))
        return np.zeros(len(series))

    def scale_slope(self, maxima: Maxima) -> np.ndarray:
        """Series x free: how the error of log sigma2 moves with that of the best point."""
        return maxima.best(maxima.scale_slope)

    def regression(
        self, series: Residuals, theta: np.ndarray, maxima: Maxima, by_products: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        """The design's named coefficients and their covariance, for series of unit scale."""
        sigma2 = np.exp(maxima.best(maxima.log_sigma2))
        return least_squares.under_model(series, theta, maxima.space, sigma2)

    def fit(self, space: Space, series: Residuals) -> Fields:
        """All fields for one model."""
        return self._fit_by_plan(space, series, self.plan(space, series))

    def _fit_by_plan(self, space: Space, series: Residuals, plan: Plan) -> Fields:
        records = empty_records(plan)
        by_products = self.search(series, plan, records)
        maxima = self.rank(space, plan, records)
        thetas = space.theta(plan, maxima.x)
        theta = maxima.best(thetas)
        found = space.values(thetas, maxima.log_sigma2)
        loglik = maxima.loglik + self.log_jacobian(series)[:, None]

        estimates = Estimates(self.parameters, len(series))
        units = self.units(space, series)
        estimates.enter(space.names, maxima.best(found), self._model_cov(series, maxima), units)
        if self.regressors:
            coefficients, cov = self._reported(*self.regression(series, theta, maxima, by_products))
            estimates.enter(self.regressors, coefficients, cov, series.scale[:, None])

        fields = estimates.fields()
        as_given = space.orders.fields() | self.fixed
        fields |= {name: np.full(len(series), value) for name, value in as_given.items()}
        fields["_edge"] = self._edge(maxima, theta[:, MEMORY], fields["se"])
        fields["status"] = self._status(maxima, fields["_edge"], fields["se"])
        fields |= self._measures(series, plan, maxima.best(loglik))
        fields["_rival_d"] = maxima.rival(thetas[..., MEMORY])
        fields["_rival"] = ~np.isnan(fields["_rival_d"])
        fields["_modes"] = self._modes(maxima, loglik, found * units[:, None])
        return fields

    def _model_cov(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        point_cov = self.covariance(series, maxima)
        scale_variance = self.scale_variance(series, maxima)
        scale_slope = self.scale_slope(maxima)
        return uncertainty.of_parameters(maxima, point_cov, scale_variance, scale_slope)

    def _reported(self, coefficients: np.ndarray, cov: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The part of the regression that is among the results."""
        kept = np.flatnonzero([name in self.regressors for name in self.design.names])
        return coefficients[:, kept], cov[:, kept[:, None], kept]

    def _edge(self, maxima: Maxima, d: np.ndarray, se: np.ndarray) -> np.ndarray:
        edge = maxima.edge()
        if self.barrier and "d" not in self.fixed:
            # Near the barrier the curvature comes from it, not from the data.
            near = self.limits[1] - d < np.minimum(se, _NEAR_BARRIER)
            edge[near] = np.maximum(edge[near], Edge.d_high.value)
        if "d" not in self.fixed:
            edge[maxima.space.memory.at_break(d)] = Edge.between_kinds
        return edge

    def _status(self, maxima: Maxima, edge: np.ndarray, se: np.ndarray) -> np.ndarray:
        converged = maxima.best(maxima.converged)
        if "d" not in self.fixed:
            converged &= np.isfinite(se)
        status = np.where(converged, Status.ok, Status.not_converged)
        status[edge > 0] = Status.at_bound
        return status

    def _measures(self, series: Residuals, plan: Plan, loglik: np.ndarray) -> Fields:
        """The measures of fit. A method without a likelihood has -distance / 2 in its place."""
        estimated = len(plan.free) + (~series.dropped).sum(axis=1)
        if plan.scale_rule == CONCENTRATED:
            estimated += 1
        distance = -2 * loglik
        return {
            "loglik": loglik,
            "distance": distance,
            "aic": distance + 2 * estimated,
            "bic": distance + np.log(self.count(series)) * estimated,
        }

    def _modes(self, maxima: Maxima, loglik: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Series x MODES x mode_fields: the best distinct maxima."""
        table = np.zeros((*loglik.shape, len(self.mode_fields)))
        table[..., 0] = maxima.shares()
        table[..., 1] = loglik
        columns = [self.mode_fields.index(name) for name in maxima.space.names]
        table[..., columns] = values
        return maxima.ranked(table, MODES)

    def _candidates(self) -> Iterator[Space]:
        """The models up to the widest that have every fixed parameter."""
        for orders in self.orders.nested():
            space = self.space(orders, self.noise)
            if set(self.fixed) <= set(space.names):
                yield space

    def _choose_order(self, series: Residuals, criterion: str) -> Fields:
        """For each series, the fields of the candidate with the least criterion."""
        smallest, *others = self._candidates()
        best = {name: value.copy() for name, value in self.fit(smallest, series).items()}
        for space in others:
            plan = self.plan(space, series)
            rows = np.flatnonzero(self._may_win(series, plan, criterion, best[criterion]))
            if not len(rows):
                continue
            contenders = series if len(rows) == len(series) else series.take(rows)
            fields = self._fit_by_plan(space, contenders, plan.take(rows))
            score = np.nan_to_num(fields[criterion], nan=np.inf)
            better = (score < best[criterion][rows]) | np.isnan(best[criterion][rows])
            for name, value in fields.items():
                best[name][rows[better]] = value[better]
        return best

    def _screens(self) -> bool:
        """By AIC most candidates come near to winning, so a short search would save nothing."""
        return self.screens_orders and self.criterion == "bic"

    def _may_win(
        self, series: Residuals, plan: Plan, criterion: str, to_beat: np.ndarray
    ) -> np.ndarray:
        """For each series, whether the plan's model comes near enough to be worth a full search.

        Most of a search's time goes to the flat valleys of models with too many terms, which lose.
        """
        if not self._screens():
            return np.ones(len(series), bool)
        at_zero = self._measures(series, plan, self.log_jacobian(series))[criterion]
        target = (to_beat - at_zero) / 2 + _SCREENING_MARGIN
        records = empty_records(plan)
        self.search(series, plan._replace(target=target), records)
        return np.asarray((records[..., VALUE] < target[:, None]).any(axis=1) | np.isnan(target))

    def omitted_terms(self, series: Residuals, block: Block, fields: Fields) -> Fields:
        found = super().omitted_terms(series, block, fields)
        if self.orders.is_seasonal:
            has_terms = fields["seasonal_p"] + fields["seasonal_q"] > 0
            return seasonal.except_for(found, has_terms * self.orders.period)
        return found

    def estimate(self, series: Residuals) -> Fields:
        if self.criterion is None:
            return self.fit(self.widest(), series)
        return self._choose_order(series, self.criterion)
