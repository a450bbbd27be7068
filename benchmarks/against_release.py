"""Time this tree beside an earlier commit, on lrdframe's side of every benchmark row.

    python benchmarks/against_release.py [commit] [--only TEXT ...]

The two trees take turns, so that a change in the machine's speed falls on both, and each keeps its
best time. The exit status is 1 if any row is too slow. Run it on an idle machine.
"""

import argparse
import contextlib
import io
import math
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from workloads import WORKLOADS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
RELEASE = "0010f56"
LIMIT = 1.10  # on this tree's time over the commit's

# A row takes turns until it has had this many rounds and this long, so short rows get many rounds.
FEWEST_ROUNDS = 2
FEWEST_SECONDS = 1.0
# A row that is over the limit gets more of both, since timings on a shared machine vary by a tenth.
ROUNDS_TO_CONFIRM = 6
SECONDS_TO_CONFIRM = 10.0
# Compiling takes longer than any row, so it is shared among this many processes.
COMPILERS = 2

Timer = Callable[[str], float]


def export(commit: str, folder: Path) -> None:
    """Writes the package as it was at the commit into the folder."""
    command = ["git", "archive", "--format=zip", commit, "lrdframe"]
    archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)


@contextlib.contextmanager
def worker(tree: Path, **environment: str) -> Iterator[Timer]:
    """A function that times a named workload once, in a process that uses this tree."""
    with subprocess.Popen(
        [sys.executable, HERE / "worker.py"],
        env=os.environ | environment | {"PYTHONPATH": str(tree)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:

        def answer() -> str:
            line = process.stdout.readline()
            if not line:
                raise RuntimeError(f"The worker for {tree} failed; its error is above.")
            return line.strip()

        def run(name: str) -> float:
            print(name, file=process.stdin, flush=True)
            return float(answer())

        imported = Path(answer())
        if imported != tree:
            raise RuntimeError(f"The worker for {tree} imported lrdframe from {imported}.")
        yield run


def compile_kernels(tree: Path, names: list[str]) -> None:
    """Runs each workload once, which fills the tree's cache of compiled kernels."""
    waiting = iter([name for name in names if WORKLOADS[name].warm])

    def work_through() -> None:
        with worker(tree) as run:
            for name in waiting:
                run(name)

    with ThreadPoolExecutor(COMPILERS) as pool:
        for done in [pool.submit(work_through) for _ in range(COMPILERS)]:
            done.result()


def take_turns(name: str, run_old: Timer, run_new: Timer) -> tuple[float, float]:
    """The best times of the commit and of this tree. The first is NaN if the row is new."""
    old: list[float] = []
    new: list[float] = []
    while True:
        turns = [(run_old, old), (run_new, new)]
        if len(old) % 2:
            turns.reverse()
        for run, times in turns:
            times.append(run(name))
        too_slow = min(new) > LIMIT * min(old)
        rounds = ROUNDS_TO_CONFIRM if too_slow else FEWEST_ROUNDS
        seconds = SECONDS_TO_CONFIRM if too_slow else FEWEST_SECONDS
        if len(new) >= rounds and 2 * sum(new) >= seconds:
            return min(old), min(new)


def verdict(ratio: float) -> str:
    if math.isnan(ratio):
        return "new"
    return "SLOWER" if ratio > LIMIT else "ok"


def compare(commit: str, names: list[str]) -> int:
    """Prints a line for each row, and returns the number of rows that are too slow."""
    too_slow = 0
    with tempfile.TemporaryDirectory() as folder:
        exported = Path(folder).resolve()
        export(commit, exported)
        print("Compiling both trees.", flush=True)
        compile_kernels(exported, names)
        compile_kernels(ROOT, names)

        print(f"{'ms for the whole row':<40}{commit:>12}{'this tree':>12}{'ratio':>8}")
        with worker(exported) as run_old, worker(ROOT) as run_new:
            for name in names:
                old, new = take_turns(name, run_old, run_new)
                ratio = new / old
                too_slow += ratio > LIMIT
                times = f"{1e3 * old:>12.1f}{1e3 * new:>12.1f}"
                print(f"{name:<40}{times}{ratio:>8.2f}  {verdict(ratio)}", flush=True)
    return too_slow


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", default=RELEASE, help=f"by default {RELEASE}")
    parser.add_argument("--only", nargs="+", metavar="TEXT", help="run the rows with such names")
    arguments = parser.parse_args()

    names = list(WORKLOADS)
    if arguments.only:
        names = [name for name in names if any(text in name for text in arguments.only)]
    if not names:
        parser.error(f"no row matches. The rows are: {'; '.join(WORKLOADS)}")
    too_slow = compare(arguments.commit, names)
    print(f"{too_slow} of {len(names)} rows take more than {LIMIT:.2f} times as long.")
    return 1 if too_slow else 0


if __name__ == "__main__":
    sys.exit(main())
