"""A job on an n-dimensional array whose last axis is time, at once or as a dask graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdframe.containers import exog as regressors
from lrdframe.containers.values import array_rows
from lrdframe.engine import runner
from lrdframe.engine.panel import Panel
from lrdframe.engine.report import Report
from lrdframe.engine.schema import Job
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.segments import Segments

# While time's chunks are joined, the pieces, their join and its float64 copy are alive at once.
_COPIES_WHILE_JOINING = 4
# A cluster first merges small chunks up to the chunk size, and holds several copies to send them.
_COPIES_WHILE_SENDING = 8


@dataclass
class Task:
    """All that is needed to run a job on any chunk of series."""

    job: Job
    grid: Grid
    segments: Segments
    rolling: bool
    exog_names: tuple[str, ...]
    exog: np.ndarray
    boundary: np.ndarray | None
    threads: int | None
    progress: bool | None

    @property
    def result_shape(self) -> tuple[int, ...]:
        """The axes that take the place of time: the windows if any, then the packed row."""
        return (len(self.segments.start), self.job.width) if self.rolling else (self.job.width,)

    def run(
        self, array: np.ndarray, extra: np.ndarray | None, label: Callable[[int], str] | None
    ) -> tuple[np.ndarray, Report]:
        """The packed rows in the array's own shape, and the report on them."""
        cells = array.shape[:-1]
        count = math.prod(cells)
        values, non_numbers = array_rows(array.reshape(count, array.shape[-1]))
        laid = self.grid.lay(values)
        regressors.require_where_observed(self.exog_names, self.exog, laid, self.grid)
        text = list(non_numbers)
        panel = Panel(laid, self.segments, self.grid.cycles(), self.exog, self.boundary, text)
        if extra is not None:
            extra = np.asarray(extra).reshape(count, extra.shape[-1])
        rows = runner.run(self.job, panel, extra, self.threads, self.progress)

        def non_number(series: int) -> str | None:
            return non_numbers.get(series // panel.per_variable)

        return rows.reshape(cells + self.result_shape), Report(self.job, rows, label, non_number)


def _run_chunk(chunk: np.ndarray, extra: np.ndarray | None, task: Task, errors: str) -> np.ndarray:
    rows, report = task.run(chunk, extra, lambda series: f"number {series} of a chunk")
    report.deliver_from_task(errors)
    return rows


def _whole_series(data: Any, values_per_series: int) -> Any:
    """Put time in one chunk, and cut the other axes, first to last, to dask's chunk size.

    Chunks that already fit are kept, so that data chunked by series never move.
    """
    import dask
    from dask.utils import parse_bytes

    limit = parse_bytes(dask.config.get("array.chunk-size"))
    most_series = max(1, limit // (np.float64().itemsize * values_per_series))
    if data.numblocks[-1] > 1:
        most_series = max(1, most_series // _COPIES_WHILE_JOINING)

    sizes = list(data.chunksize[:-1])
    chunks = {data.ndim - 1: -1}
    for axis in range(len(sizes)):
        if math.prod(sizes) > most_series:
            sizes[axis] = max(1, most_series // math.prod(sizes[axis + 1 :]))
            chunks[axis] = sizes[axis]
    with dask.config.set({"array.chunk-size": max(limit // _COPIES_WHILE_SENDING, 1)}):
        return data.rechunk(chunks)


def lazily(task: Task, data: Any, extra: Any, errors: str) -> Any:
    """The packed rows of a dask array, as a dask array."""
    import dask
    import dask.array as da

    data = _whole_series(data, max(task.grid.size, math.prod(task.result_shape), 1))
    cell_axes = tuple(f"in{i}" for i in range(data.ndim - 1))
    result_axes = {f"out{i}": size for i, size in enumerate(task.result_shape)}
    if extra is not None:
        extra = da.asarray(extra).rechunk((*data.chunks[:-1], -1))
    return da.blockwise(
        _run_chunk,
        (*cell_axes, *result_axes),
        data,
        (*cell_axes, "time"),
        extra,
        None if extra is None else (*cell_axes, "extra"),
        task=dask.delayed(task, traverse=False),
        errors=errors,
        new_axes=result_axes,
        concatenate=True,
        token=f"lrd-{task.job.name}",
        meta=np.empty((0,) * (len(cell_axes) + len(result_axes))),
    )
