"""Checks of the arguments by which the functions without data are told a model."""

from typing import Any

from lrdframe import checks
from lrdframe.analyses.simulation import NO_SEASON, SeasonalArma

_MODELS = ("arfima", "fgn")


def read_seasonal(sar: Any, sma: Any, period: Any) -> SeasonalArma:
    phi = checks.polynomial("sar", sar)
    theta = checks.polynomial("sma", sma)
    has_terms = len(phi) + len(theta) > 0
    if period is None:
        if has_terms:
            raise ValueError("sar and sma need period, the steps in a cycle, such as period=12.")
        return NO_SEASON
    if not has_terms:
        raise ValueError("period is the lag of the seasonal terms, so it needs sar or sma.")
    return SeasonalArma(phi, theta, checks.whole("period", period, 2))


def read_model(model: Any, d: float) -> str:
    """The name of the fractional model, which must exist at this d."""
    name = checks.choice("model", model, _MODELS)
    if name == "fgn" and not (-0.5 < d < 1.5 and d != 0.5):
        raise ValueError(
            f"model='fgn' does not exist at d={d!r}. For a Hurst exponent H between 0 and 1, "
            "use d = H - 0.5 for the noise, or d = H + 0.5 for fractional Brownian motion."
        )
    return name


def read_garch(garch: Any) -> tuple[float, float] | None:
    if garch is None:
        return None
    try:
        alpha, beta = garch
    except (TypeError, ValueError):
        raise ValueError(
            f"garch must be (alpha, beta), such as (0.1, 0.85), not {garch!r}. "
            "The constant omega follows from sigma2."
        ) from None
    alpha = checks.number("garch's alpha", alpha, 0, 1)
    beta = checks.number("garch's beta", beta, 0, 1)
    if alpha + beta >= 1:
        raise ValueError(
            f"garch={garch!r} needs alpha + beta below 1, or the innovations have no variance."
        )
    return alpha, beta
