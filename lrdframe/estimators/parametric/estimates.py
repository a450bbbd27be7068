"""The estimates of one fit with their covariance, laid out as the fields of a result."""

from collections.abc import Sequence

import numpy as np

from lrdframe.engine.schema import Fields


class Estimates:
    """A table of series x parameter, filled in groups that are uncorrelated with each other.

    A parameter that is never entered, such as a coefficient beyond the chosen order, is 0 and has
    no standard error.
    """

    def __init__(self, names: tuple[str, ...], count: int) -> None:
        self.names = names
        self.values = np.zeros((count, len(names)))
        self.units = np.ones((count, len(names)))
        self.cov = np.zeros((count, len(names), len(names)))

    def enter(
        self, names: Sequence[str], values: np.ndarray, cov: np.ndarray, units: np.ndarray
    ) -> None:
        """Add a group as estimated on the scaled series, with its factors to the data's units."""
        columns = np.array([self.names.index(name) for name in names])
        self.values[:, columns] = values
        self.units[:, columns] = units
        self.cov[:, columns[:, None], columns] = cov

    def fields(self) -> Fields:
        """Each parameter, its standard error and the whole covariance, in the data's units."""
        se = np.sqrt(np.diagonal(self.cov, axis1=1, axis2=2))
        se = np.where(se > 0, se, np.nan)
        cov = np.where(np.isnan(se[:, None] * se[..., None]), np.nan, self.cov)
        error_names = ["se" if name == "d" else f"se_{name}" for name in self.names]
        fields = dict(zip(self.names, (self.values * self.units).T, strict=True))
        fields.update(zip(error_names, (se * self.units).T, strict=True))
        fields["_cov"] = cov * self.units[:, None] * self.units[..., None]
        return fields
