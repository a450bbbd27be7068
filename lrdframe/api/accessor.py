"""``.lrd``: the verbs of every container. Importing this loads neither numba nor scipy."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, Unpack

from lrdframe.options import (
    DataOptions,
    EstimateOptions,
    MethodName,
    MethodOptions,
    RegressionOptions,
    SieveOptions,
    SweepOptions,
    TestName,
    TestOptions,
)

if TYPE_CHECKING:
    from lrdframe.api.fit import Fit
    from lrdframe.api.plots.data import DataPlots


def apply(obj: Any, verb: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    return getattr(importlib.import_module("lrdframe.api.verbs"), verb)(obj, *args, dict(options))


class Accessor:
    """Long-memory tools for a Series, DataFrame, DataArray or Dataset.

    The model is phi(L) (1 - L)^d (y - regression) = theta(L) e, with phi(L) = 1 - ar1 L - ... and
    theta(L) = 1 + ma1 L + ... Every verb takes ``time`` or ``dim`` (the time axis), ``by`` (the
    keys of long data), ``freq``, ``errors``, ``n_jobs`` and ``progress``. An absent row is a gap.
    """

    def __init__(self, obj: Any) -> None:
        self._obj = obj

    def _apply(self, verb: str, *args: Any, options: Any) -> Any:
        return apply(self._obj, verb, args, options)

    def estimate(
        self, method: MethodName | str = "auto", **options: Unpack[EstimateOptions]
    ) -> Any:
        """Estimate the memory parameter d of each series, with an interval.

        ``lrdframe.methods()`` lists the methods and their own options. All take ``bounds``,
        ``trend``, ``season``, ``exog``, ``level`` and ``missing``; ``window`` and ``step`` make the
        estimate roll.

        Returns ``d, se, ci_low, ci_high, nobs, n_missing, status``, then the method's own fields:
        as a Series for one series, a row a series for a frame, and a Dataset for xarray.

        >>> import lrdframe
        >>> nile = lrdframe.datasets.load("nile_flow")
        >>> round(nile.lrd.estimate("lw")["d"], 3)
        0.403
        """
        return self._apply("estimate", method, options=options)

    def fit(self, method: MethodName | str = "auto", **options: Unpack[MethodOptions]) -> Fit:
        """Fit a parametric model, to forecast, smooth and trace impulse responses with.

        By default this is the model that leads the average of ``estimate("auto")``, fitted exactly.
        """
        return self._apply("fit", method, options=options)  # type: ignore[no-any-return]

    def sweep(
        self,
        methods: MethodName | str | Sequence[str] = "lw",
        *,
        bandwidths: Iterable[float] | None = None,
        **options: Unpack[SweepOptions],
    ) -> Any:
        """Estimates at many bandwidths, by default 40 from n^0.4 to n^0.8.

        A stable stretch speaks for long memory; a fall with the bandwidth, for noise or level
        shifts.
        """
        return self._apply("sweep", methods, bandwidths, options=options)

    def hurst(
        self,
        method: MethodName | str = "auto",
        *,
        kind: Literal["increments", "levels"] = "increments",
        **options: Unpack[EstimateOptions],
    ) -> Any:
        """The Hurst exponent ``H`` with its interval.

        For ``kind="increments"`` (returns, flows) H = d + 1/2; for ``"levels"`` (prices, running
        sums) H = d - 1/2. An H outside (0, 1) warns that the other kind was probably meant.
        """
        return self._apply("hurst", method, kind, options=options)

    def test(self, name: TestName | str, **options: Unpack[TestOptions]) -> Any:
        """A test, giving ``statistic`` and ``pvalue``. The null hypotheses, also in
        ``attrs["null"]``:

        - ``"qu"``: stationary long memory, without level shifts or a smooth trend.
        - ``"aggregation"``: the same d at each of the ``levels`` of temporal aggregation.
        - ``"split"``: the same d in each of ``blocks`` subsamples.
        - ``"lo"``: short memory.
        - ``"memory"``: d = ``null``; ``shifts=True`` allows for level shifts. Takes gaps.
        - ``"shifts"``: no level shifts, by a bootstrap of up to ``reps`` fits. Takes gaps.

        ``adjust="fdr"`` adds ``pvalue_fdr``, adjusted over the whole panel.
        """
        return self._apply("test", name, options=options)

    def periodogram(self, **options: Unpack[RegressionOptions]) -> Any:
        """|sum y_t exp(-i lambda t)|^2 / (2 pi n), by frequency in radians a step."""
        return self._apply("periodogram", options=options)

    def acf(self, nlags: int | None = None, **options: Unpack[RegressionOptions]) -> Any:
        """Autocorrelations from the observed pairs, at lags 0 to ``nlags`` (n/4, at most 100)."""
        return self._apply("acf", nlags, options=options)

    def irf(self, h: int, **options: Unpack[SieveOptions]) -> Any:
        """Impulse responses at horizons 0 to ``h`` from a long autoregression (Baillie and
        Kapetanios).

        It needs no model and holds for non-stationary d. ``lags`` is floor((ln n)^2) by default, or
        ``"aic"`` or ``"bic"`` up to that. Returns ``mean, se, lower, upper``.
        """
        return self._apply("irf", h, options=options)

    def fracdiff(
        self,
        d: Any,
        *,
        window: int | None = None,
        missing: Literal["drop", "ffill"] | None = None,
        **options: Unpack[DataOptions],
    ) -> Any:
        """Apply (1 - L)^d, taking the values before a series begins as zero. The mean is not
        removed.

        ``d`` is a number, or one for each series, such as ``df.lrd.estimate()["d"]``. With
        ``window`` only that many weights are used, and the first ``window - 1`` results are NaN.
        """
        return self._apply(
            "fractional", d, False, options={**options, "window": window, "missing": missing}
        )

    def fracint(
        self,
        d: Any,
        *,
        history: Any = None,
        window: int | None = None,
        missing: Literal["drop", "ffill"] | None = None,
        **options: Unpack[DataOptions],
    ) -> Any:
        """Undo ``fracdiff``. ``history`` is the past in levels, from which this series goes on.

        >>> import lrdframe
        >>> y = lrdframe.simulate(100, 0.8, seed=0)
        >>> future = y.lrd.fracdiff(0.8)[90:].lrd.fracint(0.8, history=y[:90])
        >>> bool(abs(future - y[90:]).max() < 1e-9)
        True
        """
        own = {"history": history, "window": window, "missing": missing}
        return self._apply("fractional", d, True, options={**options, **own})

    def log_squared(
        self, *, zeros: Literal["floor", "nan", "offset"] = "floor", **options: Unpack[DataOptions]
    ) -> Any:
        """The log of squared demeaned returns: log volatility plus noise.

        With ``zeros="floor"`` a return equal to the mean gets the smallest other square. ``"nan"``
        makes gaps of those and of returns that are exactly zero, such as stale prices. ``"offset"``
        is Fuller's log(x^2 + c) - c / (x^2 + c), with c 2% of the variance, which tames near-zeros
        too.
        """
        return self._apply("log_squared", zeros, options=options)

    @property
    def plot(self) -> DataPlots:
        """Plots: ``sweep``, ``periodogram``, ``acf`` and ``estimates``. They need matplotlib."""
        from lrdframe.api.plots.data import DataPlots

        return DataPlots(self._obj)
