"""dask DataFrames and Series, cut anew so that every partition holds whole series."""

import math
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd

from lrdframe.containers.request import Request, as_names, is_name


def by_group(obj: Any, request: Request) -> Any:
    """A long frame, with all the rows of a group in one partition."""
    if request.axis is None:
        raise ValueError(
            "On a dask frame by= needs time=, because the shuffle changes the order of the rows."
        )
    if not all(isinstance(name, str) for name in as_names(request.exog)):
        raise ValueError("On a long dask frame, exog must name columns.")
    frame = obj.to_frame() if obj.ndim == 1 else obj
    if frame.index.name in request.keys:
        frame = frame.reset_index()
    return frame.shuffle(on=request.keys)


def by_column(frame: Any, request: Request) -> list[Any]:
    """A wide frame as batches of whole columns, each with the time and the regressors.

    There are as many batches as partitions, so that a batch is no larger than a partition.
    """
    named = [request.axis]
    if is_name(request.exog) or isinstance(request.exog, list):
        named += as_names(request.exog)
    unnamed = {name: kind for name, kind in frame.dtypes.items() if name not in named}
    time_is_unknown = request.axis is None
    text_may_be_time = time_is_unknown and any(kind.kind == "O" for kind in unnamed.values())
    if frame.npartitions == 1 or text_may_be_time:
        return [frame.repartition(npartitions=1)]

    own = [name for name, kind in unnamed.items() if not (time_is_unknown and kind.kind == "M")]
    shared = frame.columns.difference(own, sort=False).tolist()
    size = max(1, math.ceil(len(own) / frame.npartitions))
    batches = [shared + own[at : at + size] for at in range(0, len(own), size)]
    return [frame[columns].repartition(npartitions=1) for columns in batches]


def flatten(result: Any, name: str) -> Any:
    """A pandas result in a form that dask can hold: it has no MultiIndex and no scalars."""
    if not isinstance(result, pd.DataFrame | pd.Series):
        return pd.Series([result], name=name)
    if result.ndim == 2 and result.columns.nlevels > 1:
        result = result.rename_axis(columns=[None, "variable"]).stack(future_stack=True)
    if result.index.nlevels == 1:
        return result
    return result.rename_axis([level or "step" for level in result.index.names]).reset_index()


def collect(parts: list[Any], meta: Any) -> Any:
    """A dask frame of delayed pandas results, which all look like ``meta``."""
    # dask would turn the mixed entries of one series' result into text.
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(parts, meta=meta.iloc[:0], verify_meta=False)
