"""The exact model of one series under a choice, and its fit on the posterior's peak."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lrdframe.estimators.base import Method
from lrdframe.estimators.default import draws
from lrdframe.estimators.default.choice import Choice, mean_variance
from lrdframe.estimators.default.ensemble import Ensemble
from lrdframe.estimators.default.mixture import Mixture
from lrdframe.estimators.default.structure import Cycle, Freedom
from lrdframe.estimators.design import Design, Residuals
from lrdframe.estimators.parametric import starts
from lrdframe.estimators.parametric.exact import Exact
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels.arfima import MEMORY, NOISE, Plan
from lrdframe.kernels.sampling.averaging import AR_SUM, MA_SUM, MODEL, D

_LARGEST_START = 0.98  # of a coefficient
_NOISE_START = 1.0  # as log(1 + noise_var / sigma2); the draws do not keep it
# The posterior density of d is smoothed over this width. A maximum is on its peak if it has this
# share of the highest density at any maximum.
_SMOOTHING = 0.1
_ON_PEAK = 0.5


class Posterior(NamedTuple):
    """What a forecast needs to average over the draws of one series."""

    ensemble: Ensemble
    cycles: tuple[Cycle, ...]
    design: Design  # the user's terms alone
    freedom: Freedom


class Chosen(Exact):
    """``kalman`` with the terms of a choice. ``options`` are the user's, with none left open."""

    posterior: Posterior | None = None

    def __init__(
        self, method: Method, options: Mapping[str, Any], exog: tuple[str, ...], choice: Choice
    ) -> None:
        self.choice = choice
        options = dict(options)
        if choice.trend:
            options["trend"] = "ct"
        if choice.cycles:
            options["season"], options["harmonics"] = zip(*choice.cycles, strict=True)
        super().__init__(method, options, exog)

    def configure(self) -> None:
        choice = self.choice
        self.design = Design(self.options, self.design.exog, events=choice.event_regressors())
        self.is_fgn = choice.is_fgn
        self.changing_variance = not np.isnan(choice.last_variance)
        self.use_likelihood("restricted")
        seasonal = choice.orders[2:] if choice.orders.is_seasonal else None
        self.specify(choice.orders[:2], None, choice.noise, None, seasonal)


class OnPeak(Chosen):
    """The same, searched from the posterior that the choice was made from."""

    def __init__(
        self,
        method: Method,
        options: Mapping[str, Any],
        exog: tuple[str, ...],
        choice: Choice,
        mixture: Mixture,
    ) -> None:
        super().__init__(method, options, exog, choice)
        self.mixture = mixture

    def _middle_draw(self) -> np.ndarray:
        """Of the leading model's draws, the one at the median of d."""
        mixture = self.mixture
        is_leading = (mixture.models == mixture.leading_model()[0]).all(axis=1)
        own = is_leading[mixture.draws[:, MODEL].astype(int)]
        d = mixture.draws[own, D]
        weights = mixture.weights[own]
        median = draws.quantiles(d, weights / weights.sum(), [0.5])
        return np.nan_to_num(mixture.draws[own][abs(d - median).argmin()])

    def global_starts(self, space: Space, series: Residuals) -> np.ndarray:
        draw = self._middle_draw()
        factor = self.mixture.leading_run.white.structure.factor
        # A first coefficient that is the sum of them all gives the same gain at frequency zero.
        firsts = {"ar1": draw[AR_SUM], "ma1": draw[MA_SUM], "sar1": factor.sar, "sma1": factor.sma}
        stable = np.clip(list(firsts.values()), -_LARGEST_START, _LARGEST_START)
        start = starts.as_given(space, dict(zip(firsts, stable, strict=True)))
        start[MEMORY] = draw[D]
        start[NOISE] = _NOISE_START * self.noise
        if not (self.p or self.q or self.noise):  # There is one peak, on each side of fGn's break.
            return start[None, None]
        return np.concatenate([start[None, None], super().global_starts(space, series)], axis=1)

    def rank(self, space: Space, plan: Plan, records: np.ndarray) -> Maxima:
        """The likelihood alone may prefer a root near 1, where the priors leave little mass."""
        maxima = super().rank(space, plan, records)
        distance = maxima.x[..., :1] - self.mixture.draws[:, D]
        density = np.exp(-0.5 * (distance / _SMOOTHING) ** 2) @ self.mixture.weights
        density = np.where(maxima.contenders(), density, 0.0)
        maxima.prefer(density > _ON_PEAK * density.max(axis=1, keepdims=True))
        return maxima

    def units(self, space: Space, series: Residuals) -> np.ndarray:
        """Where the variance changes, its mean is reported, and not that at a weight of 1."""
        return space.units(series.scale * np.sqrt(mean_variance(self.mixture)))
