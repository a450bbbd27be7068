"""Long-memory forecasts as an sktime forecaster. It needs the ``sktime`` extra."""

try:
    from sktime.forecasting.base import BaseForecaster as _  # noqa: F401
except ImportError as error:
    raise ImportError(
        "lrdframe.sktime needs sktime: install lrdframe with the 'sktime' extra."
    ) from error

from lrdframe.sktime._forecaster import ARFIMA

__all__ = ["ARFIMA"]
