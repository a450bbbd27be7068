"""What a summary says of the time axis: the sample's dates and step, and when the seasons peak."""

import numpy as np
import pandas as pd

from lrdframe.api.fitted import Fitted
from lrdframe.engine.schema import Fields
from lrdframe.timeaxis import wording

_STEPS_SHOWN = 4


def span_notes(fitted: Fitted) -> list[str]:
    """The first and last stamps with a value, over all the series, and the grid's step."""
    grid = fitted.container.grid
    span = {name: np.ravel(np.asarray(steps)) for name, steps in fitted.span().items()}
    series = np.flatnonzero(~np.isnan(span["first"]))
    if not len(series):
        return []
    first = span["first"][series].astype(np.int64)
    last = span["last"][series].astype(np.int64)

    if grid.spacing is None:
        if grid.grouped:
            return ["Sample: each group's rows, taken as equal steps"]
        ends = grid.stamps(np.zeros(2, np.int64), np.array([first.min(), last.max()]))
        return [f"Sample: rows {' to '.join(wording.stamps(ends))}, taken as equal steps"]

    groups = series % len(grid.lengths)
    earliest = grid.stamps(groups, first).sort_values()[:1]
    latest = grid.stamps(groups, last).sort_values()[-1:]
    dates = " to ".join(wording.stamps(earliest.append(latest)))
    steps = list(dict.fromkeys(wording.step(grid.spacing, group) for group in np.unique(groups)))
    if len(steps) > _STEPS_SHOWN:
        steps[_STEPS_SHOWN:] = ["others"]
    return [f"Sample: {dates}, in steps of {' or '.join(steps)}"]


def seasonal_table(fitted: Fitted, harmonics: Fields) -> pd.DataFrame | None:
    """The harmonics of a lone series, each with the stamp nearest to its first peak."""
    table = pd.DataFrame({name: values[0] for name, values in harmonics.items()})
    table.index = pd.RangeIndex(1, len(table) + 1, name="harmonic")
    table = table.dropna(subset="period")
    if table.empty:
        return None
    # A peak within half a step of the cycle's end is as near to the first stamp as to any.
    nearest = np.floor((table["phase"].dropna() + 0.5) % table["period"]).dropna()
    steps = nearest.to_numpy(np.int64)
    grid = fitted.container.grid
    inside = steps < grid.size
    stamps = wording.stamps(grid.stamps(np.zeros_like(steps[inside]), steps[inside]))
    return table.assign(peak=pd.Series(stamps, nearest.index[inside], dtype=object))
