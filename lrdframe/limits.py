"""Internal: limits on sizes, checked before anything is allocated. The manual lists them."""

import os
import sys
from pathlib import Path

# 2 GB of float64. Beyond it a result may still be this many times the size of its data, which
# leaves room for a band and a probability at every step.
MAX_VALUES = 250_000_000
MAX_GROWTH = 8
# Rolling windows in one call, or in one dask task. The fastest method needs minutes for so many.
MAX_WINDOWS = 10_000_000

_BYTES_A_VALUE = 8
_COPIES = 3  # the packed rows, their fields in order, and the labelled result are alive at once
_TOO_SMALL_TO_CHECK = 10**6  # values; asking the system would cost more than a small estimate
_CGROUP_LIMIT = Path("/sys/fs/cgroup/memory.max")


def _memory() -> float:
    """The bytes that this process may take: the machine's, or less under a container or ulimit."""
    if sys.platform == "win32":
        return float("inf")
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space)
    try:
        limits.append(int(_CGROUP_LIMIT.read_text()))
    except (OSError, ValueError):  # there is no such file, or it says "max"
        pass
    return min(limits)


def _size(what: str, values: int) -> str:
    return f"{what} would hold {values:,} values ({_BYTES_A_VALUE * values / 1e9:,.1f} GB)"


def require_memory(what: str, values: int, remedy: str) -> None:
    """Refuse an array of so many values if this process could not hold it."""
    if values > _TOO_SMALL_TO_CHECK and _COPIES * _BYTES_A_VALUE * values > (memory := _memory()):
        raise ValueError(
            f"{_size(what, values)} and need about {_COPIES} times that, "
            f"but this process may use {memory / 1e9:,.1f} GB. {remedy}"
        )


def require_room(what: str, values: int, remedy: str, data_values: int) -> None:
    """The same, and within the fixed limit, for an array that is made from ``data_values``."""
    if values > max(MAX_VALUES, MAX_GROWTH * data_values):
        raise ValueError(f"{_size(what, values)}, and the limit is {MAX_VALUES:,}. {remedy}")
    require_memory(what, values, remedy)


def require_few_windows(count: int) -> None:
    if count > MAX_WINDOWS:
        raise ValueError(
            f"That makes {count:,} windows, and the limit is {MAX_WINDOWS:,}. "
            "Pass a larger step=, or take fewer series at a time."
        )
