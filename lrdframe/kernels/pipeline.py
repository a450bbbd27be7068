"""numba's compiler, without the work that the kernels do not need.

numba optimises every function and makes machine code of it, and then does both again within each
caller. A function that only kernels call needs neither: its entry point does them once, for all.
"""

import gc
from typing import Any

from numba.core import codegen, compiler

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
        # The passes make millions of small objects, which the collector would scan again and again.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class _WithoutAddresses:
    """A code generator for a function that has no machine code, and so nowhere to note anything."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, name: str, environment: Any) -> None:
        """Only code that makes Python objects reads its environment."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _ForLinking(codegen.JITCodeLibrary):
    """LLVM code that is linked into its callers as it stands."""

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
