"""What ``auto`` found beside the memory, in plain sentences."""

import numpy as np
import pandas as pd

from lrdframe.api.fitted import Fitted
from lrdframe.estimators.default.choice import Choice
from lrdframe.estimators.default.leading import Leading
from lrdframe.timeaxis import wording

_MOST_NAMED = 3  # events of one kind; more are only counted
_DIGITS = 3


def notes(fitted: Fitted) -> list[str]:
    """None for a method that looks for nothing. The rows must be in memory."""
    model = fitted.model
    if not isinstance(model, Leading):
        return []
    rows = fitted.rows.reshape(-1, model.width)
    if not fitted.container.single:
        return [_of_panel(model, rows)]
    return [] if np.isnan(fitted.read("d")) else [_of_one(fitted, model, rows[0])]


def _joined(parts: list[str], conjunction: str) -> str:
    return f"{', '.join(parts[:-1])} {conjunction} {parts[-1]}" if len(parts) > 1 else parts[0]


def _number(value: float) -> str:
    return f"{float(f'{value:.{_DIGITS}g}'):g}"


def _sought(model: Leading) -> list[str]:
    """The terms that were left to the method, by their names in a sentence."""
    free = model.average.freedom
    names = {
        "trend": free.trend,
        "season": free.season,
        "level shifts": free.shifts,
        "outliers": free.outliers,
    }
    return [name for name, is_free in names.items() if is_free]


def _of_one(fitted: Fitted, model: Leading, row: np.ndarray) -> str:
    choice = model.choice(row)
    events = fitted.events()
    found = {
        "trend": _trend(model, row) if choice.trend else "",
        "season": _season(choice),
        "level shifts": _events(events, "shift", "A level shift", "level shifts"),
        "outliers": _events(events, "outlier", "An outlier", "outliers"),
    }
    sentences = [sentence for sentence in found.values() if sentence]
    if not np.isnan(choice.last_variance):
        ratio = f"{choice.last_variance:.2g}"
        ending = "in the fitted data it ended" if fitted.is_carried else "it ends"
        sentences.append(
            f"The variance changes: sigma2 is its mean, and {ending} at {ratio} times that."
        )
    if absent := [name for name in _sought(model) if not found[name]]:
        sentences.append(f"No {_joined(absent, 'or')}.")
    return " ".join(sentences) or "The variance is taken as constant."


def _trend(model: Leading, row: np.ndarray) -> str:
    slope = _number(model.read(row, model.labels["trend"]))
    if "weight_trend" in model.coefficients:
        return f"A trend of {slope} a step."
    return f"A trend of {slope} a step (probability {model.read(row, 'weight_trend'):.2f})."


def _season(choice: Choice) -> str:
    periods = [f"{cycle.period:.5g}" for cycle in choice.cycles]
    sentences = []
    if periods:
        cycles = "A fixed cycle" if len(periods) == 1 else "Fixed cycles"
        sentences.append(f"{cycles} of {_joined(periods, 'and')} steps.")
    if choice.orders.is_seasonal:
        sentences.append(f"Seasonal ARMA terms at lag {choice.orders.period}.")
    return " ".join(sentences)


def _events(table: pd.DataFrame, kind: str, one: str, several: str) -> str:
    table = table[table["kind"] == kind]
    if table.empty:
        return ""
    stamps = wording.stamps(pd.Index(table["when"]))
    phrases = [
        f"{_number(size)} at {stamp} (probability {probability:.2f})"
        for size, stamp, probability in zip(
            table["size"], stamps, table["probability"], strict=True
        )
    ]
    if len(table) > _MOST_NAMED:
        largest = phrases[int(np.argmax(abs(table["size"])))]
        return f"{len(table)} {several}, the largest of {largest}; see events()."
    subject = one if len(table) == 1 else several.capitalize()
    return f"{subject} of {_joined(phrases, 'and')}."


def _of_panel(model: Leading, rows: np.ndarray) -> str:
    choices = [model.choice(row) for row in rows]
    counts = {
        "a trend": sum(choice.trend for choice in choices),
        "a season": sum(bool(choice.cycles or choice.orders.is_seasonal) for choice in choices),
        "level shifts": sum(choice.event_column("is_shift").any() for choice in choices),
        "outliers": sum(not choice.event_column("is_shift").all() for choice in choices),
        "changing variance": sum(not np.isnan(choice.last_variance) for choice in choices),
    }
    found = [f"{name} in {count:,}" for name, count in counts.items() if count]
    if not found:
        return "Nothing was found beside the memory and the terms that were given."
    pointer = " See events()." if counts["level shifts"] or counts["outliers"] else ""
    return f"Found {_joined(found, 'and')} of the {len(rows):,} series.{pointer}"
