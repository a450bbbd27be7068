"""Transforms that give a value for each value: fractional differences and log squares."""

from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Job, Status
from lrdframe.kernels.series import fractional

MAX_D = 10.0
# The step of the quadrature for the filter's weights. Its error, about exp(-pi^2 / step), is then
# at the level of rounding.
_QUADRATURE_STEP = 0.27
# Fuller's (1996) offset inside the logarithm, as a share of the mean square.
_FULLER_OFFSET = 0.02
# A square below this share of the largest one is zero, but for the rounding of the mean.
_VANISHING_SQUARE = 1e-28


class Transform(Job):
    """A job whose result has the shape of its input."""

    fields = ("values",)
    curves = fields


class Fractional(Transform):
    """(1 - L)^d or its inverse, with each series' d in ``block.extra``.

    With ``history``, the steps before ``block.boundary`` are levels that are already known, and the
    rest are the differences to be summed.
    """

    takes_constant = True
    infinity_advice = f"a value is infinite, or its d is NaN or beyond {MAX_D:g} in size"
    gap_remedy = "pass missing='ffill' or 'drop', or fill the gaps with fit().smooth() first"

    def __init__(
        self, inverse: bool, window: Any, missing: Any, history: bool, longest: int
    ) -> None:
        self.name = "fracint" if inverse else "fracdiff"
        self.inverse = inverse
        self.history = history
        self.steps = longest
        if missing == "interpolate":
            raise ValueError(
                "missing='interpolate' would look ahead across a gap. Use 'ffill' or 'drop'."
            )
        self.missing = checks.choice("missing", missing, (None, "ffill", "drop"))
        self.window = None if window is None else checks.whole("window", window, 1)
        self.minimum = self.window or 1
        needed = self.minimum - 1
        if inverse and needed and not history:
            raise ValueError(
                f"With window={window}, fracint needs history= with the last {needed} levels."
            )

    def seconds(self, n: int) -> float:
        return n * (2e-8 + 1e-9 * (self.window or 0))

    def compute(self, block: Block) -> Fields:
        usable = abs(block.extra[:, 0]) <= MAX_D
        d = np.where(usable, block.extra[:, 0], 0.0)
        status = np.where(usable, Status.ok, Status.not_finite)
        known = self._known_levels(block)
        if self.window is None:
            return {"values": self._filter_whole_past(block.y, d, known), "status": status}

        fractional.difference_window(block.y, d, self.window, known, self.inverse)
        if self.inverse:
            status[known < self.window - 1] = Status.too_short
        else:
            block.y[:, : self.window - 1] = np.nan
        return {"values": block.y, "status": status}

    def _known_levels(self, block: Block) -> np.ndarray:
        """How many of each series' first steps are history."""
        if not self.history:
            return np.zeros_like(block.boundary)
        return np.asarray(np.clip(block.boundary, 0, block.y.shape[1]))

    def _filter_whole_past(self, y: np.ndarray, d: np.ndarray, known: np.ndarray) -> np.ndarray:
        n = y.shape[1]
        nodes = fractional.rule(n, _QUADRATURE_STEP)
        if self.history:
            # The known levels become differences too, so that the whole row can be summed.
            differences = y.copy()
            fractional.difference(differences, d, nodes, False)
            y = np.where(np.arange(n) < known[:, None], differences, y)
        fractional.difference(y, d, nodes, self.inverse)
        return y


class LogSquared(Transform):
    """log (y - mean)^2, with a choice of what to do where the square is zero."""

    name = "log_squared"
    takes_gaps = True
    minimum = 2

    def __init__(self, zeros: Any, longest: int) -> None:
        self.zeros = checks.choice("zeros", zeros, ("floor", "nan", "offset"))
        self.steps = longest

    def compute(self, block: Block) -> Fields:
        y = block.y
        deviations = abs(y - np.nanmean(y, axis=1, keepdims=True))
        # In units of the largest deviation no square can overflow.
        unit = np.nanmax(deviations, axis=1, keepdims=True)
        squares = (deviations / unit) ** 2
        vanishing = squares < _VANISHING_SQUARE
        if self.zeros == "offset":
            offset = _FULLER_OFFSET * np.nanmean(squares, axis=1, keepdims=True)
            logs = np.log(squares + offset) - offset / (squares + offset)
        elif self.zeros == "nan":
            logs = np.log(np.where(vanishing | (y == 0), np.nan, squares))
        else:
            smallest = np.nanmin(np.where(vanishing, np.nan, squares), axis=1, keepdims=True)
            logs = np.log(np.where(vanishing, smallest, squares))
        return {"values": logs + 2 * np.log(unit)}
