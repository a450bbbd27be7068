"""Cointegrated series, above the residuals of their relations."""

from typing import Any

import numpy as np

from lrdframe.across.systems.cointegration import Relations
from lrdframe.across.systems.system import System
from lrdframe.api.plots import common
from lrdframe.containers.together import Together

# Series share an axis as they are if each spans at least this share of what they span together.
_LEAST_SPAN = 0.25


def draw(system: System, found: Relations, together: Together, ax: Any) -> np.ndarray:
    sample = system.sample
    if len(sample.names) > common.MOST_SERIES:
        raise ValueError(
            f"This plot shows up to {common.MOST_SERIES} series, not {len(sample.names):,}. "
            "Plot some of the result's resid."
        )
    if ax is None:
        ax = common.axes(None, nrows=2, sharex=True, figsize=(8, 5.5))
    if np.size(ax) != 2:
        raise ValueError("ax must hold two axes: one for the series, and one for the residuals.")
    upper, lower = np.ravel(ax)
    when = common.times(together.container, 0, together.own_steps(sample.steps))

    values = sample.values
    are_alike = np.ptp(values, axis=1).min() >= _LEAST_SPAN * np.ptp(values)
    if not are_alike:
        values = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)
    for i, name in enumerate(sample.names):
        label = f"{common.text(name)}, d = {system.band.alone.d[i]:.2f}"
        upper.plot(when, values[i], color=f"C{i}", linewidth=1, label=label)

    for i, resid, d in zip(found.leaders, found.resid, found.d_residual, strict=True):
        label = f"{common.text(sample.names[i])} on the rest, d = {d:.2f}"
        lower.plot(when, resid, color=f"C{i}", linewidth=1, label=label)
    common.zero_line(lower)
    common.finish(upper, None, "series" if are_alike else "standardised series")
    common.finish(lower, together.container.grid.name, "residual")
    return np.array([upper, lower])
