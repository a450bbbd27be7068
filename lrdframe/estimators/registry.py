"""Every method of ``estimate``."""

from collections.abc import Mapping
from typing import Any

from lrdframe import checks
from lrdframe.estimators.base import Estimator, Method
from lrdframe.estimators.default import average, leading
from lrdframe.estimators.parametric import (
    conditional,
    distance,
    exact,
    haslett_raftery,
    truncated,
    two_step,
    whittle,
)
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.semiparametric import (
    exact_local,
    local,
    log_periodogram,
    perturbed,
    polynomial,
    scaling,
)

_LOCAL = {"bandwidth": 0.65, "se": "finite"}
_WIDE = _LOCAL | {"bandwidth": 0.8}
_MODEL: dict[str, Any] = {"order": (0, 0), "max_order": None, "fixed": None}
_TRUNCATED = _MODEL | {"noise": False, "lags": None}
_USUAL = (-1.0, 2.2), (-3.0, 4.0)
_EXTENDED = (-0.5, 2.5), (-1.5, 5.5)
_NOISY = (0.01, 1.0), (0.001, 1.5)
_EXACT = (-0.5, 1.5), (-0.5, 1.5)

METHODS = (
    Method(
        "auto", average.Average, "average over short-run models", "lrdframe", *_EXACT, gaps=True
    ),
    Method(
        "gph",
        log_periodogram.LogPeriodogram,
        "log-periodogram regression",
        "Geweke and Porter-Hudak (1983)",
        (-3.0, 4.0),
        (-3.0, 4.0),
        _LOCAL | {"regressor": "sine", "trim": 0},
        ("lpe",),
    ),
    Method(
        "lw",
        local.LocalWhittle,
        "local Whittle",
        "Robinson (1995)",
        *_USUAL,
        _LOCAL | {"taper": None},
        ("gse",),
    ),
    Method(
        "elw",
        exact_local.ExactLocalWhittle,
        "exact local Whittle",
        "Shimotsu and Phillips (2005)",
        *_USUAL,
        _LOCAL | {"center": "adaptive"},
    ),
    Method(
        "felw",
        exact_local.TwoStep,
        "two-step feasible exact local Whittle",
        "Shimotsu (2010)",
        *_USUAL,
        _LOCAL,
    ),
    Method(
        "lpw",
        polynomial.Polynomial,
        "local polynomial Whittle",
        "Andrews and Sun (2004)",
        *_USUAL,
        _LOCAL | {"degree": 1},
    ),
    Method(
        "extlw",
        polynomial.Extended,
        "extended local Whittle",
        "Abadir, Distaso and Giraitis (2007)",
        *_EXTENDED,
        _LOCAL,
    ),
    Method(
        "extlpw",
        polynomial.ExtendedPolynomial,
        "extended local polynomial Whittle",
        "Andrews and Sun (2004) on the transform of Abadir, Distaso and Giraitis (2007)",
        *_EXTENDED,
        _LOCAL | {"degree": 1},
    ),
    Method(
        "lwn",
        perturbed.Perturbed,
        "local Whittle with noise",
        "Hurvich, Moulines and Soulier (2005)",
        *_NOISY,
        _WIDE,
        ("clw", "mgse"),
    ),
    Method(
        "nlpe",
        perturbed.Linearised,
        "non-linear log-periodogram regression",
        "Sun and Phillips (2003)",
        *_NOISY,
        _LOCAL,
    ),
    Method(
        "alpe",
        perturbed.Augmented,
        "augmented log-periodogram regression",
        "Arteche (2005)",
        *_NOISY,
        _WIDE,
    ),
    Method(
        "lwlfc",
        perturbed.Contaminated,
        "local Whittle robust to shifts and trends",
        "Hou and Perron (2014)",
        (-0.5, 1.0),
        (-1.0, 1.0),
        _WIDE | {"noise": False},
    ),
    Method(
        "dfa",
        scaling.DetrendedFluctuation,
        "detrended fluctuation analysis",
        "Peng et al. (1994)",
        *_USUAL,
        {"scales": None},
    ),
    Method(
        "rs",
        scaling.RescaledRange,
        "bias-corrected rescaled range",
        "Hurst (1951); Anis and Lloyd (1976)",
        *_USUAL,
        {"scales": None},
    ),
    Method(
        "kalman",
        exact.Exact,
        "exact Gaussian likelihood",
        "lrdframe",
        *_EXACT,
        _MODEL | {"noise": False, "likelihood": "restricted"},
        gaps=True,
    ),
    Method(
        "ss-ar",
        truncated.TruncatedAr,
        "truncated autoregressive state space",
        "Chan and Palma (1998)",
        (-0.5, 1.5),
        (-1.0, 2.5),
        _TRUNCATED,
        gaps=True,
    ),
    Method(
        "ss-ma",
        truncated.TruncatedMa,
        "truncated moving-average state space",
        "Chan and Palma (1998)",
        (-0.5, 1.0),
        (-1.0, 1.5),
        _TRUNCATED,
        gaps=True,
    ),
    Method(
        "mss-ar",
        truncated.Switching,
        "ARFIMA plus random level shifts",
        "after Lu and Perron (2010)",
        (-0.5, 1.0),
        (-0.5, 1.5),
        _TRUNCATED | {"variance_break": None},
        gaps=True,
    ),
    Method(
        "whittle",
        whittle.Whittle,
        "Whittle likelihood",
        "Fox and Taqqu (1986)",
        (-0.5, 1.0),
        (-1.0, 1.5),
        _MODEL | {"normalized": True},
    ),
    Method(
        "css",
        conditional.Conditional,
        "conditional sum of squares",
        "Beran (1994)",
        (-0.5, 2.5),
        (-0.7, 3.4),
        _MODEL | {"se": "hessian"},
        ("beran",),
    ),
    Method(
        "hr",
        haslett_raftery.HaslettRaftery,
        "Haslett-Raftery likelihood",
        "Haslett and Raftery (1989)",
        (-0.5, 0.5),
        (-0.5, 0.5),
        _MODEL | {"lags": 100},
    ),
    Method(
        "lwtse",
        two_step.LocalThenArma,
        "local Whittle, then ARMA",
        "Baillie and Kapetanios",
        (-0.5, 2.2),
        (-0.7, 3.4),
        _MODEL | {"bandwidth": 0.65},
    ),
    Method(
        "mde",
        distance.MinimumDistance,
        "minimum distance",
        "Tieslau, Schmidt and Baillie (1996)",
        (-0.5, 0.25),
        (-1.0, 0.25),
        _MODEL | {"lags": 10},
        gaps=True,
    ),
    Method(
        "mdeff",
        distance.MinimumDistance,
        "minimum distance after a fractional filter",
        "Zevallos and Palma (2013)",
        (-0.5, 0.75),
        (-0.5, 0.75),
        _MODEL | {"lags": 10, "d0": 0.5},
        gaps=True,
    ),
)
_BY_NAME = {name: method for method in METHODS for name in (method.name, *method.aliases)}


def find(name: object) -> Method:
    return _BY_NAME[checks.choice("method", name, _BY_NAME)]


def estimator(name: object, options: Mapping[str, Any], exog: tuple[str, ...] = ()) -> Estimator:
    method = find(name)
    return method.estimator(method, options, exog)


def model(name: object, options: Mapping[str, Any], exog: tuple[str, ...] = ()) -> Parametric:
    method = find(name)
    kind = leading.Leading if method.name == "auto" else method.estimator
    if not issubclass(kind, Parametric):
        models = ["auto", *(m.name for m in METHODS if issubclass(m.estimator, Parametric))]
        raise ValueError(
            f"{method.name} estimates d alone and gives no model. fit takes "
            f"{checks.listing(models)}."
        )
    return kind(method, options, exog)
