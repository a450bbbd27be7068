"""Where rows lie in time beside the training rows: by their index, or else by their values."""

import contextlib
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import lrdframe

# So many rows in a row do not agree by chance, even if their values are rounded.
_CONCLUSIVE_ROWS = 50
# Differences of the same rows agree to this share of their size, whatever was filtered with them.
_ROUNDING = 1e-9


class Rows(NamedTuple):
    """Rows in the order of time. A plain array has no labels."""

    values: np.ndarray
    labels: pd.Index | None


class Steps(NamedTuple):
    """The steps of the training rows and of the given ones, on one grid that starts at 0."""

    training: np.ndarray
    given: np.ndarray


def labels_of(X: Any) -> pd.Index | None:
    """The index of a table, with text in the ISO format read as dates."""
    if not isinstance(X, pd.DataFrame):
        return None
    if X.index.inferred_type in ("string", "date"):
        with contextlib.suppress(ValueError):
            return pd.to_datetime(X.index, format="ISO8601")
    return X.index


def steps_of(index: pd.Index, as_rows: bool) -> np.ndarray:
    """The grid step of each label, from 0. With ``as_rows`` no step lies between two labels."""
    _require_one_series(index)
    if as_rows and _has_order(index):
        return np.asarray(index.argsort().argsort())
    # The name makes lrdframe take row numbers as time, so that a skipped number is a gap.
    ones = pd.Series(1.0, index.rename("time") if index.dtype.kind in "iu" else index)
    try:
        counted = ones.lrd.fracint(1, missing="ffill", freq="rows" if as_rows else None)
    except lrdframe.TimeAxisError as error:
        raise lrdframe.TimeAxisError(
            "The index is on no regular grid. Pass missing='drop' to take the rows as they come."
        ) from error
    return np.asarray(counted.round(), np.int64) - 1


def _require_one_series(index: pd.Index) -> None:
    if index.nlevels > 1 or not index.is_unique:
        raise lrdframe.DataError(
            "The index must have one level, and no label twice. If the rows hold several series, "
            "give each a column, as unstack() does."
        )


def _require_same_numbering(training: Rows, given: Rows) -> None:
    """A date means the same in any table, but a row number may have been counted afresh."""
    known, index = pd.Index(training.labels), pd.Index(given.labels)
    if index.dtype.kind not in "iu" or index.name is not None or index[0] not in known:
        return
    if not _agree(training.values[known.get_loc(index[0])], given.values[0], _tolerance(training)):
        raise lrdframe.DataError(
            f"Row {index[0]} differs from the training row of that number. Number the rows on from "
            "the training rows, or give both a time index."
        )


def require_in_order(steps: np.ndarray) -> None:
    if (np.diff(steps) <= 0).any():
        raise lrdframe.DataError(
            "The rows are not in the order of time. Sort the index, and split without shuffling, "
            "as TimeSeriesSplit does."
        )


def locate(training: Rows, given: Rows, as_rows: bool) -> Steps | None:
    """The steps that the index gives, or None where only the values can tell."""
    known, index = training.labels, given.labels
    if known is None or index is None or _is_renumbered(training, given):
        return None
    _require_one_series(index)
    _require_same_numbering(training, given)
    joined = known.append(index[~index.isin(known)])
    if not _has_order(known) == _has_order(index) == _has_order(joined):
        raise lrdframe.DataError(
            f"The index holds {index.dtype}, and that of the training rows held {known.dtype}. "
            "Give both the same kind of labels."
        )
    everywhere = steps_of(joined, as_rows)
    steps = Steps(everywhere[: len(known)], everywhere[joined.get_indexer(index)])
    require_in_order(steps.given)
    if steps.given[0] < steps.training[0]:
        raise lrdframe.DataError(
            f"These rows begin at {index[0]}, before the training rows, so the filter has no past "
            "for them. Fit on the earliest rows, as with TimeSeriesSplit."
        )
    if not as_rows and steps.given[0] == steps.training[-1] + 1:
        return steps._replace(given=steps.given + _skipped_trading_days(known, index))
    return steps


def _has_order(index: pd.Index) -> bool:
    return index.dtype.kind in "iufmM" or isinstance(index, pd.PeriodIndex)


def _is_renumbered(training: Rows, given: Rows) -> bool:
    """Whether the given rows count from 0, and are not the training rows of those numbers."""
    count = len(given.values)
    if given.labels is None or not given.labels.equals(pd.RangeIndex(count)):
        return False
    shared = min(count, len(training.values))
    if training.labels is None or not training.labels[:shared].equals(given.labels[:shared]):
        return True
    return not _agree(training.values[:shared], given.values[:shared], _tolerance(training)).all()


def _skipped_trading_days(known: pd.Index, index: pd.Index) -> int:
    """Weekdays between the two that the grid took as holidays, though no closure was so long."""
    if not isinstance(known, pd.DatetimeIndex) or len(known) < 2 or (known.day_of_week > 4).any():
        return 0
    days = known.append(index[:1]).tz_localize(None).to_numpy().astype("datetime64[D]")
    weekdays = np.busday_count(days[:-1], days[1:])
    is_daily = np.median(weekdays[:-1]) == 1
    return int(weekdays[-1] - 1) if is_daily and weekdays[-1] > weekdays[:-1].max() else 0


def _tolerance(training: Rows) -> np.ndarray:
    """Each column's, from its range, since a level far from zero must not hide its changes."""
    values = training.values
    return np.asarray(_ROUNDING * (np.nanmax(values, axis=0) - np.nanmin(values, axis=0)))


def _agree(one: np.ndarray, other: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    close = abs(one - other) <= tolerance
    return np.asarray((close | (np.isnan(one) & np.isnan(other))).all(axis=-1))


def first_shared_row(training: Rows, given: Rows) -> int | None:
    """The training row with which the given rows begin, or None if they are new."""
    known, values = training.values, given.values
    tolerance = _tolerance(training)
    if len(values) >= len(known) and _agree(known, values[: len(known)], tolerance).all():
        return 0

    starts = np.arange(len(known))
    compared = min(len(values), _CONCLUSIVE_ROWS)
    for row in range(compared):
        inside = starts + row < len(known)
        agrees = _agree(known[(starts + row) * inside], values[row], tolerance)
        starts = starts[agrees | ~inside]
    if not len(starts):
        return None

    start = int(starts[0])
    shared = min(compared, len(known) - start)
    only_one = np.count_nonzero(starts + shared <= len(known)) == 1
    if only_one and (shared == _CONCLUSIVE_ROWS or not _repeats(known, shared, tolerance)):
        return start
    stretch = known[start : start + len(values)]
    if len(stretch) == len(values) and _agree(stretch, values, tolerance).all():
        raise lrdframe.DataError(
            "These rows equal some training rows, but values repeat in this series, so they could "
            "as well be new. Fit and transform DataFrames, whose index tells."
        )
    return None


def _repeats(values: np.ndarray, length: int, tolerance: np.ndarray) -> bool:
    """Whether any stretch of this many rows occurs twice, so that such a match may be chance."""
    rounded = pd.DataFrame(np.round(values / np.where(tolerance > 0, tolerance, 1)) + 0.0)
    hashes = pd.util.hash_pandas_object(rounded, index=False).to_numpy()
    stretches = np.lib.stride_tricks.sliding_window_view(hashes, length)
    return len(np.unique(stretches, axis=0)) < len(stretches)
