"""Jobs on a fitted model. Each series brings its packed row of estimates as ``extra``.

Whatever method gave the parameters, predictions use the exact ARFIMA model at those parameters,
and the regression by GLS under that model.
"""

import numpy as np
import pandas as pd
import scipy.special

from lrdframe.analyses.autocorrelations import autocorrelations
from lrdframe.analyses.bands import BAND, band, horizons
from lrdframe.engine.schema import FIRST_FAILURE, Block, Fields, Job
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import delta_method, space
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.kernels.arfima import ARMA, moments
from lrdframe.kernels.statespace import smoother
from lrdframe.kernels.statespace.smoother import MEAN, RESIDUAL, SHIFT, VARIANCE

PREDICTABLE = (-0.5, 1.499)


class _OnModel(Job):
    takes_gaps = takes_constant = keeps_tail = True
    minimum = 1

    def __init__(self, model: Parametric, z: float = 0.0) -> None:
        self.model, self.z, self.name, self.options = model, z, model.name, model.options

    def seconds(self, n: int) -> float:
        return 4e-6 * n * (240 if self.model.shifts else 1)

    def parameters(self, block: Block) -> tuple[Fields, np.ndarray]:
        """The model's parameters, with harmless ones for the series that have none."""
        model, rows = self.model, block.extra
        values = {name: model.read(rows, name) for name in model.mode_fields[2:]}
        usable = (rows[:, 0] < FIRST_FAILURE) & np.isfinite(list(values.values())).all(axis=0)
        return {
            name: np.where(usable, v, 1.0 * name.startswith("sigma2")) for name, v in values.items()
        }, usable

    def smooth(
        self, block: Block, future: np.ndarray | None = None, of_level: bool = False
    ) -> Fields:
        """The mean, se, standardised residual and shift probability at each step."""
        model, (values, usable) = self.model, self.parameters(block)
        design, y, exog, observed = model.design, block.y, block.exog, block.y.shape[1]
        inside = (values["d"] >= PREDICTABLE[0]) & (values["d"] <= PREDICTABLE[1])
        values["d"] = np.where(inside, values["d"], 0.0)
        if future is not None:
            future = future[block.segment] if len(future) > 1 else future
            count = max(len(exog), len(future))
            parts = (np.broadcast_to(part, (count, *part.shape[1:])) for part in (exog, future))
            exog = np.concatenate(list(parts), axis=2)
            y = np.pad(y, ((0, 0), (0, future.shape[2])), constant_values=np.nan)
        x, gaps = design.matrix(exog), np.isnan(y)
        series = Residuals(y, (~gaps).sum(axis=1), x, design)
        basis = series.to_terms.swapaxes(1, 2) @ x  # carried on to the steps without an observation
        fitted = series.scale[:, None] * (series.loadings[..., None] * basis).sum(axis=1)
        sigma = np.sqrt(values["sigma2"])
        ratio = sigma / series.scale
        data = np.concatenate(
            [np.nan_to_num(basis[:, int(design.constant) :]), (y / ratio[:, None])[:, None]], axis=1
        )
        theta, out = (
            space.theta_from(values, model.p, model.q, series.scale),
            np.zeros((*y.shape, 4)),
        )
        smoother.smooth(
            data,
            observed,
            theta,
            ratio,
            model.p,
            model.q,
            not design.constant,
            block.boundary,
            of_level,
            out,
        )

        out[~(usable & inside)] = np.nan
        mean = fitted + sigma[:, None] * out[..., MEAN]
        se = sigma[:, None] * np.sqrt(np.maximum(out[..., VARIANCE], 0)) + 0.0 * fitted
        if of_level and (wanders := values["d"] >= 0.5).any():
            # Only changes of the level have a meaning here: put it through the middle of the data.
            left = np.where(gaps, np.nan, fitted + series.scale[:, None] * y - mean)[
                wanders & inside & usable
            ]
            mean[wanders & inside & usable] += np.nanmean(left, axis=1, keepdims=True)
            se[wanders] = np.nan
        return band(mean, se, self.z) | {
            "resid": out[..., RESIDUAL],
            "probability": out[..., SHIFT],
        }


class Observed(_OnModel):
    """The data themselves, laid out as the other curves are."""

    fields = curves = ("observed",)

    def __init__(self, model: Parametric, longest: int) -> None:
        super().__init__(model)
        self.steps = longest

    def compute(self, block: Block) -> Fields:
        return {"observed": block.y}


class Smooth(_OnModel):
    def __init__(self, model: Parametric, z: float, longest: int, fields: tuple[str, ...]) -> None:
        super().__init__(model, z)
        self.fields = self.curves = fields
        self.steps = longest

    def compute(self, block: Block) -> Fields:
        return self.smooth(block, of_level="probability" in self.fields)


class Forecast(_OnModel):
    """Of the series as it will be observed, so with its measurement noise."""

    fields = curves = BAND

    def __init__(self, model: Parametric, z: float, future: np.ndarray) -> None:
        super().__init__(model, z)
        self.future, self.axis = future, pd.RangeIndex(future.shape[2])

    def compute(self, block: Block) -> Fields:
        n, noise = block.y.shape[1], self.parameters(block)[0].get("noise_var", np.zeros(1))
        signal = self.smooth(block, self.future)
        return band(
            signal["mean"][:, n:], np.hypot(signal["se"][:, n:], np.sqrt(noise)[:, None]), self.z
        )


class Diagnostics(_OnModel):
    """Ljung-Box, on the observed pairs, and Jarque-Bera."""

    fields = (
        "ljung_box",
        "ljung_box_pvalue",
        "ljung_box_lags",
        "jarque_bera",
        "jarque_bera_pvalue",
    )

    def __init__(self, model: Parametric, lags: int | None) -> None:
        super().__init__(model)
        self.lags = lags

    def compute(self, block: Block) -> Fields:
        model, e = self.model, self.smooth(block)["resid"]
        seen = ~np.isnan(e)
        count = seen.sum(axis=1)
        e = e - np.nansum(e, axis=1, keepdims=True) / count[:, None]
        held = sum(
            name in model.fixed for name in ("d", *space.coefficient_names(model.p, model.q))
        )
        used = 1 + np.nan_to_num(model.read(block.extra, "p") + model.read(block.extra, "q")) - held
        lags = (
            np.maximum(np.minimum(20, count // 5), used + 2)
            if self.lags is None
            else np.full(len(e), self.lags)
        )
        rho, pairs = (part[:, 1:] for part in autocorrelations(e, int(lags.max())))
        lag, n = np.arange(1, rho.shape[1] + 1), e.shape[1]
        terms = (rho / (1 - lag / n)) ** 2 * pairs * (1 + 2 / count[:, None])
        box = np.where(count > 0, np.nansum(terms * (lag <= lags[:, None]), axis=1), np.nan)
        second, third, fourth = (np.nansum(e**k, axis=1) / count for k in (2, 3, 4))
        bera = count * (third**2 / second**3 / 6 + (fourth / second**2 - 3) ** 2 / 24)
        results = (
            box,
            scipy.special.chdtrc(lags - used, box),
            lags,
            bera,
            scipy.special.chdtrc(2, bera),
        )
        return dict(zip(self.fields, results, strict=True))


class Responses(_OnModel):
    """To a unit innovation, with delta-method intervals."""

    fields = curves = BAND

    def __init__(self, model: Parametric, z: float, h: int, cumulative: bool) -> None:
        super().__init__(model, z)
        self.axis, self.cumulative, self.size = horizons(h), cumulative, int(h) + 1

    def seconds(self, n: int) -> float:
        return 1e-8 * n + 1e-7 * self.size

    def _responses(self, points: np.ndarray) -> np.ndarray:
        theta = np.insert(points.reshape(-1, points.shape[-1]), [1] * (ARMA - 1), 0.0, axis=1)
        psi = np.empty((len(theta), self.size))
        moments.tabulate(np.ascontiguousarray(theta), self.model.p, self.model.q, True, psi)
        return (np.cumsum(psi, axis=1) if self.cumulative else psi).reshape(
            *points.shape[:-1], self.size
        )

    def compute(self, block: Block) -> Fields:
        model, (values, usable) = self.model, self.parameters(block)
        k, size = 1 + model.p + model.q, len(model.parameters)
        points = np.column_stack([values[name] for name in model.parameters[:k]])
        cov = model.read(block.extra, "_cov").reshape(-1, size, size)[:, :k, :k]
        slopes = delta_method.jacobian(self._responses, points)
        se = np.sqrt(((slopes @ np.nan_to_num(cov)) * slopes).sum(axis=2))
        se[~usable | (np.isnan(cov[:, 0, 0]) & ("d" not in model.fixed))] = np.nan
        return band(np.where(usable[:, None], self._responses(points), np.nan), se, self.z)
