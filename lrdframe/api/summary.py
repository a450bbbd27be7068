"""A fit as text and as HTML."""

import html
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.special

from lrdframe.analyses.predictions.carrying import MEASURES
from lrdframe.api import summary_findings, summary_sample
from lrdframe.api.fitted import Fitted
from lrdframe.engine.schema import STATUSES, Fields
from lrdframe.estimators.default.leading import Leading
from lrdframe.estimators.parametric.base import MODES
from lrdframe.estimators.parametric.orders import Orders

_CLOSE_RIVAL = 0.05  # the share of the likelihood mass from which a second maximum is mentioned
_SERIES_SHOWN = 20
_FORMAT = "{:.4g}".format
_SEASONAL_HEADING = "Seasonal harmonics, with the period and phase in steps"
_CARRIED = (
    "The estimates are those of an earlier fit. "
    "Predictions estimate the regression terms afresh on these data."
)


@dataclass(repr=False)
class Summary:
    """A title, a table and notes, which print as text and show as HTML in a notebook."""

    title: str
    table: pd.DataFrame | None
    notes: list[str]
    seasonal: pd.DataFrame | None = None

    def __repr__(self) -> str:
        lines = [self.title]
        if self.table is not None:
            lines.append(_as_text(self.table))
        if self.seasonal is not None:
            lines += [_SEASONAL_HEADING, _as_text(self.seasonal)]
        return "\n".join([*lines, *self.notes])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self.title)}</b></p>"]
        if self.table is not None:
            parts.append(_as_html(self.table))
        if self.seasonal is not None:
            parts += [f"<p>{_SEASONAL_HEADING}</p>", _as_html(self.seasonal)]
        parts += [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return f"<div>{''.join(parts)}</div>"


def _formats(table: pd.DataFrame) -> dict[Any, Any]:
    """The digits of a tiny p-value mean nothing, so p-values get three decimals."""
    return {name: "{:.3f}".format for name in table if str(name).endswith("pvalue")}


def _as_text(table: pd.DataFrame) -> str:
    return table.to_string(formatters=_formats(table), float_format=_FORMAT, na_rep="")


def _as_html(table: pd.DataFrame) -> str:
    return table.to_html(formatters=_formats(table), float_format=_FORMAT, na_rep="", escape=True)


def brief(fitted: Fitted) -> Summary:
    """What needs no further computation. A lazy fit stays lazy."""
    if fitted.container.lazy:
        model = fitted.model
        parameters = f"Parameters: {', '.join(model.parameters)}"
        return Summary(f"{_family(fitted)} fit by {model.name}, not computed", None, [parameters])
    return _describe(fitted, {})


def full(fitted: Fitted) -> Summary:
    """The same with the sample's dates, the seasonal terms and the tests of the residuals."""
    fitted = fitted.computed()
    diagnostics = {name: np.ravel(np.asarray(v)) for name, v in fitted.diagnostics().items()}
    summary = _describe(fitted, diagnostics)
    summary.notes[:0] = [*summary_findings.notes(fitted), *summary_sample.span_notes(fitted)]
    return _with_season(summary, fitted) if fitted.has_season else summary


def _with_season(summary: Summary, fitted: Fitted) -> Summary:
    """A lone series gets a table of its harmonics, and a panel columns for the first of them."""
    fields = fitted.seasonal(quiet=True)
    harmonics = {name: np.asarray(v).reshape(-1, v.shape[-1]) for name, v in fields.items()}
    if fitted.model.finds_season and np.isnan(harmonics["period"]).all():
        return summary
    if (np.isnan(harmonics["amplitude"]) & ~np.isnan(harmonics["period"])).any():
        summary.notes.append(
            "Some harmonics have no estimate. Where the same seasons are always absent, "
            "fit fewer harmonics; and d must lie between -0.5 and 1.5."
        )
    if fitted.container.single:
        return replace(summary, seasonal=summary_sample.seasonal_table(fitted, harmonics))
    table = summary.table
    assert table is not None
    for name in ("period", "amplitude", "phase"):
        first = harmonics[name][:_SERIES_SHOWN, 0]
        table.insert(table.shape[1], name, first, allow_duplicates=True)
    summary.notes.append("period, amplitude and phase are of the first harmonic. See seasonal().")
    return summary


def _tests(estimate: Any, se: Any) -> Fields:
    """Of a true value of zero, against both sides."""
    z = estimate / np.where(se > 0, se, np.nan)
    return {"z": z, "pvalue": 2 * scipy.special.ndtr(-abs(z))}


def _describe(fitted: Fitted, diagnostics: Fields) -> Summary:
    rows = fitted.rows.reshape(-1, fitted.model.width)
    if fitted.container.single:
        return _of_one(replace(fitted, rows=rows[0]), diagnostics)
    return _of_panel(replace(fitted, rows=rows), diagnostics)


def _family(fitted: Fitted) -> str:
    return "fGn" if fitted.model.is_fgn else "ARFIMA"


def _own(fitted: Fitted) -> Fitted:
    """One series under the model that has its very terms."""
    model, row = fitted.model.of_series(fitted.rows)
    return replace(fitted, model=model, rows=row)


def _chosen_orders(fitted: Fitted) -> Orders:
    """Of one series. They are zero if it has no fit."""
    widest = fitted.model.orders
    chosen = {name: int(np.nan_to_num(fitted.read(name))) for name in widest.fields()}
    return widest._replace(**chosen)


def _model_name(fitted: Fitted) -> str:
    orders = _chosen_orders(fitted)
    family = "fBm" if fitted.model.is_fgn and fitted.read("d") >= 0.5 else _family(fitted)
    name = f"{family}({orders.p}, d, {orders.q})"
    if orders.is_seasonal:
        name += f"({orders.seasonal_p}, {orders.seasonal_q})[{orders.period}]"
    return name


def _of_one(fitted: Fitted, diagnostics: Fields) -> Summary:
    model = fitted.model
    table = _parameter_table(fitted)

    title = _model_name(_own(fitted))
    if "noise_var" in table.index:
        title += " + noise"
    if model.shifts:
        title += " + level shifts"
    label = fitted.container.label(0)
    if model.in_logs(fitted.rows[None])[0]:
        title += f" of log {label}" if label else " of the logs"
    elif label:
        title += f" of {label}"

    notes = _sample_notes(fitted)
    if "const" in table.index and fitted.read("d") >= 0.5:
        notes.append("With d >= 0.5 the series has no mean, so const has no estimate.")
    if diagnostics:
        notes.append(_diagnostics_note({name: v[0] for name, v in diagnostics.items()}))
    notes += _rival_notes(fitted)
    return Summary(f"{title}, by {model.name}", table, notes)


def _parameter_table(fitted: Fitted) -> pd.DataFrame:
    """The parameters of the model that was chosen for one series."""
    model = fitted.model
    if isinstance(model, Leading):
        absent = model.absent(fitted.rows)
    else:
        absent = set(model.orders.names) - set(_chosen_orders(fitted).names)

    columns = {"estimate": fitted.parameters(), "se": fitted.standard_errors()}
    table = pd.DataFrame(columns | fitted.intervals(model.z), list(model.parameters), dtype=float)
    # Zero is the edge of the range of a variance or a probability, and z is not normal there.
    testable = table["estimate"].mask(table.index.isin(fitted.ranges()))
    return table.assign(**_tests(testable, table["se"])).drop(list(absent))


def _sample_notes(fitted: Fitted) -> list[str]:
    model = fitted.model
    read = fitted.read
    counts = f"{read('nobs'):,.0f} observed, {read('n_missing'):,.0f} missing"
    intervals = f"{100 * model.options['level']:g}% intervals"
    measures = [name for name in MEASURES if name in model.fields]
    notes = [f"{counts}; {intervals}; status {STATUSES[int(read('status'))]}"]
    if not (fitted.is_carried and np.isnan(read(measures[0]))):
        notes.append(", ".join(f"{name} {read(name):.2f}" for name in measures))
    if fitted.is_carried:
        notes.append(_CARRIED)
    if model.options.get("se") == "sandwich":
        notes.append("The standard errors are sandwich ones, which allow for changing variance.")
    if model.fixed:
        notes.append(f"Fixed: {', '.join(model.fixed)}.")
    if "weight" in model.fields:
        notes.append(
            f"This model leads the average with weight {read('weight'):.2f}. "
            "The interval of estimate() also allows for the others."
        )
    return notes


def _diagnostics_note(tests: dict[str, float]) -> str:
    box = f"Ljung-Box({tests['ljung_box_lags']:.0f}) {tests['ljung_box']:.2f}"
    bera = f"Jarque-Bera normality {tests['jarque_bera']:.2f}"
    return (
        f"{box}, p = {tests['ljung_box_pvalue']:.3f}; {bera}, p = {tests['jarque_bera_pvalue']:.3f}"
    )


def _mode(fitted: Fitted, rank: int) -> Fields:
    """The weight, loglik and parameters of the best maximum (rank 0) or of a later one."""
    names = fitted.model.mode_fields
    modes = fitted.read("_modes").reshape(*fitted.rows.shape[:-1], MODES, len(names))
    return {name: modes[..., rank, i] for i, name in enumerate(names)}


def _rival_notes(fitted: Fitted) -> list[str]:
    rival = _mode(fitted, 1)
    weight = rival.pop("weight")
    loglik = rival.pop("loglik")
    if not (weight > _CLOSE_RIVAL or loglik > _mode(fitted, 0)["loglik"]):
        return []
    place = ", ".join(f"{name} = {value:.3g}" for name, value in rival.items() if value)
    return [
        f"A rival maximum has {weight:.0%} of the likelihood mass and loglik {loglik:.2f}: "
        f"{place}. See modes."
    ]


def _panel_parameters(fitted: Fitted) -> list[str]:
    """Those beside d that some series in the table has."""
    model = fitted.model
    absent: set[str] = set()
    if isinstance(model, Leading) and len(fitted.rows):
        absent = set.intersection(*map(model.absent, fitted.rows[:_SERIES_SHOWN]))
    return [name for name in model.parameters[1:] if name not in absent]


def _of_panel(fitted: Fitted, diagnostics: Fields) -> Summary:
    model = fitted.model
    count = len(fitted.rows)
    codes = fitted.read("status").astype(int)

    columns = {name: fitted.read(name) for name in ("d", "se")}
    columns |= {f"d_{name}": v for name, v in _tests(columns["d"], columns["se"]).items()}
    columns |= {name: fitted.read(name) for name in (*_panel_parameters(fitted), "nobs")}
    columns |= {name: v for name, v in diagnostics.items() if name.endswith("_pvalue")}
    columns["status"] = np.array(STATUSES)[codes]
    labels = [fitted.container.label(i) for i in range(min(count, _SERIES_SHOWN))]
    table = pd.DataFrame({name: v[:_SERIES_SHOWN] for name, v in columns.items()}, labels)

    tally = [f"{n:,} {STATUSES[code]}" for code, n in enumerate(np.bincount(codes)) if n]
    notes = [f"Status: {', '.join(tally)}"]
    if in_logs := model.in_logs(fitted.rows).sum():
        notes.append(f"{in_logs:,} series are modelled in logs. See the field log.")
    if fitted.is_carried:
        notes.append(_CARRIED)
    if rivals := int((_mode(fitted, 1)["weight"] > _CLOSE_RIVAL).sum()):
        notes.append(f"{rivals:,} series have a close rival maximum. See modes.")
    if count > _SERIES_SHOWN:
        notes.append(f"These are the first {_SERIES_SHOWN}. See estimates for all.")
    return Summary(f"{_family(fitted)} fits of {count:,} series, by {model.name}", table, notes)
