"""numba's compiler, without the work that the kernels do not need.

numba optimises every function and makes machine code of it, and then does both again within each
caller. A function that only kernels call needs neither: its entry point does them once, for all.
"""

import contextlib
import gc
import graphlib
from collections.abc import Iterator
from typing import Any

from numba.core import codegen, compiler, types

# These serve closures, with blocks, array expressions, inlining, literal arguments and exceptions
# with run-time arguments, none of which a kernel has. They are known by name, so a numba without
# one of them loses nothing.
_NEEDLESS_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "rewrite_semantic_constants",
    "dead_branch_prune",
    "Rewrite dynamic raises",
    "make_function_op_code_to_jit_function",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
    "inline_inlinables",
    "inline_overloads",
    "nopython_rewrites",
}


# The modules of the functions whose signature follows from the types of their arguments alone.
_PLAIN_MODULES = {"_operator", "builtins", "math"}
_signatures: dict[Any, Any] = {}
_find_signature = types.Function.get_call_type


def _remembered_signature(function: Any, context: Any, args: Any, kws: Any) -> Any:
    """numba tries dozens of templates for each ``a + b``, and several times over."""
    if kws or getattr(function.typing_key, "__module__", None) not in _PLAIN_MODULES:
        return _find_signature(function, context, args, kws)
    key = (function, tuple(args))
    if key not in _signatures:
        _signatures[key] = _find_signature(function, context, args, kws)
    return _signatures[key]


@contextlib.contextmanager
def _shortcuts() -> Iterator[None]:
    """Settings that hold only while a kernel compiles, when numba's lock keeps other code out."""
    finder = types.Function.get_call_type
    was_collecting = gc.isenabled()
    types.Function.get_call_type = _remembered_signature
    gc.disable()  # The passes make millions of small objects, which it would scan again and again.
    try:
        yield
    finally:
        types.Function.get_call_type = finder
        if was_collecting:
            gc.enable()


class Lean(compiler.Compiler):
    """For entry points."""

    def define_pipelines(self) -> list[Any]:
        managers = super().define_pipelines()
        for manager in managers:
            manager.passes = [
                step for step in manager.passes if step[0].name() not in _NEEDLESS_PASSES
            ]
            manager.finalize()
        return list(managers)

    def compile_extra(self, function: Any) -> Any:
        with _shortcuts():
            return super().compile_extra(function)


class _WithoutAddresses:
    """A code generator for a function that has no machine code, and so nowhere to note anything."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, name: str, environment: Any) -> None:
        """Only code that makes Python objects reads its environment."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _ForLinking(codegen.JITCodeLibrary):
    """LLVM code that is linked into its callers as it stands.

    Its callees join it only when an entry point asks for it, so they are not copied at every level.
    """

    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self._callees: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        self._callees.append(library)

    def _own_module(self) -> Any:
        return super()._get_module_for_linking()

    def _callers_first(self) -> list[Any]:
        """This library and all that it calls. The linker drops what nothing calls yet."""
        callees = {}
        waiting = [self]
        while waiting:
            library = waiting.pop()
            if library not in callees:
                callees[library] = library._callees if isinstance(library, _ForLinking) else []
                waiting += callees[library]
        return list(graphlib.TopologicalSorter(callees).static_order())[::-1]

    def _get_module_for_linking(self) -> Any:
        whole = self._own_module().clone()
        for library in self._callers_first()[1:]:
            is_deferred = isinstance(library, _ForLinking)
            part = library._own_module() if is_deferred else library._get_module_for_linking()
            whole.link_in(part, preserve=True)
        return whole

    @property
    def codegen(self) -> _WithoutAddresses:
        return _WithoutAddresses(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class Deferred(Lean):
    """For functions that only compiled code calls."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _ForLinking(target.codegen(), "deferred"), *others)
