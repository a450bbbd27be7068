"""dask DataFrames and Series, cut anew so that every partition holds whole series.

Each partition then goes through the pandas container, so time and regressors follow its rules.
"""

import math
import warnings
from typing import Any, NamedTuple

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd

from lrdframe.containers import exog as regressors
from lrdframe.containers import time_rule
from lrdframe.containers.request import Request
from lrdframe.errors import LrdWarning

_DATES = "datetime64[us]"


class Parts(NamedTuple):
    delayed: list[Any]  # each a pandas object with whole series
    empty: Any  # one without rows, whose result tells dask the columns and their types


def _named_time(request: Request) -> list[Any]:
    if request.axis is None:
        return []
    return request.axis if isinstance(request.axis, list) else [request.axis]


def _named_exog(obj: Any, request: Request) -> list[Any]:
    """The number of rows is not known, so a list of numbers holds names if they are all columns."""
    names = regressors.names_in(request.exog, rows=-1)
    known = [obj.index.name, *(obj.columns if obj.ndim == 2 else ())]
    is_text = any(isinstance(name, str) for name in names)
    return names if is_text or all(name in known for name in names) else []


def with_dates(empty: Any, request: Request) -> Any:
    """An object without rows, with the text that stands for time typed as the dates it becomes."""
    time = _named_time(request)
    if not time and empty.ndim == 2 and time_rule.only_counts(time_rule.of_index(empty.index, [])):
        kinds = {name: kind.kind for name, kind in empty.dtypes.items()}
        text = [name for name, kind in kinds.items() if kind in "OU"]
        time = text if len(text) == 1 and "M" not in kinds.values() else []
    if len(time) > 1:
        return empty
    if time and empty.ndim == 2 and time[0] in empty.columns:
        is_text = pd.api.types.is_string_dtype(empty[time[0]].dtype)
        return empty.astype({time[0]: _DATES}) if is_text else empty
    if pd.api.types.is_string_dtype(empty.index.dtype):
        return empty.set_axis(empty.index.astype(_DATES))
    return empty


def with_text_again(result: Any, empty: Any) -> Any:
    """Undo ``with_dates`` in a result that is shaped like the data, and so keeps their labels."""
    if result.ndim == 2:
        dated = [name for name, kind in result.dtypes.items() if kind.kind == "M"]
        result = result.astype({name: empty[name].dtype for name in dated})
    return result.set_axis(empty.index)


def unambiguous_exog(obj: Any, request: Request) -> Any:
    """``exog`` in a form that a partition without rows reads as the others do."""
    is_list_of_values = isinstance(request.exog, list | tuple) and not _named_exog(obj, request)
    return np.asarray(request.exog) if is_list_of_values and request.exog else request.exog


def whole(obj: Any) -> Parts:
    """Everything in one partition."""
    return Parts(obj.repartition(npartitions=1).to_delayed(), obj._meta)


def by_group(obj: Any, request: Request) -> Parts:
    """A long frame, with all the rows of a group in one partition."""
    if request.axis is None:
        raise ValueError(
            "On a dask frame by= needs time=, because the shuffle changes the order of the rows."
        )
    if request.exog is not None and not _named_exog(obj, request):
        table, _ = regressors.as_table(request.exog)
        has_time = any(name in table or name in table.index.names for name in _named_time(request))
        if not (has_time or table.index.dtype.kind == "M"):
            raise ValueError("On a long dask frame, exog must name columns or have time stamps.")
    frame = obj.to_frame() if obj.ndim == 1 else obj
    if frame.index.name in request.keys:
        frame = frame.reset_index()
    return Parts(frame.shuffle(on=request.keys).to_delayed(), frame._meta)


def by_column(frame: Any, request: Request) -> Parts:
    """A wide frame as batches of whole columns, each with the time and the regressors.

    There are as many batches as partitions, so that a batch is no larger than a partition.
    """
    named = [*_named_time(request), *_named_exog(frame, request)]
    shared = [name for name in frame.columns if name in named]
    own = frame.columns.difference(shared, sort=False).tolist()
    if frame.npartitions == 1 or not own:
        return whole(frame)

    size = math.ceil(len(own) / frame.npartitions)
    batches = [frame[shared + own[at : at + size]] for at in range(0, len(own), size)]
    parts = [batch.repartition(npartitions=1).to_delayed()[0] for batch in batches]
    if request.axis is None and frame.index.dtype.kind != "M":
        # Only the values can tell which column is the time, and every batch needs that one.
        suspects = [dask.delayed(_suspects)(part) for part in frame[own].to_delayed()]
        dates = dask.delayed(_date_columns)(suspects)
        parts = [dask.delayed(_with_columns)(part, dates) for part in parts]
    return Parts(parts, frame._meta)


def _suspects(part: pd.DataFrame) -> pd.DataFrame:
    """The columns that may be the time. The rows are all kept, even if there is no such column."""
    return part.iloc[:, time_rule.may_hold_dates(part)]


def _date_columns(suspects: list[pd.DataFrame]) -> pd.DataFrame:
    """The columns that would claim to be the time of the whole frame."""
    table = pd.concat([part for part in suspects if len(part)] or suspects)
    rivals = time_rule.rivals(table, time_rule.of_index(table.index, []), [])
    return table[[time.labels.name for time in rivals]]


def _with_columns(batch: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    batch = batch.copy(deep=False)
    for name in others.columns.difference(batch.columns):
        batch.insert(0, name, others[name].array)
    return batch


def flatten(result: Any, name: str) -> Any:
    """A pandas result in a form that dask can hold: it has no MultiIndex and no scalars."""
    if not isinstance(result, pd.DataFrame | pd.Series):
        return pd.Series([result], name=name)
    if result.ndim == 2 and result.columns.nlevels > 1:
        result = result.rename_axis(columns=[None, "variable"]).stack(future_stack=True)
    if result.index.nlevels == 1:
        return result
    return result.rename_axis([level or "step" for level in result.index.names]).reset_index()


def _count_dates(result: Any) -> int:
    """How many of the index and the columns hold dates."""
    columns = list(result.dtypes) if result.ndim == 2 else []
    return sum(dtype.kind == "M" for dtype in (result.index.dtype, *columns))


def _like_meta(part: Any, meta: Any) -> Any:
    """dask casts a part to the types of ``meta`` as it writes a file, and says nothing."""
    if not len(part):
        return meta
    if _count_dates(part) != _count_dates(meta):
        warnings.warn(
            "The time labels of this result are not of the type that dask expects, which it could "
            "not know before reading them. Convert the time column with dask's to_datetime "
            "before storing the result.",
            LrdWarning,
            stacklevel=1,
        )
    return part


def collect(parts: list[Any], meta: Any) -> Any:
    """A dask frame of delayed pandas results, which all look like ``meta``."""
    meta = meta.iloc[:0]
    shared = dask.delayed(meta, traverse=False)
    parts = [dask.delayed(_like_meta)(part, shared) for part in parts]
    # dask would turn the mixed entries of one series' result into text.
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(parts, meta=meta, verify_meta=False)
