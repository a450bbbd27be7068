"""``joint`` and ``cointegration``: from a container to a checked system, and its warnings."""

from abc import abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from lrdframe import checks
from lrdframe.across.systems import sample as samples
from lrdframe.across.systems.cointegration import relations
from lrdframe.across.systems.system import System
from lrdframe.api import verbs
from lrdframe.api.cointegration import Cointegration
from lrdframe.api.joint import Joint
from lrdframe.api.levels import warn_if_alpha
from lrdframe.containers.base import Container
from lrdframe.containers.together import Labeller, Together, count_series
from lrdframe.errors import LrdWarning, RangeWarning, warn

# The user is told if the common span has less than this share of the longest series' values.
_LEAST_SHARE = 0.5
_POLYNOMIAL = ("const", "trend", "trend2")


@dataclass
class _OfSystem(verbs.Verb[samples.Gather]):
    """It sees all the series at once, so lazy data are computed, if there are not too many."""

    name: ClassVar[str]
    bandwidth: Any

    def apply(self, obj: Any, options: verbs.Options, is_partition: bool = False) -> Any:
        if _is_lazy(obj):
            container, _ = self.prepare(obj, {**options, "errors": "ignore"})
            samples.require_count(self.name, count_series(container))
            obj = obj.compute()
        if _is_lazy(options.get("exog")):
            options = {**options, "exog": options["exog"].compute()}
        return super().apply(obj, options)

    def job(self, container: Container, options: verbs.Options) -> samples.Gather:
        exog = container.exog_names
        return samples.Gather(self.name, asdict(self), options, exog, container.longest)

    def result(self, container: Container, job: samples.Gather) -> Any:
        samples.require_count(self.name, count_series(container))
        together = Together(container)
        job.warns = container.errors != "ignore"
        container.errors = "raise"
        observed = job.read(container.run(job), "observed")
        values, exog = together.align(observed)
        calendar = container.grid.cycles()[0]
        sample = samples.prepare(job, together.names, values, exog, calendar)
        system = System(sample, sample.frequencies("bandwidth", job.bandwidth))

        result = self.analyse(system, together, job)
        if job.warns:
            if note := _span_note(sample, int(np.isfinite(observed).sum(axis=-1).max())):
                warn(note, LrdWarning)
            if note := system.range_note():
                warn(note, RangeWarning)
            for note in result._doubts():
                warn(note, LrdWarning)
        return result

    @abstractmethod
    def analyse(
        self, system: System, together: Together, job: samples.Gather
    ) -> Joint | Cointegration: ...


def _is_lazy(obj: Any) -> bool:
    if isinstance(obj, xr.Dataset):  # its own ``chunks`` raises if its variables' differ
        return any(map(_is_lazy, obj.data_vars.values()))
    return isinstance(obj, xr.DataArray) and obj.chunks is not None


def _span_note(sample: samples.Sample, longest: int) -> str | None:
    if sample.n >= _LEAST_SHARE * longest:
        return None
    return (
        f"Only the {sample.n:,} rows that all the series share are used, and the longest has "
        f"{longest:,}. To use more, leave the shortest series out."
    )


@dataclass
class RunJoint(_OfSystem):
    name = "joint"
    level: Any

    def analyse(self, system: System, together: Together, job: samples.Gather) -> Joint:
        critical = checks.critical_value(self.level)
        warn_if_alpha(self.level)
        labeller = Labeller(together, job.attrs(), system.sample.steps)
        return Joint(system, system.joint(), critical, labeller)


@dataclass
class RunCointegration(_OfSystem):
    name = "cointegration"
    rank_bandwidth: Any

    def analyse(self, system: System, together: Together, job: samples.Gather) -> Cointegration:
        bandwidth = samples.read_bandwidth("rank_bandwidth", self.rank_bandwidth)
        found = relations(system, system.sample.frequencies("rank_bandwidth", bandwidth))
        terms = (*_POLYNOMIAL[: found.degree + 1], *job.design.exog)
        labeller = Labeller(together, job.attrs(), system.sample.steps, found.leaders, terms)
        return Cointegration(system, found, labeller)
