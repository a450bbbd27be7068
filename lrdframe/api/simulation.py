"""Simulated ARFIMA series, and their autocovariances."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.analyses import simulation


def acvf(
    d: float, nlags: int, ar: Sequence[float] = (), ma: Sequence[float] = (), *, sigma2: float = 1.0
) -> np.ndarray:
    """Autocovariances of a stationary ARFIMA model at lags 0 to ``nlags``.

    The model is phi(L) (1 - L)^d y = theta(L) e, with phi(L) = 1 - ar1 L - ..., theta(L) =
    1 + ma1 L + ... and Var(e) = ``sigma2``. It needs d < 0.5. Repeated roots are allowed.

    >>> acvf(0.3, 2).round(4)
    array([1.3165, 0.5642, 0.4314])
    """
    if checks.number("d", d, -10) >= 0.5:
        raise ValueError(
            f"Autocovariances exist for d < 0.5, not d={d!r}. For the differences, use d - 1."
        )
    phi, theta = checks.polynomial("ar", ar), checks.polynomial("ma", ma)
    unit = simulation.autocovariances(d, checks.whole("nlags", nlags, 0), phi, theta)
    return checks.number("sigma2", sigma2, 0) * unit


def simulate(
    n: int,
    d: float,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    *,
    sigma2: float = 1.0,
    noise_var: float = 0.0,
    dof: float | None = None,
    missing: float = 0.0,
    start: str = "stationary",
    shift_prob: float = 0.0,
    shift_var: float = 0.0,
    columns: int | Sequence[Any] | None = None,
    seed: int | np.random.Generator | None = None,
) -> Any:
    """Simulate ARFIMA series: a Series, or with ``columns`` (a number, or names) a DataFrame.

    Parameters
    ----------
    n, d, ar, ma, sigma2
        The length and the model, with the signs of :func:`acvf`. Draws are exact for d < 0.5;
        beyond, a stationary series is summed.
    noise_var
        The variance of added Gaussian white noise.
    dof
        Student t innovations with these degrees of freedom (above 2), scaled to ``sigma2``.
    missing
        The share of values set to NaN, at random but never the first or last.
    start
        ``"stationary"`` (type I), or ``"zero"`` for no shocks before the first value (type II).
    shift_prob, shift_var
        The chance of a level shift at each step, and the variance of its normal size.
    seed
        The signal that a seed gives does not depend on the noise, shifts or gaps asked for.

    >>> simulate(500, 0.3, columns=20, seed=0).shape
    (500, 20)
    """
    n, d = checks.whole("n", n, 1), checks.number("d", d, -10, 10)
    phi, theta = checks.polynomial("ar", ar), checks.polynomial("ma", ma)
    from_zero = checks.choice("start", start, ("stationary", "zero")) == "zero"
    sigma, noise, jump = (
        math.sqrt(checks.number(name, value, 0))
        for name, value in (("sigma2", sigma2), ("noise_var", noise_var), ("shift_var", shift_var))
    )
    chance, share = (
        checks.number("shift_prob", shift_prob, 0, 1),
        checks.number("missing", missing, 0, 1),
    )
    if bool(chance) != bool(jump):
        raise ValueError("Level shifts need both shift_prob and shift_var.")
    if dof is not None and checks.number("dof", dof) <= 2:
        raise ValueError(f"dof must be above 2, or the innovations have no variance; not {dof!r}.")
    names = pd.Index(columns) if isinstance(columns, Iterable) else None
    count = (
        len(names)
        if names is not None
        else 1
        if columns is None
        else checks.whole("columns", columns, 1)
    )
    innovations, errors, times, sizes, gaps = np.random.default_rng(seed).spawn(5)

    def shocks(shape: tuple[int, int]) -> np.ndarray:
        if dof is None:
            return sigma * innovations.standard_normal(shape)
        return sigma * math.sqrt(1 - 2 / dof) * innovations.standard_t(dof, shape)

    y = simulation.signal(shocks, count, n, d, phi, theta, from_zero)
    if noise:
        y += noise * errors.standard_normal(y.shape)
    if chance:
        y += np.cumsum(
            (times.random(y.shape) < chance) * jump * sizes.standard_normal(y.shape), axis=1
        )
    if share and n > 2:
        lost = np.tile(np.arange(n - 2) < round(share * n), (count, 1))
        y[:, 1:-1][gaps.permuted(lost, axis=1)] = np.nan
    return pd.Series(y[0]) if columns is None else pd.DataFrame(y.T, columns=names, copy=False)
