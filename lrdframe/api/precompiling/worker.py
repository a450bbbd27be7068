"""One process of ``precompile``: ``python -m lrdframe.api.precompiling.worker board [methods]``.

Every worker goes through all the rehearsals that are not yet done. It claims each kernel as numba
starts on it, and if another worker has that kernel, it puts the rehearsal off.
"""

import os
import sys
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

from numba.core import event

from lrdframe.api.precompiling.board import Board
from lrdframe.api.precompiling.rehearsals import Rehearsal, rehearsals
from lrdframe.engine.compiling import is_kernel

_PAUSE_SECONDS = 0.5  # between rounds, while all that is left waits for other workers


class _Taken(BaseException):
    """Another worker is compiling this kernel. No ``except Exception`` may stop the news."""


class _Claims(event.Listener):
    """A claim lasts until the next one or the rehearsal's end, since numba saves after on_end."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self.held: str | None = None

    def on_start(self, compilation: event.Event) -> None:
        dispatcher = compilation.data["dispatcher"]
        if not is_kernel(dispatcher):
            return
        self.release()
        _require_cache(dispatcher.stats.cache_path)
        name = f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__name__}"
        if not self.board.claim(name):
            raise _Taken
        self.held = name

    def on_end(self, compilation: event.Event) -> None:
        pass

    def release(self) -> None:
        if self.held is not None:
            self.board.release(self.held)
            self.held = None


def _require_cache(folder: str | None) -> None:
    """numba passes over a folder that it cannot write, even one that was asked for."""
    asked = os.environ.get("NUMBA_CACHE_DIR")
    if asked and not (folder and Path(folder).resolve().is_relative_to(Path(asked).resolve())):
        raise PermissionError(f"NUMBA_CACHE_DIR is {asked!r}, which is not a writable folder.")
    if folder is None:
        raise PermissionError("No cache folder is writable. Set NUMBA_CACHE_DIR to one that is.")


def work(board: Board, calls: Sequence[Rehearsal]) -> None:
    """Return when every call has been made, here or by another worker."""
    claims = _Claims(board)
    with event.install_listener("numba:compile", claims):
        while True:
            for number, call in enumerate(calls):
                if board.is_done(number):
                    continue
                try:
                    call()
                except _Taken:
                    continue
                finally:
                    claims.release()
                board.mark_done(number)
            if all(map(board.is_done, range(len(calls)))):
                return
            time.sleep(_PAUSE_SECONDS)


def main(folder: str, *methods: str) -> None:
    from lrdframe.kernels.series.values import scan

    board = Board(Path(folder))
    warnings.simplefilter("ignore")  # the results are of no interest
    try:
        _require_cache(scan.stats.cache_path)  # type: ignore[attr-defined]
        work(board, rehearsals(methods))
    except PermissionError as error:
        board.refuse(str(error))
        sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
