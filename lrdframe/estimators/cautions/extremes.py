"""Placeholders and gross outliers, in the series that the engine's scan could not clear.

An outlier is judged by the steps to and from it, against the largest of the series' other steps.
Under heavy tails that step is large too, and in a wandering series an outlier can lie well inside
the range of the values.
"""

import numpy as np

from lrdframe.engine.schema import Fields
from lrdframe.kernels.series.values import CODE_ROUNDING, CODES, GROSS

# The largest of fewer ordinary steps than this says little of the tail, and the ratio must be huge.
_FEWEST_ORDINARY = 20
_RATIO_AMONG_FEW = 100
# More different values in a row than this are a level of their own, not outliers.
_LONGEST_BURST = 3
# More gross steps than this, to values that differ, are a feature of the series.
_MOST_STEPS = 10
# A placeholder lies beyond the other values by more than this share of their range.
_PLACEHOLDER_GAP = 0.5
# A regressor that is this many standard deviations out accounts for an outlier, as a dummy does.
_LEVERAGE = 3


def check(
    y: np.ndarray, exog: np.ndarray, suspect: np.ndarray, modelled: np.ndarray | None = None
) -> Fields:
    """The evidence of an extreme value. ``y`` has the data's own units and gaps.

    Outliers are judged on the scale of ``modelled``, where that differs: a value that is extreme as
    it stands may be ordinary in logs, and the other way round.
    """
    found = np.full(len(y), np.nan)
    for i in np.flatnonzero(suspect):
        times = np.flatnonzero(~np.isnan(y[i]))
        values = y[i, times]
        value = _placeholder(values)
        if value is None:
            judged = values if modelled is None else modelled[i, times]
            if (outlier := _outlier(judged, times)) is not None:
                value = float(values[abs(judged - outlier).argmin()])
        if value is not None and not _explained(values == value, exog[i % len(exog)][:, times]):
            found[i] = value
    return {"_extreme": ~np.isnan(found), "_extreme_value": found}


def _placeholder(values: np.ndarray) -> float | None:
    """The least or greatest value, if it is a customary code and stands apart."""
    for code in (float(values.min()), float(values.max())):
        if not (abs(abs(code) - CODES) < CODE_ROUNDING * CODES).any():
            continue
        others = values[values != code]
        if not len(others):
            return None
        far = abs(others - code).min() > _PLACEHOLDER_GAP * np.ptp(others)
        if far or code < 0 <= others.min():
            return code
    return None


def _outlier(values: np.ndarray, times: np.ndarray) -> float | None:
    """A value, or a run of one value, that gross steps cut off from the rest."""
    changes = np.flatnonzero(np.diff(values))
    levels = values[np.r_[0, changes + 1]]
    # Across a gap, a random walk moves by the square root of the time.
    steps = abs(np.diff(levels)) / np.sqrt(np.diff(times)[changes])
    cuts = np.flatnonzero(steps > _largest_ordinary(steps)) + 1
    if not len(cuts):
        return None

    lengths = np.diff(np.r_[0, cuts, len(levels)])
    if lengths.min() > _LONGEST_BURST:
        return None
    isolated = levels[np.repeat(lengths == lengths.min(), lengths)]
    distinct, counts = np.unique(isolated, return_counts=True)
    # A repeated code makes two gross steps each time, and may cut off a few good values.
    if counts.max() > 1 and 3 * counts.max() >= len(cuts):
        return float(distinct[counts.argmax()])
    if len(cuts) > _MOST_STEPS:
        return None
    return float(distinct[abs(distinct - np.median(levels)).argmax()])


def _largest_ordinary(steps: np.ndarray) -> float:
    """The size above which steps are gross: that below the first wide break in the upper half."""
    ordered = np.sort(steps)
    below = np.arange(1, len(ordered))
    ratios = np.where(below >= _FEWEST_ORDINARY, GROSS, _RATIO_AMONG_FEW)
    breaks = (ordered[1:] > ratios * ordered[:-1]) & (2 * below > len(ordered))
    return float(ordered[breaks.argmax()]) if breaks.any() else np.inf


def _explained(extreme: np.ndarray, exog: np.ndarray) -> bool:
    """Whether some regressor is far out at each of the ``extreme`` steps."""
    deviations = abs(exog - exog.mean(axis=1, keepdims=True))
    far_out = deviations[:, extreme] > _LEVERAGE * exog.std(axis=1, keepdims=True)
    return bool(far_out.any(axis=0).all())
