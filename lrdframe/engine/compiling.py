"""Telling whoever waits for a first call that numba is compiling."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from numba.core import event

from lrdframe.engine.threads import in_worker_process, is_interactive

_WAIT = (
    "lrdframe is compiling. The first call of a method takes very roughly 2 s ('lw') to 30 s "
    "(the default)."
)
_KEPT = (
    "Later processes reuse the result. `python -m lrdframe precompile` compiles everything ahead."
)
_NOT_KEPT = (
    "No cache folder is writable, so every process will compile again. Set NUMBA_CACHE_DIR to a "
    "writable folder; `python -m lrdframe precompile` then fills it."
)

# What the outermost call in progress decided, or None outside any.
_is_wanted: ContextVar[bool | None] = ContextVar("is_wanted", default=None)


def is_kernel(dispatcher: Any) -> bool:
    """Whether numba's dispatcher is an entry point of ours, and not a callee or another's code."""
    module = dispatcher.py_func.__module__ or ""
    is_callee = dispatcher.targetoptions.get("no_cpython_wrapper")
    return module.startswith("lrdframe.kernels.") and not is_callee


def _in_dask_worker() -> bool:
    """A worker may be a thread, or the main process of a terminal."""
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True


def _decide(progress: bool | None) -> bool:
    decided = _is_wanted.get()
    if decided is not None:
        return decided
    if progress is not None:
        return progress
    return is_interactive() and not in_worker_process() and not _in_dask_worker()


@contextmanager
def announcing(progress: bool | None) -> Iterator[None]:
    """Let a call's ``progress`` say whether compiling within it is announced.

    The outermost call decides, since it is the user's: inner ones turn off their own bars.
    """
    token = _is_wanted.set(_decide(progress))
    try:
        yield
    finally:
        _is_wanted.reset(token)


class _Notice(event.Listener):
    """numba calls it, under its compiler's lock, when it has found nothing in the cache."""

    has_spoken = False

    def on_start(self, compilation: event.Event) -> None:
        dispatcher = compilation.data["dispatcher"]
        if self.has_spoken or not is_kernel(dispatcher) or not _decide(None):
            return
        self.has_spoken = True
        future = _NOT_KEPT if dispatcher.stats.cache_path is None else _KEPT
        if sys.stderr:
            from tqdm import tqdm

            tqdm.write(f"{_WAIT}\n{future}", file=sys.stderr)  # above any bar
            sys.stderr.flush()

    def on_end(self, compilation: event.Event) -> None:
        pass


_NOTICE = _Notice()


def listen() -> None:
    event.register("numba:compile", _NOTICE)
