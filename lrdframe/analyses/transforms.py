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
# The start-up transient dominates once it has more than this share of the result's sum of squares.
_TRANSIENT_SHARE = 0.5

_TRANSIENT = (
    "lay far from zero, which fracdiff takes as the level before the start, so the start-up "
    "transient dominates the result. Pass center='first', or center='mean' for a stationary series."
)
_NOT_THE_INVERSE = (
    "got a negative d with window=, which gives a truncated sum and does not undo a fracdiff. "
    "For that, use fracint with the d and window that fracdiff was given, and history=."
)


class Transform(Job):
    """A job whose result has the shape of its input."""

    fields = ("values",)
    curves = fields


class Fractional(Transform):
    """What (1 - L)^d and its inverse share. Each series has its d in ``block.extra``.

    With ``has_history``, the steps before ``block.boundary`` are past levels.
    """

    takes_constant = True
    infinity_advice = (
        f"a value is infinite, or its d is NaN or beyond {MAX_D:g} in size; "
        "replace the value, or give that series another d"
    )
    gap_remedy = (
        "pass missing='ffill' or 'drop', or fill the gaps with fit().smooth()['mean'] first"
    )

    def __init__(
        self, window: Any, missing: Any, center: Any, has_history: bool, longest: int
    ) -> None:
        self.has_history = has_history
        self.steps = longest
        if missing == "interpolate":
            raise ValueError(
                "missing='interpolate' would look ahead across a gap. Use 'ffill' or 'drop'."
            )
        self.missing = checks.choice("missing", missing, (None, "ffill", "drop"))
        self.center = checks.choice("center", center, (None, "first", "mean"))
        self.window = None if window is None else checks.whole("window", window, 1)
        self.minimum = self.window or 1
        self.options = {"history": True} if has_history else {}
        self.configure()

    def configure(self) -> None:
        """Check and set what differs between the filter and its inverse."""

    def seconds(self, n: int) -> float:
        return n * (2e-8 + 1e-9 * (self.window or 0))

    def compute(self, block: Block) -> Fields:
        usable = abs(block.extra[:, 0]) <= MAX_D
        fields = self.filter(block, np.where(usable, block.extra[:, 0], 0.0))
        fields["status"] = np.where(usable, fields.get("status", Status.ok), Status.not_finite)
        return fields

    def filter(self, block: Block, d: np.ndarray) -> Fields:
        raise NotImplementedError

    def known(self, block: Block) -> np.ndarray:
        """The number of each series' first steps that are its history."""
        if not self.has_history:
            return np.zeros(len(block.y), np.int64)
        return np.asarray(np.clip(block.boundary, 0, block.y.shape[1]))

    def level(self, y: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Series x 1: what ``center`` takes from the levels.

        Where there is a history, the mean is of that alone, since it is all that the inverse has.
        """
        if self.center == "first":
            return y[:, :1].copy()
        if not self.has_history:
            return np.asarray(y.mean(axis=1, keepdims=True))
        total = y.sum(axis=1, keepdims=True, where=_before(known, y))
        return np.asarray(total / np.maximum(known, 1)[:, None])


def _before(known: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Series x time: whether a step is among the first ``known``."""
    return np.asarray(np.arange(y.shape[1]) < known[:, None])


def _whole_past(y: np.ndarray, d: np.ndarray, inverse: bool) -> None:
    fractional.difference(y, d, fractional.rule(y.shape[1], _QUADRATURE_STEP), inverse)


def _distance_from_zero(y: np.ndarray) -> np.ndarray:
    """How far from zero the levels lie, both at their start and on average."""
    return np.asarray(np.minimum(abs(y[:, 0]), abs(y.mean(axis=1))))


def _transient_dominates(
    differences: np.ndarray, d: np.ndarray, distance: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """Whether the jump from a past of zeros to levels this far away makes most of the result.

    The jump adds distance * prod_{k <= t} (1 - d / k) at step t. Step 0 is left out, since it holds
    the level for any d.
    """
    n = differences.shape[1]
    orders, which = np.unique(d, return_inverse=True)
    transient = np.cumprod(1 - orders[:, None] / np.arange(1, n), axis=1)[which]
    returned = ~_before(known, differences)[:, 1:]
    of_transient = np.sum(transient**2, axis=1, where=returned)
    of_result = np.sum((differences[:, 1:] / distance[:, None]) ** 2, axis=1, where=returned)
    return np.asarray((d != np.round(d)) & (of_transient > _TRANSIENT_SHARE * of_result))


class Difference(Fractional):
    """The history is filtered along with the series, and the container leaves it out."""

    name = "fracdiff"

    def configure(self) -> None:
        self.range_warning = _TRANSIENT if self.window is None else _NOT_THE_INVERSE

    def filter(self, block: Block, d: np.ndarray) -> Fields:
        y = block.y
        known = self.known(block)
        fields: Fields = {"values": y}
        if self.center:
            y -= self.level(y, known)
        if self.center == "mean" and self.has_history:
            fields["status"] = np.where(known == 0, Status.too_short, Status.ok)

        if self.window is not None:
            fractional.difference_window(y, d, self.window, np.zeros(len(y), np.int64), False)
            y[:, : self.window - 1] = np.nan
            fields["_out_of_range"] = d < 0
        elif self.center:
            _whole_past(y, d, inverse=False)
        else:
            distance = _distance_from_zero(y)
            _whole_past(y, d, inverse=False)
            fields["_out_of_range"] = _transient_dominates(y, d, distance, known)
        return fields


class Integral(Fractional):
    """The steps after the history are differences, which it sums."""

    name = "fracint"

    def configure(self) -> None:
        if self.center and not self.has_history:
            raise ValueError(
                f"With center={self.center!r}, fracint needs history= with all the earlier levels, "
                "because the differences do not hold the centre. Without a history, leave out "
                "center and add the centre to the result."
            )
        needed = self.minimum - 1
        if needed and not self.has_history:
            raise ValueError(
                f"With window={self.window}, fracint needs history= with the last {needed} levels. "
                f"To undo a whole fracdiff, leave out its first {needed} values, which are NaN, "
                "and pass the levels in their place as history."
            )

    def filter(self, block: Block, d: np.ndarray) -> Fields:
        y = block.y
        known = self.known(block)
        needed = self.minimum - 1
        if self.center:
            needed = max(needed, 1)
            level = self.level(y, known)
            y = self._sum(y - level * _before(known, y), d, known) + level
        else:
            y = self._sum(y, d, known)
        return {"values": y, "status": np.where(known < needed, Status.too_short, Status.ok)}

    def _sum(self, y: np.ndarray, d: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Levels throughout, from ``known`` levels that differences follow."""
        if self.window is not None:
            fractional.difference_window(y, d, self.window, known, True)
            return y
        if self.has_history:
            # The known levels become differences too, so that the whole row can be summed.
            differences = y.copy()
            _whole_past(differences, d, inverse=False)
            y = np.where(_before(known, y), differences, y)
        _whole_past(y, d, inverse=True)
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
