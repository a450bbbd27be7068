"""The errors, warnings and cautions of lrdframe."""

import enum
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


class ExtremeValueWarning(LrdWarning):
    """A value looks like a placeholder for a missing one, or is a gross outlier.

    Examples
    --------
    >>> import lrdframe
    >>> y = lrdframe.simulate(500, 0.3, seed=0)
    >>> y[100] = -999
    >>> lrdframe.Caution(y.lrd.estimate("lw", errors="ignore")["caution"]).name
    'extreme_value'
    """


class RivalWarning(LrdWarning):
    """The criterion has another optimum that is nearly as good, at a d more than 0.5 away.

    Examples
    --------
    >>> import lrdframe
    >>> panel = lrdframe.simulate(200, 0.1, ar=[0.95], columns=9, seed=0)
    >>> result = panel.lrd.estimate("css", order=(1, 0), errors="ignore")
    >>> lrdframe.Caution(int(result["caution"].median())).name
    'rival'
    """


class DriftWarning(LrdWarning):
    """The series has a linear trend that the model leaves out, and that passes for memory.

    Examples
    --------
    >>> import lrdframe
    >>> y = (1 + lrdframe.simulate(500, 0.0, seed=0)).cumsum()
    >>> lrdframe.Caution(y.lrd.estimate("elw", errors="ignore")["caution"]).name
    'drift'
    """


class Caution(enum.IntFlag):
    """The bits of the field ``caution``: reasons to doubt an estimate. 0 is none.

    Each is also a warning, but the field stays with a lazy or stored result.

    Attributes
    ----------
    seasonal
        A cycle that the model leaves out is distorting the estimate.
    out_of_range
        The estimate lies where the method, or the chosen kind of series, cannot be believed.
    rival
        Another maximum of the likelihood is nearly as good, and far away.
    extreme_value
        A value looks like a placeholder, or is a gross outlier.
    drift
        The series has a trend that the model leaves out.

    Examples
    --------
    >>> import lrdframe
    >>> walk = lrdframe.simulate(500, 1.4, seed=0)
    >>> result = walk.lrd.estimate("lw", errors="ignore")
    >>> lrdframe.Caution.out_of_range in lrdframe.Caution(result["caution"])
    True
    """

    # Stored results hold these bits, so they never change.
    seasonal = 1
    out_of_range = 2
    rival = 4
    extreme_value = 8
    drift = 16

    @property
    def ndim(self) -> int:
        """0, so that pandas takes a flag for one number, although it can be iterated."""
        return 0


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first caller outside this package."""
    # Python 3.12 has skip_file_prefixes for this.
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lrdframe."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
