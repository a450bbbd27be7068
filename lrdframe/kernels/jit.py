"""The one gateway to numba.

Kernels are serial and release the GIL; threads run above them. Only entry points are cached.
"""

import ast
import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core.types import unliteral
from numba.extending import intrinsic

from lrdframe.kernels.pipeline import Deferred, Lean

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
_PACKAGE = "lrdframe.kernels"
_IMPORT = re.compile(r"^(?:from|import) lrdframe\.[^\n(]*(?:\([^)]*\))?", re.MULTILINE)
_ROOT = Path(__file__).parents[2]
_DIGEST_LENGTH = 12  # hexadecimal digits: no two versions collide, and file names stay short


@functools.cache
def _source(module: str) -> str | None:
    """The text of a kernel module or package, or None if the dotted name is not one."""
    if not module.startswith(_PACKAGE):
        return None
    path = _ROOT.joinpath(*module.split("."))
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        # Some file systems ignore case, where the class Plan would pass for the module plan.
        if module.islower() and file.is_file():
            return file.read_text(encoding="utf-8")
    return None


@functools.cache
def _imports(module: str) -> list[str]:
    """The kernel modules that a module imports at its top level."""
    names = []
    # Parsing the whole of every module would add a tenth of a second to the start of a process.
    statements = "\n".join(_IMPORT.findall(_source(module) or ""))
    for statement in ast.parse(statements).body:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            names.append(statement.module)
            names += [f"{statement.module}.{alias.name}" for alias in statement.names]
    return [name for name in names if _source(name) is not None]


def dependencies(module: str) -> set[str]:
    """A kernel module and all the kernel modules that it imports, directly or not."""
    found = {module}
    waiting = [module]
    while waiting:
        new = set(_imports(waiting.pop())) - found
        found |= new
        waiting += new
    return found


def _digest(module: str) -> str:
    text = "".join(_source(name) or "" for name in sorted(dependencies(module)))
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


def kernel(function: Function) -> Function:
    """Compile an entry point on its first call, and cache it on disk where that is possible."""
    # numba notices edits to the function's own file alone. It names the cache file after the
    # function, so a digest in the name keeps it from serving code built on an older callee.
    function.__qualname__ += "_" + _digest(function.__module__)
    try:
        return cast(Function, numba.njit(cache=True, pipeline_class=Lean, **_OPTIONS)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, numba.njit(pipeline_class=Lean, **_OPTIONS)(function))


def _inner(function: Function, **options: Any) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=Deferred, **options, **_OPTIONS)(
        function
    )
    # numba would compile the function again for each constant argument that it meets.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: resolve([unliteral(a) for a in args], kws)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _inner(function, _nrt=True)


def leaf(function: Function) -> Function:
    """Compile a helper that neither allocates nor returns arrays, without reference counting."""
    return _inner(function, _nrt=False)


@intrinsic
def compile_compactly(typing: Any) -> Any:
    """Have LLVM neither unroll the loops of the calling function nor paste it into its callers.

    The time to compile grows with the size of the code, and unrolling makes short loops many times
    larger. That is wasted on code that runs once for each pass over a series. Call this first in
    such a function; it does nothing at run time.
    """

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return numba.types.none(), lower
