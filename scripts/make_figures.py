"""Redraw the manual's figures: python scripts/make_figures.py [example ...]

Each example saves a figure under its own name, which is stored in docs/figures with fewer colours.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
FIGURES = ROOT / "docs" / "figures"
COLOURS = 128  # enough for antialiased lines, at a third of the size


def store(drawn: Path) -> None:
    image = Image.open(drawn).convert("RGB")
    reduced = image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    reduced.save(FIGURES / drawn.name, optimize=True)


def main(names: list[str]) -> None:
    examples = ROOT / "examples"
    scripts = [examples / f"{name}.py" for name in names] or sorted(examples.glob("*.py"))
    environment = os.environ | {"MPLBACKEND": "Agg"}
    for script in scripts:
        print(f"# {script.name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, script], cwd=folder, env=environment, check=True)
            for drawn in Path(folder).glob("*.png"):
                store(drawn)


if __name__ == "__main__":
    main(sys.argv[1:])
