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
    """What (1 - L)^d and its inverse share. Each series has its d in ``block.extra``.

    With ``has_history``, the steps before ``block.boundary`` are past levels.
    """

    takes_constant = True
    infinity_advice = f"a value is infinite, or its d is NaN or beyond {MAX_D:g} in size"
    gap_remedy = "pass missing='ffill' or 'drop', or fill the gaps with fit().smooth() first"

    def __init__(self, window: Any, missing: Any, has_history: bool, longest: int) -> None:
        self.has_history = has_history
        self.steps = longest
        if missing == "interpolate":
            raise ValueError(
                "missing='interpolate' would look ahead across a gap. Use 'ffill' or 'drop'."
            )
        self.missing = checks.choice("missing", missing, (None, "ffill", "drop"))
        self.window = None if window is None else checks.whole("window", window, 1)
        self.minimum = self.window or 1

    def seconds(self, n: int) -> float:
        return n * (2e-8 + 1e-9 * (self.window or 0))

    def compute(self, block: Block) -> Fields:
        usable = abs(block.extra[:, 0]) <= MAX_D
        fields = self.filter(block, np.where(usable, block.extra[:, 0], 0.0))
        fields["status"] = np.where(usable, fields.get("status", Status.ok), Status.not_finite)
        return fields

    def filter(self, block: Block, d: np.ndarray) -> Fields:
        raise NotImplementedError


def _whole_past(y: np.ndarray, d: np.ndarray, inverse: bool) -> None:
    fractional.difference(y, d, fractional.rule(y.shape[1], _QUADRATURE_STEP), inverse)


class Difference(Fractional):
    """The history is filtered along with the series, and the container leaves it out."""

    name = "fracdiff"

    def filter(self, block: Block, d: np.ndarray) -> Fields:
        y = block.y
        if self.window is None:
            _whole_past(y, d, inverse=False)
        else:
            fractional.difference_window(y, d, self.window, np.zeros(len(y), np.int64), False)
            y[:, : self.window - 1] = np.nan
        return {"values": y}


class Integral(Fractional):
    """The steps after the history are differences, which it sums."""

    name = "fracint"

    def __init__(self, window: Any, missing: Any, has_history: bool, longest: int) -> None:
        super().__init__(window, missing, has_history, longest)
        needed = self.minimum - 1
        if needed and not has_history:
            raise ValueError(
                f"With window={window}, fracint needs history= with the last {needed} levels."
            )

    def filter(self, block: Block, d: np.ndarray) -> Fields:
        y = block.y
        n = y.shape[1]
        known = np.clip(block.boundary, 0, n) if self.has_history else np.zeros(len(y), np.int64)
        if self.window is not None:
            fractional.difference_window(y, d, self.window, known, True)
            too_few = known < self.window - 1
            return {"values": y, "status": np.where(too_few, Status.too_short, Status.ok)}

        if self.has_history:
            # The known levels become differences too, so that the whole row can be summed.
            differences = y.copy()
            _whole_past(differences, d, inverse=False)
            y = np.where(np.arange(n) < known[:, None], differences, y)
        _whole_past(y, d, inverse=True)
        return {"values": y}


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
