"""What a model of xarray data has beyond ``Fitted``."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.analyses import predictions
from lrdframe.analyses.bands import BAND, MAX_HORIZON
from lrdframe.analyses.predictions.own_future import OwnFuture
from lrdframe.api.fitted import Fitted
from lrdframe.containers.glossary import StandardErrors
from lrdframe.engine.schema import FIRST_FAILURE, Fields
from lrdframe.errors import DataError

_NO_FUTURE = "The future exog is missing or infinite at some steps"


class FittedArrays(Fitted):
    def standard_errors(self) -> Fields:
        """Marked as such, because their names are those of the parameters."""
        return StandardErrors(super().standard_errors())

    def forecast(self, h: int, level: float | None, exog: Any) -> tuple[Fields, pd.Index | None]:
        """The future regressors may differ by series, and be lazy."""
        h = checks.whole("h", h, 1, MAX_HORIZON)
        self.container.require_room(len(BAND) * h)
        future = self.container.future_exog(exog, h)
        z = self.critical_value(level)
        if not future.by_series:
            return self._predict(predictions.Forecast(self.model, z, future.values)), future.stamps

        if not self.container.lazy:
            self._report_lacking(future.values)
        columns = [future.values[..., i, :] for i in range(future.values.shape[-2])]
        with_future = replace(self, rows=np.concatenate([self.rows, *columns], axis=-1))
        return with_future._predict(OwnFuture(self.model, z, h)), future.stamps

    def _report_lacking(self, future: np.ndarray) -> None:
        """Series without an estimate, such as masked cells, need no regressors."""
        has_estimate = self.read("status") < FIRST_FAILURE
        lacking = np.flatnonzero(has_estimate & np.isnan(future).any(axis=(-2, -1)))
        if not len(lacking):
            return
        example = self.container.label(int(lacking[0]))
        message = f"{_NO_FUTURE} of {len(lacking):,} series, such as {example!r}."
        if self.container.errors == "raise":
            raise DataError(f"{message} Give it a number at every step.")
        self.container.notify(f"{message} The forecast is NaN at those steps.")
