"""A fit as text and as HTML."""

import html
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lrdframe.containers.container import Container
from lrdframe.engine.schema import STATUSES, Fields
from lrdframe.estimators.parametric.base import MODES, Parametric
from lrdframe.estimators.parametric.space import coefficient_names

_CLOSE = 0.05  # a rival's share of the mass
_SHOWN = 20
_FORMAT = "{:.4g}".format


@dataclass(repr=False)
class Summary:
    title: str
    table: pd.DataFrame | None
    notes: list[str]

    def __repr__(self) -> str:
        table = (
            [] if self.table is None else [self.table.to_string(float_format=_FORMAT, na_rep="")]
        )
        return "\n".join([self.title, *table, *self.notes])

    def _repr_html_(self) -> str:
        table = (
            ""
            if self.table is None
            else self.table.to_html(float_format=_FORMAT, na_rep="", escape=True)
        )
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<div><p><b>{html.escape(self.title)}</b></p>{table}{notes}</div>"


def _one(label: str, model: Parametric, row: np.ndarray, checked: Fields | None) -> Summary:
    def read(name: str) -> float:
        return float(model.read(row, name))

    absent = set(coefficient_names(model.p, model.q)) - set(
        coefficient_names(*(int(np.nan_to_num(read(k))) for k in "pq"))
    )
    if "noise" in model.fields and not read("noise"):
        absent.add("noise_var")
    names = [name for name in model.parameters if name not in absent]
    values = np.array([read(name) for name in names])
    se = np.array([read("se" if name == "d" else f"se_{name}") for name in names])
    table = pd.DataFrame(
        {
            "estimate": values,
            "se": se,
            "lower": values - model.z * se,
            "upper": values + model.z * se,
        },
        names,
    )
    measures = ", ".join(
        f"{name} {read(name):.2f}"
        for name in ("loglik", "aic", "bic", "distance")
        if name in model.fields
    )
    notes = [
        f"{read('nobs'):,.0f} observed, {read('n_missing'):,.0f} missing; "
        f"{100 * model.options['level']:g}% intervals; "
        f"status {STATUSES[int(read('status'))]}",
        measures,
    ]
    if model.fixed:
        notes.append(f"Fixed: {', '.join(model.fixed)}.")
    if "weight" in model.fields:
        notes.append(
            f"This model leads the average with weight {read('weight'):.2f}. The interval of "
            "estimate() also allows for the others."
        )
    if "const" in names and read("d") >= 0.5:
        notes.append("With d >= 0.5 the series has no mean, so const has no estimate.")
    if checked:
        notes.append(
            f"Ljung-Box({checked['ljung_box_lags'][0]:.0f}) {checked['ljung_box'][0]:.2f}, p = "
            f"{checked['ljung_box_pvalue'][0]:.3f}; Jarque-Bera normality "
            f"{checked['jarque_bera'][0]:.2f}, "
            f"p = {checked['jarque_bera_pvalue'][0]:.3f}"
        )
    best, rival = model.read(row, "_modes").reshape(MODES, -1)[:2]
    if rival[0] > _CLOSE or rival[1] > best[1]:
        place = ", ".join(
            f"{n} = {v:.3g}" for n, v in zip(model.mode_fields[2:], rival[2:], strict=True) if v
        )
        notes.append(
            f"A rival maximum has {rival[0]:.0%} of the likelihood mass and loglik "
            f"{rival[1]:.2f}: {place}. See modes."
        )
    kind = (
        f"ARFIMA({read('p'):.0f}, d, {read('q'):.0f})"
        + " + noise" * ("noise_var" in names)
        + " + level shifts" * model.shifts
    )
    return Summary(f"{kind}{' of ' + label if label else ''}, by {model.name}", table, notes)


def describe(
    container: Container, model: Parametric, rows: np.ndarray | None, checked: Fields | None
) -> Summary:
    """Without ``rows`` the fit is lazy, and stays so."""
    if rows is None:
        return Summary(
            f"ARFIMA fit by {model.name}, not computed",
            None,
            [f"Parameters: {', '.join(model.parameters)}"],
        )
    rows = rows.reshape(-1, model.width)
    if container.single:
        return _one(container.label(0), model, rows[0], checked)
    shown = rows[:_SHOWN]
    columns = {name: model.read(shown, name) for name in ("d", "se", *model.parameters[1:], "nobs")}
    if checked:
        columns |= {
            name: checked[name][:_SHOWN] for name in ("ljung_box_pvalue", "jarque_bera_pvalue")
        }
    columns["status"] = np.array(STATUSES)[shown[:, 0].astype(int)]
    counts = np.bincount(rows[:, 0].astype(int), minlength=len(STATUSES))
    notes = [
        "Status: "
        + ", ".join(
            f"{count:,} {name}" for name, count in zip(STATUSES, counts, strict=True) if count
        )
    ]
    if rivals := int((model.read(rows, "_modes")[:, len(model.mode_fields)] > _CLOSE).sum()):
        notes.append(f"{rivals:,} series have a close rival maximum. See modes.")
    if len(rows) > _SHOWN:
        notes.append(f"These are the first {_SHOWN}. See estimates for all.")
    table = pd.DataFrame(columns, [container.label(i) for i in range(len(shown))])
    return Summary(f"ARFIMA fits of {len(rows):,} series, by {model.name}", table, notes)
