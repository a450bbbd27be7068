"""Where on its grid each series of a fit begins and ends."""

import numpy as np

from lrdframe.analyses.predictions.base import OnModel
from lrdframe.engine.schema import Block, Fields


class Span(OnModel):
    """The grid steps of the first and the last observed value."""

    fields = ("first", "last")

    def seconds(self, n: int) -> float:
        return 1e-8 * n

    def compute(self, block: Block) -> Fields:
        first = block.first
        trailing_gaps = np.isnan(block.y[:, ::-1]).argmin(axis=1)
        return {"first": first, "last": first + block.y.shape[1] - 1 - trailing_gaps}
