"""Tests of a fit's residuals, for autocorrelation and for normality."""

import numpy as np
import scipy.special

from lrdframe.analyses.autocorrelations import autocorrelations
from lrdframe.analyses.predictions.base import OnModel
from lrdframe.analyses.predictions.smoothing import Smoother
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.parametric.base import Parametric

# By default Ljung-Box uses 20 lags. The chi-squared law needs few lags beside the number of
# residuals, so a short series gets fewer, but always enough to leave two degrees of freedom.
_DEFAULT_LAGS = 20
_RESIDUALS_PER_LAG = 5
_FEWEST_DEGREES = 2
_SEASONS_TESTED = 2  # the lags reach over this many periods of seasonal ARMA terms


class Diagnostics(OnModel):
    """Ljung-Box, on the observed pairs, and Jarque-Bera."""

    fields = (
        "ljung_box",
        "ljung_box_pvalue",
        "ljung_box_lags",
        "jarque_bera",
        "jarque_bera_pvalue",
    )
    smooths = False

    def __init__(self, model: Parametric, lags: int | None) -> None:
        super().__init__(model)
        self.lags = lags

    def predict(self, block: Block) -> Fields:
        resid = Smoother(self, block).residuals()
        count = (~np.isnan(resid)).sum(axis=1)
        centred = resid - np.nansum(resid, axis=1, keepdims=True) / count[:, None]

        estimated = self._estimated_coefficients(block)
        if self.lags is None:
            most = max(_DEFAULT_LAGS, _SEASONS_TESTED * self.model.orders.period)
            usual = np.minimum(most, count // _RESIDUALS_PER_LAG)
            lags = np.maximum(usual, estimated + _FEWEST_DEGREES)
        else:
            lags = np.full(len(resid), self.lags)

        ljung_box = _ljung_box(centred, count, lags)
        jarque_bera = _jarque_bera(centred, count)
        degrees = np.where(lags > estimated, lags - estimated, np.nan)
        return {
            "ljung_box": ljung_box,
            "ljung_box_pvalue": scipy.special.chdtrc(degrees, ljung_box),
            "ljung_box_lags": lags,
            "jarque_bera": jarque_bera,
            "jarque_bera_pvalue": scipy.special.chdtrc(2, jarque_bera),
        }

    def _estimated_coefficients(self, block: Block) -> np.ndarray:
        """How many of d and the lag coefficients were estimated, at each series' own orders."""
        model = self.model
        fixed = sum(name in model.fixed for name in ("d", *model.orders.names))
        order = sum(model.read(block.extra, name) for name in model.orders.fields())
        return np.asarray(1 + np.nan_to_num(order) - fixed)


def _ljung_box(centred: np.ndarray, count: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Q = (1 + 2 / count) sum_k pairs_k r_k^2, with r_k the mean product over the observed pairs.

    Without gaps this is the usual n (n + 2) sum_k rho_k^2 / (n - k).
    """
    rho, pairs = autocorrelations(centred, int(lags.max()))
    lag = np.arange(1, rho.shape[1])
    unshrunk = rho[:, 1:] / (1 - lag / centred.shape[1])
    terms = unshrunk**2 * pairs[:, 1:] * (1 + 2 / count[:, None])
    total = np.nansum(np.where(lag <= lags[:, None], terms, 0.0), axis=1)
    return np.where(count > 0, total, np.nan)


def _jarque_bera(centred: np.ndarray, count: np.ndarray) -> np.ndarray:
    squares = centred**2
    powers = (squares, squares * centred, squares**2)  # numpy's higher powers are slow
    second, third, fourth = (np.nansum(power, axis=1) / count for power in powers)
    squared_skewness = third**2 / second**3
    excess_kurtosis = fourth / second**2 - 3
    return np.asarray(count * (squared_skewness / 6 + excess_kurtosis**2 / 24))
