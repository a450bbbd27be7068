"""Level shifts and outliers at unknown dates, in linear time and under eight models at once.

``precision`` applies the exact precision matrix of a series without forming it, and ``search``
adds one event after another to the regression.
"""

from lrdframe.kernels.statespace.events.search import (
    DATE,
    GAIN,
    KIND,
    LOG_DATES,
    OUTLIER,
    SHIFT,
    STEP_COLUMNS,
    Prior,
    scan,
)

__all__ = ["DATE", "GAIN", "KIND", "LOG_DATES", "OUTLIER", "SHIFT", "STEP_COLUMNS", "Prior", "scan"]
