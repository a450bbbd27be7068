"""What each verb does: open the container, build the job, run it, and label the result.

A verb imports its job when it builds it, so that a first call loads only the code that it runs.
"""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.api.levels import warn_if_alpha
from lrdframe.containers.base import Container
from lrdframe.containers.frames import Frames
from lrdframe.containers.request import Request
from lrdframe.engine.compiling import announcing
from lrdframe.engine.schema import Job
from lrdframe.estimators import registry
from lrdframe.estimators.base import Estimator
from lrdframe.options import DataOptions
from lrdframe.options._declaration import declared

if TYPE_CHECKING:
    from lrdframe.analyses import transforms
    from lrdframe.analyses.autocorrelations import Autocorrelations
    from lrdframe.analyses.hurst import Hurst as HurstJob
    from lrdframe.analyses.hypotheses.base import Test as TestJob
    from lrdframe.analyses.periodogram import Periodogram as PeriodogramJob
    from lrdframe.analyses.sieve import Sieve
    from lrdframe.analyses.sweep import Sweep as SweepJob
    from lrdframe.api.fit import Fit
    from lrdframe.estimators.parametric.base import Parametric

Options: TypeAlias = Mapping[str, Any]
OwnJob = TypeVar("OwnJob", bound=Job)

_DATA_OPTIONS = tuple(declared(DataOptions))
# The entry of ``attrs`` that marks differences whose centre no history of theirs can give.
_CENTER = "fracdiff_center"
_WHOLE_MEAN = "the mean of the whole series"


class Verb(ABC, Generic[OwnJob]):
    """A call's own arguments, ready to be applied to any container or to each dask partition."""

    name: ClassVar[str]
    # The options that the container takes, beside those of every verb. The job gets the rest.
    container_options: ClassVar[tuple[str, ...]] = ("exog",)
    # How dask treats the result: may it be computed for some columns at a time and then stacked,
    # and does it have the input's own rows and columns?
    stacks_by_column: ClassVar[bool] = False
    keeps_shape: ClassVar[bool] = False
    gives_fit: ClassVar[bool] = False
    # A verb whose arguments are lazy only stands in for this dask ``Delayed`` of the real one.
    pending: Any = None

    @property
    def left_to_the_data(self) -> str | None:
        """An argument that was not given, and whose default depends on the data."""
        return None

    @abstractmethod
    def job(self, container: Container, options: Options) -> OwnJob: ...

    @abstractmethod
    def result(self, container: Container, job: OwnJob) -> Any: ...

    def prepare(
        self, obj: Any, options: Options, is_partition: bool = False
    ) -> tuple[Container, OwnJob]:
        """The opened container, and the job to run on it."""
        if not is_partition:
            warn_if_alpha(options.get("level"))
        for_container = (*_DATA_OPTIONS, *self.container_options)
        request = Request(**{name: v for name, v in options.items() if name in for_container})
        rest = {name: v for name, v in options.items() if name not in for_container}

        container: Container
        if isinstance(obj, pd.Series | pd.DataFrame):
            container = Frames(obj, request, is_partition)
        else:
            from lrdframe.containers.arrays import Arrays

            container = Arrays(obj, request)
        if rest.get("variance_break") is not None:
            container.set_variance_break(rest["variance_break"])
        return container, self.job(container, rest)

    def apply(self, obj: Any, options: Options, is_partition: bool = False) -> Any:
        with announcing(options.get("progress")):
            return self.result(*self.prepare(obj, options, is_partition))


class _RowASeries(Verb[OwnJob]):
    container_options = ("exog", "window", "step")
    stacks_by_column = True

    def result(self, container: Container, job: OwnJob) -> Any:
        return container.table(job.unpack(container.run(job)), job)


class _Curves(Verb[OwnJob]):
    def result(self, container: Container, job: OwnJob) -> Any:
        return container.curves(job.unpack(container.run(job)), job.axis, job)


@dataclass
class Estimate(_RowASeries[Estimator]):
    name = "estimate"
    method: Any

    def job(self, container: Container, options: Options) -> Estimator:
        return registry.estimator(self.method, options, container.exog_names)


@dataclass
class Hurst(_RowASeries["HurstJob"]):
    name = "hurst"
    method: Any
    kind: Any

    def job(self, container: Container, options: Options) -> HurstJob:
        from lrdframe.analyses.hurst import Hurst as HurstJob

        return HurstJob(self.method, self.kind, options, container.exog_names)


@dataclass
class Test(_RowASeries["TestJob"]):
    name = "test"
    test: Any

    def job(self, container: Container, options: Options) -> TestJob:
        from lrdframe.analyses.hypotheses import catalogue

        return catalogue.build(self.test, options, container.exog_names)

    def result(self, container: Container, job: TestJob) -> Any:
        from lrdframe.analyses.hypotheses import catalogue

        fields = job.unpack(container.run(job))
        if job.adjust:
            pvalues = fields["pvalue"]
            adjust = functools.partial(catalogue.false_discovery, distinct=container.distinct())
            if container.lazy:
                fields["pvalue_fdr"] = pvalues.rechunk(-1).map_blocks(adjust, meta=pvalues._meta)
            else:
                fields["pvalue_fdr"] = adjust(pvalues)
            fields["caution"] = fields.pop("caution")  # newer fields come last
        return container.table(fields, job)


@dataclass
class Sweep(Verb["SweepJob"]):
    name = "sweep"
    stacks_by_column = True
    methods: Any
    bandwidths: Any

    @property
    def left_to_the_data(self) -> str | None:
        return "bandwidths" if self.bandwidths is None else None

    def job(self, container: Container, options: Options) -> SweepJob:
        from lrdframe.analyses.sweep import Sweep as SweepJob

        exog = container.exog_names
        return SweepJob(self.methods, self.bandwidths, options, exog, container.longest)

    def result(self, container: Container, job: SweepJob) -> Any:
        return container.tidy(job.unpack(container.run(job)), job.axis, job)


class Periodogram(_Curves["PeriodogramJob"]):
    name = "periodogram"

    def job(self, container: Container, options: Options) -> PeriodogramJob:
        from lrdframe.analyses.periodogram import Periodogram as PeriodogramJob

        n = container.extent(options.get("missing"))
        return PeriodogramJob(options, container.exog_names, n)


@dataclass
class Acf(_Curves["Autocorrelations"]):
    name = "acf"
    nlags: Any

    @property
    def left_to_the_data(self) -> str | None:
        return "nlags" if self.nlags is None else None

    def job(self, container: Container, options: Options) -> Autocorrelations:
        from lrdframe.analyses.autocorrelations import Autocorrelations

        n = container.extent(options.get("missing"))
        return Autocorrelations(self.nlags, options, container.exog_names, n)


@dataclass
class Irf(_Curves["Sieve"]):
    name = "irf"
    h: Any

    def job(self, container: Container, options: Options) -> Sieve:
        from lrdframe.analyses.sieve import Sieve

        return Sieve(self.h, options, container.exog_names)


@dataclass
class _Fractional(Verb["transforms.Fractional"]):
    container_options = ("history",)
    keeps_shape = True
    integrates: ClassVar[bool]
    d: Any
    window: Any
    missing: Any
    center: Any

    def job(self, container: Container, options: Options) -> transforms.Fractional:
        from lrdframe.analyses import transforms

        own = ("window", "missing", "history", "center")
        checks.accepted(self.name, options, (*own, *_DATA_OPTIONS))
        has_history = container.boundary is not None
        kind = transforms.Integral if self.integrates else transforms.Difference
        return kind(self.window, self.missing, self.center, has_history, container.longest)

    def result(self, container: Container, job: transforms.Fractional) -> Any:
        from lrdframe.analyses import transforms

        d = self.d
        is_unlabelled = np.isscalar(d) or d is None or isinstance(d, list | tuple | np.ndarray)
        if is_unlabelled:
            name = "d (or a mapping or labelled array of them)"
            d = checks.number(name, d, -transforms.MAX_D, transforms.MAX_D)
        rows = container.run(job, container.per_series("d", d))
        result = container.like_input(job.read(rows, "values"), self.name)
        result.attrs = {name: value for name, value in result.attrs.items() if name != _CENTER}
        if job.center == "mean" and not job.has_history:
            result.attrs[_CENTER] = _WHOLE_MEAN
        return result


class Fracdiff(_Fractional):
    name = "fracdiff"
    integrates = False


class Fracint(_Fractional):
    name = "fracint"
    integrates = True

    def apply(self, obj: Any, options: Options, is_partition: bool = False) -> Any:
        wants_mean = str(self.center).lower() == "mean" and options.get("history") is not None
        if wants_mean and obj.attrs.get(_CENTER) == _WHOLE_MEAN:
            raise ValueError(
                "These differences were centred on the mean of their whole series, which is not "
                "the mean of history. Give fracdiff the same history=, or use center='first' "
                "in both."
            )
        return super().apply(obj, options, is_partition)


@dataclass
class LogSquared(Verb["transforms.LogSquared"]):
    name = "log_squared"
    container_options = ()
    keeps_shape = True
    zeros: Any

    def job(self, container: Container, options: Options) -> transforms.LogSquared:
        from lrdframe.analyses import transforms

        checks.accepted(self.name, options, ("zeros", *_DATA_OPTIONS))
        return transforms.LogSquared(self.zeros, container.longest)

    def result(self, container: Container, job: transforms.LogSquared) -> Any:
        return container.like_input(job.read(container.run(job), "values"), self.name)


@dataclass
class FitModel(Verb["Parametric"]):
    name = "fit"
    gives_fit = True
    method: Any

    def job(self, container: Container, options: Options) -> Parametric:
        if "window" in options or "step" in options:
            raise ValueError(
                "fit takes no window. For rolling parameters, use estimate(window=...)."
            )
        return registry.model(self.method, options, container.exog_names)

    def result(self, container: Container, job: Parametric) -> Fit:
        from lrdframe.api.fit import Fit
        from lrdframe.api.fitted import Fitted

        container.detach()
        return Fit(Fitted(container, job, container.run(job)))
