"""Starting the workers, and waiting for them.

They are processes because numba's compiler holds one lock. They are fresh interpreters because
``multiprocessing`` would fork a process that has threads, or run an unguarded script again.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from lrdframe import checks
from lrdframe.api.precompiling.board import Board
from lrdframe.engine.threads import default_threads, is_interactive
from lrdframe.estimators import registry

# The slowest kernel is over an eighth of the work, so more workers would only take memory.
_MOST_WORKERS = 8
_POLL_SECONDS = 0.2


def fill_cache(
    methods: str | Iterable[str] | None, n_jobs: int | None, progress: bool | None
) -> int:
    """Check the arguments of ``precompile``, and return the number of kernels compiled."""
    from tqdm import tqdm

    names = _read_methods(methods)
    count = min(_count_workers(n_jobs), _MOST_WORKERS)
    shown = is_interactive() if progress is None else checks.flag("progress", progress)
    with ExitStack() as stack:
        board = Board(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lrdframe-"))))
        logs = [board.folder / f"{number}.log" for number in range(count)]
        workers = {log: _start(stack, board, names, log) for log in logs}
        layout = "lrdframe is compiling: {n} kernels so far [{elapsed}]"
        bar = stack.enter_context(tqdm(bar_format=layout, disable=not shown, leave=False))
        while not _have_finished(workers, board):
            time.sleep(_POLL_SECONDS)
            bar.n = board.count_compiled()
            bar.refresh()
        return board.count_compiled()


def _read_methods(methods: str | Iterable[str] | None) -> list[str]:
    if methods is None:
        return []
    is_several = isinstance(methods, Iterable) and not isinstance(methods, str)
    names = [registry.find(name).name for name in (methods if is_several else [methods])]
    if not names:
        raise ValueError("methods is empty. Name some, or leave it out to compile everything.")
    return list(dict.fromkeys(names))


def _count_workers(n_jobs: int | None) -> int:
    if n_jobs is None or n_jobs == -1:
        return default_threads()
    return checks.whole("n_jobs", n_jobs, 1)


def _start(stack: ExitStack, board: Board, names: list[str], log: Path) -> subprocess.Popen[bytes]:
    """A worker, which ends with the stack at the latest."""
    # The cache belongs to one copy of the source, so the worker has to import the same one.
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    with log.open("wb") as output:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", "lrdframe.api.precompiling.worker", board.folder, *names],
            env={**os.environ, "PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    stack.callback(worker.wait)
    stack.callback(worker.kill)
    return worker


def _have_finished(workers: dict[Path, subprocess.Popen[bytes]], board: Board) -> bool:
    """Raises as soon as one has failed, since the others might wait for its kernel for ever."""
    codes = {log: worker.poll() for log, worker in workers.items()}
    for log, code in codes.items():
        if not code:
            continue
        if reason := board.refusal():
            raise PermissionError(reason)
        output = log.read_text(errors="replace").strip()
        detail = output or "If it ran out of memory, lower n_jobs."
        raise RuntimeError(f"A compiling process ended with code {code}.\n{detail}")
    return None not in codes.values()
