"""Time ``pool`` beside ``estimate``, on one thread, for series of 1,000 values.

python benchmarks/pooling.py
"""

import time

from threadpoolctl import threadpool_limits
from workloads import panel

COUNTS = (1_000, 10_000)
TURNS = 5
AT_MOST = 4


def seconds(verb, method):
    start = time.process_time()
    verb(method, n_jobs=1, errors="ignore")
    return time.process_time() - start


def main() -> None:
    threadpool_limits(1)
    for method in ("kalman", "lw"):
        for count in COUNTS:
            lrd = panel(count).lrd
            turns = [
                (seconds(lrd.pool, method), seconds(lrd.estimate, method)) for _ in range(TURNS)
            ]
            pooled, alone = (min(times) for times in zip(*turns, strict=True))
            verdict = "met" if pooled <= AT_MOST * alone else "MISSED"
            print(
                f"{method}, {count:,} series: pool takes {1e6 * pooled / count:.1f} us a series, "
                f"{pooled / alone:.2f}x estimate, at most {AT_MOST}: {verdict}"
            )


if __name__ == "__main__":
    main()
