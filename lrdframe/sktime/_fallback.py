"""What forecasts a series that ``fit`` refuses. sktime expects a forecast of any series."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import lrdframe

# With fewer values to spare, a perfect fit could be chance, as in a few months without a sale.
_SPARE_VALUES = 8
_ROUNDING = 1e-12  # as a share of the largest value


class NoNoise:
    """A series that a constant, a trend and the regressors give exactly, in the place of a Fit."""

    def __init__(self, y: pd.Series, exog: pd.DataFrame | None) -> None:
        design = _design(np.arange(len(y)), exog)
        observed = y.notna().to_numpy()
        values = y.to_numpy(float)[observed]
        design_seen = design[observed]
        if len(values) < design.shape[1] + _SPARE_VALUES:
            raise ValueError("There are too few values.")
        if not (np.isfinite(values).all() and np.isfinite(design_seen).all()):
            raise ValueError("A value is not finite.")
        self._slopes = np.linalg.lstsq(design_seen, values)[0]
        if abs(values - design_seen @ self._slopes).max() > _ROUNDING * abs(values).max():
            raise ValueError("The series has noise.")
        self.fittedvalues = pd.Series(design @ self._slopes, y.index)
        self.estimates = pd.Series({"d": np.nan, "sigma2": 0.0, "status": "constant"})

    def forecast(self, h: int, *, level: float | None = None, exog: Any = None) -> pd.DataFrame:
        mean = _design(len(self.fittedvalues) + np.arange(h), exog) @ self._slopes
        return pd.DataFrame({"mean": mean, "se": 0.0, "lower": mean, "upper": mean})


def _design(steps: np.ndarray, exog: Any) -> np.ndarray:
    regressors = [] if exog is None else [np.asarray(exog, float)]
    return np.column_stack([np.ones(len(steps)), steps, *regressors])


def fit(y: pd.Series, method: str, options: dict[str, Any], regular: bool) -> Any:
    """``y.lrd.fit``, or else with a warning the simpler model that the series allows."""
    try:
        return y.lrd.fit(method, **options)
    except lrdframe.DataError as refusal:
        simpler = {}
        if regular:
            simpler["the exact regression, with no noise"] = lambda: NoNoise(y, options["exog"])
        if method.lower() == "auto":
            simpler["method='kalman'"] = lambda: y.lrd.fit("kalman", **options)
        for name, attempt in simpler.items():
            try:
                model = attempt()
            except ValueError:
                continue
            message = f"ARFIMA uses {name}, because {method!r} refused. {refusal}"
            warnings.warn(message, lrdframe.StatusWarning, stacklevel=5)
            return model
        raise
