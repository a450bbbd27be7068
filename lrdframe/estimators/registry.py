"""Every method of ``estimate``. Their options are declared in ``lrdframe.options``."""

from __future__ import annotations

import functools
import pkgutil
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from lrdframe import checks
from lrdframe.estimators.base import (
    CONTAINER_OPTIONS,
    INTERVAL_OPTIONS,
    REGRESSION_OPTIONS,
    Estimator,
    Method,
)

if TYPE_CHECKING:
    from lrdframe.estimators.parametric.base import Parametric


class _Entry:
    """The arguments of a ``Method``, with the path of its class, which is imported on first use."""

    def __init__(self, name: str, path: str, aliases: tuple[str, ...] = (), **facts: Any) -> None:
        self.name = name
        self.path = path
        self.aliases = aliases
        self.facts = facts

    @functools.cached_property
    def method(self) -> Method:
        kind = pkgutil.resolve_name(f"lrdframe.estimators.{self.path}")
        return Method(self.name, kind, aliases=self.aliases, **self.facts)


_ENTRIES = (
    _Entry(
        "auto",
        "default.average:Average",
        what="average over short-run models, trends and shifts",
        source="lrdframe",
        bounds=(-0.5, 1.5),
        limits=(-0.5, 1.5),
        gaps=True,
    ),
    _Entry(
        "gph",
        "semiparametric.log_periodogram:LogPeriodogram",
        what="log-periodogram regression",
        source="Geweke and Porter-Hudak (1983)",
        bounds=(-3.0, 4.0),
        limits=(-3.0, 4.0),
        aliases=("lpe",),
    ),
    _Entry(
        "lw",
        "semiparametric.whittle:LocalWhittle",
        what="local Whittle",
        source="Robinson (1995)",
        bounds=(-1.0, 2.2),
        limits=(-3.0, 4.0),
        aliases=("gse",),
    ),
    _Entry(
        "elw",
        "semiparametric.exact_local:ExactLocalWhittle",
        what="exact local Whittle",
        source="Shimotsu and Phillips (2005)",
        bounds=(-1.0, 2.2),
        limits=(-3.0, 4.0),
    ),
    _Entry(
        "felw",
        "semiparametric.exact_local:TwoStep",
        what="two-step feasible exact local Whittle",
        source="Shimotsu (2010)",
        bounds=(-1.0, 2.2),
        limits=(-3.0, 4.0),
    ),
    _Entry(
        "lpw",
        "semiparametric.polynomial:Polynomial",
        what="local polynomial Whittle",
        source="Andrews and Sun (2004)",
        bounds=(-1.0, 2.2),
        limits=(-3.0, 4.0),
    ),
    _Entry(
        "extlw",
        "semiparametric.polynomial:Extended",
        what="extended local Whittle",
        source="Abadir, Distaso and Giraitis (2007)",
        bounds=(-0.5, 2.5),
        limits=(-1.5, 5.5),
    ),
    _Entry(
        "extlpw",
        "semiparametric.polynomial:ExtendedPolynomial",
        what="extended local polynomial Whittle",
        source="Andrews and Sun (2004) on the transform of Abadir, Distaso and Giraitis (2007)",
        bounds=(-0.5, 2.5),
        limits=(-1.5, 5.5),
    ),
    _Entry(
        "lwn",
        "semiparametric.perturbed:Perturbed",
        what="local Whittle with noise",
        source="Hurvich, Moulines and Soulier (2005)",
        bounds=(0.01, 1.0),
        limits=(0.001, 1.5),
        aliases=("clw", "mgse"),
    ),
    _Entry(
        "nlpe",
        "semiparametric.perturbed:Linearised",
        what="non-linear log-periodogram regression",
        source="Sun and Phillips (2003)",
        bounds=(0.01, 1.0),
        limits=(0.001, 1.5),
    ),
    _Entry(
        "alpe",
        "semiparametric.perturbed:Augmented",
        what="augmented log-periodogram regression",
        source="Arteche (2005)",
        bounds=(0.01, 1.0),
        limits=(0.001, 1.5),
    ),
    _Entry(
        "lwlfc",
        "semiparametric.perturbed:Contaminated",
        what="local Whittle robust to shifts and trends",
        source="Hou and Perron (2014)",
        bounds=(-0.5, 1.0),
        limits=(-1.0, 1.0),
    ),
    _Entry(
        "dfa",
        "semiparametric.scaling:DetrendedFluctuation",
        what="detrended fluctuation analysis",
        source="Peng et al. (1994)",
        bounds=(-1.0, 2.2),
        limits=(-3.0, 4.0),
    ),
    _Entry(
        "rs",
        "semiparametric.scaling:RescaledRange",
        what="bias-corrected rescaled range",
        source="Hurst (1951); Anis and Lloyd (1976)",
        bounds=(-1.0, 2.2),
        limits=(-3.0, 4.0),
    ),
    _Entry(
        "kalman",
        "parametric.exact:Exact",
        what="exact Gaussian likelihood",
        source="lrdframe",
        bounds=(-0.5, 1.5),
        limits=(-0.5, 1.5),
        gaps=True,
    ),
    _Entry(
        "ss-ar",
        "parametric.truncated:TruncatedAr",
        what="truncated autoregressive state space",
        source="Chan and Palma (1998)",
        bounds=(-0.5, 1.5),
        limits=(-1.0, 2.5),
        gaps=True,
    ),
    _Entry(
        "ss-ma",
        "parametric.truncated:TruncatedMa",
        what="truncated moving-average state space",
        source="Chan and Palma (1998)",
        bounds=(-0.5, 1.0),
        limits=(-1.0, 1.5),
        gaps=True,
    ),
    _Entry(
        "mss-ar",
        "parametric.truncated:Switching",
        what="ARFIMA plus random level shifts",
        source="after Lu and Perron (2010)",
        bounds=(-0.5, 1.0),
        limits=(-0.5, 1.5),
        gaps=True,
    ),
    _Entry(
        "whittle",
        "parametric.whittle:Whittle",
        what="Whittle likelihood",
        source="Fox and Taqqu (1986)",
        bounds=(-0.5, 1.0),
        limits=(-1.0, 1.5),
    ),
    _Entry(
        "css",
        "parametric.conditional:Conditional",
        what="conditional sum of squares",
        source="Beran (1994)",
        bounds=(-0.5, 2.5),
        limits=(-0.7, 3.4),
        aliases=("beran",),
    ),
    _Entry(
        "hr",
        "parametric.haslett_raftery:HaslettRaftery",
        what="Haslett-Raftery likelihood",
        source="Haslett and Raftery (1989)",
        bounds=(-0.5, 0.5),
        limits=(-0.5, 0.5),
    ),
    _Entry(
        "lwtse",
        "parametric.two_step:LocalThenArma",
        what="local Whittle, then ARMA",
        source="Baillie and Kapetanios",
        bounds=(-0.5, 2.2),
        limits=(-0.7, 3.4),
    ),
    _Entry(
        "mde",
        "parametric.distance:MinimumDistance",
        what="minimum distance",
        source="Tieslau, Schmidt and Baillie (1996)",
        bounds=(-0.5, 0.25),
        limits=(-1.0, 0.25),
        gaps=True,
    ),
    _Entry(
        "mdeff",
        "parametric.distance:Filtered",
        what="minimum distance after a fractional filter",
        source="Zevallos and Palma (2013)",
        bounds=(-0.5, 0.75),
        limits=(-0.5, 0.75),
        gaps=True,
    ),
)
_BY_NAME = {name: entry for entry in _ENTRIES for name in (entry.name, *entry.aliases)}


def methods() -> list[Method]:
    """All of them, which imports all their code."""
    return [entry.method for entry in _ENTRIES]


def find(name: object) -> Method:
    """The method of this name or alias, in any case."""
    return _BY_NAME[checks.choice("method", name, _BY_NAME)].method


def estimator(name: object, options: Mapping[str, Any], exog: tuple[str, ...] = ()) -> Estimator:
    """The job of ``estimate``."""
    method = find(name)
    if "transform" in options:
        raise ValueError("transform is an option of fit. For d alone, pass np.log of the data.")
    return method.estimator(method, options, exog)


def model(name: object, options: Mapping[str, Any], exog: tuple[str, ...] = ()) -> Parametric:
    """The job of ``fit``."""
    method = find(name)
    kind = _model_class(method)
    if kind is None:
        models = checks.listing(other.name for other in methods() if _model_class(other))
        raise ValueError(f"{method.name} estimates d alone and gives no model. fit takes {models}.")
    accepted = (*method.options, *INTERVAL_OPTIONS, *REGRESSION_OPTIONS, "transform")
    checks.accepted(method.name, options, (*accepted, *CONTAINER_OPTIONS))
    fitted = kind(method, {name: v for name, v in options.items() if name != "transform"}, exog)
    fitted.use_transform(options.get("transform"))
    return fitted


def _model_class(method: Method) -> type[Parametric] | None:
    from lrdframe.estimators.parametric.base import Parametric

    if method.name == "auto":
        from lrdframe.estimators.default.leading import Leading

        return Leading
    return method.estimator if issubclass(method.estimator, Parametric) else None
