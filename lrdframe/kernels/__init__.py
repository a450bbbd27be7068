"""Internal: numba kernels on plain arrays, one algorithm a file."""

import numba

# The kernels are written in LLVM's vectors, which have no form in plain Python.
if numba.config.DISABLE_JIT:
    raise RuntimeError(
        "lrdframe cannot run without numba's compiler, which NUMBA_DISABLE_JIT turns off. "
        "Unset that variable, or set it to 0, and start Python again."
    )
