"""A job on an n-dimensional array whose last axis is time, at once or as a dask graph."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lrdframe.containers import end_to_end
from lrdframe.containers import exog as regressors
from lrdframe.containers.values import array_rows
from lrdframe.engine import compiling, runner
from lrdframe.engine.panel import Panel
from lrdframe.engine.report import Report
from lrdframe.engine.schema import Job
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.segments import Segments

# While time's chunks are joined, the pieces, their join and its float64 copy are alive at once.
_COPIES_WHILE_JOINING = 4
# A cluster first merges small chunks up to the chunk size, and holds several copies to send them.
_COPIES_WHILE_SENDING = 8
# A regressor that differs by series is held as given and on the grid.
_COPIES_OF_EXOG = 2


@dataclass
class Task:
    """All that is needed to run a job on any chunk of series.

    Regressors that are lazy or differ by series come with each chunk, in place of ``exog``.
    """

    job: Job
    grid: Grid
    segments: Segments
    rolling: bool
    exog_names: tuple[str, ...]
    exog: np.ndarray
    exog_by_series: bool
    boundary: np.ndarray | None
    threads: int | None
    progress: bool | None
    announces: bool | None  # that it is compiling, which a task may do although it draws no bar

    @property
    def result_shape(self) -> tuple[int, ...]:
        """The axes that take the place of time: the windows if any, then the packed row."""
        return (len(self.segments.start), self.job.width) if self.rolling else (self.job.width,)

    def run(
        self,
        array: np.ndarray,
        columns: Sequence[np.ndarray],
        extra: np.ndarray | None,
        label: Callable[[int], str] | None,
    ) -> tuple[np.ndarray, Report]:
        """The packed rows in the array's own shape, and the report on them."""
        cells = array.shape[:-1]
        count = math.prod(cells)
        values, non_numbers = array_rows(array.reshape(count, array.shape[-1]))
        laid = self.grid.lay(values)
        text = list(non_numbers)
        cycles = self.grid.cycles()
        if self.exog_by_series:
            exog = end_to_end.stack(columns, cells, self.grid)
            panel = end_to_end.panel(laid, exog, self.segments, cycles, self.boundary)
        else:
            regressors.require_where_observed(self.exog_names, self.exog, laid, self.grid)
            panel = Panel(laid, self.segments, cycles, self.exog, self.boundary, text)
        if extra is not None:
            extra = np.asarray(extra).reshape(count, extra.shape[-1])
        with compiling.announcing(self.announces):
            rows = runner.run(self.job, panel, extra, self.threads, self.progress)

        job = self.job
        per_cell = len(self.segments.start)
        if self.exog_by_series:
            end_to_end.mark_text(job, rows, np.isin(np.arange(count), text).repeat(per_cell))
            job = end_to_end.for_messages(job)

        def non_number(series: int) -> str | None:
            return non_numbers.get(series // per_cell)

        return rows.reshape(cells + self.result_shape), Report(job, rows, label, non_number)

    def with_shared(self, columns: Sequence[np.ndarray], errors: str) -> "Task":
        """The task with the values of lazy regressors that all the series share."""
        table = pd.DataFrame(dict(zip(self.exog_names, map(np.ravel, columns), strict=True)))
        _, exog = regressors.on_grid(table, self.grid)
        if errors != "ignore":
            self.job.check(int(self.segments.length.max(initial=0)), exog)
        return replace(self, exog=exog)


def _run_chunk(
    chunk: np.ndarray, extra: np.ndarray | None, *columns: np.ndarray, task: Task, errors: str
) -> np.ndarray:
    if columns and not task.exog_by_series:
        task = task.with_shared(columns, errors)
    rows, report = task.run(chunk, columns, extra, lambda series: f"number {series} of a chunk")
    report.deliver_from_task(errors)
    return rows


def _whole_series(data: Any, columns: Sequence[Any], values_per_series: int) -> list[Any]:
    """Put time in one chunk, and cut the other axes, first to last, to dask's chunk size.

    Chunks that already fit are kept, so that data chunked by series never move. The regressors'
    ``columns`` follow the data, and come after them in the list.
    """
    import dask
    import dask.array as da
    from dask.utils import parse_bytes

    limit = parse_bytes(dask.config.get("array.chunk-size"))
    most_series = max(1, limit // (np.float64().itemsize * values_per_series))
    columns = [da.asarray(column) for column in columns]
    if any(array.numblocks[-1] > 1 for array in (data, *columns)):
        most_series = max(1, most_series // _COPIES_WHILE_JOINING)

    sizes = list(data.chunksize[:-1])
    chunks = {data.ndim - 1: -1}
    for axis in range(len(sizes)):
        if math.prod(sizes) > most_series:
            sizes[axis] = max(1, most_series // math.prod(sizes[axis + 1 :]))
            chunks[axis] = sizes[axis]
    with dask.config.set({"array.chunk-size": max(limit // _COPIES_WHILE_SENDING, 1)}):
        data = data.rechunk(chunks)
        return [data, *(_chunked_like(data, column) for column in columns)]


def _chunked_like(data: Any, column: Any) -> Any:
    """An axis of size 1 stays so, and every chunk of the data along it gets the same values."""
    pairs = zip(column.shape, data.chunks, strict=True)
    return column.rechunk(tuple((1,) if size == 1 else chunks for size, chunks in pairs))


def lazily(task: Task, data: Any, columns: Sequence[Any], extra: Any, errors: str) -> Any:
    """The packed rows of a dask array, as a dask array."""
    import dask
    import dask.array as da

    copies = 1 + _COPIES_OF_EXOG * len(columns) if task.exog_by_series else 1
    values_per_series = max(copies * task.grid.size, math.prod(task.result_shape), 1)
    data, *columns = _whole_series(data, columns, values_per_series)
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
        *(part for column in columns for part in (column, (*cell_axes, "time"))),
        task=dask.delayed(task, traverse=False),
        errors=errors,
        new_axes=result_axes,
        concatenate=True,
        token=f"lrd-{task.job.name}",
        meta=np.empty((0,) * (len(cell_axes) + len(result_axes))),
    )
