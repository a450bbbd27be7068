"""``.lrd`` on dask DataFrames and Series: the pandas verbs, on partitions of whole series.

dask has no MultiIndex, so the labels of a result become ordinary columns.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import dask
import pandas as pd

from lrdframe.api.accessor import Accessor
from lrdframe.api.levels import warn_if_alpha
from lrdframe.containers import partitions
from lrdframe.containers.request import Request, as_names

if TYPE_CHECKING:
    from lrdframe.api.fit import Fit
    from lrdframe.api.verbs import Verb

_FIT_PROPERTIES = ("estimates", "params", "std_err", "loglik", "aic", "bic", "resid", "modes")
_FIT_METHODS = (
    "conf_int",
    "cov_params",
    "forecast",
    "smooth",
    "irf",
    "shifts",
    "diagnostics",
    "seasonal",
    "events",
)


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


def _from_fit(fit: Fit, name: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    member = getattr(fit, name)
    result = member(*args, **options) if name in _FIT_METHODS else member
    return result if name == "resid" else partitions.flatten(result, name)


class LazyFit:
    """A fit on a dask frame. It has the tables of ``Fit``, each as a lazy frame."""

    def __init__(self, parts: list[Any], empty_fit: Fit, empty_data: Any) -> None:
        self._parts = parts
        self._empty_fit = empty_fit
        self._empty_data = empty_data

    def _table(self, name: str, *args: Any, **options: Any) -> Any:
        by_position = args[0] if name == "conf_int" and args else None
        warn_if_alpha(options.get("level", by_position))
        meta = _from_fit(self._empty_fit, name, args, options)
        if name == "resid":
            meta = partitions.with_text_again(meta, self._empty_data)
        parts = [dask.delayed(_from_fit)(part, name, args, options) for part in self._parts]
        return partitions.collect(parts, meta)

    def __getattr__(self, name: str) -> Any:
        if name in _FIT_PROPERTIES:
            return self._table(name)
        if name in _FIT_METHODS:
            method = functools.partial(self._table, name)
            method.__doc__ = getattr(self._empty_fit, name).__doc__
            return method
        raise AttributeError(
            f"A fit on a dask frame has {', '.join(_FIT_PROPERTIES + _FIT_METHODS)}; not {name!r}."
        )

    def __dir__(self) -> list[str]:
        return [*_FIT_PROPERTIES, *_FIT_METHODS, "compute"]

    def __repr__(self) -> str:
        return f"<lrdframe fit on {len(self._parts)} dask partitions, not computed>"

    def compute(self) -> list[Fit]:
        """Run the fits.

        Returns
        -------
        list of Fit
            One for each partition, with the series that fell in it.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import lrdframe.dask
        >>> nile = dd.from_pandas(lrdframe.datasets.load("nile_flow"), npartitions=2)
        >>> len(nile.lrd.fit("kalman").compute())
        1
        """
        return list(dask.compute(*self._parts))


class DaskAccessor(Accessor):
    __doc__ = Accessor.__doc__

    def _apply(self, verb: Verb[Any], options: Mapping[str, Any]) -> Any:
        from lrdframe.api import verbs

        warn_if_alpha(options.get("level"))
        options = {"n_jobs": 1, **options, "progress": False}
        layout = ("time", "dim", "by", "exog", "window")
        request = Request(**{name: options.get(name) for name in layout})
        if request.exog is not None:
            options = {**options, "exog": partitions.unambiguous_exog(self._obj, request)}
        cut = self._whole_series(verb, request)
        empty = partitions.with_dates(cut.empty, request)
        meta = _on_partition(empty, verb, _without_rows(options))
        if verb.keeps_shape:
            meta = partitions.with_text_again(meta, cut.empty)

        # Each enters the graph once, whatever data it holds, and dask does not look inside.
        arguments = [dask.delayed(value, traverse=False) for value in (verb, options)]
        parts = [dask.delayed(_on_partition)(part, *arguments) for part in cut.delayed]
        if isinstance(verb, verbs.FitModel):
            return LazyFit(parts, meta, cut.empty)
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
