"""The arguments that say how to read a container, and how to run on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks

_MOST_THREADS = 4096  # beyond any machine, so a larger number is a mistake


def as_names(value: Any) -> list[Any]:
    """None, one label or several, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple | pd.Index) else [value]


def is_name(value: Any) -> bool:
    """Whether a value could be the label of a column, rather than data."""
    return isinstance(value, str) or (not hasattr(value, "keys") and np.ndim(value) == 0)


@dataclass(frozen=True)
class Request:
    """The user's arguments, by their own names. ``lrdframe.options`` explains most of them."""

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

    def __post_init__(self) -> None:
        checks.choice("errors", self.errors, (None, "raise", "warn", "ignore"))
        if self.n_jobs not in (None, -1):
            checks.whole("n_jobs", self.n_jobs, 1, _MOST_THREADS)
        if self.progress is not None:
            checks.flag("progress", self.progress)
        if self.step is not None and self.window is None:
            raise ValueError("step is the distance between rolling windows, so it needs window.")
        if self.time is not None and self.dim is not None:
            raise ValueError("time and dim mean the same. Pass one of them.")

    @property
    def axis(self) -> Any:
        """What was named as time, if anything."""
        return self.dim if self.time is None else self.time

    @property
    def by_rows(self) -> bool:
        """Whether the rows are to be taken as they come, whatever their labels."""
        return isinstance(self.freq, str) and self.freq == "rows"

    @property
    def keys(self) -> list[Any]:
        return as_names(self.by)

    @property
    def threads(self) -> int | None:
        """None stands for the default."""
        return None if self.n_jobs is None or self.n_jobs == -1 else int(self.n_jobs)
