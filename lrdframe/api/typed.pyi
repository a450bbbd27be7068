"""For type checkers alone: the verbs whose kind of result on pandas depends on their options.

One series gives a Series of fields, but with ``by`` or ``window`` it becomes many and gives a
DataFrame. A wide frame gives a column for each curve, but with ``by`` it gives one long Series.
"""

from typing import Any, Literal, Unpack, overload

from pandas import DataFrame, Series

from lrdframe.api.accessor import Accessor
from lrdframe.api.fit import Fit
from lrdframe.options import (
    DataOptions,
    EstimateOptions,
    FitOptions,
    RegressionOptions,
    TestOptions,
    _analyses,
    _data,
    _methods,
)

Kind = Literal["increments", "levels"]

class _Ungrouped(_data.Regression, _data.Exog, _data.Reading, total=False): ...
class _OneEstimate(
    _methods.Model, _methods.Tuning, _methods.Bounds, _methods.Level, _Ungrouped, total=False
): ...
class _OneFit(_OneEstimate, _methods.Transform, total=False): ...
class _OneTest(_analyses.Hypothesis, _Ungrouped, total=False): ...

class SeriesAccessor(Accessor[Series, Any, DataFrame, Series]):
    @overload  # type: ignore[override, unused-ignore]
    def estimate(self, method: str = ..., **options: Unpack[_OneEstimate]) -> Series: ...
    @overload
    def estimate(self, method: str = ..., **options: Unpack[EstimateOptions]) -> DataFrame: ...
    @overload  # type: ignore[override, unused-ignore]
    def hurst(
        self, method: str = ..., *, kind: Kind = ..., **options: Unpack[_OneEstimate]
    ) -> Series: ...
    @overload
    def hurst(
        self, method: str = ..., *, kind: Kind = ..., **options: Unpack[EstimateOptions]
    ) -> DataFrame: ...
    @overload  # type: ignore[override, unused-ignore]
    def test(self, name: str, **options: Unpack[_OneTest]) -> Series: ...
    @overload
    def test(self, name: str, **options: Unpack[TestOptions]) -> DataFrame: ...
    @overload  # type: ignore[override, unused-ignore]
    def fit(
        self, method: str = ..., **options: Unpack[_OneFit]
    ) -> Fit[Series, Series, DataFrame]: ...
    @overload
    def fit(
        self, method: str = ..., **options: Unpack[FitOptions]
    ) -> Fit[Series, DataFrame, DataFrame]: ...
    @overload  # type: ignore[override, unused-ignore]
    def restore(
        self, estimates: Any, *, exog: Any = ..., **options: Unpack[_data.Reading]
    ) -> Fit[Series, Series, DataFrame]: ...
    @overload
    def restore(
        self, estimates: Any, *, exog: Any = ..., **options: Unpack[DataOptions]
    ) -> Fit[Series, DataFrame, DataFrame]: ...

class FrameAccessor(Accessor[DataFrame, DataFrame, DataFrame, Any]):
    @overload  # type: ignore[override, unused-ignore]
    def periodogram(self, **options: Unpack[_Ungrouped]) -> DataFrame: ...
    @overload
    def periodogram(self, **options: Unpack[RegressionOptions]) -> Series: ...
    @overload  # type: ignore[override, unused-ignore]
    def acf(self, nlags: int | None = ..., **options: Unpack[_Ungrouped]) -> DataFrame: ...
    @overload
    def acf(self, nlags: int | None = ..., **options: Unpack[RegressionOptions]) -> Series: ...
