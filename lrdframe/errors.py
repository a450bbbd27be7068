"""The errors and warnings that lrdframe raises."""

import sys
import warnings


class DataError(ValueError):
    """The data cannot give a trustworthy answer as they stand."""


class TimeAxisError(DataError):
    """The time stamps are repeated, missing, ambiguous or on no regular grid."""


class LrdWarning(UserWarning):
    """The base of lrdframe's warnings."""


class StatusWarning(LrdWarning):
    """Some series have a status other than ``ok``."""


class SeasonalWarning(LrdWarning):
    """A cycle that the model leaves out is distorting the estimate."""


class RangeWarning(LrdWarning):
    """An estimate lies where the method, or the chosen kind of series, cannot be believed."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first caller outside this package."""
    # Python 3.12 has skip_file_prefixes for this.
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lrdframe."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
