"""``.lrd`` on dask DataFrames and Series: the pandas verbs, on partitions of whole series.

dask has no MultiIndex, so the labels of a result become ordinary columns.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import dask
import pandas as pd

from lrdframe.api.accessor import Accessor
from lrdframe.api.lazy_backtest import LazyBacktest
from lrdframe.api.lazy_fit import LazyFit
from lrdframe.api.levels import warn_if_alpha
from lrdframe.containers import partitions
from lrdframe.containers.request import Request, as_names

if TYPE_CHECKING:
    from lrdframe.api.verbs import Verb


def _on_partition(part: Any, verb: Verb[Any], options: Mapping[str, Any]) -> Any:
    keys = as_names(options.get("by"))
    history = options.get("history")
    if keys and history is not None:
        own = pd.MultiIndex.from_frame(history[keys]).isin(pd.MultiIndex.from_frame(part[keys]))
        options = {**options, "history": history[own]}
    result = verb.apply(part, options, is_partition=True)
    is_table = isinstance(result, pd.Series | pd.DataFrame)
    return partitions.flatten(result, verb.name) if is_table and not verb.keeps_shape else result


def _without_rows(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options for a partition without rows."""
    blank = {**options, "errors": "ignore"}
    if options.get("history") is not None:
        blank["history"] = options["history"][:0]
    return blank


def _adjusted(table: pd.DataFrame) -> pd.DataFrame:
    from lrdframe.analyses.hypotheses.catalogue import false_discovery

    return table.assign(pvalue_fdr=false_discovery(table["pvalue"].to_numpy()))


class DaskAccessor(Accessor):
    __doc__ = Accessor.__doc__

    def _apply(self, verb: Verb[Any], options: Mapping[str, Any]) -> Any:
        from lrdframe.api import lazy_pooling
        from lrdframe.api.backtest import RunBacktest
        from lrdframe.api.pooling import Pooling

        warn_if_alpha(options.get("level"))
        options = {"n_jobs": 1, **options, "progress": options.get("progress") is True}
        layout = ("time", "dim", "by", "exog", "window")
        request = Request(**{name: options.get(name) for name in layout})
        if request.exog is not None:
            options = {**options, "exog": partitions.unambiguous_exog(self._obj, request)}
        cut = self._whole_series(verb, request)
        empty = partitions.with_dates(cut.empty, request)
        if isinstance(verb, Pooling):
            return lazy_pooling.lazily(verb, options, cut.delayed, empty)
        meta = _on_partition(empty, verb, _without_rows(options))
        if verb.keeps_shape:
            meta = partitions.with_text_again(meta, cut.empty)

        # Each enters the graph once, whatever data it holds, and dask does not look inside.
        arguments = [dask.delayed(value, traverse=False) for value in (verb, options)]
        if verb.pending is not None:
            arguments[0] = verb.pending
        parts = [dask.delayed(_on_partition)(part, *arguments) for part in cut.delayed]
        if verb.gives_fit:
            return LazyFit(parts, meta, cut.empty)
        if isinstance(verb, RunBacktest):
            return LazyBacktest(parts, meta)
        result = partitions.collect(parts, meta)
        if options.get("adjust") and meta.ndim == 2:  # it needs every p-value of the panel
            return result.repartition(npartitions=1).map_partitions(_adjusted, meta=meta.iloc[:0])
        return result

    def _whole_series(self, verb: Verb[Any], request: Request) -> partitions.Parts:
        if request.keys:
            if verb.left_to_the_data:
                raise ValueError(
                    f"On a long dask frame {verb.name} needs {verb.left_to_the_data}, "
                    "or the default would vary by partition."
                )
            return partitions.by_group(self._obj, request)
        if self._obj.ndim == 2 and verb.stacks_by_column:
            return partitions.by_column(self._obj, request)
        return partitions.whole(self._obj)

    def _in_memory(self) -> Any:
        return self._obj.compute()
