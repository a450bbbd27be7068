"""Internal home of ``methods`` and of the values that theory gives without data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lrdframe import checks

_WITH_BANDWIDTH = ("gph", "lw", "elw", "felw", "lpw", "extlw", "extlpw", "lwn", "nlpe", "alpe")


def methods() -> pd.DataFrame:
    """The methods of ``estimate``: source, default range of d, native gaps, and own options."""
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
        for method in registry.METHODS
    ]
    return pd.DataFrame(rows).set_index("name")


def _curvature(d: float, ar: np.ndarray, ma: np.ndarray, power: int) -> float:
    """The coefficient of lambda^power in log(spectrum * lambda^2d)."""
    from scipy.special import factorial, zeta

    k = np.arange(power // 2 + 1)
    total = 2 * d * zeta(power) / (k[-1] * (2 * np.pi) ** power)  # from log(sin(x) / x)
    for sign, polynomial in ((1, np.r_[1.0, ma]), (-1, np.r_[1.0, -ar])):
        lags = np.arange(1.0 - len(polynomial), len(polynomial))
        gain = (
            (-1.0) ** k
            / factorial(2 * k)
            * (lags ** (2 * k[:, None]) @ np.correlate(polynomial, polynomial, "full"))
        )
        if gain[0] < 1e-14:
            raise ValueError("ar and ma may not have a unit root. Move it into d.")
        logs = np.zeros(len(k))
        for i in k[1:]:
            logs[i] = (gain[i] - (k[1:i] * logs[1:i]) @ gain[i - 1 : 0 : -1] / i) / gain[0]
        total += sign * logs[-1]
    return float(total)


def optimal_bandwidth(
    method: str,
    n: int,
    *,
    d: float,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    noise_ratio: float = 0.0,
    degree: int | None = None,
) -> float:
    """The number of frequencies that minimises the asymptotic mean squared error for a known model.

    ``noise_ratio`` is the noise spectrum over that of the signal's short-run part at frequency
    zero. Without noise the formula is Henry's (2001), or Andrews and Sun's (2004) with a
    polynomial; with noise, and for the noise family, it is Arteche's (2005). The result is at most
    n/2 - 1 and is not rounded: pass ``int(m)`` as a bandwidth.

    >>> round(optimal_bandwidth("lw", 1000, d=0.3, ar=[0.5]))
    61
    """
    from lrdframe.estimators import registry
    from lrdframe.estimators.semiparametric import bandwidth as rules

    name = checks.choice("method", registry.find(method).name, _WITH_BANDWIDTH)
    estimator = registry.estimator(name, {} if degree is None else {"degree": degree})
    order, relative = estimator.degree, estimator.relative_variance  # type: ignore[attr-defined]
    n, beta = checks.whole("n", n, 10), np.float64(checks.number("noise_ratio", noise_ratio, 0))
    phi, theta = checks.polynomial("ar", ar), checks.polynomial("ma", ma)
    noisy = name in ("lwn", "nlpe", "alpe")
    d = checks.number("d", d, *((0.001, 1) if noisy or beta else ()))
    curvature = np.float64(_curvature(d, phi, theta, 2 * order + 2))
    if beta and order:
        raise ValueError(f"No optimal bandwidth is known for {name} under noise.")
    with np.errstate(divide="ignore"):
        if name == "nlpe" and beta:
            m = rules.linearised_noise(n, d, beta)
        elif noisy:
            m = rules.fitting_noise(n, d, curvature, relative)
        elif beta:
            m = rules.ignoring_noise(n, d, beta, relative)
        else:
            m = rules.smooth(n, curvature, order, relative)
    return float(min(m, n // 2 - 1))


def asymptotic_se(
    method: str,
    n: int,
    *,
    d: float,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    lags: int = 10,
    d0: float = 0.5,
) -> pd.Series:
    """Large-sample standard errors of d, ar and ma for a known model and a complete series.

    ``method`` is ``"kalman"``, whose errors all the likelihood methods share, ``"mde"`` or
    ``"mdeff"``. ``lags`` and ``d0`` are those of the minimum-distance methods.

    >>> asymptotic_se("kalman", 500, d=0.4).round(4).to_dict()
    {'d': 0.0349}
    """
    from lrdframe.analyses import simulation
    from lrdframe.estimators.parametric import distance, space
    from lrdframe.kernels.arfima import ARMA

    name, n = checks.choice("method", method, ("kalman", "mde", "mdeff")), checks.whole("n", n, 1)
    phi, theta = checks.polynomial("ar", ar), checks.polynomial("ma", ma)
    if max(checks.largest_root(phi), checks.largest_root(-theta)) > 0.999:
        raise ValueError(
            "The model must be stationary and invertible, with inverse roots up to 0.999."
        )
    if name == "kalman":
        # The scores are the innovations filtered by -log(1 - L), L^j / phi(L) and L^j / theta(L).
        size = 50_000
        impulses = np.eye(max(len(phi), len(theta)), size)
        filters = [1 / np.arange(1.0, size + 1)[None]]
        filters += [
            simulation.arma(impulses[: len(c)], c, np.empty(0)) for c in (phi, -theta) if len(c)
        ]
        information = np.vstack(filters) @ np.vstack(filters).T
        information[0, 0] = np.pi**2 / 6
        cov = np.linalg.inv(information)
    else:
        shift = checks.number("d0", d0, 0, 1) if name == "mdeff" else 0.0
        point = np.r_[checks.number("d", d, shift - 1, shift + 0.249) - shift, phi, theta]
        lags = checks.whole("lags", lags, len(point), checks.MAX_LAGS)
        cov = distance.asymptotic_covariance(
            lambda x: np.insert(x, [1] * (ARMA - 1), 0.0, axis=-1),
            point[None],
            len(phi),
            len(theta),
            lags,
            np.zeros(1),
        )[0]
    return pd.Series(
        np.sqrt(np.diag(cov) / n), index=["d", *space.coefficient_names(len(phi), len(theta))]
    )
