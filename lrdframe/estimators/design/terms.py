"""The regression terms of a model: groups of regressors, side by side."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe.engine.schema import Block
from lrdframe.errors import DataError
from lrdframe.estimators.design.groups import NO_EVENTS, Events, Exog, Group, Harmonics, Trend
from lrdframe.estimators.design.residuals import Residuals


class Design:
    """Trend terms, seasonal harmonics, exog, then events. Time is 1 at a series' first value.

    ``size`` counts the terms. ``names`` are those whose coefficients are reported, and ``named``
    their places among all the terms. ``waves`` holds the places of the cosine and sine of each of
    the ``cycles``, and ``exog_places`` and ``event_places`` those of the last two groups. Another
    kind of regressor is one more ``Group`` in the list.

    A season such as "year" has terms only in the design that ``on`` gives for a calendar.
    """

    def __init__(
        self,
        options: Mapping[str, Any],
        exog: tuple[str, ...],
        calendar: np.ndarray | None = None,
        events: Events = NO_EVENTS,
    ) -> None:
        trend = Trend(options["trend"])
        harmonics = Harmonics(options["season"], options["harmonics"], calendar)
        self.trend = trend.names
        self.constant = bool(trend.names)
        self.periods = harmonics.periods
        self.cycles = harmonics.cycles
        edges = itertools.accumulate(harmonics.widths, initial=trend.size)
        self.waves = [slice(start, stop) for start, stop in itertools.pairwise(edges)]
        self.exog = exog
        self._options = options
        self._needs_calendar = harmonics.by_name
        self._own = Exog(exog, self.constant)
        self.events = events
        first_own = trend.size + harmonics.size
        self.exog_places = first_own + np.arange(self._own.size)
        self.event_places = first_own + self._own.size + np.arange(events.size)

        self.groups: list[Group] = []
        self.size = 0
        self.names: tuple[str, ...] = ()
        self.named: list[int] = []
        # The kernels expect the constant first. Of two collinear terms the later one is dropped, so
        # the user's columns follow those that the options ask for.
        for group in (trend, harmonics, self._own, events):
            if group.size:
                self._append(group)

    def _append(self, group: Group) -> None:
        self.groups.append(group)
        self.names += group.names
        self.named += range(self.size, self.size + len(group.names))
        self.size += group.size

    def on(self, calendar: np.ndarray) -> "Design":
        """The design on a grid whose year, week and day have these periods."""
        if not self._needs_calendar:
            return self
        return Design(self._options, self.exog, calendar, self.events)

    def matrix(self, exog: np.ndarray, kept: np.ndarray | None = None) -> np.ndarray:
        """Series (or 1) x terms x time, at all steps or at each series' ``kept`` ones."""
        time = np.arange(1.0, exog.shape[2] + 1)
        parts = [group.columns(time, exog) for group in self.groups]
        count = max(map(len, [exog, *parts]))
        x = np.empty((count, self.size, len(time)))
        start = 0
        for part in parts:
            stop = start + part.shape[1]
            x[:, start:stop] = part
            start = stop
        if kept is None:
            return x
        return np.ascontiguousarray(np.take_along_axis(x, kept[:, None], axis=2))

    def check(self, exog: np.ndarray) -> None:
        """Refuse an exog column that the other terms already span. ``exog`` is columns x time."""
        if not len(exog):
            return
        self._own.check(exog)
        seen = np.isfinite(exog).all(axis=0)
        if seen.sum() <= self.size:
            return
        # Only the gaps of this series matter, since they decide where the terms are compared.
        y = np.where(seen, 1.0, np.nan)[None]
        series = Residuals(y, seen.sum(keepdims=True), self.matrix(exog[None]), self)
        own_dropped = series.dropped[0, self.exog_places]
        for name, dropped in zip(self._own.names, own_dropped, strict=True):
            if dropped:
                raise DataError(
                    f"The exog column {name!r} is collinear with the constant, trend, season or "
                    "the columns before it. Leave it out."
                )

    def remove(self, block: Block) -> Residuals:
        """The block's series less their least-squares fit. This overwrites ``block.y``."""
        if self._own.spare.any():  # ``check`` does not see every partition of a dask frame
            self._own.check(block.exog.swapaxes(0, 1))
        design = self.on(block.cycles[0])
        x = design.matrix(block.exog, block.kept)
        series = Residuals(block.y, block.nobs, x, design, block.boundary)
        series.calendars = block.cycles
        series.kept = block.kept
        series.exog = block.exog
        return series

    def remove_instead(self, series: Residuals) -> Residuals:
        """Series of one calendar from another design's ``remove``, less this design's fit."""
        design = self.on(series.calendars[0])
        fitted = (series.loadings[..., None] * series.basis).sum(axis=1)
        y = series.scale[:, None] * (series.y + fitted)
        x = design.matrix(series.exog, series.kept)
        return Residuals(y, series.nobs, x, design, series.boundary)
