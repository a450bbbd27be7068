"""The notice that a first call is compiling: when it is given, and to whom."""

import os
import subprocess
import sys
import threading

import dask.dataframe as dd
import numba
import pytest
import xarray as xr

import lrdframe
from lrdframe.engine import compiling
from lrdframe.kernels.series import values

NOTICE = "lrdframe is compiling"
Y = lrdframe.simulate(100, 0.2, seed=0).rename("y").rename_axis("time")
FRAME = dd.from_pandas(Y.to_frame(), 1)


def compile_something(module="lrdframe.kernels.new"):
    def nothing():
        return 0

    nothing.__module__ = module
    numba.njit(nothing)()


@pytest.fixture(autouse=True)
def _first_call(monkeypatch):
    monkeypatch.setattr(compiling._NOTICE, "has_spoken", False)


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr(compiling, "is_interactive", lambda: True)


@pytest.fixture
def cold(monkeypatch):
    """Every job compiles a kernel, in the thread that runs it."""
    scan = values.scan

    def compile_and_scan(*args):
        compile_something()
        scan(*args)

    monkeypatch.setattr(values, "scan", compile_and_scan)


def test_only_our_kernels_are_announced_and_only_once(terminal, capsys):
    compile_something("lrdframe_of_another")
    assert capsys.readouterr() == ("", "")
    compile_something()
    compile_something()
    out, err = capsys.readouterr()
    assert not out
    assert err.count(NOTICE) == 1
    assert "python -m lrdframe precompile" in err
    assert "Set NUMBA_CACHE_DIR" in err  # this kernel has no cache


def test_a_thread_of_the_user_announces(terminal, capsys):
    thread = threading.Thread(target=compile_something)
    thread.start()
    thread.join()
    assert NOTICE in capsys.readouterr().err


CALLS = {
    "series": lambda **options: Y.lrd.estimate("lw", **options),
    "threads": lambda **options: Y.lrd.estimate("kalman", window=50, n_jobs=2, **options),
    "array": lambda **options: xr.DataArray(Y).lrd.estimate("lw", **options),
    "backtest": lambda **options: Y.lrd.backtest("kalman", h=1, start=97, **options),
}
LAZY_CALLS = {
    "frame": lambda **options: lrdframe.lrd(FRAME).estimate("lw", **options),
    "array": lambda **options: xr.DataArray(Y).chunk().lrd.estimate("lw", **options),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("watched", "progress", "expected"),
    [(True, None, 1), (True, False, 0), (False, None, 0), (False, True, 1)],
)
def test_progress_decides(call, watched, progress, expected, cold, monkeypatch, capsys):
    monkeypatch.setattr(compiling, "is_interactive", lambda: watched)
    monkeypatch.setattr("lrdframe.engine.runner._UNINTERRUPTED_SECONDS", 0)  # always in threads
    CALLS[call](progress=progress, errors="ignore")
    assert capsys.readouterr().err.count(NOTICE) == expected


def test_a_fit_remembers_to_be_silent(terminal, cold, capsys):
    Y.lrd.fit("kalman", progress=False).forecast(2)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("call", LAZY_CALLS)
def test_dask_tasks_are_silent_unless_asked(call, terminal, cold, capsys):
    LAZY_CALLS[call]().compute()
    assert capsys.readouterr().err == ""
    LAZY_CALLS[call](progress=True).compute()
    err = capsys.readouterr().err
    assert err.count(NOTICE) == 1
    assert "series" not in err  # they draw no bar


def test_a_worker_process_is_silent(terminal, monkeypatch, capsys):
    monkeypatch.setattr("multiprocessing.parent_process", object)
    compile_something()
    assert capsys.readouterr().err == ""


def test_it_comes_before_the_wait_and_never_from_a_full_cache(tmp_path):
    # A notebook is known by its kernel's module. asymptotic_se calls a kernel but runs no job.
    code = """
import os, pathlib, sys, lrdframe
class Watcher:
    def write(self, text):
        cached = list(pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*.nbc"))
        print(f"{len(cached)} cached: {text}")
    def flush(self): pass
sys.modules["ipykernel"], sys.stderr = sys, Watcher()
lrdframe.asymptotic_se("mde", 100, d=0.1)
"""

    def output():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)

    first = output()
    assert first.startswith(f"0 cached: {NOTICE}")
    assert "Later processes reuse" in first
    assert output() == ""
