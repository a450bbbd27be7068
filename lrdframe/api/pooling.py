"""What ``pool`` and ``shrink`` do: estimate each series, and then take the estimates together."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lrdframe.across.pooling import accuracy, effects, influence, shrinkage
from lrdframe.api.verbs import Options, Verb
from lrdframe.containers import pools
from lrdframe.containers.arrays import Arrays
from lrdframe.containers.base import Container
from lrdframe.containers.frames import Frames
from lrdframe.engine.schema import Fields, Job, Kind, Status
from lrdframe.errors import Caution, DataError
from lrdframe.estimators import registry
from lrdframe.estimators.base import Estimator

# A series' row has these fields, then its variance, whether it counts, and its influence.
_OWN = ("d", "se", "nobs", "n_missing", "status", "caution")
_VARIANCE, _COUNTS = len(_OWN), len(_OWN) + 1

Groups: TypeAlias = pools.LabelledPools | pools.CellPools


class _Origin(Job):
    """What a result says of itself. It is no table of the method's, so it cannot be restored."""

    def __init__(self, verb: str, estimator: Estimator) -> None:
        self.name = f"{verb}({estimator.name})"
        self.options = estimator.options

    def kind(self, name: str) -> Kind:
        return Kind.COUNT if name in ("n_series", "n_failed") else super().kind(name)


def _own(rows: Any, name: str) -> Any:
    return rows[..., _OWN.index(name)]


def _estimates(rows: Any, estimator: Estimator) -> effects.Estimates:
    # A pool has no status, so the series that are stopped by a bound show in its cautions.
    is_stopped = _own(rows, "status") == Status.at_bound
    return effects.Estimates(
        d=_own(rows, "d"),
        variance=rows[..., _VARIANCE],
        nobs=_own(rows, "nobs"),
        caution=_own(rows, "caution").astype(np.int64) | is_stopped * int(Caution.out_of_range),
        counts=rows[..., _COUNTS] > 0,
        influence=np.nan_to_num(rows[..., _COUNTS + 1 :]),
        accuracy=accuracy.Accuracy.of(estimator),
    )


@dataclass
class Pooling(Verb[Estimator]):
    """``rows`` works on each partition of a dask frame, and ``combine`` on all of them."""

    stacks_by_column = True
    method: Any
    over: Any

    def job(self, container: Container, options: Options) -> Estimator:
        if "window" in options or "step" in options:
            raise ValueError(f"{self.name} takes no window. Call it on each span of the data.")
        estimator = registry.estimator(self.method, options, container.exog_names)
        accuracy.check(estimator, self.name)
        return estimator

    def rows(self, container: Container, estimator: Estimator, clock: pd.Index | None) -> Any:
        """Series x column. ``clock`` has the stamps of all groups, if the data are long."""
        if clock is None or not len(clock):
            count = influence.stretches(container.longest)
            edges = np.linspace(0, container.longest, count + 1)[None]
        else:
            edges = pools.edges(container.timelines(), clock, influence.stretches(len(clock)))
        estimated = container.run(estimator)
        job = influence.Influence(estimator, edges)
        scores = job.read(container.run(job, estimated, quiet=True), "_influence")

        own = [estimator.read(estimated, name) for name in _OWN]
        own.append(accuracy.variance(estimator, estimated))
        distinct = container.distinct()
        counts = np.ones_like(own[0]) * (True if distinct is None else distinct)
        return np.concatenate([np.stack([*own, counts], axis=-1), scores], axis=-1)

    @abstractmethod
    def combine(self, groups: Groups, rows: Any, estimator: Estimator) -> Any: ...

    def result(self, container: Container, job: Estimator) -> Any:
        groups: Groups
        if isinstance(container, Arrays):
            groups = pools.CellPools(container, self.over)
            rows = self.rows(container, job, None)
        else:
            assert isinstance(container, Frames)
            groups = pools.LabelledPools(container, self.over)
            clock = pools.shared_clock(container.timelines()) if container.keys else None
            rows = pools.labelled(container, self.rows(container, job, clock))
        if not container.lazy and container.errors != "ignore":
            self._require_some(np.asarray(rows), job)
        return self.combine(groups, rows, job)

    def _require_some(self, rows: np.ndarray, estimator: Estimator) -> None:
        estimates = _estimates(rows, estimator)
        usable = np.count_nonzero(estimates.are_usable() & estimates.counts)
        if usable < effects.FEWEST_SERIES:
            raise DataError(
                f"{self.name} needs {effects.FEWEST_SERIES} series with an estimate and a standard "
                f"error, and these data have {usable}. See the statuses that estimate gives."
            )


class Pool(Pooling):
    name = "pool"

    def combine(self, groups: Groups, rows: Any, estimator: Estimator) -> Any:
        def of_pools(rows: Any) -> Fields:
            return effects.pool(_estimates(rows, estimator), estimator.options["level"])

        return groups.reduce(of_pools, rows, _Origin(self.name, estimator))


class Shrink(Pooling):
    name = "shrink"

    def combine(self, groups: Groups, rows: Any, estimator: Estimator) -> Any:
        def of_series(rows: Any) -> Fields:
            own = {name: _own(rows, name) for name in _OWN}
            raw = {"d_raw": own.pop("d"), "se_raw": own.pop("se")}
            return shrinkage.shrink(_estimates(rows, estimator), estimator.z) | own | raw

        return groups.transform(of_series, rows, _Origin(self.name, estimator))
