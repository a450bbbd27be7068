"""Run a job over a panel: check each series, gather blocks of one length, and pack the results.

The first pass checks every series, and computes at once the chunks whose series are equally long,
which is the usual case. The second pass sorts what is left by length, and computes that.
"""

from collections.abc import Callable

import numpy as np

from lrdframe.engine import cautions, compiling
from lrdframe.engine.calendars import Calendars
from lrdframe.engine.panel import Panel, as_slice
from lrdframe.engine.schema import (
    CAUTION,
    EDGE,
    FIRST_FAILURE,
    N_MISSING,
    NOBS,
    STATUS,
    Block,
    Fields,
    Job,
    Status,
)
from lrdframe.engine.threads import default_threads, progress_bar, share
from lrdframe.kernels.series import values as kernels
from lrdframe.kernels.series.values import COUNT, FACTS, FINITE, FIRST, LENGTH, SUSPECT, VARIES
from lrdframe.timeaxis import rates

_LONGEST_CHUNK_SECONDS = 0.1  # short enough for Ctrl-C and for sharing the work evenly
_SHORTEST_CHUNK_SECONDS = 0.02  # below this, the numpy calls around a kernel begin to count
_CHUNKS_A_THREAD = 4  # so that threads finish together although their series differ
_LEAST_SECONDS = 1e-7  # what even an empty series costs
_UNINTERRUPTED_SECONDS = 0.3  # the longest that one series may keep Ctrl-C waiting
_NO_BOUNDARY = 2**62


class _Run:
    """One job on one panel. Tasks write to disjoint rows of ``out``."""

    def __init__(self, job: Job, panel: Panel, extra: np.ndarray | None, threads: int) -> None:
        self.job = job
        self.panel = panel
        self.extra = np.empty((panel.count, 0)) if extra is None else extra
        self.threads = threads
        self.calendars = Calendars(job, panel) if job.named_cycles else None
        self.steps_per = None  # by group
        if job.per is not None and panel.longest:
            self.steps_per = rates.steps_in(job.per, panel.segments.spacing, len(panel.cycles))
        self.out = np.full((panel.count, job.width), np.nan)
        # The stretch of each series that the job gets, and whether it awaits the second pass.
        self.first = np.zeros(panel.count, np.int64)
        self.length = np.zeros(panel.count, np.int64)
        self.waiting = np.zeros(panel.count, bool)
        self.suspect = np.zeros(panel.count, bool)  # of holding an extreme value

    def both_passes(self, progress: bool | None) -> None:
        chunks = self._chunks(np.arange(self.panel.count), self.panel.longest)
        if len(chunks) == 1 and not progress:
            progress = False
        serial = self.threads == 1 or len(chunks) == 1
        in_this_thread = serial and self.job.seconds(self.panel.longest) < _UNINTERRUPTED_SECONDS

        with progress_bar(self.panel.count, progress) as advance:

            def work(task: Callable[[np.ndarray], int], chunks: list[np.ndarray]) -> None:
                if in_this_thread:
                    for chunk in chunks:
                        advance(task(chunk))
                else:
                    share(task, chunks, self.threads, advance)

            work(self._first_pass, chunks)
            if self.waiting.any():
                work(self._second_pass, self._waiting_chunks())

    def _chunks(self, series: np.ndarray, n: int) -> list[np.ndarray]:
        """Series of length n, cut into the pieces that a thread takes at a time."""
        seconds = self.job.seconds(n) + _LEAST_SECONDS
        most = min(self.job.block_values / max(n, 1), _LONGEST_CHUNK_SECONDS / seconds)
        even_share = len(series) / (_CHUNKS_A_THREAD * self.threads)
        wanted = max(even_share, _SHORTEST_CHUNK_SECONDS / seconds)
        size = max(1, int(min(most, wanted)))
        return [series[at : at + size] for at in range(0, len(series), size)]

    def _first_pass(self, series: np.ndarray) -> int:
        """Check consecutive series, and compute them if they are alike. Returns the number done."""
        spans = self.panel.segments.length[series % self.panel.per_variable]
        y = self.panel.take(series, 0, spans)
        good = self._check(series, y, spans)
        taken = series[good]
        if not len(taken):
            return len(series)

        untrimmed = self.length[taken].min() == y.shape[1]
        mostly_good = 2 * len(taken) >= len(series)  # else the second pass makes fuller blocks
        if untrimmed and mostly_good and self.job.missing != "drop":
            self._compute(taken, y if len(taken) == len(series) else y[good])
            return len(series)
        self.waiting[series] = good
        return len(series) - len(taken)

    def _check(self, series: np.ndarray, y: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """Record each series' counts, status and stretch. Returns which ones the job can take."""
        facts = np.empty((FACTS, len(series)), np.int64)
        kernels.scan(y, facts)
        gaps = facts[LENGTH] - facts[COUNT]
        status = self._status(series, facts, gaps)

        rows = as_slice(series)
        self.out[rows, STATUS] = status
        self.out[rows, NOBS] = facts[COUNT]
        self.out[rows, N_MISSING] = gaps
        if self.calendars is not None:
            self.out[rows, EDGE] = self.calendars.lacking(series)
        self.suspect[rows] = facts[SUSPECT]
        self.first[rows] = facts[FIRST]
        self.length[rows] = spans - facts[FIRST] if self.job.keeps_tail else facts[LENGTH]
        return np.asarray(status == 0)

    def _status(self, series: np.ndarray, facts: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Of several faults, the one set last is reported, since it has to be mended first."""
        job = self.job
        status = np.zeros(len(series))
        if not (job.takes_gaps or job.missing):
            status[gaps > 0] = Status.has_gaps
        if not job.takes_constant:
            status[facts[VARIES] == 0] = Status.constant
        status[facts[COUNT] < job.minimum] = Status.too_short
        if self.calendars is not None:
            status[facts[COUNT] < self.calendars.minimum(series)] = Status.too_short
        status[facts[COUNT] == 0] = Status.all_missing
        infinite = facts[FINITE] == 0
        status[infinite] = Status.not_finite
        if self.panel.text:  # the containers turn each non-number into infinity
            holds_text = np.isin(series // self.panel.per_variable, self.panel.text)
            status[holds_text & infinite] = Status.not_numeric
        return status

    def _waiting_chunks(self) -> list[np.ndarray]:
        """The series left for the second pass, in chunks that will each make a rectangle."""
        series = np.flatnonzero(self.waiting)
        shapes = self.length[series]
        if self.job.missing == "drop":  # then the counts must agree too; both are below 2^31
            shapes = shapes * 2**31 + self.out[series, NOBS].astype(np.int64)
        order = np.argsort(shapes, kind="stable")
        changes = np.flatnonzero(np.diff(shapes[order])) + 1
        chunks = []
        for alike in np.split(series[order], changes):
            chunks += self._chunks(alike, self.length[alike[0]])
        return chunks

    def _second_pass(self, series: np.ndarray) -> int:
        self._compute(series, self.panel.take(series, self.first[series], self.length[series]))
        return len(series)

    def _block(self, series: np.ndarray, y: np.ndarray) -> Block:
        panel = self.panel
        segment = series % panel.per_variable
        first_slot = panel.segments.start[segment] + self.first[series]
        if panel.boundary is None:
            boundary = np.full(len(y), _NO_BOUNDARY)
        else:
            boundary = panel.boundary[first_slot] - first_slot
        nobs = self.out[series, NOBS].astype(np.int64)
        exog = panel.exog_from(first_slot, y.shape[1])
        group = panel.segments.group[segment]
        block = Block(y, nobs, exog, boundary, self.extra[series], segment, panel.cycles[group])
        block.first = self.first[series]
        if self.steps_per is not None:
            block.steps_per = self.steps_per[group]
        return block

    def _compute(self, series: np.ndarray, y: np.ndarray) -> None:
        """Compute series of one length, in a block for each calendar if the job depends on it."""
        if self.calendars is None:
            self._compute_block(series, y)
            return
        for alike in self.calendars.split(series):
            self._compute_block(series[alike], y[alike])

    def _compute_block(self, series: np.ndarray, y: np.ndarray) -> None:
        block = self._block(series, y)
        suspect = self.suspect[series]
        # Filling the gaps would hide a value's true neighbours, and the job may overwrite it.
        extremes = self.job.extreme_values(block, suspect) if np.count_nonzero(suspect) else {}
        if self.job.missing and (block.nobs < y.shape[1]).any():
            if self.job.missing == "drop":
                _close_gaps(block)
            else:
                _fill_gaps(block, linear=self.job.missing == "interpolate")
        with np.errstate(all="ignore"):
            fields = self.job.compute(block)
        self._pack(series, fields | extremes, block.kept)

    def _pack(self, series: np.ndarray, fields: Fields, kept: np.ndarray | None) -> None:
        job = self.job
        rows = as_slice(series)
        for name, value in fields.items():
            if name in job.curves and job.axis is None:  # it runs along time
                self._pack_curve(series, job.place(name).start + self.first[series], value, kept)
            elif name in job.layout:
                self.out[rows, job.place(name)] = np.asarray(value).reshape(len(series), -1)
        failed = series[self.out[rows, STATUS] >= FIRST_FAILURE]
        if len(failed):
            self.out[failed, N_MISSING + 1 :] = np.nan

    def _pack_curve(
        self, series: np.ndarray, starts: np.ndarray, values: np.ndarray, kept: np.ndarray | None
    ) -> None:
        n = values.shape[1]
        if kept is None and (starts == starts[0]).all():  # a slice is several times quicker
            self.out[series, starts[0] : starts[0] + n] = values
        else:
            steps = np.arange(n) if kept is None else kept
            self.out[series[:, None], starts[:, None] + steps] = values


def _close_gaps(block: Block) -> None:
    block.kept = np.nonzero(~np.isnan(block.y))[1].reshape(len(block.y), -1)
    block.y = np.take_along_axis(block.y, block.kept, axis=1)
    block.boundary = (block.kept < block.boundary[:, None]).sum(axis=1)


def _fill_gaps(block: Block, linear: bool) -> None:
    """The regressors are filled where the series is, so that the regression still holds there."""
    count, n = block.y.shape
    block.exog = np.where(np.isnan(block.y)[:, None], np.nan, block.exog)
    kernels.fill(block.y, linear)
    kernels.fill(block.exog.reshape(-1, n), linear)
    block.nobs = np.full(count, n)


def run(
    job: Job, panel: Panel, extra: np.ndarray | None, n_jobs: int | None, progress: bool | None
) -> np.ndarray:
    """A packed row of results for each series. ``extra`` holds a row of input for each."""
    threads = n_jobs or (default_threads() if panel.count > 1 else 1)
    state = _Run(job, panel, extra, threads)
    out = state.out
    if not panel.longest:
        out[:, STATUS] = Status.all_missing
        out[:, [NOBS, N_MISSING]] = 0
    elif panel.count:
        with compiling.announcing(progress):
            state.both_passes(progress)
    out[:, CAUTION] = cautions.flags(out)
    if "status" in job.curves:  # a series that failed as a whole fails at every point
        failed = out[:, STATUS] >= FIRST_FAILURE
        out[failed, job.place("status")] = out[failed, STATUS, None]
    return out
