"""The options ``search`` and ``start`` of the methods whose criterion has several optima."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lrdframe import checks


def read_start(options: Mapping[str, Any], names: Sequence[str]) -> dict[str, float] | None:
    """None for a global search. For a local one, the starting values that the user gave."""
    is_local = checks.choice("search", options["search"], ("global", "local")) == "local"
    start = options["start"]
    if start is None:
        return {} if is_local else None
    if not is_local:
        raise ValueError("start is where a local search begins, so it needs search='local'.")
    if isinstance(start, pd.Series):
        start = start.to_dict()
    if not isinstance(start, Mapping) or not set(start) <= set(names):
        raise ValueError(
            f"start must map some of {checks.listing(names)} to numbers, not {start!r}."
        )
    return {name: checks.number(f"start[{name!r}]", value) for name, value in start.items()}
