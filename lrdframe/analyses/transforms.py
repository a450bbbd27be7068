"""Transforms that give a value for each value: fractional differences and log squares."""

from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Job, Status
from lrdframe.kernels.series import fractional

MAX_D = 10.0
_STEP = 0.27  # the weights are then right to rounding
_OFFSET = 0.02  # Fuller's (1996)


class Transform(Job):
    fields = curves = ("values",)
    minimum, takes_constant = 1, True


class Fractional(Transform):
    """(1 - L)^d or its inverse. ``extra`` holds d. Steps before the mark are known levels."""

    infinity_advice = f"a value is infinite, or its d is NaN or beyond {MAX_D:g} in size"
    gap_remedy = "pass missing='ffill' or 'drop', or fill the gaps with fit().smooth() first"

    def __init__(
        self, inverse: bool, window: Any, missing: Any, history: bool, longest: int
    ) -> None:
        self.name, self.inverse, self.history, self.steps = (
            "fracint" if inverse else "fracdiff",
            inverse,
            history,
            longest,
        )
        if missing == "interpolate":
            raise ValueError(
                "missing='interpolate' would look ahead across a gap. Use 'ffill' or 'drop'."
            )
        self.missing = checks.choice("missing", missing, (None, "ffill", "drop"))
        self.window = None if window is None else checks.whole("window", window, 1)
        self.minimum = self.window or 1
        if inverse and self.minimum > 1 and not history:
            raise ValueError(
                f"With window={window}, fracint needs history= with the last {self.minimum - 1} "
                "levels."
            )

    def seconds(self, n: int) -> float:
        return n * (2e-8 + 1e-9 * (self.window or 0))

    def compute(self, block: Block) -> Fields:
        y, n = block.y, block.y.shape[1]
        usable = abs(block.extra[:, 0]) <= MAX_D
        d, status = np.where(usable, block.extra[:, 0], 0.0), np.where(usable, 0, Status.not_finite)
        known = np.clip(block.boundary, 0, n) * self.history
        if self.window:
            fractional.difference_window(y, d, self.window, known, self.inverse)
            if self.inverse:
                status[known < self.window - 1] = Status.too_short
            else:
                y[:, : self.window - 1] = np.nan
            return {"values": y, "status": status}
        nodes = fractional.rule(n, _STEP)
        if self.history:
            past = y.copy()
            fractional.difference(past, d, nodes, False)
            y = np.where(np.arange(n) < known[:, None], past, y)
        fractional.difference(y, d, nodes, self.inverse)
        return {"values": y, "status": status}


class LogSquared(Transform):
    name, takes_gaps, takes_constant, minimum = "log_squared", True, False, 2

    def __init__(self, zeros: Any, longest: int) -> None:
        self.zeros, self.steps = checks.choice("zeros", zeros, ("floor", "nan", "offset")), longest

    def compute(self, block: Block) -> Fields:
        y = block.y
        size = abs(y - np.nanmean(y, axis=1, keepdims=True))
        unit = np.nanmax(size, axis=1, keepdims=True)
        squares = (size / unit) ** 2
        vanishing = squares < 1e-28  # zero, but for the rounding of the mean
        if self.zeros == "offset":
            offset = _OFFSET * np.nanmean(squares, axis=1, keepdims=True)
            logs = np.log(squares + offset) - offset / (squares + offset)
        elif self.zeros == "nan":
            logs = np.log(np.where(vanishing | (y == 0), np.nan, squares))
        else:
            smallest = np.nanmin(np.where(vanishing, np.nan, squares), axis=1, keepdims=True)
            logs = np.log(np.where(vanishing, smallest, squares))
        return {"values": logs + 2 * np.log(unit)}
