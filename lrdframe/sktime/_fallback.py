"""What forecasts a series that ``fit`` refuses. sktime expects a forecast of any series."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import lrdframe

# With fewer values to spare, a perfect fit could be chance, as in a few months without a sale.
_SPARE_VALUES = 8
_ROUNDING = 1e-12  # as a share of the largest value
_LONGEST_PATTERN = 52  # the weeks of a year
_FEWEST_REPEATS = 3  # of each step of a pattern


class NoNoise:
    """In place of a Fit, for a series that is exactly a line, a pattern and its regressors."""

    def __init__(self, y: pd.Series, exog: pd.DataFrame | None) -> None:
        observed = y.notna().to_numpy()
        values = y.to_numpy(float)[observed]
        for period in range(1, _LONGEST_PATTERN + 1):
            design = _design(np.arange(len(y)), period, exog)
            slopes = _exact_slopes(design[observed], values)
            repeats = design[observed, :period].sum(axis=0).min()
            if slopes is not None and repeats >= _FEWEST_REPEATS:
                break
        else:
            raise ValueError("No regression gives the series exactly.")
        self._period = period
        self._slopes = slopes
        self.fittedvalues = pd.Series(design @ slopes, y.index)
        self.estimates = pd.Series({"d": np.nan, "sigma2": 0.0, "status": "constant"})

    def forecast(self, h: int, *, level: float | None = None, exog: Any = None) -> pd.DataFrame:
        mean = _design(len(self.fittedvalues) + np.arange(h), self._period, exog) @ self._slopes
        return pd.DataFrame({"mean": mean, "se": 0.0, "lower": mean, "upper": mean})


def _design(steps: np.ndarray, period: int, exog: Any) -> np.ndarray:
    regressors = [] if exog is None else [np.asarray(exog, float)]
    return np.column_stack([np.eye(period)[steps % period], steps, *regressors])


def _exact_slopes(design: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    is_finite = np.isfinite(values).all() and np.isfinite(design).all()
    if len(values) < design.shape[1] + _SPARE_VALUES or not is_finite:
        return None
    slopes = np.linalg.lstsq(design, values)[0]
    return slopes if abs(values - design @ slopes).max() <= _ROUNDING * abs(values).max() else None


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
