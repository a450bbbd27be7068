"""A fit as text and as HTML."""

import html
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lrdframe.api.fitted import Fitted
from lrdframe.engine.schema import STATUSES, Fields
from lrdframe.estimators.parametric.base import MODES
from lrdframe.estimators.parametric.space import coefficient_names

_CLOSE_RIVAL = 0.05  # the share of the likelihood mass from which a second maximum is mentioned
_SERIES_SHOWN = 20
_FORMAT = "{:.4g}".format


@dataclass(repr=False)
class Summary:
    """A title, a table and notes, which print as text and show as HTML in a notebook."""

    title: str
    table: pd.DataFrame | None
    notes: list[str]

    def __repr__(self) -> str:
        lines = [self.title]
        if self.table is not None:
            lines.append(self.table.to_string(float_format=_FORMAT, na_rep=""))
        return "\n".join([*lines, *self.notes])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self.title)}</b></p>"]
        if self.table is not None:
            parts.append(self.table.to_html(float_format=_FORMAT, na_rep="", escape=True))
        parts += [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return f"<div>{''.join(parts)}</div>"


def brief(fitted: Fitted) -> Summary:
    """What needs no further computation. A lazy fit stays lazy."""
    if fitted.container.lazy:
        model = fitted.model
        parameters = f"Parameters: {', '.join(model.parameters)}"
        return Summary(f"ARFIMA fit by {model.name}, not computed", None, [parameters])
    return _describe(fitted, {})


def full(fitted: Fitted) -> Summary:
    """The same with the tests of the residuals."""
    fitted = fitted.computed()
    diagnostics = {name: np.ravel(np.asarray(v)) for name, v in fitted.diagnostics().items()}
    return _describe(fitted, diagnostics)


def _describe(fitted: Fitted, diagnostics: Fields) -> Summary:
    rows = fitted.rows.reshape(-1, fitted.model.width)
    if fitted.container.single:
        return _of_one(replace(fitted, rows=rows[0]), diagnostics)
    return _of_panel(replace(fitted, rows=rows), diagnostics)


def _of_one(fitted: Fitted, diagnostics: Fields) -> Summary:
    model = fitted.model
    table = _parameter_table(fitted)

    title = f"ARFIMA({fitted.read('p'):.0f}, d, {fitted.read('q'):.0f})"
    if "noise_var" in table.index:
        title += " + noise"
    if model.shifts:
        title += " + level shifts"
    if label := fitted.container.label(0):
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
    p, q = (int(np.nan_to_num(fitted.read(order))) for order in "pq")
    absent = set(coefficient_names(model.p, model.q)) - set(coefficient_names(p, q))
    if "noise" in model.fields and not fitted.read("noise"):
        absent.add("noise_var")

    columns = {"estimate": fitted.parameters(), "se": fitted.standard_errors()}
    table = pd.DataFrame(columns, list(model.parameters), dtype=float).drop(list(absent))
    margin = model.z * table["se"]
    return table.assign(lower=table["estimate"] - margin, upper=table["estimate"] + margin)


def _sample_notes(fitted: Fitted) -> list[str]:
    model = fitted.model
    read = fitted.read
    counts = f"{read('nobs'):,.0f} observed, {read('n_missing'):,.0f} missing"
    intervals = f"{100 * model.options['level']:g}% intervals"
    measures = [name for name in ("loglik", "aic", "bic", "distance") if name in model.fields]
    notes = [
        f"{counts}; {intervals}; status {STATUSES[int(read('status'))]}",
        ", ".join(f"{name} {read(name):.2f}" for name in measures),
    ]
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


def _of_panel(fitted: Fitted, diagnostics: Fields) -> Summary:
    model = fitted.model
    count = len(fitted.rows)
    codes = fitted.read("status").astype(int)

    columns = {name: fitted.read(name) for name in ("d", "se", *model.parameters[1:], "nobs")}
    columns |= {name: v for name, v in diagnostics.items() if name.endswith("_pvalue")}
    columns["status"] = np.array(STATUSES)[codes]
    labels = [fitted.container.label(i) for i in range(min(count, _SERIES_SHOWN))]
    table = pd.DataFrame({name: v[:_SERIES_SHOWN] for name, v in columns.items()}, labels)

    tally = [f"{n:,} {STATUSES[code]}" for code, n in enumerate(np.bincount(codes)) if n]
    notes = [f"Status: {', '.join(tally)}"]
    if rivals := int((_mode(fitted, 1)["weight"] > _CLOSE_RIVAL).sum()):
        notes.append(f"{rivals:,} series have a close rival maximum. See modes.")
    if count > _SERIES_SHOWN:
        notes.append(f"These are the first {_SERIES_SHOWN}. See estimates for all.")
    return Summary(f"ARFIMA fits of {count:,} series, by {model.name}", table, notes)
