"""``.lrd.restore``: a ``Fit`` from a stored table of estimates."""

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from lrdframe import checks
from lrdframe.analyses.predictions import restoring
from lrdframe.analyses.predictions.restoring import Finding
from lrdframe.api.applying import picked, prepare_for
from lrdframe.api.fit import Fit
from lrdframe.api.fitted import Fitted
from lrdframe.api.verbs import Options, Verb
from lrdframe.containers import matching, stored
from lrdframe.containers.base import Container
from lrdframe.engine.schema import N_MISSING, NOBS, Kind
from lrdframe.errors import DataError, LrdWarning
from lrdframe.estimators import registry
from lrdframe.estimators.base import CONTAINER_OPTIONS
from lrdframe.estimators.parametric.base import Parametric

# The default of the first release had none of these options, and fitted as it does with these.
_FIRST_DEFAULT = {"shifts": False, "outliers": False, "variance": "constant"}
_FITTED_DATA = (
    "Pass the data that were fitted, from the same first value and in the same units, with any "
    "later values. For revised data or a moved window, restore on those first, and then use apply."
)


def _model(table: stored.Stored, more_options: Options) -> Parametric:
    try:
        return registry.model(table.method, {**table.options, **more_options}, table.exog)
    except ValueError as error:
        raise DataError(
            "restore needs a fit's estimates, and the attrs of this table describe no fit that "
            f"this version knows. {error}"
        ) from None


def _fields(table: stored.Stored, model: Parametric, is_first_default: bool) -> dict[str, Any]:
    """Every field. An older table lacks the cautions, and the terms that were not sought."""
    absent = {"caution": 0.0}
    if is_first_default:
        for name in model.later_fields:
            is_term = name in model.parameters or model.kind(name) is Kind.SETTING
            absent[name] = 0.0 if is_term else np.nan
    table.require([name for name in model.fields if name not in absent])
    size = table.labels.size
    return {
        name: table.numbers(name) if name in table.columns else np.full(size, absent[name])
        for name in model.fields
    }


def _refusal(finding: Finding, job: restoring.Restore, row: np.ndarray, given: np.ndarray) -> str:
    """What follows the name of a series, from the job's row and the table's."""
    span = f"{given[NOBS] + given[N_MISSING]:,.0f} steps"
    if finding == Finding.too_few:
        return (
            f"was fitted to {given[NOBS]:,.0f} values over {span}, and the data have only "
            f"{row[NOBS]:,.0f} values, or fewer steps. {_FITTED_DATA}"
        )
    if finding == Finding.terms_lost:
        return (
            f"has level shifts, outliers or a season. The table does not hold their dates or "
            f"harmonics, and a new fit of the first {span} does not give its estimates, so they "
            f"cannot be restored. If another version of lrdframe wrote it, fit again. Otherwise "
            f"the data differ. {_FITTED_DATA}"
        )
    mean_square = job.read(row, "_mean_square")[0]
    evidence = f"its standardised residuals have the variance {mean_square:.3g} and not 1"
    if np.isnan(mean_square):
        evidence = "a new fit gives other estimates"
    return f"is not of these data: over the first {span}, {evidence}. {_FITTED_DATA}"


def _checked(
    packed: np.ndarray,
    given: np.ndarray,
    job: restoring.Restore,
    label: Callable[[int], str] | None,
    notify: Callable[[str], None],
) -> np.ndarray:
    """The model's rows, unless the table is not of the data. ``label`` names one of many series."""
    findings = job.findings(packed, given).ravel()
    if len(refused := np.flatnonzero(findings >= Finding.too_few)):
        i = int(refused[0])
        subject = "The table's model" + (f" of {label(i)}" if label else "")
        if len(refused) > 1:
            subject = f"{len(refused):,} series do not match the table. {subject}"
        row, own = (rows.reshape(len(findings), -1)[i] for rows in (packed, given))
        raise DataError(f"{subject} {_refusal(Finding(findings[i]), job, row, own)}")
    if (findings == Finding.single_model).any():
        notify(
            "A new fit does not give the table's estimates for some series, so the data or the "
            "version of lrdframe differ. They get the table's single model with a constant "
            "variance, and their forecasts leave out the uncertainty of the model and parameters."
        )
    return np.asarray(job.rows(packed))


def _notify_from_task(notice: str, errors: str) -> None:
    if errors != "ignore":
        warnings.warn(notice, LrdWarning, stacklevel=1)


def _in_chunk(series: int) -> str:
    return f"series number {series} of a chunk"


@dataclass
class Restore(Verb[restoring.Restore]):
    name = "restore"
    gives_fit = True
    model: Parametric
    refits: bool
    labels: matching.Labels
    rows: np.ndarray

    @classmethod
    def of(cls, estimates: Any) -> "Restore":
        table = stored.read(estimates)
        is_default = table.method == "auto"
        is_first_default = is_default and "shifts" not in table.options
        model = _model(table, _FIRST_DEFAULT if is_first_default else {})
        rows = restoring.packed(model, _fields(table, model, is_first_default))
        return cls(model, is_default and not is_first_default, table.labels, rows)

    def options(self, data: Any, given: Options) -> dict[str, Any]:
        """By default the regressors are the data's columns or variables of their names."""
        checks.accepted(self.name, given, CONTAINER_OPTIONS)
        if isinstance(data, xr.DataArray | xr.Dataset):
            names = [*data.coords, *getattr(data, "data_vars", ())]
        else:
            names = [data.index.name, *(data.columns if data.ndim == 2 else ())]
        known = {str(name): name for name in names}
        exog = self.model.design.exog
        if given.get("exog") is None and exog and known.keys() >= set(exog):
            return {**given, "exog": [known[name] for name in exog]}
        return dict(given)

    def job(self, container: Container, options: Options) -> restoring.Restore:
        prepare_for(self.model, container, "The table")
        return restoring.Restore(self.model, self.refits)

    def result(self, container: Container, job: restoring.Restore) -> Fit:
        labels = container.labels()
        self._refuse_windows(container, labels)
        given = picked(self.rows, matching.match(self.labels, labels, "The table"), container)
        container.detach()
        packed = container.run(job, given)
        if container.lazy:
            rows = self._checked_lazily(container, job, packed, given)
        elif container.grid.rows:
            label = None if container.single else lambda i: repr(container.label(i))
            rows = _checked(packed, given, job, label, container.notify)
        elif container.is_partition:
            rows = job.rows(packed)
        else:
            raise DataError(f"The data have no rows. {_FITTED_DATA}")
        return Fit(Fitted(container, self.model, rows, is_carried=True))

    def _checked_lazily(
        self, container: Container, job: restoring.Restore, packed: Any, given: np.ndarray
    ) -> Any:
        import dask.array as da

        label = None if container.single else _in_chunk
        notify = functools.partial(_notify_from_task, errors=container.errors)
        check = functools.partial(_checked, job=job, label=label, notify=notify)
        cells = packed.chunks[:-1]
        beside = da.from_array(given, (*cells, -1))
        chunks = (*cells, (self.model.width,))
        return da.map_blocks(check, packed, beside, chunks=chunks, meta=packed._meta)

    def _refuse_windows(self, container: Container, labels: matching.Labels) -> None:
        """A table's attrs do not say that it is rolling, but its labels are the data's stamps."""
        stamps = container.grid.labels
        if len(self.labels.levels) <= len(labels.levels) or self.labels.size <= 1:
            return
        for level in self.labels.levels:
            is_own = level.name is not None and level.name in labels.names()
            if not is_own and level.dtype.kind == stamps.dtype.kind and level.isin(stamps).all():
                raise DataError(
                    "The table has a row for each rolling window. Pick one window, and pass the "
                    "data from the start of that window on."
                )
