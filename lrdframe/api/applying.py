"""``Fit.apply``: what a fit hands over to other data, and the verb that takes it there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrdframe import checks
from lrdframe.analyses import predictions
from lrdframe.analyses.predictions.carrying import Carry, Timelines
from lrdframe.api.fit import Fit
from lrdframe.api.fitted import Fitted
from lrdframe.api.verbs import Options, Verb
from lrdframe.containers import matching
from lrdframe.containers.base import Container
from lrdframe.errors import DataError, TimeAxisError
from lrdframe.estimators.base import CONTAINER_OPTIONS
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.timeaxis import comparing


def _groups(container: Container) -> np.ndarray:
    """The group of each series."""
    return np.arange(container.count) % max(len(container.grid.lengths), 1)


@dataclass(frozen=True)
class Source:
    """A fit without its data. ``groups`` and ``labels`` have an entry a series."""

    model: Parametric
    reading: Mapping[str, Any]  # the options by which the data were read
    labels: matching.Labels
    rows: Any  # a numpy or dask array, with a series' packed row on the last axis
    groups: np.ndarray
    steps: comparing.Steps  # by group
    # Only for a model with dated events: each group's stamps, and each series' first grid step.
    timelines: list[pd.Index]
    first: Any

    @classmethod
    def of(cls, fitted: Fitted) -> "Source":
        container = fitted.container
        timelines = []
        first = np.zeros((*container.shape, 1))
        if fitted.model.by_series:
            timelines = container.timelines()
            job = predictions.Span(fitted.model)
            first = job.read(container.run(job, quiet=True), "first")[..., None]
        steps = comparing.Steps.of(container.grid)
        labelled = (container.labels(), fitted.rows, _groups(container))
        return cls(fitted.model, container.reading, *labelled, steps, timelines, first)

    @classmethod
    def joined(cls, parts: Sequence["Source"]) -> "Source":
        """Of all the partitions of a dask frame."""
        offsets = np.cumsum([0, *(len(part.steps.days) for part in parts)])
        by_kind = zip(*(part.steps for part in parts), strict=True)
        return replace(
            parts[0],
            labels=matching.joined([part.labels for part in parts]),
            rows=np.concatenate([part.rows for part in parts]),
            groups=np.concatenate([part.groups + offsets[i] for i, part in enumerate(parts)]),
            steps=comparing.Steps(*map(np.concatenate, by_kind)),
            timelines=[line for part in parts for line in part.timelines],
            first=np.concatenate([part.first for part in parts]),
        )

    def options(self, given: Options) -> dict[str, Any]:
        """How to read other data: as the fitted ones, but for what is given anew."""
        checks.accepted("apply", given, CONTAINER_OPTIONS)
        reading = dict(self.reading)
        if "time" in given or "dim" in given:
            reading["time"] = reading["dim"] = None
        return reading | {name: v for name, v in given.items() if name != "exog" or v is not None}


def picked(rows: Any, places: np.ndarray, container: Container) -> Any:
    """The rows of the given series, as the container's jobs take them."""
    if rows.shape[:-1] != container.shape or (places != np.arange(len(places))).any():
        width = rows.shape[-1]
        rows = rows.reshape(-1, width)[places].reshape(*container.shape, width)
    return rows if container.lazy else np.asarray(rows)


def prepare_for(model: Parametric, container: Container, owner: str) -> None:
    """Give the data the model's regressors, in its order, and its variance break."""
    wanted = model.design.exog
    if not container.adopt_exog(wanted):
        if not wanted:
            raise DataError(f"{owner} has no regressors. Leave out exog.")
        raise DataError(
            f"{owner} has the regressors {checks.listing(wanted)}, and the data have "
            f"{checks.listing(container.exog_names) or 'none'}. "
            "Pass their values over the whole of the data as exog=."
        )
    if (stamp := model.options.get("variance_break")) is not None:
        container.set_variance_break(stamp, anywhere=True)


@dataclass
class Apply(Verb[Carry]):
    name = "apply"
    gives_fit = True
    source: Source
    pending: Any = None

    def job(self, container: Container, options: Options) -> Carry:
        source = self.source
        prepare_for(source.model, container, "The fit")
        if not source.model.by_series:
            return Carry(source.model)
        return Carry(source.model, Timelines(source.timelines, container.timelines()))

    def result(self, container: Container, job: Carry) -> Fit:
        source = self.source
        places = matching.match(source.labels, container.labels(), "The fit")
        old_groups = source.groups[places]
        self._require_same_steps(container, old_groups)
        extra = picked(source.rows, places, container)
        if job.timelines is not None:
            self._require_comparable_stamps(job.timelines, places, _groups(container))
            group = old_groups.reshape(*container.shape, 1)
            first = picked(source.first, places, container)
            extra = np.concatenate([extra, group, first], axis=-1)
        container.detach()
        rows = job.rows(container.run(job, extra))
        return Fit(Fitted(container, source.model, rows, is_carried=True))

    def _require_same_steps(self, container: Container, old_groups: np.ndarray) -> None:
        old = self.source.steps.take(old_groups)
        new = comparing.Steps.of(container.grid).take(_groups(container))
        if len(differing := np.flatnonzero(old.differ_from(new))):
            i = int(differing[0])
            subject = "the data have" if container.single else f"{container.label(i)!r} has"
            raise TimeAxisError(
                f"The fit is of steps of {old.words[i]}, and {subject} steps of {new.words[i]}. "
                "Its parameters hold on its own grid alone: resample the data, name that grid "
                "with freq= if rows are only absent, or fit again."
            )

    def _require_comparable_stamps(
        self, timelines: Timelines, places: np.ndarray, new_groups: np.ndarray
    ) -> None:
        """Stamps matter only to the series with events, which a lazy fit does not know yet."""
        source = self.source
        pairs = np.column_stack([source.groups[places], new_groups])
        if isinstance(source.rows, np.ndarray):
            first_event = source.model.read(source.rows, "_events")[..., 0]
            pairs = pairs[~np.isnan(first_event.ravel()[places])]
        for old, new in np.unique(pairs, axis=0):
            comparing.require_comparable(timelines.old[old], timelines.new[new])


def is_dask_frame(data: Any) -> bool:
    return hasattr(data, "map_partitions")


def apply(verb: Apply, data: Any, given: Options) -> Any:
    """A ``Fit`` of the data, or for a dask frame its lazy counterpart."""
    options = verb.source.options(given)
    if is_dask_frame(data):
        from lrdframe.api.lazy import DaskAccessor

        return DaskAccessor(data)._apply(verb, options)
    if not isinstance(data, pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset):
        raise TypeError(
            f"apply takes a pandas or xarray object, not {type(data).__name__}. "
            "Wrap the values, as with pd.Series(values)."
        )
    return verb.apply(data, options)
