"""A job on an n-dimensional array whose last axis is time, at once or as a dask graph."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdframe.containers.values import array_rows
from lrdframe.engine import runner
from lrdframe.engine.report import report_part
from lrdframe.engine.schema import Job
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.segments import Segments


@dataclass
class Task:
    job: Job
    grid: Grid
    segments: Segments
    rolling: bool
    exog: np.ndarray
    boundary: np.ndarray | None

    def rows(
        self,
        values: np.ndarray,
        text: dict[int, str],
        extra: np.ndarray | None,
        threads: int | None,
        progress: bool | None,
    ) -> np.ndarray:
        panel = runner.Panel(
            self.grid.lay(values), self.segments, self.exog, self.boundary, list(text)
        )
        extra = None if extra is None else extra.reshape(len(values), extra.shape[-1])
        return runner.run(self.job, panel, extra, threads, progress)

    @property
    def tail(self) -> tuple[int, ...]:
        return (len(self.segments.start),) * self.rolling + (self.job.width,)

    def shaped(self, rows: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        return rows.reshape(shape + self.tail)


def _run_chunk(
    chunk: np.ndarray, extra: np.ndarray | None, task: Task, threads: int, errors: str
) -> np.ndarray:
    values, text = array_rows(chunk.reshape(math.prod(chunk.shape[:-1]), chunk.shape[-1]))
    rows, count = task.rows(values, text, extra, threads, False), len(task.segments.start)
    report_part(
        task.job, rows, errors, lambda i: f"number {i} of a chunk", lambda i: text.get(i // count)
    )
    return task.shaped(rows, chunk.shape[:-1])


def _whole_series(data: Any, values_per_series: int) -> Any:
    """Put time in one chunk, and cut the other axes, first to last, to fit dask's
    ``array.chunk-size``.

    Chunks that already fit are kept, so that data chunked by series never move.
    """
    import dask
    from dask.utils import parse_bytes

    limit = parse_bytes(dask.config.get("array.chunk-size"))
    budget = max(1, limit // (8 * values_per_series))
    if data.numblocks[-1] > 1:
        budget = max(
            1, budget // 4
        )  # the pieces, their join and its float64 copy are alive at once
    sizes, chunks = list(data.chunksize[:-1]), {data.ndim - 1: -1}
    for axis in range(len(sizes)):
        if math.prod(sizes) > budget:
            sizes[axis] = chunks[axis] = max(1, budget // math.prod(sizes[axis + 1 :]))
    # A cluster first merges small chunks up to this size, and holds several copies to send them.
    with dask.config.set({"array.chunk-size": max(limit // 8, 1)}):
        return data.rechunk(chunks)


def lazily(task: Task, data: Any, extra: Any, threads: int, errors: str) -> Any:
    import dask
    import dask.array as da

    data = _whole_series(data, max(task.grid.size, math.prod(task.tail), 1))
    lead = tuple(f"in{i}" for i in range(data.ndim - 1))
    new = {f"out{i}": size for i, size in enumerate(task.tail)}
    if extra is not None:
        extra = da.asarray(extra).rechunk((*data.chunks[:-1], -1))
    return da.blockwise(
        _run_chunk,
        (*lead, *new),
        data,
        (*lead, "time"),
        extra,
        None if extra is None else (*lead, "extra"),
        task=dask.delayed(task, traverse=False),
        threads=threads,
        errors=errors,
        new_axes=new,
        concatenate=True,
        token=f"lrd-{task.job.name}",
        meta=np.empty((0,) * (len(lead) + len(new))),
    )
