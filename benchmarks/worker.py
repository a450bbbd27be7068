"""The process in which ``against_release.py`` times one tree.

It first prints the folder that its lrdframe came from. Then, for each workload's name on standard
input, it runs that workload once and prints the seconds, or nan if this tree does not have it.
"""

import functools
import math
import sys
from pathlib import Path

from threadpoolctl import threadpool_limits
from workloads import WORKLOADS, Work, seconds

import lrdframe


@functools.lru_cache(maxsize=1)
def prepared(name: str) -> Work:
    return WORKLOADS[name].prepare()


def main() -> None:
    threadpool_limits(1)
    print(Path(lrdframe.__file__).resolve().parents[1], flush=True)
    for line in sys.stdin:
        name = line.strip()
        print(seconds(prepared(name)) if name in WORKLOADS else math.nan, flush=True)


if __name__ == "__main__":
    main()
