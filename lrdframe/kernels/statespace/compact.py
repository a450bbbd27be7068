"""A way to keep set-up code from slowing compilation."""

from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic
def compile_compactly(typing: Any) -> Any:
    """Have LLVM neither unroll the loops of the calling function nor paste it into its callers.

    numba optimises a function again with every caller above it, at a cost that grows with its size,
    and unrolling makes short loops many times larger. That is wasted on code that runs once for
    each pass over a series. Call this first in such a function; it does nothing at run time.
    """

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.none(), lower
