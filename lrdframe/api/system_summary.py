"""The result of ``joint`` or ``cointegration`` as text and as HTML."""

import html
from dataclasses import dataclass

import pandas as pd

from lrdframe.across.systems.system import System
from lrdframe.containers.together import Together

_FORMAT = "{:.4g}".format
_MOST_SHOWN = 20  # rows or columns of a table
_SMALLEST_PVALUE = 0.001  # the digits of a smaller one mean nothing


@dataclass(repr=False)
class SystemSummary:
    """A title, tables by heading, and notes, which print as text and show as HTML."""

    title: str
    tables: dict[str, pd.DataFrame]
    notes: list[str]

    def __repr__(self) -> str:
        parts = [self.title]
        for heading, table in self.tables.items():
            text = table.to_string(float_format=_FORMAT, max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN)
            parts.append(f"{heading}\n{text}")
        return "\n".join([*parts, *self.notes])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self.title)}</b></p>"]
        for heading, table in self.tables.items():
            text = table.to_html(
                float_format=_FORMAT, max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN, escape=True
            )
            parts += [f"<p>{html.escape(heading)}</p>", text]
        parts += [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return f"<div>{''.join(parts)}</div>"


def title(what: str, system: System, together: Together) -> str:
    sample = system.sample
    first, last = map(_stamp, together.stamps(sample.steps[[0, -1]]))
    return (
        f"{what} of {len(sample.names)} series: {sample.n:,} rows from {first} to {last}, "
        f"{system.m:,} frequencies"
    )


def _stamp(stamp: object) -> str:
    return str(stamp).removesuffix(" 00:00:00")


def pvalue(value: float) -> str:
    return f"p < {_SMALLEST_PVALUE}" if value < _SMALLEST_PVALUE else f"p = {value:.3f}"
