"""Where on its grid each series of a fit begins and ends."""

import numpy as np

from lrdframe.analyses.predictions.base import OnModel
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.parametric.base import Parametric


def first_step(block: Block, lengths: np.ndarray) -> np.ndarray:
    """The grid step of each series' first value, given the length of each segment, or of all.

    The block of a job on a model runs from that value to the end of the segment.
    """
    whole = lengths[block.segment] if len(lengths) > 1 else np.full(len(block.y), lengths[0])
    return np.asarray(whole - block.y.shape[1])


class Span(OnModel):
    """The grid steps of the first and the last observed value."""

    fields = ("first", "last")

    def __init__(self, model: Parametric, lengths: np.ndarray) -> None:
        super().__init__(model)
        self.lengths = lengths

    def seconds(self, n: int) -> float:
        return 1e-8 * n

    def compute(self, block: Block) -> Fields:
        first = first_step(block, self.lengths)
        trailing_gaps = np.isnan(block.y[:, ::-1]).argmin(axis=1)
        return {"first": first, "last": first + block.y.shape[1] - 1 - trailing_gaps}
