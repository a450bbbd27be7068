"""The regression terms of a model, and series with those terms removed."""

from lrdframe.estimators.design.residuals import Residuals
from lrdframe.estimators.design.terms import Design

__all__ = ["Design", "Residuals"]
