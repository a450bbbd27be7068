"""``pool`` and ``shrink`` on a dask frame: a short row a series, and one task to join them."""

import functools
from typing import Any

import dask
import pandas as pd

from lrdframe.api.pooling import Pooling
from lrdframe.api.verbs import Options
from lrdframe.containers import partitions, pools
from lrdframe.containers.frames import Frames
from lrdframe.estimators.base import Estimator


def _opened(part: Any, verb: Pooling, options: Options) -> tuple[Frames, Estimator]:
    container, estimator = verb.prepare(part, options, is_partition=True)
    assert isinstance(container, Frames)
    return container, estimator


def _stamps(part: Any, verb: Pooling, options: Options) -> pd.Index:
    container, _ = _opened(part, verb, {**options, "errors": "ignore"})
    return pools.shared_clock(container.timelines())


def _rows(part: Any, verb: Pooling, options: Options, clock: pd.Index | None) -> pd.DataFrame:
    container, estimator = _opened(part, verb, options)
    return pools.labelled(container, verb.rows(container, estimator, clock))


def _combined(
    tables: list[pd.DataFrame], verb: Pooling, groups: pools.LabelledPools, estimator: Estimator
) -> Any:
    table = pd.concat([table for table in tables if len(table)] or tables)
    return partitions.flatten(verb.combine(groups, table, estimator), verb.name)


def lazily(verb: Pooling, options: Options, parts: list[Any], empty: Any) -> Any:
    """``parts`` hold whole series, and ``empty`` is one without rows."""
    silent = {**options, "errors": "ignore"}
    container, estimator = _opened(empty, verb, silent)
    groups = pools.LabelledPools(container, verb.over)
    meta = _combined([_rows(empty, verb, silent, None)], verb, groups, estimator)

    # Each enters the graph once, and dask does not look inside.
    once = functools.partial(dask.delayed, traverse=False)
    own_verb = once(verb)
    own_options = once(options)
    clock = None
    if container.keys:
        stamps = [dask.delayed(_stamps)(part, own_verb, own_options) for part in parts]
        clock = dask.delayed(pools.shared_clock)(stamps)
    tables = [dask.delayed(_rows)(part, own_verb, own_options, clock) for part in parts]
    combined = dask.delayed(_combined)(tables, own_verb, once(groups), once(estimator))
    return partitions.collect([combined], meta)
