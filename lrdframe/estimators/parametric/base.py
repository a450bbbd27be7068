"""What the parametric estimators share: orders, fixed values, covariances and result fields."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import delta_method, least_squares
from lrdframe.estimators.parametric.maxima import Maxima, covariance, empty_records
from lrdframe.estimators.parametric.space import VARIANCES, Space, coefficient_names
from lrdframe.estimators.parametric.starts import starting_values
from lrdframe.kernels.arfima import ARMA, CONCENTRATED, NOISE, Plan

MODES = 4


def _order(name: str, value: Any) -> tuple[int, int]:
    size = len(value) if np.ndim(value) == 1 else 0
    if size == 3:
        raise ValueError(
            f"{name} is (p, q), without the d of ARIMA's (p, d, q), because d is estimated. "
            f"Use {name}=({value[0]}, {value[2]}); to hold d, add fixed={{'d': {value[1]}}}."
        )
    if size != 2:
        other = ", 'aic' or 'bic'" if name == "order" else ""
        raise ValueError(f"{name} must be (p, q){other}, not {value!r}.")
    p, q = (checks.whole(f"each part of {name}", part, 0, checks.MAX_ORDER) for part in value)
    return p, q


class Parametric(Estimator):
    """A subclass gives ``search``, which fills the records of one model from the plan's starts."""

    block_values = 2**19  # the many small numpy calls around a search cost more than cache misses
    free_scale = False
    shifts = False
    has_likelihood = True
    barrier = False  # the likelihood falls away before the upper limit of d, and never reaches it

    def configure(self) -> None:
        order = self.options["order"]
        self.criterion = (
            checks.choice("order", order, ("aic", "bic")) if isinstance(order, str) else None
        )
        if self.criterion is None and self.options["max_order"] is not None:
            raise ValueError("max_order needs order='aic' or order='bic'.")
        widest = self.options["max_order"] or (2, 2)
        self.p, self.q = _order("max_order", widest) if self.criterion else _order("order", order)
        self.noise = checks.flag("noise", self.options.get("noise", False))
        self.has_break = self.options.get("variance_break") is not None
        self.fixed: dict[str, float] = {}
        model = self.space(self.p, self.q, self.noise).names
        self.fixed = self._read_fixed(self.options["fixed"], model)
        self.space(self.p, self.q, self.noise).neutral()
        self.terms = tuple(name for name in self.design.names if self.reports(name))
        self.parameters = (*model, *self.terms)
        self.mode_fields = ("weight", "loglik", *model)
        others = self.parameters[1:]
        measures = ("loglik", "aic", "bic") if self.has_likelihood else ("distance",)
        self.own_fields = (
            "p",
            "q",
            *others,
            *(f"se_{name}" for name in others),
            *measures,
            *self.own_fields,
        )
        self.hidden = (
            ("_cov", len(self.parameters) ** 2),
            ("_modes", MODES * len(self.mode_fields)),
        )
        self.minimum += len(model) - 2

    def reports(self, term: str) -> bool:
        return True

    def _read_fixed(self, fixed: Any, names: tuple[str, ...]) -> dict[str, float]:
        if fixed is None:
            return {}
        allowed = [
            name
            for name in names
            if name != "sigma2_after" and (self.has_likelihood or name != "sigma2")
        ]
        if not isinstance(fixed, Mapping) or not set(fixed) <= set(allowed):
            raise ValueError(
                f"fixed must map some of {checks.listing(allowed)} to numbers, not {fixed!r}. "
                "To hold a regression term, subtract it from the series."
            )
        top = self.limits[1] - 1e-6 * self.barrier
        spans = {"d": (self.limits[0], top), "sigma2": (1e-300, np.inf), "shift_prob": (0, 0.999)}
        spans = dict.fromkeys(VARIANCES, (0.0, np.inf)) | spans
        return {
            name: checks.number(f"fixed[{name!r}]", value, *spans.get(name, ()))
            for name, value in fixed.items()
        }

    def space(self, p: int, q: int, noise: bool) -> Space:
        high = min(self.high, self.limits[1] - 1e-3) if self.barrier else self.high
        return Space(
            p, q, self.low, high, noise, self.fixed, self.free_scale, self.shifts, self.has_break
        )

    def seconds(self, n: int) -> float:
        k = 1 + self.p + self.q + self.noise + self.free_scale + 2 * self.shifts
        models = (self.p + 1) * (self.q + 1) / 2 if self.criterion else 1
        return self.evaluation_seconds(n) * (2 if k == 1 else 4 * k * k) * models

    def evaluation_seconds(self, n: int) -> float:
        return 3e-8 * n

    def plan(self, space: Space, series: Residuals) -> Plan:
        starts = starting_values(space, series, also_neutral=not self.has_likelihood)
        return space.plan(series.scale, series.n, starts)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> Any:
        """May return by-products, which ``regression`` gets."""
        raise NotImplementedError

    def count(self, series: Residuals) -> np.ndarray:
        """The number of observations that the likelihood is of."""
        return series.nobs

    def log_jacobian(self, series: Residuals) -> np.ndarray:
        """What turns the log-likelihood of the scaled series into that of the data."""
        return np.asarray(-self.count(series) * np.log(series.scale))

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        return covariance(maxima)

    def scale_variance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """The variance of log sigma2 at known other parameters."""
        return np.asarray(2 / self.count(series) * (maxima.plan.scale_rule == CONCENTRATED))

    def regression(
        self, series: Residuals, theta: np.ndarray, maxima: Maxima, extra: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        """The named terms' coefficients and covariance, for series of unit scale."""
        return least_squares.under_model(
            series, theta, maxima.space, np.exp(maxima.best(maxima.log_sigma2))
        )

    def _status(self, maxima: Maxima, se: np.ndarray) -> np.ndarray:
        plan, x = maxima.plan, maxima.best(maxima.x)
        moving = plan.low < plan.high
        edge = ((x >= plan.high) & ((plan.free <= NOISE) | (plan.free >= ARMA))) | (
            (x <= plan.low) & ((plan.free == 0) | (plan.free >= ARMA))
        )
        at_bound = (edge & moving).any(axis=1)
        settled = maxima.best(maxima.converged)
        if "d" not in self.fixed:
            settled = settled & np.isfinite(se)
            # There the curvature comes from the barrier, not from the data.
            at_bound |= self.barrier & (self.limits[1] - x[:, 0] < np.minimum(se, 0.05))
        return np.where(
            at_bound, Status.at_bound, np.where(settled, Status.ok, Status.not_converged)
        )

    def _model_covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """By the delta method, from the free point and log sigma2."""
        space, plan, k = maxima.space, maxima.plan, len(maxima.plan.free)
        inner = np.zeros((len(series), k + 1, k + 1))
        inner[:, :k, :k], inner[:, k, k] = (
            self.covariance(series, maxima),
            self.scale_variance(series, maxima),
        )
        point = np.column_stack([maxima.best(maxima.x), maxima.best(maxima.log_sigma2)])
        slopes = delta_method.jacobian(
            lambda v: space.values(space.theta(plan, v[..., :k]), v[..., k]), point
        )
        unknown = np.isnan(np.diagonal(inner, axis1=1, axis2=2))
        blank = ((abs(slopes) > 1e-12) & unknown[:, None]).any(axis=2)
        blank |= unknown[:, :k].all(axis=1, keepdims=True) & (k > 0)
        blank |= np.isin(space.names, list(self.fixed)) | ~abs(slopes).any(axis=2)
        slopes[..., :k] += slopes[..., k:] * maxima.best(maxima.scale_slope)[:, None]
        cov = slopes @ np.nan_to_num(inner) @ slopes.swapaxes(1, 2)
        return np.where(blank[:, None] | blank[..., None], np.nan, cov)

    def fit(self, space: Space, series: Residuals) -> Fields:
        """All fields for one model. A coefficient that it lacks is 0, without a standard error."""
        plan = self.plan(space, series)
        records = empty_records(plan)
        extra = self.search(series, plan, records)
        maxima = Maxima(space, plan, records)
        thetas, units = space.theta(plan, maxima.x), space.units(series.scale)
        found = space.values(thetas, maxima.log_sigma2)

        size, own = (
            len(self.parameters),
            np.array([self.parameters.index(name) for name in space.names]),
        )
        values, unit = np.zeros((len(series), size)), np.ones((len(series), size))
        cov = np.zeros((len(series), size, size))
        values[:, own], unit[:, own] = maxima.best(found), units
        cov[:, own[:, None], own] = self._model_covariance(series, maxima)
        if self.terms:
            first, named = (
                size - len(self.terms),
                np.flatnonzero(np.isin(self.design.names, self.terms)),
            )
            coefficients, spread = self.regression(series, maxima.best(thetas), maxima, extra)
            values[:, first:], unit[:, first:] = coefficients[:, named], series.scale[:, None]
            cov[:, first:, first:] = spread[:, named[:, None], named]
        se = np.sqrt(np.diagonal(cov, axis1=1, axis2=2))
        se = np.where(se > 0, se, np.nan)
        values *= unit

        fields = dict(zip(self.parameters, values.T, strict=True))
        fields |= {name: np.full(len(series), value) for name, value in self.fixed.items()}
        fields |= {
            f"se_{name}": one for name, one in zip(self.parameters, (se * unit).T, strict=True)
        }
        fields["se"] = fields.pop("se_d")
        fields["_cov"] = (
            np.where(np.isnan(se[:, None] * se[..., None]), np.nan, cov)
            * unit[:, None]
            * unit[..., None]
        )
        fields["p"], fields["q"] = np.full(len(series), space.p), np.full(len(series), space.q)
        fields["status"] = self._status(maxima, fields["se"])

        loglik = maxima.loglik + (
            self.log_jacobian(series)[:, None] if self.has_likelihood else 0.0
        )
        estimated = (
            len(plan.free) + (plan.scale_rule == CONCENTRATED) + (~series.dropped).sum(axis=1)
        )
        fields["loglik"], fields["distance"] = maxima.best(loglik), -2 * maxima.best(loglik)
        fields["aic"] = fields["distance"] + 2 * estimated
        fields["bic"] = fields["distance"] + np.log(self.count(series)) * estimated

        table = np.zeros((*loglik.shape, len(self.mode_fields)))
        weight = np.exp(maxima.log_mass - maxima.best(maxima.log_mass)[:, None])
        table[..., 0], table[..., 1] = weight / weight.sum(axis=1, keepdims=True), loglik
        table[..., 2 + own] = found * units[:, None]
        fields["_modes"] = maxima.ranked(table, MODES)
        return fields

    def estimate(self, series: Residuals) -> Fields:
        if self.criterion is None:
            return self.fit(self.space(self.p, self.q, self.noise), series)
        best: Fields = {}
        for p, q in itertools.product(range(self.p + 1), range(self.q + 1)):
            if set(self.fixed) & set(coefficient_names(self.p, self.q)) <= set(
                coefficient_names(p, q)
            ):
                fields = self.fit(self.space(p, q, self.noise), series)
                better = ~(
                    np.nan_to_num(fields[self.criterion], nan=np.inf)
                    >= best.get(self.criterion, np.nan)
                )
                for name, value in fields.items():
                    best[name] = best[name] if name in best else value.copy()
                    best[name][better] = value[better]
        return best
