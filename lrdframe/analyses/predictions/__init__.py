"""Jobs on a fitted model. Each series brings its packed row of estimates as ``block.extra``.

Whatever method gave the parameters, predictions use the exact ARFIMA model at those parameters,
and the regression by GLS under that model. That gives every step the same variance, also where the
fit weighted them.
"""

from lrdframe.analyses.predictions.diagnostics import Diagnostics
from lrdframe.analyses.predictions.own_future import OwnFuture
from lrdframe.analyses.predictions.responses import Responses
from lrdframe.analyses.predictions.seasonal import Seasonal
from lrdframe.analyses.predictions.smoothing import (
    PREDICTABLE,
    Components,
    Forecast,
    Innovations,
    Level,
    Observed,
    OneStep,
    Signal,
)
from lrdframe.analyses.predictions.span import Span

__all__ = [
    "PREDICTABLE",
    "Components",
    "Diagnostics",
    "Forecast",
    "Innovations",
    "Level",
    "Observed",
    "OneStep",
    "OwnFuture",
    "Responses",
    "Seasonal",
    "Signal",
    "Span",
]
