"""How often intervals cover and the test of memory rejects as variance changes: docs/variance.md.

python scripts/changing_variance.py [seed] [series a design]
"""

import functools
import itertools
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy.signal
from arch.data import sp500

import lrdframe  # noqa: F401

SHORT = 1000
WHOLE = 5030  # the number of daily returns
DESIGNS = (("sp500", SHORT), ("sp500", WHOLE), ("break", SHORT), ("gaussian", SHORT))
BREAK_AT = 0.8  # the share of the series after which its standard deviation jumps
BREAK_SIZE = 4.0
GAP_SHARE = 0.1
TAPERS = ("hc", "cosine", "bartlett", "kolmogorov")
QUIET: dict[str, Any] = {"errors": "ignore", "n_jobs": 1}
Z = 1.959964  # for 95% intervals


@functools.cache
def returns() -> np.ndarray:
    return np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))


def shocks(kind: str, n: int, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Time x series. Each series of returns is a stretch of its own, with random signs."""
    if kind == "sp500":
        first = rng.integers(len(returns()) - n + 1, size=count)
        stretches = returns()[first + np.arange(n)[:, None]]
        return pd.DataFrame(stretches * rng.choice([-1.0, 1.0], (n, count)))
    values = rng.standard_normal((n, count))
    if kind == "break":
        values[int(BREAK_AT * n) :] *= BREAK_SIZE
    return pd.DataFrame(values)


def with_gaps(y: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    gaps = rng.random(y.shape) < GAP_SHARE
    gaps[[0, -1]] = False
    return y.mask(gaps)


def coverage(y: pd.DataFrame, truth: dict[str, float], method: str, **options: Any) -> pd.DataFrame:
    """For each named parameter: the share covered, and the median ratio of the two errors.

    A series without an interval counts as a miss.
    """
    usual = y.lrd.estimate(method, **QUIET, **options)
    sandwich = y.lrd.estimate(method, se="sandwich", **QUIET, **options)
    rows = {}
    for name, value in truth.items():
        se = "se" if name == "d" else f"se_{name}"
        miss = abs(usual[name] - value)
        rows[name] = {
            "usual": (miss < Z * usual[se]).mean(),
            "sandwich": (miss < Z * sandwich[se]).mean(),
            "ratio": (sandwich[se] / usual[se]).median(),
        }
    return pd.DataFrame(rows).T


def rejections(y: pd.DataFrame, d: float) -> pd.DataFrame:
    """At the 5% level. A series without a p-value counts as a rejection."""
    shares = {}
    for label, se in (("usual", "hessian"), ("sandwich", "sandwich")):
        pvalue = y.lrd.test("memory", null=d, se=se, **QUIET)["pvalue"]
        shares[label] = 1 - (pvalue >= 0.05).mean()
    return pd.DataFrame(shares, index=["rejects"])


def of_memory(e: pd.DataFrame, rng: np.random.Generator) -> Iterator[tuple[str, pd.DataFrame]]:
    for d in (0.0, 0.3):
        y = e.lrd.fracint(d, n_jobs=1)
        for method in ("kalman", "lw", "elw", "felw"):
            yield f"{method}, d = {d}", coverage(y, {"d": d}, method)
        yield f"test, d = {d}", rejections(y, d)
    yield f"kalman, d = {d}, gaps", coverage(with_gaps(y, rng), {"d": d}, "kalman")


def of_options(e: pd.DataFrame, rng: np.random.Generator) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tapers, an AR term, and a regressor whose size jumps at the time of the break."""
    y = e.lrd.fracint(0.3, n_jobs=1)
    for taper in TAPERS:
        yield f"lw, {taper}", coverage(y, {"d": 0.3}, "lw", taper=taper)
    autoregressive = pd.DataFrame(scipy.signal.lfilter([1], [1, -0.3], y, axis=0))
    yield "kalman, AR", coverage(autoregressive, {"d": 0.3, "ar1": 0.3}, "kalman", order=(1, 0))
    late = np.arange(len(e)) >= BREAK_AT * len(e)
    exog = pd.DataFrame({"x": rng.standard_normal(len(e)) * np.where(late, BREAK_SIZE, 1)})
    for d in (0.0, 0.3, 0.8):
        y = e.lrd.fracint(d, n_jobs=1)
        terms = {"trend": 0.0, "x": 0.0}
        yield f"kalman, d = {d}, ct", coverage(y, terms, "kalman", trend="ct", exog=exog)
        if d < 0.5:
            yield f"kalman, d = {d}, c", coverage(y, {"const": 0.0}, "kalman")


def main(seed: int = 2, count: int = 2000) -> None:
    rng = np.random.default_rng(seed)
    columns = {}
    for kind, n in DESIGNS:
        e = shocks(kind, n, count, rng)
        cases = itertools.chain(of_memory(e, rng), of_options(e, rng) if n == SHORT else ())
        columns[f"{kind} {n}"] = pd.concat(dict(cases))
    print(pd.concat(columns, axis=1).to_string(float_format="{:.3f}".format, na_rep=""))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
