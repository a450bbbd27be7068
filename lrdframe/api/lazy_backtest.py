"""A backtest on a dask frame: a ``Backtest`` for each partition, and lazy tables of them all."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import dask

from lrdframe.containers import partitions

if TYPE_CHECKING:
    from lrdframe.api.backtest import Backtest
    from lrdframe.api.plots.backtest import BacktestPlots

_TABLES = ("forecasts", "scores", "baselines", "origins")


def _table(backtest: Backtest, name: str) -> Any:
    return partitions.flatten(getattr(backtest, name), name)


class LazyBacktest:
    """A backtest on a dask frame. It has the tables of ``Backtest``, each as a lazy frame."""

    def __init__(self, parts: list[Any], empty: Backtest) -> None:
        self._parts = parts
        self._empty = empty

    def __getattr__(self, name: str) -> Any:
        if name not in _TABLES:
            raise AttributeError(
                f"A backtest on a dask frame has {', '.join(dir(self))}; not {name!r}."
            )
        parts = [dask.delayed(_table)(part, name) for part in self._parts]
        return partitions.collect(parts, _table(self._empty, name))

    def __dir__(self) -> list[str]:
        return [*_TABLES, "plot", "compute"]

    def __repr__(self) -> str:
        return f"<lrdframe backtest on {len(self._parts)} dask partitions, not computed>"

    @property
    def plot(self) -> BacktestPlots:
        """The plots of ``Backtest``. This runs the backtest."""
        from lrdframe.api.plots.backtest import BacktestPlots

        return BacktestPlots([part._backtested for part in self.compute()])

    def compute(self) -> list[Backtest]:
        """Run the backtests.

        Returns
        -------
        list of Backtest
            One for each partition, with the series that fell in it.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import lrdframe.dask
        >>> nile = dd.from_pandas(lrdframe.datasets.load("nile_flow"), npartitions=2)
        >>> len(nile.lrd.backtest("kalman", start=98).compute())
        1
        """
        return list(dask.compute(*self._parts))
