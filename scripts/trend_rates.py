"""The size and the power of test("trend"): docs/trends.md.

python scripts/trend_rates.py [seed] [series a design]
"""

import itertools
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import lrdframe

LENGTHS = (70, 200, 1000)
MEMORIES = (0.0, 0.2, 0.4, 0.6, 0.8)
AR_TERMS = (-0.5, 0.0, 0.5)
POWER = 0.8
# A normal test at the 5% level has that power against a slope of this many standard errors.
KNOWN_MODEL_ERRORS = 1.96 + 0.84
QUIET: dict[str, Any] = {"errors": "ignore", "n_jobs": 1}


def draw(n: int, d: float, count: int, rng: np.random.Generator, ar: float = 0.0) -> pd.DataFrame:
    return lrdframe.simulate(n, d, ar=[ar], columns=count, seed=int(rng.integers(2**32)))


def rejected(result: pd.DataFrame, level: float = 0.05) -> float:
    return 100 * float((result["pvalue"] < level).mean())


def one_design(n: int, d: float, ar: float, count: int, rng: np.random.Generator) -> dict[str, Any]:
    """The size, and the total rise that is found with the probability ``POWER``.

    A trend moves the interval by its slope and changes nothing else. So the series without one
    give the power against every slope: the share whose lower limit it would lift above zero.
    """
    y = draw(n, d, count, rng, ar)
    result = y.lrd.test("trend", **QUIET)
    known = y.iloc[:, :100].lrd.estimate(
        "kalman", trend="ct", order=(1, 0), fixed={"d": d, "ar1": ar}, **QUIET
    )
    return {
        "n": n,
        "d": d,
        "ar": ar,
        "size at 5%": rejected(result),
        "size at 1%": rejected(result, 0.01),
        "size at 0.1%": rejected(result, 0.001),
        "rise": n * (-result["ci_low"]).quantile(POWER),
        "rise, model known": n * KNOWN_MODEL_ERRORS * known["se_trend"].mean(),
        "RMSE of d": np.sqrt(((result["d"] - d) ** 2).mean()),
    }


def other_designs(
    n: int, count: int, rng: np.random.Generator
) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """Each design's name, series and options. The series of one design share their gaps."""
    steps = np.arange(n)
    noise = rng.standard_normal((n, count))
    scattered = rng.random(n) < 0.2
    middle = abs(steps - n / 2) < n / 6
    cycle = 5 * np.cos(2 * np.pi * steps / 12)
    walk = rng.standard_normal(n).cumsum()
    heavy = pd.DataFrame(rng.standard_t(3, (n, count)))

    def memory() -> pd.DataFrame:
        return draw(n, 0.4, count, rng)

    yield "a fifth are gaps", memory().mul(np.where(scattered, np.nan, 1), axis=0), {}
    yield "the middle third is a gap", memory().mul(np.where(middle, np.nan, 1), axis=0), {}
    yield "season=12", memory().add(cycle, axis=0), {"season": 12}
    yield "a season of a third of the span", memory(), {"season": n / 3}
    yield "a random walk as exog", memory().add(walk, axis=0), {"exog": {"walk": walk}}
    yield "t innovations, 3 degrees", heavy.lrd.fracint(0.4), {}
    yield "d = 0, AR 0.9", draw(n, 0.0, count, rng, 0.9), {}
    yield "random walk", draw(n, 1.0, count, rng), {}
    yield "d = 1.2", draw(n, 1.2, count, rng), {}
    yield "noise of sd 2", memory() + 2 * noise, {}
    yield "random walk, noise of sd 3", draw(n, 1.0, count, rng) + 3 * noise, {}
    yield "random walk, noise of sd 10", draw(n, 1.0, count, rng) + 10 * noise, {}


def main(seed: int = 27182, count: int = 4000) -> None:
    rng = np.random.default_rng(seed)
    designs = itertools.product(LENGTHS, MEMORIES, AR_TERMS)
    rows = pd.DataFrame(one_design(*design, count, rng) for design in designs)
    for column in rows.columns[3:]:
        table = rows.pivot(index=["n", "ar"], columns="d", values=column)
        print(f"{column}\n{table.round(2).to_string()}\n", flush=True)

    others = {
        n: {
            name: rejected(y.lrd.test("trend", **options, **QUIET))
            for name, y, options in other_designs(n, count // 2, rng)
        }
        for n in LENGTHS
    }
    print(f"size at 5%, with d = 0.4 unless stated\n{pd.DataFrame(others).round(1).to_string()}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
