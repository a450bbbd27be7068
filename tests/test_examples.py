"""The examples, a small part of each replication, and the code in the manual."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

ROOT = Path(__file__).parents[1]
EXAMPLES = sorted(ROOT.glob("examples/*.py"))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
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


def test_the_manual_shows_every_example_with_its_figure():
    page = (ROOT / "docs/examples.md").read_text(encoding="utf-8")
    names = {path.stem for path in EXAMPLES}
    assert set(re.findall(r"\]\(\.\./examples/(\w+)\.py\)", page)) == names
    assert set(re.findall(r"\]\(figures/(\w+)\.png\)", page)) == names - {"quickstart"}
    assert {path.stem for path in ROOT.glob("docs/figures/*")} == names - {"quickstart"}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))], ids=lambda path: path.stem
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
