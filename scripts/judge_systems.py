"""The size and power of ``joint`` and ``cointegration``, in percent: docs/across.md.

python scripts/judge_systems.py [seed] [systems a design]
"""

import sys
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import scipy.signal

import lrdframe  # noqa: F401

N = 500
PAST = 500  # steps before the sample, so that a stationary series does not start at its mean
LEVEL = 0.05
DRIFTS = (0.1, -0.05, 0.2, 0.0, 0.02)  # a step, in standard deviations of an innovation
GAP = 0.6


def draw(d: Sequence[float], correlation: float, rng: np.random.Generator) -> np.ndarray:
    """Series x time: fractional noise whose innovations are all equally correlated."""
    shared, *own = rng.standard_normal((len(d) + 1, N + PAST))
    shocks = correlation**0.5 * shared + (1 - correlation) ** 0.5 * np.array(own)
    lags = np.arange(1, N + PAST)
    weights = np.cumprod((lags - 1 + np.array(d)[:, None]) / lags, axis=1)
    weights = np.hstack([np.ones((len(d), 1)), weights])
    return scipy.signal.fftconvolve(shocks, weights, axes=1)[:, PAST : PAST + N]


def system(
    d: Sequence[float], correlation: float, rank: int, drift: bool, rng: np.random.Generator
) -> pd.DataFrame:
    """Each of the first ``rank`` series is one of the last plus a residual with its own d."""
    values = draw(d, correlation, rng)
    values[:rank] += values[::-1][:rank]
    return pd.DataFrame((values + drift * np.outer(DRIFTS[: len(d)], np.arange(N))).T)


def judge(data: pd.DataFrame, d: Sequence[float], rank: int) -> dict[str, float]:
    c = data.lrd.cointegration(errors="ignore", n_jobs=1)
    found = {
        "equal d": c.pvalue_equal < LEVEL,
        "no cointegration": c.pvalue < LEVEL,
        "rank": c.rank == rank,
        "rank_tested": c.rank_tested == rank,
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        j = data.lrd.joint(n_jobs=1).estimates
    found["joint warns"] = bool(caught)
    if not rank:
        found["joint covers"] = pd.Series(d).between(j["ci_low"], j["ci_high"]).mean()
    return found


def misled(count: int, rng: np.random.Generator) -> Iterator[str]:
    """False findings of cointegration in pairs of random walks that the model does not describe."""

    def lagged(steps: int) -> pd.DataFrame:
        first, second = draw((1.0, 1.0), 0.5, rng)
        return pd.DataFrame({"first": first[steps:], "second": second[:-steps]})

    def turbulent() -> pd.DataFrame:
        scale = np.where(np.arange(N) < N // 4, 3, 1)
        return pd.DataFrame((draw((0.0, 0.0), 0.5, rng) * scale).T).cumsum()

    cases = {
        "one leads by 1 step": lambda: lagged(1),
        "one leads by 3 steps": lambda: lagged(3),
        "shocks 3 times as large in the first quarter": turbulent,
    }
    for name, make in cases.items():
        for bandwidth in (0.65, 0.5):
            results = [make().lrd.cointegration(bandwidth, errors="ignore") for _ in range(count)]
            found = [c for c in results if c.pvalue < LEVEL]
            silent = [c for c in found if c.same_d and "can pass for" not in repr(c)]
            yield (
                f"{name}, bandwidth {bandwidth}: {100 * len(found) / count:.1f}, "
                f"and {100 * len(silent) / count:.1f} without a warning"
            )


def designs() -> Iterator[tuple[tuple[float, ...], float, int, bool]]:
    """The d of the series or residuals, their correlation, the rank, and whether they drift."""
    for drift in (False, True):
        for d in (0.4, 0.7, 1.0):
            yield (d, d), 0.5, 0, drift
    for drift in (False, True):
        for d in (0.4, 0.7, 1.0):
            yield (round(d - GAP, 1), d), 0.5, 1, drift
    yield (0.4, 1.0), 0.0, 1, False
    yield (0.7, 1.0), 0.5, 1, False
    yield (1.0, 1.0), 0.9, 0, False
    yield (0.4, 1.0), 0.5, 0, True
    yield (1.0,) * 3, 0.5, 0, True
    yield (1.0,) * 5, 0.5, 0, True
    yield (0.4, 1.0, 1.0), 0.5, 1, True
    yield (0.4, 0.4, 1.0, 1.0, 1.0), 0.5, 2, True


if __name__ == "__main__":
    rng = np.random.default_rng(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 500
    rows = {}
    for d, correlation, rank, drift in designs():
        cases = [judge(system(d, correlation, rank, drift, rng), d, rank) for _ in range(count)]
        rows[str(d), correlation, rank, drift] = 100 * pd.DataFrame(cases).mean()
    table = pd.DataFrame(rows).T.rename_axis(["d", "correlation", "true rank", "drift"])
    print(table.reset_index().to_string(index=False, float_format="{:.1f}".format, na_rep=""))
    print(*misled(count, rng), sep="\n")
