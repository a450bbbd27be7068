"""Sharing work among threads, and showing its progress."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

Advance: TypeAlias = Callable[[int], Any]  # told how many more series are done

_QUEUED_A_THREAD = 4  # enough that no thread idles, and few enough to hold in memory
_POLL_SECONDS = 0.2  # on Windows, Ctrl-C is noticed only between waits
_QUIET_SECONDS = 2  # work that is over sooner shows no bar unless asked to


def in_worker_process() -> bool:
    return multiprocessing.parent_process() is not None


def default_threads() -> int:
    """The cores that this process may use, or 1 in a worker thread or process.

    Whoever started a worker, be it dask or any other pool, is already keeping the cores busy.
    """
    in_worker_thread = threading.current_thread() is not threading.main_thread()
    if in_worker_thread or in_worker_process():
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def is_interactive() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def progress_bar(total: int, wanted: bool | None) -> Iterator[Advance]:
    """A bar over ``total`` series. Left to itself, it shows for long work that someone watches."""
    shown = is_interactive() if wanted is None else wanted
    if not shown:
        yield lambda done: None
        return
    from tqdm import tqdm

    delay = 0 if wanted else _QUIET_SECONDS
    with tqdm(total=total, unit="series", delay=delay, leave=bool(wanted)) as bar:
        yield bar.update


def share(
    task: Callable[[np.ndarray], int], chunks: list[np.ndarray], threads: int, advance: Advance
) -> None:
    """Run a task on each chunk in threads, so that the caller's own stays free to take Ctrl-C."""
    pool = ThreadPoolExecutor(threads, thread_name_prefix="lrdframe")
    waiting = iter(chunks)
    running: set[Future[int]] = set()
    try:
        while True:
            room = _QUEUED_A_THREAD * threads - len(running)
            for chunk in islice(waiting, room):
                # The context says whether to announce compiling.
                running.add(pool.submit(copy_context().run, task, chunk))
            if not running:
                return
            done, running = wait(running, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED)
            advance(sum(future.result() for future in done))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
