"""``precompile``: it reaches every kernel, compiles each once, and says what went wrong."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lrdframe
from lrdframe.__main__ import main

PACKAGE = Path(lrdframe.__file__).parent

# This shares the cache of the other tests, so the suite compiles no kernel twice on its account.
REHEARSE_ALL = """
import importlib, json, sys, warnings
from lrdframe.api.precompiling.rehearsals import rehearsals
warnings.simplefilter("ignore")
for call in rehearsals([]):
    call()
print(json.dumps({
    f"{module}.{name}": len(getattr(importlib.import_module(module), name).signatures)
    for module, name in json.load(sys.stdin)
}))
"""


def python(*arguments, **options):
    options = {"cwd": PACKAGE.parent, "capture_output": True, "text": True, **options}
    return subprocess.run([sys.executable, *arguments], **options)


def test_every_kernel_is_rehearsed_with_one_signature():
    kernels = [
        (".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts), name)
        for file in PACKAGE.rglob("*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", file.read_text("utf-8"), re.MULTILINE)
    ]
    assert ("lrdframe.kernels.statespace.kalman", "fit") in kernels
    done = python("-c", REHEARSE_ALL, input=json.dumps(kernels))
    assert done.returncode == 0, done.stderr
    assert {name: n for name, n in json.loads(done.stdout).items() if n != 1} == {}


def test_an_unguarded_script_compiles_each_kernel_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"""
import sys
sys.path.insert(0, {str(PACKAGE.parent)!r})
import lrdframe
print(lrdframe.precompile(["RS", "rs"], n_jobs=2))
flows = lrdframe.datasets.load("nile_flow")
flows.lrd.estimate("rs", progress=True)
flows.drop(1900).lrd.estimate("rs", missing="ffill", progress=True)
""")
    cache = tmp_path / "cache"
    done = python(script, cwd=tmp_path, env={**os.environ, "NUMBA_CACHE_DIR": str(cache)})
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) == len(list(cache.rglob("*.nbc"))) > 0
    assert "compiling" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ["lw", "kalmann"]}, "Did you mean 'kalman'"),
        ({"methods": 3}, "method=3 is not known"),
        ({"methods": []}, "leave it out"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        lrdframe.precompile(**arguments)


def test_the_command_refuses_an_unknown_method(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["precompile", "kalmann"])
    assert stop.value.code == 2
    assert "Did you mean 'kalman'" in capsys.readouterr().err


def test_the_folder_that_was_asked_for_must_be_writable(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    with pytest.raises(PermissionError, match=r"NUMBA_CACHE_DIR is .* not a writable folder"):
        lrdframe.precompile("lw", n_jobs=1)


def test_the_command_fails_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "lrdframe", ignore=shutil.ignore_patterns("__pycache__"))
    # Files in the place of the cache folders stop root too, which permissions would not.
    for module in list(tmp_path.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    home = tmp_path / "home"
    home.touch()
    environment = {**os.environ, "HOME": str(home), "XDG_CACHE_HOME": str(home)}
    environment.pop("NUMBA_CACHE_DIR", None)
    done = python("-m", "lrdframe", "precompile", "--n-jobs=1", cwd=tmp_path, env=environment)
    assert done.returncode == 1
    assert "Set NUMBA_CACHE_DIR" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_worker_that_fails_is_reported(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with pytest.raises(RuntimeError, match=r"(?s)ended with code 1.*NUMBA_DISABLE_JIT"):
        lrdframe.precompile("lw", n_jobs=1)
