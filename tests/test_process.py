"""Importing, the kernel cache and Ctrl-C, each in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import lrdframe

ESTIMATE = """
import lrdframe
from lrdframe.kernels.spectral import local_whittle
d = lrdframe.datasets.load("nile_flow").lrd.estimate("lw")["d"]
print(round(d, 3), sum(local_whittle.plain.stats.cache_hits.values()))
"""


def start(code, folder=None, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return subprocess.Popen(
        [sys.executable, "-W", "error", "-c", code], cwd=folder, env=inherited | environment,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
    )  # fmt: skip


def run(*args, **environment):
    return start(*args, **environment).communicate()[0].strip()


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(
        Path(lrdframe.__file__).parent,
        tmp_path / "lrdframe",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    return tmp_path


def test_import_is_light():
    assert (
        run(
            "import sys, lrdframe; print({'numba', 'dask.dataframe', 'matplotlib', 'sklearn', "
            "'sktime'} & set(sys.modules))"
        )
        == "set()"
    )


def test_a_first_estimate_imports_only_its_own_method():
    loaded = run(f"{ESTIMATE}import sys; print(*sys.modules)").split()
    assert "lrdframe.estimators.semiparametric.whittle" in loaded
    needless = ("estimators.default", "estimators.parametric", "analyses.hypotheses", "api.fit")
    assert not {f"lrdframe.{name}" for name in needless} & set(loaded)


def test_cache_is_shared_safely_and_never_stale(copy):
    for racer in [start(ESTIMATE, copy) for _ in range(2)]:
        assert racer.communicate()[0].split()[0] == "0.403"
    assert run(ESTIMATE, copy) == "0.403 1"
    for callee in (copy / "lrdframe" / "kernels" / "optimise").glob("*.py"):
        callee.write_text(
            callee.read_text().replace("return low if x < low else", "return 0.25 if x > low else")
        )
    assert run(ESTIMATE, copy) == "0.25 0"


def test_works_where_no_cache_can_be_written(copy):
    # Files in the place of the cache folders stop root too, which permissions would not.
    for module in list(copy.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (copy / "home").touch()
    home = str(copy / "home")
    assert run(ESTIMATE, copy, HOME=home, XDG_CACHE_HOME=home) == "0.403 0"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_hours_of_work():
    code = """
import signal, lrdframe
signal.signal(signal.SIGINT, signal.default_int_handler)
y = lrdframe.simulate(300_000, 0.3, missing=0.1, seed=0)
y[:50].lrd.estimate("kalman")
try:
    print("ready", flush=True)
    y.lrd.estimate("kalman", window=100_000, n_jobs=2)
except KeyboardInterrupt:
    print("stopped")
"""
    process = start(
        code, **{name: os.environ[name] for name in ["NUMBA_CACHE_DIR"] if name in os.environ}
    )
    try:
        assert process.stdout.readline() == "ready\n"
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[0].strip() == "stopped"
    finally:
        process.kill()
