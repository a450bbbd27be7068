"""Horizons, and normal intervals around a curve."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.engine.schema import Fields

BAND = ("mean", "se", "lower", "upper")
MAX_HORIZON = 10**6


def band(mean: np.ndarray, se: np.ndarray, z: float) -> Fields:
    return {"mean": mean, "se": se, "lower": mean - z * se, "upper": mean + z * se}


def horizons(h: Any) -> pd.Index:
    return pd.RangeIndex(checks.whole("h", h, 0, MAX_HORIZON) + 1, name="horizon")
