"""What the verbs need from pandas and from xarray."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import limits
from lrdframe.containers import exog as regressors
from lrdframe.containers import frame_results, future, time_rule
from lrdframe.containers.matching import Labels
from lrdframe.containers.request import Request
from lrdframe.containers.rows import Rows
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError, LrdWarning, warn
from lrdframe.timeaxis import comparing, segments

_NEVER = 2**61  # a slot beyond every grid
_READING = ("time", "dim", "by", "freq", "errors", "n_jobs", "progress")


class Container(ABC):
    """Series with their labels. Results come back as arrays whose leading axes index the series.

    ``one_variable`` says that the object holds one series, unless windows cut it into many.
    ``is_partition`` says that it is one partition of a dask frame, so that others go unseen.
    """

    lazy = False

    def __init__(
        self, request: Request, rows: Rows, one_variable: bool, is_partition: bool = False
    ) -> None:
        self.rows = rows
        self.grid = grid = rows.grid
        self.is_partition = is_partition
        self.rolling = request.window is not None
        self.single = one_variable and not self.rolling
        self.errors = (request.errors or ("raise" if self.single else "warn")).lower()
        if self.rolling:
            self.segments = segments.windows(grid, request.window, request.step)
            self._require_a_window(request.window)
        else:
            self.segments = segments.whole_groups(grid)
        self.longest = int(self.segments.length.max(initial=0))

        self.threads = request.threads
        self.progress = False if is_partition else request.progress  # tasks draw no bars
        # The options that would read other data alike. Regressors count if they were named.
        self.reading = {name: getattr(request, name) for name in _READING}
        self.reading["exog"] = regressors.names_in(request.exog, len(rows.index)) or None

        self.exog_names: tuple[str, ...] = ()
        self.exog = np.empty((0, grid.size))
        self.boundary: np.ndarray | None = None
        for notice in rows.notices:
            self.notify(notice)

    def notify(self, notice: str | None) -> None:
        """Warn of how the data were read, unless the user asked for silence."""
        if notice and self.errors != "ignore":
            warn(notice, LrdWarning)

    def _require_a_window(self, window: Any) -> None:
        grid = self.grid
        if grid.size and not (len(self.segments.start) or grid.grouped or self.errors == "ignore"):
            raise ValueError(
                f"window={window!r} is longer than the data, which has {grid.size:,} steps."
            )

    def _set_exog(self, exog: Any, table: pd.DataFrame) -> None:
        """``table`` holds the data's labels, and the columns that ``exog`` may name."""
        values = regressors.read(exog, table, self.rows)
        self.exog_names, self.exog = regressors.on_grid(values, self.grid)

    def _set_boundary(self, later_rows: np.ndarray) -> None:
        """Note, for each slot, the first slot from there on that holds one of the later rows."""
        later = self.grid.row_slots()[later_rows]
        slots = np.full(self.grid.size, _NEVER)
        slots[later] = later
        self.boundary = np.minimum.accumulate(slots[::-1])[::-1]

    def _set_history(self, count: int) -> None:
        """Take the first rows as the past, which must precede the others in every group."""
        present = self.rows.keep(np.arange(len(self.rows.index)) >= count)
        ordered = self.grid.in_order(present)
        goes_back = ordered[:-1] & ~ordered[1:]
        goes_back[self.grid.heads[1:] - 1] = False  # there a new group begins
        if goes_back.any():
            raise DataError(
                "history must end just before the series begins, and this one runs past its start."
            )
        self._set_boundary(present)

    def adopt_exog(self, names: tuple[str, ...]) -> bool:
        """Put the regressors in the order of a model's, if they are those. Say whether they are.

        Values without names are taken in their order.
        """
        unnamed = tuple(regressors.column_name(i) for i in range(len(names)))
        if sorted(self.exog_names) == sorted(names):
            self._order_exog([self.exog_names.index(name) for name in names], names)
        elif self.exog_names == unnamed:
            self._order_exog(list(range(len(names))), names)
        return self.exog_names == names

    def _order_exog(self, order: list[int], names: tuple[str, ...]) -> None:
        self.exog_names = names
        self.exog = self.exog[order]

    def set_variance_break(self, stamp: Any, anywhere: bool = False) -> None:
        """Let the second variance hold from a stamp on: one in the data, or ``anywhere``."""
        if not self.grid.rows:
            return
        later = self.grid.from_stamp(stamp, "variance_break")
        if (later.all() or not later.any()) and not (self.is_partition or anywhere):
            raise ValueError(f"variance_break={stamp!r} must lie inside the span of the data.")
        self._set_boundary(later)

    def timelines(self) -> list[pd.Index]:
        """For each group, rising labels of all its steps."""
        return comparing.timelines(self.grid, time_rule.only_counts(self.rows.time))

    def extent(self, missing: str | None) -> int:
        """The length behind an axis of frequencies or lags: a lone series' own, or the longest."""
        if not self.single or not len(slots := self._observed_slots()):
            return self.longest
        return len(slots) if missing == "drop" else int(slots[-1] - slots[0] + 1)

    def run(self, job: Job, extra: Any = None, quiet: bool = False) -> Any:
        """The job's packed rows. ``extra`` gives each series a row of its own input."""
        errors = "ignore" if quiet else self.errors
        others_may_suit = self.is_partition and self.grid.grouped
        if errors != "ignore" and not others_may_suit:  # otherwise each series gets its status
            job.check(self.longest, self.exog)
        self.require_room(job.width)
        return self._run(job, extra, errors)

    def require_room(self, width: int) -> None:
        """Refuse a result of ``width`` values a series that is too large to hold."""
        variables = self._variables_at_once()
        count = variables * len(self.segments.start)
        if self.rolling:
            limits.require_few_windows(count)
        remedy = "Ask for fewer steps or points, or take fewer series at a time, as dask does."
        limits.require_room("The result", count * width, remedy, variables * self.grid.size)

    def future_exog(self, exog: Any, h: int) -> future.Future:
        """The regressors at the h steps after the data."""
        given = future.read(exog, self.exog_names, self.rows, h)
        self.notify(given.notice)
        return given

    def distinct(self) -> np.ndarray | None:
        """Which series are not mere copies of others, in the shape of a field; None for all."""
        return None

    def listing(self, series: np.ndarray, columns: Fields, name: str, job: Job) -> pd.DataFrame:
        """A pandas table with any number of rows a series, numbered in an index level ``name``.

        ``series`` has the number of each row's series, and does not fall. The rows come out by
        group, as in the other tables.
        """
        numbers = pd.Index(np.arange(len(series)) - np.searchsorted(series, series), name=name)
        levels = self._levels(series)
        if len(levels) == 1:
            levels = [levels[0].rename(levels[0].name or "variable")]
        table = pd.DataFrame(columns).set_axis(frame_results.index_of([*levels, numbers]))
        table = table.take(np.argsort(series % max(len(self.grid.lengths), 1), kind="stable"))
        table.attrs = job.attrs()
        return table

    @property
    def count(self) -> int:
        """The number of series."""
        return math.prod(self.shape)

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The leading axes of a result, which index the series."""

    @abstractmethod
    def labels(self) -> Labels:
        """What tells the series apart, for matching them with those of another object."""

    @abstractmethod
    def _levels(self, series: np.ndarray) -> list[pd.Index]:
        """The labels of the given series, as levels of an index."""

    @abstractmethod
    def _variables_at_once(self) -> int:
        """How many variables must be in memory together."""

    @abstractmethod
    def _run(self, job: Job, extra: Any, errors: str) -> Any: ...

    @abstractmethod
    def _observed_slots(self) -> np.ndarray:
        """The slots, in order, at which some series may have a value."""

    @abstractmethod
    def detach(self) -> None:
        """Stop sharing memory with the user's object."""

    @abstractmethod
    def label(self, series: int) -> str:
        """The name of a series, for messages and legends."""

    @abstractmethod
    def per_series(self, name: str, value: Any) -> Any:
        """A number, or one labelled by series, as ``extra``."""

    @abstractmethod
    def table(self, fields: Fields, job: Job) -> Any:
        """One value of each field for each series."""

    @abstractmethod
    def tidy(self, fields: Fields, axis: pd.Index, job: Job) -> Any:
        """Curves, with a row for each series and point."""

    @abstractmethod
    def curves(self, fields: Fields, axis: pd.Index, job: Job) -> Any:
        """Curves, laid out as the container lays out time."""

    @abstractmethod
    def timeline(self, fields: Fields, job: Job) -> Any:
        """Curves over every grid step."""

    @abstractmethod
    def ahead(self, fields: Fields, job: Job, stamps: pd.Index | None) -> Any:
        """Curves over the steps after the data, with each group's ``stamps`` if they are given."""

    @abstractmethod
    def paths(self, values: Any, job: Job, stamps: pd.Index | None) -> Any:
        """The same for values that end in the axes horizon x path."""

    @abstractmethod
    def like_input(self, values: Any, field: str) -> Any:
        """Values by grid step, back on the input's own rows. ``field`` says what they are."""
