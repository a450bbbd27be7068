"""Drawing a sweep: d against the bandwidth, or a statistic against the scale."""

from typing import Any

import numpy as np

from lrdframe.analyses.scale_sweep import ScaleSweep
from lrdframe.analyses.sweep import Sweep
from lrdframe.api.plots import common
from lrdframe.containers.base import Container

_EXPONENTS = {"dfa": "\N{GREEK SMALL LETTER ALPHA}", "rs": "H"}


def over_bandwidths(container: Container, job: Sweep, ax: Any) -> Any:
    """A band for each series and method."""
    traces = common.traces(container, job.unpack(container.run(job)))
    ax = common.axes(ax)
    for trace in traces:
        by_method = {name: v.reshape(len(job.estimators), -1) for name, v in trace.curves.items()}
        for i, estimator in enumerate(job.estimators):
            label = trace.label
            if job.several or not label:
                label = f"{label} {estimator.name}".strip()
            d, low, high = (by_method[name][i] for name in ("d", "ci_low", "ci_high"))
            common.band(ax, job.bandwidths, d, low, high, label)

    # A few very wide intervals at the smallest bandwidths should not flatten the rest.
    d = np.concatenate([trace.curves["d"] for trace in traces])
    se = np.concatenate([trace.curves["se"] for trace in traces])
    if np.isfinite(d + se).any():
        margin = 2 * job.estimators[0].z * np.nanmedian(se)
        ax.set_ylim(np.nanmin(d) - margin, np.nanmax(d) + margin)
    return common.finish(ax, "bandwidth", "d")


def over_scales(container: Container, job: ScaleSweep, ax: Any) -> Any:
    """Each series' statistic as points on log axes, with its fit as a line."""
    rows = container.run(job)
    statistic = job.estimator.statistic
    names = (statistic, "fitted", "exponent", "se")
    traces = common.traces(container, {name: job.read(rows, name) for name in names})

    ax = common.axes(ax)
    for trace in traces:
        (points,) = ax.plot(job.scales, trace.curves[statistic], "o", markersize=4)
        exponent = trace.curves["exponent"].item()
        se = trace.curves["se"].item()
        slope = f"{_EXPONENTS[job.name]} = {exponent:.2f} (se {se:.2f})"
        label = f"{trace.label} {slope if np.isfinite(exponent) else 'no estimate'}".strip()
        ax.plot(job.scales, trace.curves["fitted"], color=points.get_color(), label=label)
    if any((trace.curves[statistic] > 0).any() for trace in traces):  # log axes need a point
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:,.0f}")
        ax.set_yscale("log", nonpositive="mask")
    return common.finish(ax, "scale (steps)", statistic.replace("_", " "))
