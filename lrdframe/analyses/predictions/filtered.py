"""The numpy around the forward filter's predictions."""

from dataclasses import dataclass, replace

import numpy as np

from lrdframe.kernels.statespace import prediction
from lrdframe.kernels.statespace.prediction import Results, Task

# A share of each regressor's own information that is added to it, so that collinear ones solve.
_JITTER = 1e-11


@dataclass(frozen=True)
class Filter:
    """Series and their regressors under some models each. See ``prediction.Task`` for the axes."""

    data: np.ndarray
    weights: np.ndarray
    zero_mean: np.ndarray
    theta: np.ndarray
    p: int
    q: int
    future_variance: np.ndarray

    def run(self, with_errors: bool = False) -> Results:
        """The results, with whole matrices of products, and NaN at a step without an error.

        Beside several roots near 1, as on a smooth curve without noise, rounding can make the
        filter's variances negative. All the results of such a model are NaN but those by step.
        """
        count = len(self.data)
        no_paths = np.empty((count, 0, self.future_variance.shape[1]))
        results = self._run(np.empty((count, 0)), no_paths, with_errors)
        results.products[:] += np.tril(results.products, -1).swapaxes(2, 3)
        is_broken = _is_indefinite(results.products) | (results.variance < 0).any(axis=2)
        for values in (results.products, results.forecasts, results.variance):
            values[is_broken] = np.nan
        return results

    def paths(self, series: int, models: np.ndarray, normal: np.ndarray) -> np.ndarray:
        """Path x horizon: departures from one series' forecast, each path under its own model."""
        rows = slice(series, series + 1)
        alone = replace(
            self,
            data=self.data[rows, -1:],
            weights=self.weights[rows],
            zero_mean=self.zero_mean[rows],
            theta=self.theta[rows],
            future_variance=self.future_variance[rows],
        )
        return np.asarray(alone._run(models[None], normal[None].copy(), False).paths[0])

    def _run(self, model_of_path: np.ndarray, paths: np.ndarray, with_errors: bool) -> Results:
        count, columns, n = self.data.shape
        models = self.theta.shape[1]
        h = self.future_variance.shape[1]
        task = Task(
            np.ascontiguousarray(self.data),
            np.ascontiguousarray(self.weights),
            self.zero_mean.astype(np.int64),
            np.ascontiguousarray(self.theta),
            np.ascontiguousarray(self.future_variance),
            model_of_path.astype(np.int64),
        )
        results = Results(
            errors=np.empty((count, columns, n * with_errors)),
            predictions=np.full((count, columns, n * with_errors), np.nan),
            deviation=np.full((count, n * with_errors), np.nan),
            products=np.zeros((count, models, columns, columns)),
            forecasts=np.empty((count, models, columns, h)),
            variance=np.empty((count, models, h)),
            paths=paths,
        )
        prediction.predict(task, self.p, self.q, results)
        if with_errors:
            results.errors[:] = (self.data - results.predictions) / results.deviation[:, None]
            np.copyto(results.errors, np.nan, where=np.isnan(self.data[:, -1:]))
        return results


def _correlation(information: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrices with a diagonal of 1 and the jitter, and the factor that each row took."""
    k = information.shape[-1]
    diagonal = np.diagonal(information, axis1=-2, axis2=-1)
    is_used = (diagonal > 0) & np.isfinite(information).all(axis=(-2, -1))[..., None]
    unit = np.where(is_used, diagonal, np.inf) ** -0.5
    correlation = np.nan_to_num(information * unit[..., None] * unit[..., None, :])
    correlation[..., range(k), range(k)] = 1 + _JITTER
    return correlation, unit


def _is_indefinite(products: np.ndarray) -> np.ndarray:
    """For each matrix, whether it cannot be a sum of squares and products."""
    is_negative = (np.diagonal(products, axis1=-2, axis2=-1) < 0).any(axis=-1)
    correlation, _ = _correlation(products)
    try:
        np.linalg.cholesky(correlation)  # far quicker than the eigenvalues
    except np.linalg.LinAlgError:
        is_negative |= np.linalg.eigvalsh(correlation)[..., 0] < _JITTER / 2
    return np.asarray(is_negative)


def inverse_root(information: np.ndarray) -> np.ndarray:
    """... x k x k: the lower triangular R for which R' R is the inverse of an information matrix.

    A regressor without information gets zeros, and so does every one of a matrix with NaN in it.
    """
    correlation, unit = _correlation(information)
    return np.asarray(np.linalg.inv(np.linalg.cholesky(correlation)) * unit[..., None, :])


def coefficients(products: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """GLS of the last column on the others: the coefficients, and their ``inverse_root``."""
    root = inverse_root(products[..., :-1, :-1])
    return solve(root, products[..., -1, :-1]), root


def solve(root: np.ndarray, score: np.ndarray) -> np.ndarray:
    """... x k: the coefficients, from an ``inverse_root`` and the products with the series."""
    return np.asarray((root.swapaxes(-2, -1) @ (root @ score[..., None]))[..., 0])
