"""Starting values for a search."""

import dataclasses
import itertools

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.maxima import Maxima, empty_records
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels.arfima import ARMA, NOISE, SCALE
from lrdframe.kernels.spectral import whittle

KEPT = 3  # maxima of the guide that go on to the real likelihood
_HOPELESS = 8.0  # log mass below the best


def _scatter(space: Space, d: np.ndarray) -> np.ndarray:
    """Starts spread over the first AR and MA terms and the noise, each with a d to match."""
    free, neutral, starts = space.free, space.neutral(), []
    ar, ma = (
        place if order and not any(name.startswith(prefix) for name in space.fixed) else None
        for place, order, prefix in ((ARMA, space.p, "ar"), (ARMA + space.p, space.q, "ma"))
    )
    pairs = [
        (0.0, 0.0),
        (0.7, 0.0),
        (0.97, 0.0),
        (0.0, -0.7),
        (0.0, -0.97),
        (0.85, -0.7),
        (-0.8, 0.7),
    ]
    pairs = [(a, b) for a, b in pairs if (ar is not None or not a) and (ma is not None or not b)]
    for (a, b), noise in itertools.product(pairs, (0.2, 2.0) if NOISE in free else (0.0,)):
        start = neutral.copy()
        start[0], start[NOISE] = 0.12 * noise - 0.9 * (a + b), noise
        for place, partial in ((ar, a), (ma, b)):
            if place is not None:
                start[place] = np.arctanh(partial)
        starts.append(start)
    if ar is not None and ma is not None and min(space.p, space.q) > 1:
        for angle in (0.5, 1.5, 2.5):  # a pair of complex roots that nearly cancel
            start = starts[0].copy()
            start[ar : ar + 2] = np.arctanh([np.cos(angle), -0.8])
            start[ma : ma + 2] = np.arctanh([-np.cos(angle), 0.7])
            starts.append(start)
    out = np.tile(starts, (len(d), 1, 1))
    out[..., 0] += d[:, None]
    return out


def starting_values(space: Space, series: Residuals, also_neutral: bool) -> np.ndarray:
    """Series x start x full vector: the best maxima of Whittle's likelihood on bands."""
    bands, power = pilot_spectrum.banded(series)
    fixed = {name: value for name, value in space.fixed.items() if not name.startswith("shift")}
    plain = dataclasses.replace(space, fixed=fixed, free_scale=False, shifts=False, has_break=False)
    d = pilot_spectrum.slope(bands, power)
    d -= 0.45 * (1 - series.nobs / series.n)  # filling gaps adds about this
    starts = _scatter(plain, d)
    if space.free in ([], [0]):
        return starts[:, :1]
    plan = plain.plan(series.scale, series.n, starts)
    records = empty_records(plan)
    whittle.fit(power, bands, False, plan, records)
    maxima = Maxima(plain, plan, records)
    found = plain.coordinates(plan, maxima.x)
    found[..., SCALE] = maxima.log_sigma2
    starts[..., SCALE] = np.nan_to_num(maxima.best(maxima.log_sigma2))[:, None]
    found = maxima.ranked(found, min(KEPT, starts.shape[1]), _HOPELESS)
    if starts.shape[1] == 1:
        return np.where(np.isnan(found), starts, found)
    # Filled gaps mislead the guide, so there the plain start gets a turn as well.
    needed = also_neutral | (series.nobs < series.n) | np.isnan(found[:, 0, 0])
    return np.concatenate([found, np.where(needed[:, None, None], starts[:, :1], np.nan)], axis=1)
