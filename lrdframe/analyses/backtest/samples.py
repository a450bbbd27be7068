"""The series of a block, cut off at each of their origins."""

from typing import NamedTuple

import numpy as np

from lrdframe.engine import runner
from lrdframe.engine.panel import Panel
from lrdframe.engine.schema import Block, Job
from lrdframe.timeaxis.segments import Segments


class Samples(NamedTuple):
    """Stretches of a block. The engine runs a job on them as on windows, with all its checks.

    So a job sees no value after a sample's last step, and nor does the filling of gaps.
    """

    block: Block
    series: np.ndarray  # the row of the block that each sample is from
    first: np.ndarray  # its steps in that row
    last: np.ndarray
    threads: int | None

    def take(self, numbers: np.ndarray) -> "Samples":
        return self._replace(
            series=self.series[numbers], first=self.first[numbers], last=self.last[numbers]
        )

    def run(
        self, job: Job, extra: np.ndarray | None = None, progress: bool | None = False
    ) -> np.ndarray:
        """A packed row for each sample."""
        return runner.run(job, self._panel(), extra, self.threads, progress)

    def first_values(self) -> np.ndarray:
        """The step of each sample's first observed value, from which a fit counts time."""
        n = self.block.y.shape[1]
        steps = np.where(np.isnan(self.block.y), n, np.arange(n))
        next_observed = np.minimum.accumulate(steps[:, ::-1], axis=1)[:, ::-1]
        return np.asarray(next_observed[self.series, self.first])

    def future_exog(self, h: int) -> np.ndarray:
        """Samples x columns x h."""
        steps = self.last[:, None] + np.arange(1, h + 1)
        return np.ascontiguousarray(self._exog()[self.series[:, None], :, steps].swapaxes(1, 2))

    def _exog(self) -> np.ndarray:
        return np.broadcast_to(self.block.exog, (len(self.block.y), *self.block.exog.shape[1:]))

    def _panel(self) -> Panel:
        """The series end to end, each a group with its own calendar and regressors."""
        block = self.block
        count, n = block.y.shape
        segments = Segments(self.series, n * self.series + self.first, self.last - self.first + 1)
        exog = self._exog().swapaxes(0, 1).reshape(block.exog.shape[1], count * n)
        boundary = n * np.arange(count)[:, None] + np.maximum(np.arange(n), block.boundary[:, None])
        return Panel(block.y.reshape(1, -1), segments, block.cycles, exog, boundary.ravel())
