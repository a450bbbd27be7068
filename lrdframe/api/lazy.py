"""dask DataFrames and Series: the pandas verbs on partitions that hold whole series.

dask has no MultiIndex, so the labels of a result become ordinary columns.
"""

from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd

from lrdframe.api.accessor import Accessor, apply
from lrdframe.containers import frame_layout
from lrdframe.containers.container import is_name

_ROW_A_SERIES = ("estimate", "hurst", "test", "sweep")
_SAME_SHAPE = ("fractional", "log_squared", "resid")
_DATA_DEPENDENT = {"sweep": "bandwidths", "acf": "nlags"}
_FIT_PROPERTIES = ("estimates", "params", "std_err", "loglik", "aic", "bic", "resid", "modes")
_FIT_METHODS = ("conf_int", "cov_params", "forecast", "smooth", "irf", "shifts", "diagnostics")


def _flat(result: Any, verb: str) -> Any:
    if verb in _SAME_SHAPE:
        return result
    if not isinstance(result, pd.DataFrame | pd.Series):
        return pd.Series([result], name=verb)
    if result.ndim == 2 and result.columns.nlevels > 1:
        result = result.rename_axis(columns=[None, "variable"]).stack(future_stack=True)
    if result.index.nlevels == 1:
        return result
    return result.rename_axis([name or "step" for name in result.index.names]).reset_index()


def _on_partition(part: Any, verb: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    keys, history = frame_layout.as_names(options.get("by")), options.get("history")
    if keys and history is not None:
        own = pd.MultiIndex.from_frame(history[keys]).isin(pd.MultiIndex.from_frame(part[keys]))
        options = options | {"history": history[own]}
    result = apply(part, verb, args, options | {"_part": True})
    return result if verb == "fit" else _flat(result, verb)


def _from_fit(fit: Any, name: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    member = getattr(fit, name)
    return _flat(member(*args, **options) if name in _FIT_METHODS else member, name)


def _collection(parts: list[Any], meta: Any) -> Any:
    # dask would turn the mixed entries of one series' result into text.
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(parts, meta=meta.iloc[:0], verify_meta=False)


def _adjusted(table: Any) -> Any:
    from lrdframe.analyses.hypotheses.catalogue import false_discovery

    return table.assign(pvalue_fdr=false_discovery(table["pvalue"].to_numpy()))


def _whole_series(obj: Any, verb: str, options: dict[str, Any]) -> list[Any]:
    """Collections whose every partition holds whole series."""
    keys, time = frame_layout.as_names(options.get("by")), options.get("time", options.get("dim"))
    exog = options.get("exog")
    if keys:
        if time is None:
            raise ValueError(
                "On a dask frame by= needs time=, because the shuffle changes the order of the "
                "rows."
            )
        if exog is not None and not all(
            isinstance(name, str) for name in frame_layout.as_names(exog)
        ):
            raise ValueError("On a long dask frame, exog must name columns.")
        frame = obj.to_frame() if obj.ndim == 1 else obj
        if frame.index.name in keys:
            frame = frame.reset_index()
        return [frame.shuffle(on=keys)]
    if obj.ndim == 1 or verb not in _ROW_A_SERIES:
        return [obj.repartition(npartitions=1)]
    # As many batches of columns as there are partitions, so that a batch is no larger than one.
    named = [
        time,
        *(frame_layout.as_names(exog) if is_name(exog) or isinstance(exog, list) else []),
    ]
    shared = [
        name
        for name, kind in obj.dtypes.items()
        if name in named or (time is None and kind.kind in "MO")
    ]
    own = [name for name in obj.columns if name not in shared]
    if obj.npartitions == 1 or any(
        name not in named and obj.dtypes[name].kind == "O" for name in shared
    ):
        return [obj.repartition(npartitions=1)]
    size = max(1, -(-len(own) // obj.npartitions))
    return [
        obj[shared + own[at : at + size]].repartition(npartitions=1)
        for at in range(0, len(own), size)
    ]


class LazyFit:
    """A fit on a dask frame. It has the tables of ``Fit``, each a lazy frame; ``compute()`` gives
    the fits.
    """

    def __init__(self, parts: list[Any], blank: Any) -> None:
        self._parts, self._blank = parts, blank

    def _table(self, name: str, *args: Any, **options: Any) -> Any:
        meta = _from_fit(self._blank, name, args, options)
        parts = [dask.delayed(_from_fit)(part, name, args, options) for part in self._parts]
        return _collection(parts, meta)

    def __getattr__(self, name: str) -> Any:
        if name in _FIT_PROPERTIES:
            return self._table(name)
        if name in _FIT_METHODS:
            return lambda *args, **options: self._table(name, *args, **options)
        raise AttributeError(
            f"A fit on a dask frame has {', '.join(_FIT_PROPERTIES + _FIT_METHODS)}; not {name!r}."
        )

    def __dir__(self) -> list[str]:
        return [*_FIT_PROPERTIES, *_FIT_METHODS, "compute"]

    def __repr__(self) -> str:
        return f"<lrdframe fit on {len(self._parts)} dask partitions, not computed>"

    def compute(self) -> list[Any]:
        """A ``Fit`` for each partition."""
        return list(dask.compute(*self._parts))


class DaskAccessor(Accessor):
    __doc__ = Accessor.__doc__

    def _apply(self, verb: str, *args: Any, options: Any) -> Any:
        options = {"n_jobs": 1, **options, "progress": False}
        if options.get("by") is not None and verb in _DATA_DEPENDENT and args[-1] is None:
            raise ValueError(
                f"On a long dask frame {verb} needs {_DATA_DEPENDENT[verb]}, or the default would "
                "vary by partition."
            )
        collections = _whole_series(self._obj, verb, options)
        one = self._obj.ndim == 1 and options.get("by") is None and options.get("window") is None
        blank = options | {"errors": "ignore"}
        if options.get("history") is not None:
            blank["history"] = options["history"][:0]
        if not frame_layout.names_columns(options.get("exog"), pd.DataFrame()):
            blank["exog"] = options["exog"][:0]
        meta = _on_partition(collections[0]._meta, verb, args, blank)
        parts = [
            dask.delayed(_on_partition)(part, verb, args, dask.delayed(options, traverse=False))
            for collection in collections
            for part in collection.to_delayed()
        ]
        if verb == "fit":
            return LazyFit(parts, meta)
        result = _collection(parts, meta)
        if verb == "test" and options.get("adjust") and not one:
            return result.repartition(npartitions=1).map_partitions(_adjusted, meta=meta.iloc[:0])
        return result

    @property
    def plot(self) -> Any:
        """Plots, for which the frame is computed."""
        return Accessor(self._obj.compute()).plot
