"""What the verbs need from pandas and from xarray."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers.values import as_rows
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError
from lrdframe.timeaxis import segments
from lrdframe.timeaxis.grid import Grid


@dataclass(frozen=True)
class Request:
    """The arguments that say how to read a container, and how to run on it."""

    time: Any = None
    dim: Any = None
    by: Any = None
    freq: Any = None
    exog: Any = None
    window: Any = None
    step: Any = None
    history: Any = None
    errors: str | None = None
    n_jobs: int | None = None
    progress: bool | None = None
    _part: bool = False  # one partition of a dask frame

    def __post_init__(self) -> None:
        checks.choice("errors", self.errors, (None, "raise", "warn", "ignore"))
        if self.n_jobs not in (None, -1):
            checks.whole("n_jobs", self.n_jobs, 1, 4096)
        if self.progress is not None:
            checks.flag("progress", self.progress)
        if self.step is not None and self.window is None:
            raise ValueError("step is the distance between rolling windows, so it needs window.")
        if self.time is not None and self.dim is not None:
            raise ValueError("time and dim mean the same. Pass one of them.")

    @property
    def axis(self) -> Any:
        return self.dim if self.time is None else self.time

    @property
    def threads(self) -> int | None:
        return None if self.n_jobs in (None, -1) else int(self.n_jobs)  # type: ignore[arg-type]


class Container(ABC):
    """Series with their labels. Results come back as arrays whose leading axes index the series."""

    grid: Grid
    alone: bool  # one series, unless windows cut it into many
    lazy = False

    def __init__(self, request: Request) -> None:
        """A subclass sets ``grid`` and ``alone`` first."""
        self.rolling = request.window is not None
        self.segments = (
            segments.windows(self.grid, request.window, request.step)
            if self.rolling
            else segments.whole_groups(self.grid)
        )
        self.longest = int(self.segments.length.max(initial=0))
        self.single = self.alone and not self.rolling
        self.errors = (request.errors or ("raise" if self.single else "warn")).lower()
        self.threads, self.progress = request.threads, request.progress
        self.part = request._part
        self.exog_names: tuple[str, ...] = ()
        self.exog = np.empty((0, self.grid.size))
        self.boundary: np.ndarray | None = None

    def set_exog(self, frame: pd.DataFrame, needed: Callable[[], np.ndarray]) -> None:
        """``frame`` has the container's rows; ``needed`` says at which of them a series is
        observed.
        """
        self.exog_names = tuple(map(str, frame.columns))
        if len(set(self.exog_names)) < len(self.exog_names):
            raise DataError(
                f"The exog columns {checks.listing(self.exog_names)} need different names."
            )
        values, text = as_rows(frame)
        for i, value in text.items():
            raise DataError(
                f"The exog column {self.exog_names[i]!r} holds {value}, which is not a number."
            )
        lacking = ~np.isfinite(values)
        if lacking.any() and (lacking := lacking & needed()).any():
            column, row = np.argwhere(lacking)[0]
            raise DataError(
                f"The exog column {self.exog_names[column]!r} is missing or infinite at "
                f"{self.grid.labels[row]}, where a series is observed. Give exog the same time "
                "stamps as the data, and fill it or set the series to NaN there."
            )
        self.exog = self.grid.lay(np.where(np.isfinite(values), values, np.nan))

    def set_boundary(self, marked_rows: np.ndarray) -> None:
        """Note, for each slot, the first marked slot at or after it."""
        marked = np.full(self.grid.size, 2**61)
        slots = self.grid.row_slots()[marked_rows]
        marked[slots] = slots
        self.boundary = np.minimum.accumulate(marked[::-1])[::-1]

    def set_history(self, rows: int) -> None:
        """The first rows are the past."""
        present = np.arange(self.grid.rows) >= rows
        ordered = self.grid.in_order(present)
        backwards = ordered[:-1] & ~ordered[1:]
        backwards[self.grid.heads[1:] - 1] = False
        if backwards.any():
            raise DataError(
                "history must end just before the series begins, and this one runs past its start."
            )
        self.set_boundary(present)

    def extent(self, options: Mapping[str, Any]) -> int:
        """The length that sets an axis of frequencies or lags: a lone series' own, else the longest
        span.
        """
        if not self.single or not len(slots := self.observed_slots()):
            return self.longest
        return len(slots) if options.get("missing") == "drop" else int(slots[-1] - slots[0] + 1)

    def run(self, job: Job, extra: Any = None, quiet: bool = False) -> Any:
        """The job's packed rows. ``extra`` gives each series a row of its own input."""
        if not (self.part and self.grid.grouped):  # the other partitions may suit the options
            job.check(self.longest, self.exog)
        return self._run(job, extra, "ignore" if quiet else self.errors)

    @abstractmethod
    def _run(self, job: Job, extra: Any, errors: str) -> Any: ...

    @abstractmethod
    def detach(self) -> None:
        """Stop sharing memory with the user's object."""

    @abstractmethod
    def label(self, series: int) -> str: ...

    @abstractmethod
    def observed_slots(self) -> np.ndarray: ...

    @abstractmethod
    def per_series(self, name: str, value: Any) -> Any:
        """A number, or one labelled by series, as ``extra``."""

    @abstractmethod
    def table(self, fields: Fields, attrs: Mapping[str, str]) -> Any:
        """One value of each field for each series."""

    @abstractmethod
    def tidy(self, fields: Fields, axis: pd.Index, attrs: Mapping[str, str]) -> Any:
        """Curves, with a row for each series and point."""

    @abstractmethod
    def curves(self, fields: Fields, axis: pd.Index, attrs: Mapping[str, str]) -> Any:
        """Curves, laid out as the container lays out time."""

    @abstractmethod
    def timeline(self, fields: Fields, ahead: bool, attrs: Mapping[str, str]) -> Any:
        """Curves over every grid step, or over the steps that follow."""

    @abstractmethod
    def like_input(self, values: Any) -> Any:
        """Values by grid step, back on the input's own rows."""

    def future_exog(self, exog: Any, h: int) -> np.ndarray:
        """Groups (or 1) x columns x h."""
        names = self.exog_names
        if not names or exog is None:
            if names or exog is not None:
                raise DataError(
                    f"The forecast needs exog= with {h} future values of {checks.listing(names)}."
                    if names
                    else "The model has no exog, so the forecast takes none."
                )
            return np.empty((1, 0, h))
        frame = self._future_frame(exog)
        if isinstance(exog, np.ndarray | list | tuple) or (np.ndim(exog) == 1 and len(names) == 1):
            frame.columns = pd.Index(names) if frame.shape[1] == len(names) else frame.columns
        return self._future_values(frame.rename(columns=str), h)

    def _future_frame(self, exog: Any) -> pd.DataFrame:
        return pd.DataFrame(exog)

    def _future_columns(self, frame: pd.DataFrame) -> np.ndarray:
        for name in self.exog_names:
            if name not in frame or not np.isfinite(as_rows(frame[[name]])[0]).all():
                raise DataError(
                    f"The future exog needs a column {name!r} with a number at every step."
                )
        return as_rows(frame[list(self.exog_names)])[0].astype(float)

    def _future_values(self, frame: pd.DataFrame, h: int) -> np.ndarray:
        wanted = self.grid.stamps(np.zeros(h, int), self.grid.lengths[0] + np.arange(h))
        if self.grid.spacing is not None and (
            frame.index.dtype.kind not in "iu" or frame.index.name
        ):
            if not frame.index.is_unique or not wanted.isin(frame.index).all():
                raise DataError(
                    f"The future exog {checks.listing(self.exog_names)} must have the stamps of "
                    "the "
                    f"forecast, {wanted[0]} to {wanted[-1]}, or be a plain array."
                )
            frame = frame.loc[wanted]
        if len(frame) != h:
            raise DataError(
                f"The future exog {checks.listing(self.exog_names)} has {len(frame)} rows, not "
                f"h={h}."
            )
        return self._future_columns(frame)[None]


def is_name(value: Any) -> bool:
    return isinstance(value, str) or (np.ndim(value) == 0 and not isinstance(value, Mapping))


def unlabelled_exog(exog: Any, rows: int) -> pd.DataFrame:
    frame = pd.DataFrame(exog)
    if not isinstance(exog, Mapping):
        frame.columns = pd.Index([f"x{i + 1}" for i in range(frame.shape[1])])
    if len(frame) != rows:
        raise DataError(
            f"The exog {checks.listing(frame.columns)} has {len(frame):,} rows, and the data "
            f"{rows:,}."
        )
    return frame


def align_exog(exog: pd.Series | pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    frame = (
        exog.to_frame("x1" if exog.name is None else exog.name)
        if isinstance(exog, pd.Series)
        else exog
    )
    frame = frame.rename(columns=lambda name: f"x{name + 1}" if isinstance(name, int) else name)
    if frame.index.equals(index):
        return frame
    try:
        return frame.reindex(index)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"The exog {checks.listing(frame.columns)} cannot be aligned with the data's index: "
            f"{error}"
        ) from None
