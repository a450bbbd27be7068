"""The CF attributes that name other variables, such as ``grid_mapping`` and ``bounds``.

xarray holds them in ``attrs``, or in ``encoding`` after ``decode_coords="all"``. A result keeps
each where the data had it, and only if it has the variables that are named.
"""

import re
from collections.abc import Collection, Hashable, Iterable
from typing import Any, NamedTuple

import xarray as xr

_MAPPING = "grid_mapping"
# In these each entry stands alone, so the entries whose variables are there can stay.
_LISTS = ("coordinates", "ancillary_variables", "cell_measures", _MAPPING)
# These mean nothing unless they are whole.
_WHOLES = (
    "bounds",
    "climatology",
    "formula_terms",
    "geometry",
    "node_coordinates",
    "node_count",
    "part_node_count",
    "interior_ring",
    "nodes",
)
# A key with its colon and the names up to the next key, or else a lone name.
_ENTRY = re.compile(r"\S+:(?:\s+[^\s:]+(?!\S))*|\S+")


class GridMapping(NamedTuple):
    """The attribute of some series, in the place where they have it."""

    attrs: dict[str, str]
    encoding: dict[str, str]

    @property
    def names(self) -> list[str]:
        """The variables that describe the projection: "crs", or the keys in "crs: x y"."""
        text = (self.attrs | self.encoding).get(_MAPPING, "")
        return [entry.split()[0].removesuffix(":") for entry in _ENTRY.findall(text)]


def grid_mapping(variables: Iterable[xr.Variable]) -> GridMapping:
    """That of the variables that declare one, if they agree."""
    found = {}
    for variable in variables:
        if isinstance(text := variable.encoding.get(_MAPPING), str):
            found[text] = GridMapping({}, {_MAPPING: text})
        elif isinstance(text := variable.attrs.get(_MAPPING), str):
            found[text] = GridMapping({_MAPPING: text}, {})
    return next(iter(found.values())) if len(found) == 1 else GridMapping({}, {})


def _named_in(attribute: str, entry: str) -> list[str]:
    """A key such as "area:" is a role, except in a grid mapping, where it is a variable too."""
    words = entry.split()
    if attribute == _MAPPING:
        return [word.removesuffix(":") for word in words]
    return [word for word in words if not word.endswith(":")]


def _pruned(metadata: dict[Any, Any], present: Collection[Hashable]) -> dict[Any, Any]:
    kept = dict(metadata)
    for attribute in (*_LISTS, *_WHOLES):
        if not isinstance(text := metadata.get(attribute), str):
            continue
        entries = _ENTRY.findall(text)
        sound = [e for e in entries if all(name in present for name in _named_in(attribute, e))]
        if len(sound) == len(entries):
            continue
        if sound and attribute in _LISTS:
            kept[attribute] = " ".join(sound)
        else:
            del kept[attribute]
    return kept


def without_dangling(result: Any) -> Any:
    """A Dataset or DataArray, less what names a variable that it lacks."""
    result = result.copy(deep=False)  # Its coordinates may be the user's own objects.
    if isinstance(result, xr.Dataset):
        present = result.variables
        variables = list(present.values())
    else:
        present = result.coords.variables
        variables = [result.variable, *present.values()]
    for variable in variables:
        variable.attrs = _pruned(variable.attrs, present)
        variable.encoding = _pruned(variable.encoding, present)
    return result
