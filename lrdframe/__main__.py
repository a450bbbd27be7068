"""The command line: ``python -m lrdframe precompile [methods]``."""

import argparse
import sys
import time
from collections.abc import Sequence

from lrdframe.api.precompiling.function import precompile

_INTERRUPTED = 130  # what shells report after Ctrl-C


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m lrdframe")
    commands = parser.add_subparsers(dest="command", required=True)
    purpose = "Compile ahead of time, on all cores, so that first calls need not."
    command = commands.add_parser("precompile", help=purpose, description=purpose)
    command.add_argument("methods", nargs="*", help="such as auto or kalman; by default everything")
    command.add_argument("--n-jobs", type=int, metavar="N", help="the number of processes")
    given = parser.parse_args(arguments)

    start = time.monotonic()
    try:
        count = precompile(given.methods or None, n_jobs=given.n_jobs)
    except ValueError as error:
        command.error(str(error))
    except (OSError, RuntimeError) as error:
        sys.exit(f"{command.prog}: error: {error}")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    if count:
        print(f"Compiled {count} kernel{'s' * (count > 1)} in {time.monotonic() - start:.0f} s.")
    else:
        print("The cache already holds these kernels.")


if __name__ == "__main__":
    main()
