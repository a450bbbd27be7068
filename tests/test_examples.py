"""The examples, a small part of each replication, and the code in the manual."""

import doctest
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_example_runs_without_a_warning(path, tmp_path):
    environment = os.environ | {"MPLBACKEND": "Agg"}
    done = subprocess.run(
        [sys.executable, path],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    assert done.stdout
    assert path.stem == "quickstart" or (tmp_path / f"{path.stem}.png").exists()


@pytest.mark.parametrize(
    ("paper", "only"),
    [
        (
            "state_space",
            "table == 2 and panel == 'a' and n == 250 and estimator != 'SS-MA'",
        ),
        ("two_step", "n == 1000 and d == 0.3 and ar1 == 0.9 and estimator == 'Two-step 0.5'"),
        ("perturbed_series", "n == 4096 and d == 0.45 and sigma2 == 0.5 and bandwidth == '0.6'"),
        ("extended_polynomial", "table == 1 and exponent == 0.65 and d in (0.3, 1.3)"),
        (
            "minimum_distance",
            "table in (4, 10) and n == 500 and d == 0.4 and estimator in ('MDEFF', 'HR')",
        ),
    ],
)
def test_replication(paper, only, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples" / "replication")
    cells = importlib.import_module("harness").compare(
        paper, importlib.import_module(paper).study, 200, only=only
    )
    assert len(cells) >= 4
    assert cells["agrees"].all(), cells[~cells["agrees"]]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.stem
)
def test_manual(page, tmp_path, monkeypatch):
    """Its sessions give the output shown, and its links lead somewhere."""
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists(), link
    assert "```python" not in text, "write code as a pycon session, so that it runs here"
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert not runner.run(
        doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
    ).failed
    pyplot.close("all")
