"""Each verb: open the container, build the job, run it, and label the result."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers.container import Container, Request
from lrdframe.containers.frames import Frames
from lrdframe.engine.schema import Fields, Job
from lrdframe.estimators import registry

_RUNNING = ("time", "dim", "by", "freq", "errors", "n_jobs", "progress")
_ROLLING = ("exog", "window", "step")


def open_container(obj: Any, options: dict[str, Any], *also: str) -> Container:
    """Takes the container's arguments out of ``options``."""
    request = Request(
        **{name: options.pop(name) for name in (*_RUNNING, "_part", *also) if name in options}
    )
    if isinstance(obj, pd.Series | pd.DataFrame):
        container: Container = Frames(obj, request)
    else:
        from lrdframe.containers.arrays import Arrays

        container = Arrays(obj, request)
    if (stamp := options.get("variance_break")) is not None and container.grid.rows:
        later = container.grid.from_stamp(stamp, "variance_break")
        if (later.all() or not later.any()) and not container.part:
            raise ValueError(f"variance_break={stamp!r} must lie inside the span of the data.")
        container.set_boundary(later)
    return container


def results(container: Container, job: Job) -> Fields:
    rows = container.run(job)
    return {name: job.read(rows, name) for name in job.fields}


def estimate(obj: Any, method: Any, options: dict[str, Any]) -> Any:
    container = open_container(obj, options, *_ROLLING)
    job = registry.estimator(method, options, container.exog_names)
    return container.table(results(container, job), job.attrs())


def hurst(obj: Any, method: Any, kind: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.hurst import Hurst

    container = open_container(obj, options, *_ROLLING)
    job = Hurst(method, kind, options, container.exog_names)
    return container.table(results(container, job), job.attrs())


def test(obj: Any, name: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.hypotheses import catalogue

    container = open_container(obj, options, *_ROLLING)
    job = catalogue.build(name, options, container.exog_names)
    fields = results(container, job)
    if job.adjust:
        p = fields["pvalue"]
        adjust = catalogue.false_discovery
        fields["pvalue_fdr"] = (
            p.rechunk(-1).map_blocks(adjust, meta=p._meta) if container.lazy else adjust(p)
        )
    return container.table(fields, job.attrs())


def sweep(obj: Any, methods: Any, bandwidths: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.sweep import Sweep

    container = open_container(obj, options, "exog")
    job = Sweep(methods, bandwidths, options, container.exog_names, container.longest)
    return container.tidy(results(container, job), job.axis, job.attrs())


def _curves(container: Container, job: Job) -> Any:
    assert job.axis is not None
    return container.curves(results(container, job), job.axis, job.attrs())


def periodogram(obj: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.periodogram import Periodogram

    container = open_container(obj, options, "exog")
    return _curves(container, Periodogram(options, container.exog_names, container.extent(options)))


def acf(obj: Any, nlags: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.autocorrelations import Autocorrelations

    container = open_container(obj, options, "exog")
    return _curves(
        container, Autocorrelations(nlags, options, container.exog_names, container.extent(options))
    )


def irf(obj: Any, h: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.sieve import Sieve

    container = open_container(obj, options, "exog")
    return _curves(container, Sieve(h, options, container.exog_names))


def fractional(obj: Any, d: Any, inverse: bool, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.transforms import MAX_D, Fractional

    history, window, missing = options.get("history"), options.pop("window"), options.pop("missing")
    container = open_container(obj, options, "history")
    job = Fractional(inverse, window, missing, history is not None, container.longest)
    checks.accepted(job.name, options, ("window", "missing", *["history"] * inverse, *_RUNNING))
    if np.isscalar(d) or d is None or isinstance(d, list | tuple | np.ndarray):
        d = checks.number("d (or a mapping or labelled array of them)", d, -MAX_D, MAX_D)
    return container.like_input(
        job.read(container.run(job, container.per_series("d", d)), "values")
    )


def log_squared(obj: Any, zeros: Any, options: dict[str, Any]) -> Any:
    from lrdframe.analyses.transforms import LogSquared

    container = open_container(obj, options)
    checks.accepted("log_squared", options, ("zeros", *_RUNNING))
    return container.like_input(results(container, LogSquared(zeros, container.longest))["values"])


def fit(obj: Any, method: Any, options: dict[str, Any]) -> Any:
    from lrdframe.api.fit import Fit

    if "window" in options or "step" in options:
        raise ValueError("fit takes no window. For rolling parameters, use estimate(window=...).")
    container = open_container(obj, options, "exog")
    container.detach()
    job = registry.model(method, options, container.exog_names)
    return Fit(container, job, container.run(job))
