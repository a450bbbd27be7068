"""Jobs on a fitted model. Each series brings its packed row of estimates as ``block.extra``.

Whatever method gave the parameters, predictions use the exact ARFIMA model at those parameters,
and the regression by GLS under that model. That gives every step the same variance, also where the
fit weighted them. The default's forecasts alone differ: see ``averaged``.
"""

from lrdframe.analyses.predictions.diagnostics import Diagnostics
from lrdframe.analyses.predictions.forecasts import Forecast, Paths
from lrdframe.analyses.predictions.prepared import PREDICTABLE
from lrdframe.analyses.predictions.responses import Responses
from lrdframe.analyses.predictions.seasonal import Seasonal
from lrdframe.analyses.predictions.smoothing import (
    Components,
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
    "Paths",
    "Responses",
    "Seasonal",
    "Signal",
    "Span",
]
