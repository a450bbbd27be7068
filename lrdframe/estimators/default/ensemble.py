"""The few posterior draws that a fit keeps for its forecasts, and their place in a packed row."""

from typing import NamedTuple

import numpy as np

from lrdframe.engine.schema import Fields
from lrdframe.estimators.default import pilot
from lrdframe.estimators.default.choice import padded, unpadded
from lrdframe.estimators.default.mixture import Mixture
from lrdframe.estimators.design.groups import Events
from lrdframe.kernels.arfima import ARMA, FGN, MEMORY, NOISE, theta_rows
from lrdframe.kernels.sampling import averaging
from lrdframe.kernels.sampling.season import SLOTS
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.statespace.events import SHIFT

SIZE = 2 * WIDTH  # draws of equal weight: two passes of the filter
_MOST_EVENTS = 60  # over all the rival structures, which share most of theirs

# The columns of the table of draws. The second and third are as in theta, and RIVAL is the number
# of the draw's structure.
_D, _NOISE, _FGN, _SAR, _SMA, _PERIOD, _TREND, _RIVAL, _FIRST_LAG = range(9)
_AR = slice(_FIRST_LAG, _FIRST_LAG + pilot.MOST_AR)
_MA = slice(_AR.stop, _AR.stop + pilot.MOST_MA)
# The table of events starts like a choice's. Its last column has a bit for each rival structure.
_IS_SHIFT, _STEP, _RIVALS = range(3)

HIDDEN = (("_draws", SIZE * _MA.stop), ("_draws_events", _MOST_EVENTS * (_RIVALS + 1)))


class Ensemble(NamedTuple):
    """Draws of the model, its parameters and its events, by structure and then by d."""

    draws: np.ndarray
    events: np.ndarray

    @classmethod
    def of(cls, mixture: Mixture) -> "Ensemble":
        """The draws at even quantiles of the posterior's weights."""
        rivals = np.repeat(np.arange(len(mixture.runs)), [len(run.draws) for run in mixture.runs])
        order = np.lexsort((mixture.draws[:, averaging.D], rivals))
        places = _spread_evenly(mixture.weights, order)
        events = _pooled_events(mixture, np.unique(rivals[places]).tolist())
        if len(events) > _MOST_EVENTS:
            leader = int(mixture.shares.argmax())
            places = _spread_evenly(mixture.weights * (rivals == leader), order)
            events = _pooled_events(mixture, [leader])

        theta = mixture.draws[places, averaging.COLUMNS :]
        ar, ma = np.split(theta[:, ARMA:-SLOTS], [mixture.max_p], axis=1)
        draws = np.zeros((SIZE, _MA.stop))
        draws[:, [_D, _NOISE, _FGN]] = theta[:, [MEMORY, NOISE, FGN]]
        draws[:, [_SAR, _SMA]] = theta[:, -SLOTS:]
        draws[:, _PERIOD] = mixture.leading_run.white.structure.factor.period
        draws[:, _TREND] = mixture.draws[places, averaging.TREND]
        draws[:, _RIVAL] = rivals[places]
        draws[:, _AR][:, : ar.shape[1]] = ar
        draws[:, _MA][:, : ma.shape[1]] = ma
        return cls(draws, events)

    @classmethod
    def unpack(cls, draws: np.ndarray, events: np.ndarray) -> "Ensemble | None":
        """From the ``HIDDEN`` fields of one series. A restored table may have none."""
        if np.isnan(draws).any():
            return None
        return cls(draws.reshape(SIZE, -1), unpadded(events, _RIVALS + 1))

    def pack(self) -> Fields:
        return {name: padded(table, size) for (name, size), table in zip(HIDDEN, self, strict=True)}

    @property
    def trend_probability(self) -> np.ndarray:
        return self.draws[:, _TREND]

    @property
    def typical(self) -> int:
        """The middle draw of the commonest structure."""
        rivals = self.draws[:, _RIVAL].astype(int)
        own = np.flatnonzero(rivals == np.bincount(rivals).argmax())
        return int(own[len(own) // 2])

    def regressors(self) -> Events:
        """The events that any draw has."""
        return Events(self.events[:, _STEP].astype(int), self.events[:, _IS_SHIFT] > 0)

    def has_events(self) -> np.ndarray:
        """Draw x event."""
        bits = self.events[:, _RIVALS].astype(int) >> self.draws[:, _RIVAL, None].astype(int)
        return np.asarray(bits % 2 == 1)

    def theta(self) -> tuple[np.ndarray, int, int]:
        """A row for each draw, with its seasonal factor multiplied out, and the orders p and q."""
        draws = self.draws
        period = int(draws[0, _PERIOD])
        ar = -_times_factor(-draws[:, _AR], -draws[:, _SAR], period)
        ma = _times_factor(draws[:, _MA], draws[:, _SMA], period)
        theta = theta_rows(draws[:, _D], ar, ma)
        theta[:, [NOISE, FGN]] = draws[:, [_NOISE, _FGN]]
        return theta, ar.shape[1], ma.shape[1]


def quantiles(stride: int) -> np.ndarray:
    """Evenly spaced probabilities, one a draw, for a quantity that is not sampled.

    An odd stride reaches them all. Different ones keep two quantities from moving together, and
    any but 1 keeps them from moving with d.
    """
    return (np.arange(SIZE) * stride % SIZE + 0.5) / SIZE


def _spread_evenly(weights: np.ndarray, order: np.ndarray) -> np.ndarray:
    so_far = np.cumsum(weights[order])
    return np.asarray(order[np.searchsorted(so_far[:-1], quantiles(1) * so_far[-1])])


def _pooled_events(mixture: Mixture, rivals: list[int]) -> np.ndarray:
    """The table of the events of some structures."""
    bits: dict[tuple[bool, float], int] = {}
    for rival in rivals:
        white = mixture.runs[rival].white
        for event in white.structure.events:
            key = (event.kind == SHIFT, white.series.time[event.date] - 1)
            bits[key] = bits.get(key, 0) | 1 << rival
    return np.array([(*key, own) for key, own in bits.items()], float).reshape(-1, _RIVALS + 1)


def _times_factor(lags: np.ndarray, seasonal: np.ndarray, period: int) -> np.ndarray:
    """The coefficients of (1 + sum lags L^k) (1 + seasonal L^period), without trailing zeros."""
    polynomial = np.c_[np.ones(len(lags)), lags]
    product = np.pad(polynomial, ((0, 0), (0, period)))
    product[:, period:] += seasonal[:, None] * polynomial
    return product[:, 1 : np.flatnonzero(product.any(axis=0))[-1] + 1]
