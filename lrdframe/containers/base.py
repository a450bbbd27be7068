"""What the verbs need from pandas and from xarray."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers import exog as regressors
from lrdframe.containers.request import Request
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError
from lrdframe.timeaxis import segments
from lrdframe.timeaxis.grid import Grid

_NEVER = 2**61  # a slot beyond every grid


class Container(ABC):
    """Series with their labels. Results come back as arrays whose leading axes index the series.

    ``one_variable`` says that the object holds one series, unless windows cut it into many.
    ``is_partition`` says that it is one partition of a dask frame, so that others go unseen.
    """

    lazy = False

    def __init__(
        self, request: Request, grid: Grid, one_variable: bool, is_partition: bool = False
    ) -> None:
        self.grid = grid
        self.is_partition = is_partition
        self.rolling = request.window is not None
        if self.rolling:
            self.segments = segments.windows(grid, request.window, request.step)
        else:
            self.segments = segments.whole_groups(grid)
        self.longest = int(self.segments.length.max(initial=0))
        self.single = one_variable and not self.rolling

        self.errors = (request.errors or ("raise" if self.single else "warn")).lower()
        self.threads = request.threads
        self.progress = request.progress

        self.exog_names: tuple[str, ...] = ()
        self.exog = np.empty((0, grid.size))
        self.boundary: np.ndarray | None = None

    def _set_exog(self, table: pd.DataFrame, observed: Callable[[], np.ndarray]) -> None:
        self.exog_names, self.exog = regressors.on_grid(table, self.grid, observed)

    def _set_boundary(self, later_rows: np.ndarray) -> None:
        """Note, for each slot, the first slot from there on that holds one of the later rows."""
        later = self.grid.row_slots()[later_rows]
        slots = np.full(self.grid.size, _NEVER)
        slots[later] = later
        self.boundary = np.minimum.accumulate(slots[::-1])[::-1]

    def _set_history(self, rows: int) -> None:
        """Take the first rows as the past, which must precede the others in every group."""
        present = np.arange(self.grid.rows) >= rows
        ordered = self.grid.in_order(present)
        goes_back = ordered[:-1] & ~ordered[1:]
        goes_back[self.grid.heads[1:] - 1] = False  # there a new group begins
        if goes_back.any():
            raise DataError(
                "history must end just before the series begins, and this one runs past its start."
            )
        self._set_boundary(present)

    def set_variance_break(self, stamp: Any) -> None:
        """Let the second variance hold from a time stamp on."""
        if not self.grid.rows:
            return
        later = self.grid.from_stamp(stamp, "variance_break")
        if (later.all() or not later.any()) and not self.is_partition:
            raise ValueError(f"variance_break={stamp!r} must lie inside the span of the data.")
        self._set_boundary(later)

    def extent(self, missing: str | None) -> int:
        """The length behind an axis of frequencies or lags: a lone series' own, or the longest."""
        if not self.single or not len(slots := self._observed_slots()):
            return self.longest
        return len(slots) if missing == "drop" else int(slots[-1] - slots[0] + 1)

    def run(self, job: Job, extra: Any = None, quiet: bool = False) -> Any:
        """The job's packed rows. ``extra`` gives each series a row of its own input."""
        others_may_suit = self.is_partition and self.grid.grouped
        if not others_may_suit:
            job.check(self.longest, self.exog)
        return self._run(job, extra, "ignore" if quiet else self.errors)

    def future_exog(self, exog: Any, h: int) -> np.ndarray:
        """The regressors at the h steps after the data, as groups (or 1) x columns x h."""
        names = self.exog_names
        if not names:
            if exog is not None:
                raise DataError("The model has no exog, so the forecast takes none.")
            return np.empty((1, 0, h))
        if exog is None:
            raise DataError(
                f"The forecast needs exog= with {h} future values of {checks.listing(names)}."
            )
        table = regressors.future_table(exog, self._future_as_table(exog), names)
        return self._future_values(table, h)

    def _future_as_table(self, exog: Any) -> pd.DataFrame:
        return pd.DataFrame(exog)

    def _future_values(self, table: pd.DataFrame, h: int) -> np.ndarray:
        rows = regressors.future_rows(table, self.exog_names, self.grid, h)
        return regressors.future_values(rows, self.exog_names)[None]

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
    def timeline(self, fields: Fields, job: Job, *, ahead: bool = False) -> Any:
        """Curves over every grid step, or with ``ahead`` over the steps that follow."""

    @abstractmethod
    def like_input(self, values: Any) -> Any:
        """Values by grid step, back on the input's own rows."""
