"""Simulated series with long memory, and their autocovariances."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, overload

import numpy as np
import pandas as pd

from lrdframe import checks, limits
from lrdframe.analyses import simulation
from lrdframe.analyses.garch import volatility
from lrdframe.api.model_arguments import read_garch, read_model, read_seasonal

_MAX_D = 10
_STARTS = ("stationary", "zero")


def acvf(
    d: float,
    nlags: int,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    *,
    sigma2: float = 1.0,
    sar: Sequence[float] = (),
    sma: Sequence[float] = (),
    period: int | None = None,
    model: str = "arfima",
) -> np.ndarray:
    """Autocovariances of a stationary ARFIMA model, or of fractional Gaussian noise.

    The model is phi(L) (1 - L)^d y = theta(L) e, with phi(L) = 1 - ar1 L - ... and
    theta(L) = 1 + ma1 L + ..., which are statsmodels' signs.

    Parameters
    ----------
    d : float
        The memory parameter, from -10 to below 0.5.
    nlags : int
        The last lag.
    ar : sequence of float, optional
        Up to ten coefficients ar1, ar2, ... of a stationary phi(L). Repeated roots are allowed.
    ma : sequence of float, optional
        Up to ten coefficients ma1, ma2, ... of theta(L).
    sigma2 : float, default 1.0
        The variance of the innovations e, or of the fractional Gaussian noise.
    sar, sma : sequence of float, optional
        Up to ten coefficients each of 1 - sar1 L^s - ... and 1 + sma1 L^s + ..., which multiply
        phi(L) and theta(L).
    period : int, optional
        The seasonal lag s, in steps. ``sar`` and ``sma`` need it.
    model : {"arfima", "fgn"}, default "arfima"
        ``"fgn"`` puts fractional Gaussian noise with H = d + 1/2 in the place of (1 - L)^-d e. Then
        d is above -0.5.

    Returns
    -------
    numpy.ndarray
        The autocovariances at lags 0 to ``nlags``.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. Biometrika 68, 165-176.

    Mandelbrot, B. B. and Van Ness, J. W. (1968). Fractional Brownian motions, fractional noises and
    applications. SIAM Review 10, 422-437.

    Examples
    --------
    >>> import lrdframe
    >>> lrdframe.acvf(0.3, 2).round(4)
    array([1.3165, 0.5642, 0.4314])

    At d = 0 they are those of the ARMA model.

    >>> lrdframe.acvf(0, 2, ar=[0.5], sigma2=3).round(4)
    array([4., 2., 1.])
    >>> lrdframe.acvf(0, 4, sma=[0.5], period=4)
    array([1.25, 0.  , 0.  , 0.  , 0.5 ])

    Fractional Gaussian noise with H = 0.8:

    >>> lrdframe.acvf(0.3, 2, model="fgn").round(4)
    array([1.    , 0.5157, 0.3683])
    """
    if checks.number("d", d, -_MAX_D) >= 0.5:
        raise ValueError(
            f"Autocovariances exist for d < 0.5, not d={d!r}. For the differences, use d - 1."
        )
    phi = checks.polynomial("ar", ar)
    theta = checks.polynomial("ma", ma)
    seasonal = read_seasonal(sar, sma, period)
    model = read_model(model, d)
    nlags = checks.whole("nlags", nlags, 0)
    sigma2 = checks.number("sigma2", sigma2, 0)
    return sigma2 * simulation.autocovariances(d, nlags, phi, theta, seasonal, model)


@overload
def simulate(
    n: int,
    d: float,
    ar: Sequence[float] = ...,
    ma: Sequence[float] = ...,
    *,
    sigma2: float = ...,
    sar: Sequence[float] = ...,
    sma: Sequence[float] = ...,
    period: int | None = ...,
    model: str = ...,
    garch: tuple[float, float] | None = ...,
    noise_var: float = ...,
    dof: float | None = ...,
    missing: float = ...,
    start: str = ...,
    shift_prob: float = ...,
    shift_var: float = ...,
    columns: None = ...,
    seed: int | np.random.Generator | None = ...,
) -> pd.Series: ...


@overload
def simulate(
    n: int,
    d: float,
    ar: Sequence[float] = ...,
    ma: Sequence[float] = ...,
    *,
    sigma2: float = ...,
    sar: Sequence[float] = ...,
    sma: Sequence[float] = ...,
    period: int | None = ...,
    model: str = ...,
    garch: tuple[float, float] | None = ...,
    noise_var: float = ...,
    dof: float | None = ...,
    missing: float = ...,
    start: str = ...,
    shift_prob: float = ...,
    shift_var: float = ...,
    columns: int | Iterable[Any],
    seed: int | np.random.Generator | None = ...,
) -> pd.DataFrame: ...


def simulate(
    n: int,
    d: float,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    *,
    sigma2: float = 1.0,
    sar: Sequence[float] = (),
    sma: Sequence[float] = (),
    period: int | None = None,
    model: str = "arfima",
    garch: tuple[float, float] | None = None,
    noise_var: float = 0.0,
    dof: float | None = None,
    missing: float = 0.0,
    start: str = "stationary",
    shift_prob: float = 0.0,
    shift_var: float = 0.0,
    columns: int | Iterable[Any] | None = None,
    seed: int | np.random.Generator | None = None,
) -> pd.Series | pd.DataFrame:
    """Simulate ARFIMA series or fractional Gaussian noise, with noise, shifts and gaps if asked.

    The signal follows phi(L) (1 - L)^d y = theta(L) e, with phi(L) = 1 - ar1 L - ... and
    theta(L) = 1 + ma1 L + ...

    Parameters
    ----------
    n : int
        The length of each series.
    d : float
        The memory parameter, from -10 to 10. Below 0.5 the draws have exactly the model's
        covariance. From 0.5 on, a stationary series is summed.
    ar : sequence of float, optional
        Up to ten coefficients ar1, ar2, ... of phi(L), which must be stationary unless
        ``start="zero"``.
    ma : sequence of float, optional
        Up to ten coefficients ma1, ma2, ... of theta(L).
    sigma2 : float, default 1.0
        The variance of the innovations e, or of the fractional Gaussian noise.
    sar, sma : sequence of float, optional
        Up to ten coefficients each of 1 - sar1 L^s - ... and 1 + sma1 L^s + ..., which multiply
        phi(L) and theta(L).
    period : int, optional
        The seasonal lag s, in steps. ``sar`` and ``sma`` need it.
    model : {"arfima", "fgn"}, default "arfima"
        ``"fgn"`` puts fractional Gaussian noise with H = d + 1/2 in the place of (1 - L)^-d e, for
        -0.5 < d < 0.5. For 0.5 < d < 1.5 it gives fractional Brownian motion, the running sum of
        that noise with H = d - 1/2. The ARMA terms filter either.
    garch : (float, float), optional
        (alpha, beta), with a sum below 1, gives e the conditional variance
        h_t = omega + alpha e_(t-1)^2 + beta h_(t-1). omega = sigma2 (1 - alpha - beta), so the
        series keeps its autocovariances.
    noise_var : float, default 0.0
        The variance of Gaussian white noise that is added to the signal.
    dof : float, optional
        Gives Student t innovations with these degrees of freedom (above 2), scaled to the variance
        ``sigma2``. By default they are Gaussian.
    missing : float, default 0.0
        The share of values set to NaN, at random but never the first or the last.
    start : {"stationary", "zero"}, default "stationary"
        ``"stationary"`` gives a type I process. ``"zero"`` gives type II, which has no shocks
        before the first value.
    shift_prob : float, default 0.0
        The probability of a level shift at each step. It needs ``shift_var``.
    shift_var : float, default 0.0
        The variance of a shift's size, which is normal. It needs ``shift_prob``.
    columns : int or sequence of labels, optional
        The number of independent series, or their names.
    seed : int or numpy.random.Generator, optional
        The signal that a seed gives does not depend on the noise, shifts or gaps asked for.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        A Series, or with ``columns`` a DataFrame. The index runs from 0 to n - 1.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. Biometrika 68, 165-176.

    Mandelbrot, B. B. and Van Ness, J. W. (1968). Fractional Brownian motions, fractional noises and
    applications. SIAM Review 10, 422-437.

    Davies, R. B. and Harte, D. S. (1987). Tests for Hurst effect. Biometrika 74, 95-101.

    Bollerslev, T. (1986). Generalized autoregressive conditional heteroskedasticity. Journal of
    Econometrics 31, 307-327.

    Examples
    --------
    >>> import lrdframe
    >>> y = lrdframe.simulate(500, 0.3, ar=[0.5], missing=0.1, seed=0)
    >>> len(y), int(y.isna().sum())
    (500, 50)
    >>> lrdframe.simulate(500, 0.3, columns=20, seed=0).shape
    (500, 20)

    A monthly series, fractional Brownian motion with H = 0.7, and returns with GARCH:

    >>> monthly = lrdframe.simulate(600, 0.2, sar=[0.6], period=12, seed=0)
    >>> motion = lrdframe.simulate(1000, 1.2, model="fgn", seed=0)
    >>> returns = lrdframe.simulate(1000, 0, garch=(0.1, 0.85), dof=6, seed=0)
    """
    n = checks.whole("n", n, 1)
    d = checks.number("d", d, -_MAX_D, _MAX_D)
    phi = checks.polynomial("ar", ar)
    theta = checks.polynomial("ma", ma)
    seasonal = read_seasonal(sar, sma, period)
    model = read_model(model, d)
    garch = read_garch(garch)
    from_zero = checks.choice("start", start, _STARTS) == "zero"
    if from_zero and model == "fgn":
        raise ValueError(
            "start='zero' is for model='arfima'. Fractional Gaussian noise is stationary by "
            "definition, so leave start out."
        )
    sigma2 = checks.number("sigma2", sigma2, 0)
    noise_var = checks.number("noise_var", noise_var, 0)
    shift_var = checks.number("shift_var", shift_var, 0)
    shift_prob = checks.number("shift_prob", shift_prob, 0, 1)
    missing = checks.number("missing", missing, 0, 1)
    if (shift_prob > 0) != (shift_var > 0):
        raise ValueError("Level shifts need both shift_prob and shift_var.")
    if dof is not None and checks.number("dof", dof) <= 2:
        raise ValueError(f"dof must be above 2, or the innovations have no variance; not {dof!r}.")
    labels = _column_labels(columns)
    limits.require_memory("The simulation", n * len(labels), "Draw fewer columns at a time.")

    # Each ingredient has its own stream, so that asking for one leaves the others as they were.
    for_signal, for_noise, for_times, for_sizes, for_gaps = np.random.default_rng(seed).spawn(5)
    if garch is None:
        shocks = _innovations(for_signal, sigma2, dof)
    else:
        shocks = _garch_innovations(for_signal, sigma2, dof, *garch)
    if from_zero:
        y = simulation.signal_from_zero(shocks, len(labels), n, d, phi, theta, seasonal)
    else:
        y = simulation.stationary_signal(shocks, len(labels), n, d, phi, theta, seasonal, model)
    if noise_var > 0:
        y += math.sqrt(noise_var) * for_noise.standard_normal(y.shape)
    if shift_prob > 0:
        happens = for_times.random(y.shape) < shift_prob
        sizes = math.sqrt(shift_var) * for_sizes.standard_normal(y.shape)
        y += np.cumsum(np.where(happens, sizes, 0.0), axis=1)
    if missing > 0:
        _make_gaps(y, round(missing * n), for_gaps)

    if columns is None:
        return pd.Series(y[0])
    return pd.DataFrame(y.T, columns=labels, copy=False)


def _column_labels(columns: Any) -> pd.Index:
    if columns is None:
        return pd.RangeIndex(1)
    if isinstance(columns, Iterable):
        return pd.Index(columns)
    return pd.RangeIndex(checks.whole("columns", columns, 1))


def _innovations(
    generator: np.random.Generator, sigma2: float, dof: float | None
) -> simulation.Shocks:
    """Normal or Student t draws with the variance ``sigma2``."""
    sigma = math.sqrt(sigma2)
    if dof is None:
        return lambda shape: sigma * generator.standard_normal(shape)
    scale = sigma * math.sqrt(1 - 2 / dof)
    return lambda shape: scale * generator.standard_t(dof, shape)


def _garch_innovations(
    generator: np.random.Generator, sigma2: float, dof: float | None, alpha: float, beta: float
) -> simulation.Shocks:
    """The same draws, each times its conditional standard deviation."""
    standardised = _innovations(generator, 1.0, dof)
    earlier = _innovations(generator.spawn(1)[0], 1.0, dof)

    def shocks(shape: tuple[int, int]) -> np.ndarray:
        z = standardised(shape)
        return np.asarray(math.sqrt(sigma2) * volatility(z, alpha, beta, earlier) * z)

    return shocks


def _make_gaps(y: np.ndarray, gaps: int, generator: np.random.Generator) -> None:
    """Sets ``gaps`` values of each row to NaN, at random but never the first or the last."""
    interior = y[:, 1:-1]
    lost = np.zeros(interior.shape, dtype=bool)
    lost[:, :gaps] = True
    interior[generator.permuted(lost, axis=1)] = np.nan
