"""The table of methods, and the values that theory gives without data.

``import lrdframe`` loads this module, so whatever brings numba or scipy is imported inside the
functions.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.api.model_arguments import read_model, read_seasonal

_FITTING_NOISE = ("lwn", "nlpe", "alpe")
_WITH_BANDWIDTH = ("gph", "lw", "elw", "felw", "lpw", "extlw", "extlpw", *_FITTING_NOISE)
# Noise can be told from the signal only for a positive d, and its formulas divide by d.
_D_UNDER_NOISE = (0.001, 1)
_ROUGHEST = 0.1  # the bandwidth grows like n^(2 alpha / (2 alpha + 1)), so hardly at all below this
# Sample autocorrelations are asymptotically normal only for d below 1/4.
_D_FOR_DISTANCE = (-1, 0.249)


def methods() -> pd.DataFrame:
    """A table of the methods that ``estimate`` takes.

    Returns
    -------
    pandas.DataFrame
        A row for each method, indexed by its name, with these columns.

        - ``aliases``: its other names.
        - ``what``, ``source``: what it is, and whose.
        - ``d_min``, ``d_max``: the default ``bounds`` of d.
        - ``gaps``: whether it takes missing values as they are.
        - ``fit``: whether ``fit`` takes it too.
        - ``options``: its own options, with their defaults.

    Examples
    --------
    >>> import lrdframe
    >>> table = lrdframe.methods()
    >>> table.loc["lw", "source"]
    'Robinson (1995)'
    >>> table.index[table["gaps"]].tolist()
    ['auto', 'kalman', 'ss-ar', 'ss-ma', 'mss-ar', 'mde', 'mdeff']
    """
    from lrdframe.estimators import registry
    from lrdframe.estimators.parametric import base

    rows = [
        {
            "name": method.name,
            "aliases": ", ".join(method.aliases),
            "what": method.what,
            "source": method.source,
            "d_min": method.bounds[0],
            "d_max": method.bounds[1],
            "gaps": method.gaps,
            "fit": method.name == "auto" or issubclass(method.estimator, base.Parametric),
            "options": ", ".join(f"{name}={value!r}" for name, value in method.options.items()),
        }
        for method in registry.methods()
    ]
    return pd.DataFrame(rows).set_index("name")


def optimal_bandwidth(
    method: str,
    n: int,
    *,
    d: float,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    sar: Sequence[float] = (),
    sma: Sequence[float] = (),
    period: int | None = None,
    noise_ratio: float = 0.0,
    degree: int | None = None,
    smoothness: float = 2.0,
    curvature: float | None = None,
) -> float:
    """The bandwidth that minimises the asymptotic mean squared error of d, for a known model.

    Without noise the formula is Henry's, or with a polynomial Andrews and Sun's. With noise, and
    for the methods that fit noise, it is Arteche's. To choose from the data instead, pass
    ``bandwidth="auto"`` to ``estimate``.

    Parameters
    ----------
    method : str
        One of ``"gph"``, ``"lw"``, ``"elw"``, ``"felw"``, ``"lpw"``, ``"extlw"``, ``"extlpw"``,
        ``"lwn"``, ``"nlpe"`` and ``"alpe"``, or an alias.
    n : int
        The length of the series, 10 or more.
    d : float
        The true memory parameter. With noise, or a method that fits noise, it is from 0.001 to 1.
    ar : sequence of float, optional
        The coefficients of phi(L) = 1 - ar1 L - ...
    ma : sequence of float, optional
        The coefficients of theta(L) = 1 + ma1 L + ...
    sar, sma : sequence of float, optional
        Up to ten coefficients each of 1 - sar1 L^s - ... and 1 + sma1 L^s + ..., which multiply
        phi(L) and theta(L).
    period : int, optional
        The seasonal lag s, in steps. ``sar`` and ``sma`` need it.
    noise_ratio : float, default 0.0
        The spectrum of added noise over that of the signal's short-run part, at frequency zero. No
        formula is known for a polynomial method under noise.
    degree : int, optional
        The degree of the polynomial, for ``"lpw"`` and ``"extlpw"``. By default it is 1.
    smoothness : float, default 2.0
        alpha, from 0.1 to 2, in the signal's spectrum C lambda^-2d (1 + G lambda^alpha). It is 2
        for every ARFIMA model, and 1 for memory at a seasonal frequency.
    curvature : float, optional
        G, in place of the one that d and the ARMA terms imply. Any other smoothness needs it.

    Returns
    -------
    float
        The number of frequencies, at most n // 2 - 1. It is not rounded, so pass ``int(m)`` as a
        bandwidth.

    References
    ----------
    Henry (2001), for the plain estimators.

    Andrews and Sun (2004), for the local polynomial Whittle estimator.

    Arteche (2005). Semiparametric estimation in perturbed long memory series.

    Examples
    --------
    >>> import lrdframe
    >>> round(lrdframe.optimal_bandwidth("lw", 1000, d=0.3, ar=[0.5]))
    61

    Under noise, a method that fits it can use many more frequencies.

    >>> [int(lrdframe.optimal_bandwidth(m, 4096, d=0.45, noise_ratio=9.87)) for m in ("lw", "lwn")]
    [27, 1522]
    """
    from lrdframe.analyses import asymptotics
    from lrdframe.estimators import registry
    from lrdframe.estimators.semiparametric import bandwidth as rules
    from lrdframe.estimators.semiparametric.base import Local

    name = checks.choice("method", registry.find(method).name, _WITH_BANDWIDTH)
    estimator = registry.estimator(name, {} if degree is None else {"degree": degree})
    assert isinstance(estimator, Local)
    n = checks.whole("n", n, 10)
    beta = checks.number("noise_ratio", noise_ratio, 0)
    phi = checks.polynomial("ar", ar)
    theta = checks.polynomial("ma", ma)
    seasonal = read_seasonal(sar, sma, period)
    if name in _FITTING_NOISE or beta > 0:
        d = checks.number("d", d, *_D_UNDER_NOISE)
    else:
        d = checks.number("d", d)

    alpha = checks.number("smoothness", smoothness, _ROUGHEST, 2)
    if estimator.degree > 0 and (beta > 0 or alpha < 2):
        raise ValueError(
            f"No optimal bandwidth is known for {name} under noise, or for smoothness below 2. "
            "Use 'lwn' or 'lw'."
        )
    if curvature is None:
        if alpha < 2:
            raise ValueError("ARFIMA models have smoothness=2. Any other needs curvature= too.")
        # The bias comes from the first power of the frequency that the method does not fit.
        curvature = asymptotics.curvature(d, phi, theta, 2 * estimator.degree + 2, seasonal)
    elif len(phi) or len(theta) or seasonal.size:
        raise ValueError(
            "curvature takes the place of ar and ma, and of sar and sma. Pass one or the other."
        )

    # Without bias the best bandwidth is infinite. numpy's floats give that, where Python's raise.
    g = np.float64(checks.number("curvature", curvature))
    variance = estimator.relative_variance
    with np.errstate(divide="ignore"):
        # Of the signal's own term and the one that the noise leaves, the lower power rules. At
        # smoothness 2, Arteche keeps nlpe's formula for every d.
        if name == "nlpe" and beta > 0 and (alpha == 2 or 4 * d < alpha):
            m = rules.linearised_noise(n, d, np.float64(beta))
        elif name in _FITTING_NOISE:
            m = rules.fitting_noise(n, d, g, variance, alpha)
        elif beta > 0 and 2 * d <= alpha:
            m = rules.ignoring_noise(n, d, np.float64(beta), variance)
        elif alpha < 2:
            m = rules.rough(n, g, alpha, variance)
        else:
            m = rules.smooth(n, g, estimator.degree, variance)
    return float(min(m, n // 2 - 1))


def asymptotic_se(
    method: str,
    n: int,
    *,
    d: float,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    sar: Sequence[float] = (),
    sma: Sequence[float] = (),
    period: int | None = None,
    model: str = "arfima",
    lags: int = 10,
    d0: float = 0.5,
) -> pd.Series:
    """Large-sample standard errors of d and the ARMA terms, for a known model without gaps.

    Parameters
    ----------
    method : {"kalman", "mde", "mdeff"}
        All the likelihood methods share the standard errors of ``"kalman"``.
    n : int
        The length of the series.
    d : float
        The true memory parameter: from -1 to 0.249 for ``"mde"``, and that much above ``d0`` for
        ``"mdeff"``. For ARFIMA, the standard errors of ``"kalman"`` do not depend on it.
    ar : sequence of float, optional
        The coefficients of a stationary phi(L) = 1 - ar1 L - ...
    ma : sequence of float, optional
        The coefficients of an invertible theta(L) = 1 + ma1 L + ...
    sar, sma : sequence of float, optional
        Up to ten coefficients each of 1 - sar1 L^s - ... and 1 + sma1 L^s + ..., which multiply
        phi(L) and theta(L).
    period : int, optional
        The seasonal lag s, in steps. ``sar`` and ``sma`` need it.
    model : {"arfima", "fgn"}, default "arfima"
        ``"fgn"`` is fractional Gaussian noise with H = d + 1/2, or for d above 0.5 its running sum.
        This and the seasonal terms are for ``"kalman"``.
    lags : int, default 10
        The number of autocorrelations that ``"mde"`` and ``"mdeff"`` match.
    d0 : float, default 0.5
        The order of the filter (1 - L)^d0 that ``"mdeff"`` applies first, from 0 to 1.

    Returns
    -------
    pandas.Series
        The standard errors, indexed by ``d``, ``ar1``, ..., ``ma1``, ..., ``sar1``, ... and
        ``sma1``, ...

    References
    ----------
    Zevallos and Palma (2013). Minimum distance estimation of ARFIMA processes. Tables 2 and 3.

    Examples
    --------
    >>> import lrdframe
    >>> lrdframe.asymptotic_se("kalman", 500, d=0.4).round(4).to_dict()
    {'d': 0.0349}
    >>> lrdframe.asymptotic_se("mdeff", 500, d=0.4, ma=[0.4]).round(4).to_dict()
    {'d': 0.0482, 'ma1': 0.0529}
    >>> lrdframe.asymptotic_se("kalman", 500, d=0.4, model="fgn").round(4).to_dict()
    {'d': 0.0301}
    """
    from lrdframe.analyses import asymptotics
    from lrdframe.estimators.parametric.orders import Orders

    name = checks.choice("method", method, ("kalman", "mde", "mdeff"))
    n = checks.whole("n", n, 1)
    phi = checks.polynomial("ar", ar)
    theta = checks.polynomial("ma", ma)
    seasonal = read_seasonal(sar, sma, period)
    is_fgn = read_model(model, checks.number("d", d)) == "fgn"
    polynomials = (phi, -theta, seasonal.ar, -seasonal.ma)
    if max(map(checks.largest_root, polynomials)) > asymptotics.MAX_ROOT:
        raise ValueError(
            "The model must be stationary and invertible, "
            f"with inverse roots up to {asymptotics.MAX_ROOT}. A unit root belongs in d."
        )
    orders = Orders(len(phi), len(theta), len(seasonal.ar), len(seasonal.ma), seasonal.period)
    parameters = ["d", *orders.names]

    if name == "kalman":
        d_of_noise = d - 1 if d > 0.5 else d
        cov = asymptotics.likelihood_covariance(
            phi, theta, seasonal, d_of_noise if is_fgn else None
        )
    elif is_fgn or seasonal.size:
        raise ValueError(f"{name} fits neither seasonal terms nor model='fgn'. Use 'kalman'.")
    else:
        filtered = checks.number("d0", d0, 0, 1) if name == "mdeff" else 0.0
        low, high = _D_FOR_DISTANCE
        d = checks.number("d", d, filtered + low, filtered + high)
        lags = checks.whole("lags", lags, len(parameters), checks.MAX_LAGS)
        cov = asymptotics.distance_covariance(d - filtered, phi, theta, lags)
    return pd.Series(np.sqrt(np.diag(cov) / n), index=parameters)
