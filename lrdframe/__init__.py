"""Long-range dependence for pandas, xarray and dask. Importing it registers ``.lrd``.

The public names are those in ``__all__``, the verbs of ``.lrd``, and the modules ``dask``,
``sklearn`` and ``sktime``. The other modules are internal.
"""

import typing as _typing

import pandas as _pd
import xarray as _xr

from lrdframe import datasets, options
from lrdframe._version import __version__
from lrdframe.api.accessor import Accessor
from lrdframe.api.functions import estimate, lrd
from lrdframe.api.precompiling.function import precompile
from lrdframe.api.simulation import acvf, simulate
from lrdframe.api.theory import asymptotic_se, methods, optimal_bandwidth
from lrdframe.errors import (
    Caution,
    DataError,
    DriftWarning,
    ExtremeValueWarning,
    LrdWarning,
    RangeWarning,
    RivalWarning,
    SeasonalWarning,
    StatusWarning,
    TimeAxisError,
)

if _typing.TYPE_CHECKING:
    from lrdframe.api.backtest import Backtest
    from lrdframe.api.cointegration import Cointegration
    from lrdframe.api.fit import Fit
    from lrdframe.api.joint import Joint

__all__ = [
    "Accessor",
    "Backtest",
    "Caution",
    "Cointegration",
    "DataError",
    "DriftWarning",
    "ExtremeValueWarning",
    "Fit",
    "Joint",
    "LrdWarning",
    "RangeWarning",
    "RivalWarning",
    "SeasonalWarning",
    "StatusWarning",
    "TimeAxisError",
    "__version__",
    "acvf",
    "asymptotic_se",
    "datasets",
    "estimate",
    "lrd",
    "methods",
    "optimal_bandwidth",
    "options",
    "precompile",
    "simulate",
]

_pd.api.extensions.register_series_accessor("lrd")(Accessor)
_pd.api.extensions.register_dataframe_accessor("lrd")(Accessor)
_xr.register_dataarray_accessor("lrd")(Accessor)  # type: ignore[no-untyped-call]
_xr.register_dataset_accessor("lrd")(Accessor)  # type: ignore[no-untyped-call]


def __getattr__(name: str) -> _typing.Any:
    if name == "Fit":  # it brings numba with it
        from lrdframe.api.fit import Fit

        return Fit
    if name == "Backtest":
        from lrdframe.api.backtest import Backtest

        return Backtest
    if name == "Joint":
        from lrdframe.api.joint import Joint

        return Joint
    if name == "Cointegration":
        from lrdframe.api.cointegration import Cointegration

        return Cointegration
    raise AttributeError(f"module 'lrdframe' has no attribute {name!r}")
