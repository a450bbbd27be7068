"""The warning for a significance level that was given where the coverage is meant."""

from typing import Any

from lrdframe import checks
from lrdframe.errors import LrdWarning, warn

# A level up to here is more likely a significance level, such as statsmodels' alpha.
_LARGEST_ALPHA = 0.2


def warn_if_alpha(level: Any) -> None:
    """Call this once for each of the user's calls, and not in its dask partitions."""
    if checks.is_number(level) and 0 < level <= _LARGEST_ALPHA:
        coverage = float(level)
        warn(
            f"level={coverage:g} gives a {100 * coverage:g}% interval, since level is the coverage "
            f"and not alpha. For {100 * (1 - coverage):g}%, pass level={1 - coverage:g}.",
            LrdWarning,
        )
