"""Run a job over a panel: check each series, gather blocks of one length, and share out threads."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdframe.engine.schema import FIRST_FAILURE, Block, Job, Status
from lrdframe.kernels.series import values as kernels
from lrdframe.kernels.series.values import COUNT, FINITE, FIRST, LENGTH, VARIES
from lrdframe.timeaxis.segments import Segments

_BLOCK_SECONDS = 0.1  # short enough for Ctrl-C and for sharing the work evenly


@dataclass
class Panel:
    """Every segment of every row of ``values`` is a series. They are numbered row by row."""

    values: np.ndarray  # variables x slots, of any real type and strides
    segments: Segments
    exog: np.ndarray  # columns x slots
    boundary: np.ndarray | None  # for each slot, the next marked slot
    text: Sequence[int] = ()  # the rows that hold non-numbers

    def __post_init__(self) -> None:
        lengths = self.segments.length
        self.count = len(self.values) * len(lengths)
        self.width = int(lengths.max(initial=0))
        self.whole = len(lengths) == 1 and self.width == self.values.shape[1]
        if not self.whole:
            self.values = np.require(self.values, np.float64, ["C", "W"])

    def take(self, series: np.ndarray, skip: Any, length: np.ndarray) -> np.ndarray:
        """A fresh block of stretches that start ``skip`` steps into each series."""
        source, row, start = self.values, *np.divmod(series, len(self.segments.start))
        start = self.segments.start[start] + skip
        if self.whole:
            if (np.diff(series) == 1).all():
                source = np.array(source[series[0] : series[-1] + 1], np.float64, order="C")
            else:
                source = np.ascontiguousarray(source[series], np.float64)
            if (length == self.width).all():
                return source
            row = np.arange(len(series))
        block = np.empty((len(series), length.max()))
        kernels.gather(source, row, start, np.ascontiguousarray(length), block)
        return block


def default_threads() -> int:
    """The cores that this process may use, or 1 inside a dask task."""
    frame: Any = sys._getframe()
    while frame is not None:
        if frame.f_globals.get("__name__") in ("dask.local", "distributed.worker"):
            return 1
        frame = frame.f_back
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Run:
    """One job on one panel. Tasks write to disjoint rows of ``out``."""

    def __init__(self, job: Job, panel: Panel, extra: np.ndarray | None) -> None:
        self.job, self.panel = job, panel
        self.extra = np.empty((panel.count, 0)) if extra is None else extra
        self.out = np.full((panel.count, job.width), np.nan)
        self.first, self.length = np.zeros(panel.count, np.int64), np.zeros(panel.count, np.int64)
        self.waiting = np.zeros(panel.count, bool)

    def chunks(self, series: np.ndarray, n: int, threads: int) -> list[np.ndarray]:
        seconds = self.job.seconds(n) + 1e-7
        size = min(self.job.block_values / max(n, 1), _BLOCK_SECONDS / seconds)
        size = max(1, int(min(size, max(len(series) / (4 * threads), 0.02 / seconds))))
        return [series[at : at + size] for at in range(0, len(series), size)]

    def first_pass(self, series: np.ndarray) -> int:
        """Check a chunk, and compute it at once if it is of one length. Returns the number done."""
        job, segments = self.job, self.panel.segments
        lengths = segments.length[series % len(segments.length)]
        y, facts = self.panel.take(series, 0, lengths), np.empty((5, len(series)), np.int64)
        kernels.scan(y, facts)
        count = facts[COUNT]
        gaps = facts[LENGTH] - count
        status = np.zeros(len(series))
        if not (job.takes_gaps or job.missing):
            status[gaps > 0] = Status.has_gaps
        if not job.takes_constant:
            status[facts[VARIES] == 0] = Status.constant
        status[count < job.minimum] = Status.too_short
        status[count == 0] = Status.all_missing
        status[facts[FINITE] == 0] = Status.not_finite
        if self.panel.text:
            text = np.isin(series // len(segments.length), self.panel.text)
            status[text & (facts[FINITE] == 0)] = Status.not_numeric
        rows = slice(series[0], series[-1] + 1)
        self.out[rows, 0], self.out[rows, 1], self.out[rows, 2] = status, count, gaps
        self.first[rows] = facts[FIRST]
        self.length[rows] = length = lengths - facts[FIRST] if job.keeps_tail else facts[LENGTH]
        good = status == 0
        if not good.any():
            return len(series)
        if (
            (length[good] == y.shape[1]).all()
            and 2 * good.sum() >= len(series)
            and job.missing != "drop"
        ):
            self._compute(series[good], y if good.all() else y[good])
            return len(series)
        self.waiting[rows] = good
        return int((~good).sum())

    def remaining(self, threads: int) -> list[np.ndarray]:
        series = np.flatnonzero(self.waiting)
        keys = self.length[series]
        if self.job.missing == "drop":
            keys = keys * 2**31 + self.out[series, 1].astype(np.int64)
        order = np.argsort(keys, kind="stable")
        alike = np.split(series[order], np.flatnonzero(np.diff(keys[order])) + 1)
        return [part for same in alike for part in self.chunks(same, self.length[same[0]], threads)]

    def second_pass(self, series: np.ndarray) -> int:
        self._compute(series, self.panel.take(series, self.first[series], self.length[series]))
        return len(series)

    def _block(self, series: np.ndarray, y: np.ndarray) -> Block:
        """The block with its gaps treated as asked."""
        panel, n = self.panel, y.shape[1]
        segment = series % len(panel.segments.start)
        slot = panel.segments.start[segment] + self.first[series]
        exog = np.empty((1, 0, n))
        if len(panel.exog):
            starts = slot[:1] if (slot == slot[0]).all() else slot
            exog = np.ascontiguousarray(
                panel.exog[:, starts[:, None] + np.arange(n)].swapaxes(0, 1)
            )
        marked = np.full(len(y), 2**62) if panel.boundary is None else panel.boundary[slot] - slot
        nobs, kept = self.out[series, 1].astype(np.int64), None
        if self.job.missing and (nobs < n).any():
            if self.job.missing == "drop":
                kept = np.nonzero(~np.isnan(y))[1].reshape(len(y), -1)
                y, marked = np.take_along_axis(y, kept, 1), (kept < marked[:, None]).sum(axis=1)
            else:
                exog = np.where(np.isnan(y)[:, None], np.nan, exog)
                for block in (y, exog.reshape(-1, n)):
                    kernels.fill(block, self.job.missing == "interpolate")
                nobs = np.full(len(y), n)
        return Block(y, nobs, exog, marked, self.extra[series], segment, kept)

    def _compute(self, series: np.ndarray, y: np.ndarray) -> None:
        job, out = self.job, self.out
        block = self._block(series, y)
        with np.errstate(all="ignore"):
            fields = job.compute(block)
        for name, value in fields.items():
            if name in job.curves and job.axis is None:
                steps = np.arange(value.shape[1]) if block.kept is None else block.kept
                out[series[:, None], job.place(name).start + self.first[series, None] + steps] = (
                    value
                )
            elif name in job.curves or name in job.layout:
                out[series, job.place(name)] = np.reshape(value, (len(series), -1))
        out[series[out[series, 0] >= FIRST_FAILURE], 3:] = np.nan


@contextmanager
def _progress(total: int, progress: bool | None) -> Iterator[Callable[[int], Any]]:
    notebook = "ipykernel" in sys.modules
    if not (notebook or (sys.stderr and sys.stderr.isatty()) if progress is None else progress):
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit="series", delay=0 if progress else 2, leave=bool(progress)) as bar:
        yield bar.update


def _share(
    task: Callable[[np.ndarray], int],
    chunks: list[np.ndarray],
    threads: int,
    advance: Callable[[int], Any],
) -> None:
    """Run tasks in threads, so that the caller's own thread stays free to take Ctrl-C."""
    pool = ThreadPoolExecutor(threads, thread_name_prefix="lrdframe")
    try:
        running: set[Any] = set()
        queue = iter(chunks)
        while True:
            for chunk in queue:
                running.add(pool.submit(task, chunk))
                if len(running) >= 4 * threads:
                    break
            if not running:
                return
            done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            advance(sum(future.result() for future in done))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def run(
    job: Job, panel: Panel, extra: np.ndarray | None, n_jobs: int | None, progress: bool | None
) -> np.ndarray:
    """A packed row of results for each series."""
    state = _Run(job, panel, extra)
    if not panel.width:
        state.out[:, :3] = Status.all_missing, 0, 0
    elif panel.count:
        threads = n_jobs or (default_threads() if panel.count > 1 else 1)
        chunks = state.chunks(np.arange(panel.count), panel.width, threads)
        in_place = (threads == 1 or len(chunks) == 1) and job.seconds(panel.width) < 0.3
        with _progress(panel.count, progress if progress or len(chunks) > 1 else False) as advance:
            for task in (state.first_pass, state.second_pass):
                if in_place:
                    for chunk in chunks:
                        advance(task(chunk))
                else:
                    _share(task, chunks, threads, advance)
                if task == state.second_pass or not state.waiting.any():
                    break
                chunks = state.remaining(threads)
    if "status" in job.curves:
        failed = state.out[:, 0] >= FIRST_FAILURE
        state.out[failed, job.place("status")] = state.out[failed, :1]
    return state.out
