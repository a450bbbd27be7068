"""Horizons, and normal intervals around a curve."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.engine.schema import Fields

BAND = ("mean", "se", "lower", "upper")
# Every series gets a value of each field at each horizon, so a mistyped h could exhaust memory.
MAX_HORIZON = 10**6


def band(mean: np.ndarray, se: np.ndarray, z: float) -> Fields:
    """The fields in ``BAND``, with limits ``z`` standard errors from the mean."""
    return {"mean": mean, "se": se, "lower": mean - z * se, "upper": mean + z * se}


def horizons(h: Any) -> pd.Index:
    """The axis 0, 1, ..., h."""
    last = checks.whole("h", h, 0, MAX_HORIZON)
    return pd.RangeIndex(last + 1, name="horizon")
