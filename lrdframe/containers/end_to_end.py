"""Series that each have their own regressors, laid end to end as the groups of long data are."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from lrdframe import limits
from lrdframe.containers.values import array_rows
from lrdframe.engine.panel import Panel
from lrdframe.engine.schema import STATUS, Job, Status
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.segments import Segments

_NOT_FINITE = (
    "there are infinite values, or exog is missing or infinite where the series is observed; "
    "fill exog there, or set the series to NaN to make those steps gaps"
)


def stack(columns: Sequence[np.ndarray], cells: tuple[int, ...], grid: Grid) -> np.ndarray:
    """Columns x cells x slots, with NaN for what is not a finite number.

    Each column has the kept rows on its last axis, and its other axes broadcast to ``cells``.
    """
    size = math.prod(cells) * grid.size
    remedy = "Chunk the data, so that dask takes some of the series at a time."
    limits.require_room("The regressors of every series", len(columns) * size, remedy, size)
    exog = np.empty((len(columns), *cells, grid.size))
    for out, column in zip(exog, columns, strict=True):
        own_cells = column.shape[:-1]
        values, _ = array_rows(column.reshape(math.prod(own_cells), grid.rows))
        out[...] = grid.lay(values).reshape(*own_cells, grid.size)
        out[np.isinf(out)] = np.nan
    return exog.reshape(len(columns), math.prod(cells), grid.size)


def panel(
    values: np.ndarray,
    exog: np.ndarray,
    segments: Segments,
    cycles: np.ndarray,
    boundary: np.ndarray | None,
) -> Panel:
    """One long variable from ``values``, cells x slots. The series keep their numbers.

    A value without its regressors becomes infinity, which fails the series or windows that hold it.
    """
    count, slots = values.shape
    joined = np.array(values, np.float64, order="C")
    for column in exog:
        joined[np.isnan(column) & ~np.isnan(joined)] = np.inf

    offsets = slots * np.arange(count)[:, None]
    repeated = segments.take(np.tile(np.arange(len(segments.start)), count))
    repeated = repeated._replace(start=(offsets + segments.start).ravel())
    if boundary is not None:
        boundary = (offsets + boundary).ravel()
    return Panel(joined.reshape(1, -1), repeated, cycles, exog.reshape(len(exog), -1), boundary)


def mark_text(job: Job, rows: np.ndarray, holds_text: np.ndarray) -> None:
    """The engine knows text by variable, so in one long variable it sees only infinity."""
    failed = holds_text & (rows[:, STATUS] == Status.not_finite)
    rows[failed, STATUS] = Status.not_numeric
    rows[failed, job.place("status")] = Status.not_numeric


def for_messages(job: Job) -> Job:
    """The job, with advice on the status ``not_finite`` that covers missing regressors."""
    job = copy.copy(job)
    job.infinity_advice = _NOT_FINITE
    return job
