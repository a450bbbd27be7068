"""The estimates in use at each origin: from a search there, or carried on from the last one."""

import functools

import numpy as np

from lrdframe.analyses.backtest.samples import Samples
from lrdframe.analyses.predictions.carrying import Carry
from lrdframe.engine.schema import FIRST_FAILURE, STATUS
from lrdframe.estimators.default.leading import Leading
from lrdframe.estimators.parametric.base import Parametric


def estimates(model: Parametric, samples: Samples, refit: int, progress: bool | None) -> np.ndarray:
    """A packed row for each sample.

    A series is searched at every ``refit``-th of its samples, and at the next one if that fails.
    """
    numbers = np.arange(len(samples.series))
    is_due = (numbers - np.searchsorted(samples.series, samples.series)) % refit == 0
    rows = np.full((len(numbers), model.width), np.nan)
    searched = np.zeros(len(numbers), bool)
    pending = numbers[is_due]
    while len(pending):
        found = samples.take(pending).run(model, progress=progress)
        rows[pending] = found
        searched[pending] = True
        failed = (found[:, STATUS] >= FIRST_FAILURE) | np.isnan(model.read(found, "d"))
        pending = np.intersect1d(pending[failed] + 1, numbers[~is_due])
        progress = False

    between = numbers[~searched]
    source = np.maximum.accumulate(np.where(searched, numbers, 0))[between]
    carried = rows[source]
    if isinstance(model, Leading):
        first = samples.first_values()
        for row, distance in zip(carried, first[between] - first[source], strict=True):
            model.move_events(row, functools.partial(_later_start, distance))
    carry = Carry(model)
    rows[between] = carry.rows(samples.take(between).run(carry, carried))
    return rows


def _later_start(
    distance: int, is_shift: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Count the events from a first value so many steps later, and drop those that it passes."""
    return steps - distance, np.where(is_shift, steps > distance, steps >= distance)
