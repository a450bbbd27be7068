"""Which series of one object is which of another, by their labels."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers.frame_results import index_of
from lrdframe.errors import DataError

_LABELS_SHOWN = 5


class Labels(NamedTuple):
    """What tells ``size`` series apart. Each index has an entry a series."""

    size: int
    levels: list[pd.Index]
    name: Hashable  # of a Series or a DataArray, which another object may have as a label
    spare: Mapping[Hashable, pd.Index]  # these count only where the other side has such a level
    unlabelled: Mapping[Hashable, int]  # the sizes of the dimensions that have no coordinate

    def names(self) -> list[Hashable]:
        return [level.name for level in self.levels]


def joined(parts: Sequence[Labels]) -> Labels:
    """The labels of the partitions of one frame, end to end."""
    first, *others = [part for part in parts if part.size] or parts[:1]
    levels = [
        level.append([other.levels[i] for other in others]) for i, level in enumerate(first.levels)
    ]
    return first._replace(size=sum(part.size for part in parts), levels=levels)


def match(known: Labels, wanted: Labels, owner: str) -> np.ndarray:
    """For each wanted series, its number among the known ones, which ``owner`` has."""
    if not wanted.size or (known.size == wanted.size == 1 and not wanted.levels):
        return np.zeros(wanted.size, np.int64)
    _require_same_sizes(known, wanted, owner)
    ours, theirs = _paired(known, wanted, owner)
    index = index_of(ours)
    asked = index_of(theirs)
    if index.equals(asked):
        return np.arange(wanted.size)
    if not index.is_unique:
        repeated = index[index.duplicated()][:1].tolist()[0]
        raise DataError(f"{owner} has {repeated!r} more than once. Give each series its own label.")

    places = np.asarray(index.get_indexer(asked))
    if len(lacking := asked[places < 0]):
        raise DataError(
            f"{owner} lacks {len(lacking):,} of the data's series: {_some(lacking)}. "
            f"It has {_some(index)}. Select or rename the data's series, or fit the others."
        )
    return places


def _some(labels: pd.Index) -> str:
    more = ", ..." if len(labels) > _LABELS_SHOWN else ""
    return checks.listing(labels[:_LABELS_SHOWN].tolist()) + more


def _require_same_sizes(known: Labels, wanted: Labels, owner: str) -> None:
    """Places stand in for labels only if nothing was selected."""
    for ours, theirs in ((known, wanted), (wanted, known)):
        for level in theirs.levels:
            if ours.unlabelled.get(level.name, level.nunique()) != level.nunique():
                raise DataError(
                    f"{owner} and the data differ in the size of {level.name!r}, which has no "
                    "coordinate to match the series by. Give it one in both."
                )


def _with_spare(labels: Labels, other: Labels) -> list[pd.Index]:
    needed = [name for name in other.names() if name in labels.spare and name not in labels.names()]
    return [*labels.levels, *(labels.spare[name].rename(name) for name in needed)]


def _paired(known: Labels, wanted: Labels, owner: str) -> tuple[list[pd.Index], list[pd.Index]]:
    """The levels of each side, in one order: by name, and those that are left by position."""
    ours = _with_spare(known, wanted)
    theirs = _with_spare(wanted, known)
    our_names = [level.name for level in ours]
    their_names = [level.name for level in theirs]
    shared = [name for name in our_names if our_names.count(name) == their_names.count(name) == 1]
    our_rest = [level for level in ours if level.name not in shared]
    their_rest = [level for level in theirs if level.name not in shared]

    if len(our_rest) != len(their_rest) and (ours and theirs):
        # A long table's only column of values, say, tells nothing apart.
        fewer, more = sorted((our_rest, their_rest), key=len)
        varying = [level for level in more if level.nunique() > 1]
        if len(varying) == len(fewer):
            more[:] = varying
    their_rest += _name_as_levels(wanted, len(our_rest) - len(their_rest))
    our_rest += _name_as_levels(known, len(their_rest) - len(our_rest))
    if len(our_rest) != len(their_rest):
        raise DataError(
            f"{owner} tells its series apart by {_described(our_names)}, and the data by "
            f"{_described(their_names)}. Pass the data in the layout that was fitted, with its by=."
        )
    return (
        [*(ours[our_names.index(name)] for name in shared), *our_rest],
        [*(theirs[their_names.index(name)] for name in shared), *their_rest],
    )


def _name_as_levels(labels: Labels, lacking: int) -> list[pd.Index]:
    """A column taken from a frame has its label as its name: a tuple, under several levels."""
    parts = labels.name if isinstance(labels.name, tuple) and lacking > 1 else (labels.name,)
    if len(parts) != lacking or (labels.name is None and labels.levels):
        return []
    return [pd.Index([part], tupleize_cols=False).repeat(labels.size) for part in parts]


def _described(names: list[Hashable]) -> str:
    return checks.listing("variable" if name is None else name for name in names) or "nothing"
