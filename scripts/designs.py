"""Simulated series that hold what real ones do. Sizes are in innovation standard deviations."""

import functools
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy.signal

import lrdframe

BURN_IN = 2000  # steps of the filter before a series with changing variance starts


@dataclass(frozen=True)
class Design:
    d: float
    terms: dict = field(default_factory=dict)  # further arguments of lrdframe.simulate
    rise: float = 0.0  # of a line over the whole series
    drift: float = 0.0  # the same, by step
    cycle: tuple[float, float] | None = None  # the period and the amplitude
    breaks: tuple[int, float] = (0, 0.0)  # their number and size; each has a random date and sign
    outliers: tuple[int, float] = (0, 0.0)
    variance: str = "constant"  # or "market" for the S&P 500's, or "jump" to ninefold near the end
    gaps: float = 0.0
    monthly: bool = False  # whether the series has dates
    n: int | None = None  # where the design has a length of its own


@functools.cache
def _returns():
    from arch.data import sp500

    returns = np.log(sp500.load()["Adj Close"]).diff().dropna().to_numpy()
    return returns - returns.mean()


def _innovations(kind, size, n, rng):
    if kind == "jump":
        return rng.standard_normal(size) * np.where(np.arange(size) >= size - n // 5, 3.0, 1.0)
    stretch = np.take(_returns(), rng.integers(len(_returns())) + np.arange(size), mode="wrap")
    return stretch / stretch[-n:].std() * rng.choice([-1.0, 1.0], size)


def _signal(design, n, rng):
    if design.variance == "constant":
        return lrdframe.simulate(n, design.d, seed=rng, **design.terms).to_numpy()
    terms = design.terms
    size = n + BURN_IN
    lags = np.arange(1, size)
    weights = np.cumprod(np.r_[1.0, (lags - 1 + design.d) / lags])
    y = scipy.signal.fftconvolve(_innovations(design.variance, size, n, rng), weights)[:size]
    y = scipy.signal.lfilter([1, *terms.get("ma", [])], [1, *np.negative(terms.get("ar", []))], y)
    for sar in terms.get("sar", []):
        y = scipy.signal.lfilter([1], [1, *[0] * (terms["period"] - 1), -sar], y)
    return y[-n:] + np.sqrt(terms.get("noise_var", 0.0)) * rng.standard_normal(n)


def _one(design, n, rng):
    t = np.arange(n)
    y = _signal(design, n, rng) + (design.rise / n + design.drift) * t
    if design.cycle:
        period, amplitude = design.cycle
        y += amplitude * np.cos(2 * np.pi * (t / period + rng.random()))
    count, size = design.breaks
    for date in rng.integers(n // 10, n - n // 10, count):
        y += rng.choice([-size, size]) * (t >= date)
    count, size = design.outliers
    y[rng.choice(n, count, replace=False)] += rng.choice([-size, size], count)
    return np.where(rng.random(n) < design.gaps, np.nan, y)


def draw(design, n, count, rng):
    n = design.n or n
    index = pd.period_range("1900-01", periods=n, freq="M") if design.monthly else None
    return pd.DataFrame(np.column_stack([_one(design, n, rng) for _ in range(count)]), index)


IMITATIONS = {
    "one break of 1 sd": Design(0.0, breaks=(1, 1.0)),
    "a trend of 2 sd": Design(0.1, rise=2.0),
    "a random walk with a drift of 0.3, n = 200": Design(1.0, drift=0.3, n=200),
    "a cycle of period 12 and 1 sd": Design(0.3, cycle=(12, 1.0)),
    "seasonal AR 0.5": Design(0.3, {"sar": [0.5], "period": 12}),
    "AR 0.3, -0.2, 0.4": Design(0.3, {"ar": [0.3, -0.2, 0.4]}),
    "a moving sum of five": Design(0.2, {"ma": [1.0] * 4}),
    "the S&P 500's volatility": Design(0.3, variance="market"),
    "white noise": Design(0.0),
    "four outliers of 30 sd": Design(0.4, outliers=(4, 30.0)),
    "three breaks of 3 sd": Design(0.3, breaks=(3, 3.0)),
    "all of them, 10% gaps": Design(
        0.3,
        {"ar": [0.3, -0.2, 0.4], "sar": [0.5], "period": 12},
        rise=2.0,
        cycle=(12, 1.0),
        breaks=(3, 3.0),
        outliers=(4, 30.0),
        variance="market",
        gaps=0.1,
    ),
}
OTHERS = {
    "random shifts": Design(0.2, {"shift_prob": 0.01, "shift_var": 4.0}),
    "noise of variance 10": Design(0.3, {"noise_var": 10.0}),
    "the variance ninefold in the last fifth": Design(0.3, variance="jump"),
    "fractional Gaussian noise, H = 0.8": Design(0.3, {"model": "fgn"}),
    "a random walk": Design(1.0),
}


def _polynomial(order, rng):
    """Coefficients c of 1 + c_1 L + ..., with inverse roots up to 0.8, in pairs or real."""
    roots = list(rng.uniform(-0.8, 0.8, order))
    if order >= 2 and rng.random() < 0.5:
        root = rng.uniform(0.3, 0.8) * np.exp(1j * rng.uniform(0.3, np.pi))
        roots[:2] = root, root.conjugate()
    return np.atleast_1d(np.poly(roots)).real[1:]


def at_random(rng):
    """A design that has each feature with some chance."""

    def chance(probability):
        return rng.random() < probability

    p = rng.choice(4, p=[0.4, 0.3, 0.15, 0.15])
    q = rng.choice(3, p=[0.6, 0.25, 0.15])
    terms = {"ar": list(-_polynomial(p, rng)), "ma": list(_polynomial(q, rng))}
    monthly = chance(0.5)
    if chance(0.15):
        terms["noise_var"] = rng.uniform(0.3, 3)
    if chance(0.2):
        terms |= {
            "sar": [rng.uniform(0.2, 0.8)],
            "period": 12 if monthly else rng.choice([4, 7, 12]),
        }
    period = 12 if monthly else terms.get("period", rng.uniform(4, 60))
    return Design(
        d=rng.uniform(0, 1.1),
        terms=terms,
        rise=rng.uniform(1, 10) * chance(0.3),
        cycle=(period, rng.uniform(0.3, 3)) if chance(0.3) else None,
        breaks=(rng.integers(1, 4), rng.uniform(1, 5)) if chance(0.3) else (0, 0.0),
        outliers=(rng.integers(1, 6), rng.uniform(5, 30)) if chance(0.3) else (0, 0.0),
        variance=rng.choice(["constant", "market", "jump"], p=[0.65, 0.25, 0.1]),
        gaps=rng.uniform(0, 0.2) * chance(0.4),
        monthly=monthly,
    )
