"""The keyword options of the verbs, as typed dictionaries for editors and type checkers.

``help()`` on a verb explains each option.
"""

from typing import Literal

from lrdframe.options import _analyses, _data, _methods, _systems

__all__ = [
    "DataOptions",
    "EstimateOptions",
    "FitOptions",
    "MethodName",
    "MethodOptions",
    "RegressionOptions",
    "SieveOptions",
    "SweepOptions",
    "SystemOptions",
    "TestName",
    "TestOptions",
]

MethodName = Literal[
    "auto",
    "gph",
    "lpe",
    "lw",
    "gse",
    "elw",
    "felw",
    "lpw",
    "extlw",
    "extlpw",
    "lwn",
    "clw",
    "mgse",
    "nlpe",
    "alpe",
    "lwlfc",
    "dfa",
    "rs",
    "kalman",
    "ss-ar",
    "ss-ma",
    "mss-ar",
    "whittle",
    "css",
    "beran",
    "hr",
    "lwtse",
    "mde",
    "mdeff",
]
TestName = Literal["qu", "aggregation", "split", "lo", "memory", "shifts", "trend"]


class DataOptions(_data.Keys, _data.Reading, total=False):
    """The options of every verb."""


class RegressionOptions(_data.Regression, _data.Exog, DataOptions, total=False):
    """The options of ``periodogram`` and ``acf``."""


class SweepOptions(
    _methods.Tuning, _methods.Bounds, _methods.Level, RegressionOptions, total=False
):
    """The options of ``sweep``."""


class MethodOptions(_methods.Model, SweepOptions, total=False):
    """The options of ``estimate`` on whole series."""


class FitOptions(MethodOptions, _methods.Transform, total=False):
    """The options of ``fit`` and ``backtest``."""


class EstimateOptions(MethodOptions, _data.Rolling, total=False):
    """The options of ``estimate`` and ``hurst``."""


class TestOptions(_analyses.Hypothesis, RegressionOptions, _data.Rolling, total=False):
    """The options of ``test``."""


class SystemOptions(_systems.Terms, DataOptions, total=False):
    """The options of ``joint`` and ``cointegration``."""


class SieveOptions(_analyses.Autoregression, _methods.Level, RegressionOptions, total=False):
    """The options of ``irf``."""
