"""The transformer, with its documentation."""

import warnings
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

import lrdframe
from lrdframe.sklearn import _filter, _rows
from lrdframe.sklearn._rows import Rows, Steps

_ARRAY: dict[str, Any] = {"dtype": np.float64, "ensure_all_finite": "allow-nan"}
# A first step this many times the largest in training is hardly an ordinary one.
_JUMP = 2.0
_GAP_REMEDY = (
    "Pass missing='interpolate' to bridge gaps with a line, or missing='drop' to close them."
)


class FractionalDifferencer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Apply (1 - L)^d to each column, carrying the filter on from the training rows.

    Rows are steps in time, so split them without shuffling. Each column's first training value is
    subtracted beforehand, as by ``fracdiff(d, center="first")``. A column with d = 0 is left as it
    is. Given d, no result depends on a later row.

    An index says where rows lie: among the training rows, or after them. Rows without one are
    recognised by their values if they begin among the training rows, and are otherwise taken to
    follow them at once. ``transform`` remembers nothing, so pass all the rows since the training.

    Parameters
    ----------
    d : 'auto', float, list or mapping, default 'auto'
        One order, or one for each column. 'auto' raises it from 0, in hundredths, until the
        one-sided 95% bound for the memory of the column's differences is below 1/2. A column
        too short for an estimate gets 1, and a warning.
    method : str, default 'auto'
        The method of ``estimate`` that ``d='auto'`` uses. 'felw' is much faster, but short-run
        dependence misleads it more.
    missing : {'interpolate', 'drop'}
        What the filter takes for NaN and for steps that the index skips, as between the folds of
        ``TimeSeriesSplit(gap=...)``: a line from the last value to the next, or nothing. 'drop'
        also suits irregular stamps. A NaN stays NaN. By default both are refused.

    Attributes
    ----------
    d_ : ndarray
        Each column's order.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray
        Their names, if all are text.

    References
    ----------
    Granger and Joyeux (1980), and Hosking (1981).

    Examples
    --------
    >>> import lrdframe
    >>> from lrdframe.sklearn import FractionalDifferencer
    >>> X = lrdframe.simulate(300, 1.0, columns=["price"], seed=0)
    >>> differencer = FractionalDifferencer(d=0.6).fit(X[:200])
    >>> later = differencer.transform(X[200:])
    >>> whole = X.lrd.fracdiff(0.6, center="first")
    >>> print(abs(later - whole[200:]).max().item() < 1e-10)
    True
    """

    def __init__(
        self,
        d: Any = "auto",
        *,
        method: str = "auto",
        missing: Literal["interpolate", "drop"] | None = None,
    ) -> None:
        self.d = d
        self.method = method
        self.missing = missing

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing is not None
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn d, and keep the rows as the filter's history.

        Parameters
        ----------
        X : DataFrame or array
            A row a step, and a column a series.
        y : None
            Ignored.

        Returns
        -------
        FractionalDifferencer
        """
        if self.missing not in (None, "interpolate", "drop"):
            raise ValueError(
                f"missing must be None, 'interpolate' or 'drop', not {self.missing!r}."
            )
        rows = self._read(X, validate_data(self, X, copy=True, **_ARRAY))
        names = X.columns if isinstance(X, pd.DataFrame) else pd.RangeIndex(self.n_features_in_)
        empty = np.isnan(rows.values).all(axis=0)
        if empty.any():
            raise lrdframe.DataError(f"Column {names[empty][0]!r} has no value. Leave it out.")
        steps = np.arange(len(rows.values))
        if rows.labels is not None:
            steps = _rows.steps_of(rows.labels, as_rows=self.missing == "drop")
            _rows.require_in_order(steps)
        levels = _on_grid(rows.values, steps, steps[-1] + 1)
        self._require_no_gap(levels)

        self.d_ = self._orders(pd.DataFrame(levels, columns=names))
        self._levels = rows
        self._steps = steps
        self._centre = pd.DataFrame(levels).bfill().to_numpy()[:1]
        self._changes = rows._replace(values=self._difference(levels)[steps])
        return self

    def transform(self, X: Any) -> Any:
        """The fractional differences of rows, given the training rows before them.

        Parameters
        ----------
        X : DataFrame or array
            Rows that begin among the training rows, or after them.

        Returns
        -------
        DataFrame or ndarray
            After a fit to a DataFrame, a DataFrame keeps its index for ``inverse_transform``.
        """
        check_is_fitted(self)
        rows = self._read(X, validate_data(self, X, reset=False, **_ARRAY))
        past, steps, assumed = self._place(self._levels, rows)
        if assumed:
            self._warn_of_jump(rows.values[0])
        levels = np.vstack([past, _on_grid(rows.values, steps, steps[-1] + 1)])
        return self._like(X, self._difference(levels)[len(past) + steps])

    def inverse_transform(self, X: Any) -> Any:
        """The levels that have these differences, given the training rows before them.

        Parameters
        ----------
        X : DataFrame or array
            Differences, which are placed in time as for ``transform``.

        Returns
        -------
        DataFrame or ndarray
            Like ``X``.
        """
        check_is_fitted(self)
        if isinstance(X, pd.DataFrame):
            validate_data(self, X, reset=False, skip_check_array=True)
        rows = self._read(X, check_array(X, **_ARRAY))
        if rows.values.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {rows.values.shape[1]} features, but {self.n_features_in_} were fitted."
            )
        past, steps, _ = self._place(self._changes, rows)
        past = np.vstack([self._centre, past])
        result = _on_grid(rows.values, steps, steps[-1] + 1)
        for i in np.flatnonzero(self.d_):
            result[:, i] = _filter.integrate(past[:, i], result[:, i], self.d_[i], self.missing)
        return self._like(X, result[steps])

    def _read(self, X: Any, values: np.ndarray) -> Rows:
        if self.missing is None and np.isnan(values).any():
            raise lrdframe.DataError(f"X contains NaN. {_GAP_REMEDY}")
        return Rows(values, _rows.labels_of(X))

    def _like(self, X: Any, values: np.ndarray) -> Any:
        if isinstance(X, pd.DataFrame) and self._levels.labels is not None:
            return pd.DataFrame(values, X.index, X.columns)
        return values

    def _require_no_gap(self, laid: np.ndarray) -> None:
        skipped = np.isnan(laid).all(axis=1).sum()
        if self.missing is None and skipped:
            raise lrdframe.DataError(
                f"The index skips {skipped:,} steps, whose values the filter needs. {_GAP_REMEDY}"
            )

    def _orders(self, levels: pd.DataFrame) -> np.ndarray:
        d = self.d
        if isinstance(d, str) and d == "auto":
            return _filter.least_orders(levels, self.method, self.missing)
        if isinstance(d, Mapping | pd.Series):
            if lacking := [name for name in levels.columns if name not in d]:
                raise ValueError(f"d has no order for the columns {lacking}.")
            d = [d[name] for name in levels.columns]
        orders = np.asarray(d)
        count = levels.shape[1]
        is_number = orders.dtype.kind in "iuf" and np.isfinite(orders).all()
        if not is_number or orders.shape not in ((), (count,)):
            raise ValueError(
                f"d must be 'auto', a number, or one for each of the {count} columns, not {d!r}."
            )
        return np.full(count, orders, float)

    def _place(self, training: Rows, rows: Rows) -> tuple[np.ndarray, np.ndarray, bool]:
        """The levels before the rows, their steps from the first, and whether that is assumed."""
        steps = _rows.locate(training, rows, as_rows=self.missing == "drop")
        assumed = False
        if steps is None:
            shared = _rows.first_shared_row(training, rows) if self.d_.any() else 0
            assumed = shared is None
            # Rows that the training rows share keep their steps, and the rest go on from those.
            after = self._steps[-1] + 1 + np.arange(len(rows.values))
            known = self._steps[:0] if shared is None else self._steps[shared:]
            steps = Steps(self._steps, np.concatenate([known, after])[: len(rows.values)])

        first = steps.given[0]
        before = steps.training < first
        past = _on_grid(self._levels.values[before], steps.training[before], first)
        own = steps.given - first
        self._require_no_gap(np.vstack([past, _on_grid(rows.values, own, own[-1] + 1)]))
        return past, own, assumed

    def _difference(self, levels: np.ndarray) -> np.ndarray:
        changes = _filter.difference(np.vstack([self._centre, levels]), self.d_, self.missing)
        return np.where(self.d_ == 0, levels, changes[1:])

    def _warn_of_jump(self, first: np.ndarray) -> None:
        training = pd.DataFrame(self._levels.values).ffill()
        jumps = abs(first - training.iloc[-1]) > _JUMP * training.diff().abs().max()
        if (jumps & (self.d_ != 0)).any():
            warnings.warn(
                "These rows were taken to follow the training rows at once, but they begin with a "
                "far larger step than any in training. If rows lie between, pass those too, or fit "
                "and transform DataFrames whose index says so.",
                lrdframe.LrdWarning,
                stacklevel=4,  # past transform, and the wrapper that set_output puts around it
            )


def _on_grid(values: np.ndarray, steps: np.ndarray, length: int) -> np.ndarray:
    laid = np.full((length, values.shape[1]), np.nan)
    laid[steps] = values
    return laid
