"""The one gateway to numba.

Kernels are serial and release the GIL; threads run above them. Only entry points are cached.
"""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core.types import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])

# numba infers the real types; these names tell a reader what to pass.
Floats: TypeAlias = Any
Ints: TypeAlias = Any

# "contract" allows fused multiply-adds and, unlike full fastmath, leaves NaN checks alone.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}
_IMPORT = re.compile(r"^from lrdframe\.kernels(?:\.(\w+)| import (.+))", re.MULTILINE)


@functools.cache
def _sources(module: str) -> frozenset[str]:
    """The text of a kernel module and of all those it imports, directly or not."""
    text = (Path(__file__).parent / f"{module}.py").read_text(encoding="utf-8")
    imported = (name for one, many in _IMPORT.findall(text) for name in (one or many).split(", "))
    return frozenset({text}).union(*map(_sources, imported))


def kernel(function: Function) -> Function:
    """Compile an entry point on its first call, and cache it on disk where that is possible."""
    # numba notices edits to the function's own file alone. It names the cache file after the
    # function, so a digest in the name keeps it from serving code built on an older callee.
    sources = sorted(_sources(function.__module__.rpartition(".")[2]))
    function.__qualname__ += "_" + hashlib.sha256("".join(sources).encode()).hexdigest()[:12]
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, numba.njit(**_OPTIONS)(function))


def _inner(function: Function, **options: Any) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    # numba would compile the function again for each constant argument that it meets.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: resolve([unliteral(a) for a in args], kws)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _inner(function)


def inlined(function: Function) -> Function:
    """A thin helper, pasted into its caller: numba optimises all callees anew at each level."""
    return _inner(function, inline="always")


def leaf(function: Function) -> Function:
    """Compile a helper that neither allocates nor returns arrays, without reference counting."""
    return _inner(function, _nrt=False)
