"""A fit on a dask frame: a ``Fit`` for each partition, and their tables as lazy frames."""

from __future__ import annotations

import functools
from typing import Any

import dask

from lrdframe.api import applying
from lrdframe.api.fit import Fit
from lrdframe.api.levels import warn_if_alpha
from lrdframe.containers import partitions

_LIKE_DATA = ("resid", "fittedvalues")
_FIT_PROPERTIES = ("estimates", "params", "std_err", "loglik", "aic", "bic", *_LIKE_DATA, "modes")
_FIT_METHODS = (
    "conf_int",
    "cov_params",
    "forecast",
    "simulate",
    "smooth",
    "irf",
    "shifts",
    "diagnostics",
    "seasonal",
    "events",
)


def _from_fit(fit: Fit, name: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    member = getattr(fit, name)
    result = member(*args, **options) if name in _FIT_METHODS else member
    if name == "simulate" and result.columns.nlevels > 1:  # as in a forecast, the series is last
        result = result.swaplevel(axis=1)
    return result if name in _LIKE_DATA else partitions.flatten(result, name)


def _source(fit: Fit) -> applying.Source:
    return applying.Source.of(fit._fitted)


def _applying_all(*sources: applying.Source) -> applying.Apply:
    return applying.Apply(applying.Source.joined(sources))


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
        if name in _LIKE_DATA:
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
        return [*_FIT_PROPERTIES, *_FIT_METHODS, "apply", "compute"]

    def apply(self, data: Any, **options: Any) -> Any:
        """As ``Fit.apply``. Data that are no dask frame compute the fit."""
        # A series may fall in any partition of the other data, so each gets all the estimates.
        verb = dask.delayed(_applying_all)(*map(dask.delayed(_source), self._parts))
        if not applying.is_dask_frame(data):
            return applying.apply(verb.compute(), data, options)
        return applying.apply(applying.Apply(_source(self._empty_fit), verb), data, options)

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
