"""How often clean series get a caution, and how often faulty ones do: docs/cautions.md.

python scripts/caution_rates.py [seed] [series a design]
"""

import itertools
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import lrdframe
from lrdframe import Caution

LENGTHS = (50, 200, 1000, 5000)
MEMORIES = (-0.4, 0.0, 0.4, 0.7, 1.0, 1.4)
SHORT_RUNS = ("none", "ar", "ma", "noise", "t4", "gaps")
# The highest d that each method covers, and the share of a design's series that it gets.
METHODS = {
    "lw": (0.7, 1.0),
    "whittle": (0.7, 1.0),
    "css": (1.4, 0.25),
    "kalman": (1.4, 0.25),
    "auto": (1.4, 0.01),
}
TAKE_GAPS = ("kalman", "auto")
ORDERS = {"ar": (1, 0), "ma": (0, 1)}


def dated(y: np.ndarray) -> pd.DataFrame:
    """Time x series, by months if short and else by days."""
    freq = "MS" if len(y) < 1000 else "D"
    return pd.DataFrame(y, pd.date_range("1990", periods=len(y), freq=freq))


def clean(n: int, d: float, short_run: str, count: int, rng: np.random.Generator) -> np.ndarray:
    """Time x series. The AR term is 0.6, the MA term -0.5, and a fifth of the values are gaps."""
    if short_run == "t4":
        return pd.DataFrame(rng.standard_t(4, (n, count))).lrd.fracint(d).to_numpy()
    terms: dict[str, Any] = {"ar": {"ar": [0.6]}, "ma": {"ma": [-0.5]}}.get(short_run, {})
    seed = int(rng.integers(2**32))
    y = lrdframe.simulate(n, d, columns=count, seed=seed, **terms).to_numpy().copy()
    if short_run == "noise":
        y += rng.standard_normal(y.shape)
    if short_run == "gaps":
        y[1:-1][rng.random((n - 2, count)) < 0.2] = np.nan
    return y


def shares(frame: pd.DataFrame, method: str, **options: Any) -> dict[str, float]:
    """The percentage of series with each caution, and with any."""
    bits = frame.lrd.estimate(method, errors="ignore", n_jobs=1, **options)["caution"].to_numpy()
    each = {str(check.name): 100 * np.mean(bits & check.value > 0) for check in Caution}
    return each | {"any": 100 * np.mean(bits > 0)}


def false_alarms(count: int, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    """A row for each design and method. Methods that take an order get the true one."""
    for n, d, short_run in itertools.product(LENGTHS, MEMORIES, SHORT_RUNS):
        frame = dated(clean(n, d, short_run, count, rng))
        for method, (highest, share) in METHODS.items():
            if d > highest or (short_run == "gaps" and method not in TAKE_GAPS):
                continue
            takes_order = method not in ("lw", "auto") and short_run in ORDERS
            options = {"order": ORDERS[short_run]} if takes_order else {}
            part = frame.iloc[:, : max(1, int(share * count))]
            design = {"method": method, "n": n, "d": d, "short_run": short_run}
            yield design | shares(part, method, **options)


def heavy_tails(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The percentage of independent values that get ``extreme_value``, by law and length."""
    laws: dict[str, Callable[[tuple[int, int]], np.ndarray]] = {
        "t4": lambda size: rng.standard_t(4, size),
        "t3": lambda size: rng.standard_t(3, size),
        "log squares": lambda size: np.log(rng.standard_t(4, size) ** 2),
        "rainfall": lambda size: rng.gamma(0.7, 8, size).round(1) * (rng.random(size) < 0.3),
        "sparse counts": lambda size: rng.negative_binomial(0.3, 0.4, size),
    }
    table = {
        name: {n: shares(dated(law((n, count))), "lw")["extreme_value"] for n in LENGTHS}
        for name, law in laws.items()
    }
    return pd.DataFrame(table).T


def faults(n: int, count: int, rng: np.random.Generator) -> dict[tuple[str, str], np.ndarray]:
    """Faulty series by check and fault. Sizes are in standard deviations of an innovation."""
    memory = clean(n, 0.3, "none", count, rng)
    walk = clean(n, 1.0, "none", count, rng)
    time = np.arange(n)[:, None]
    year = np.cos(2 * np.pi * time / (12 if n < 1000 else 365.25))
    middle = time == n // 2
    return {
        ("seasonal", "amplitude 1, d = 0.3"): memory + year,
        ("seasonal", "amplitude 2, d = 0.3"): memory + 2 * year,
        ("extreme_value", "one -999"): np.where(middle, -999, memory),
        ("extreme_value", "a tenth -999, in a run"): np.where(time // (n // 10) == 4, -999, memory),
        ("extreme_value", "outlier of 20, d = 0.3"): memory + 20 * middle,
        ("extreme_value", "outlier of 40, d = 0.3"): memory + 40 * middle,
        ("extreme_value", "outlier of 30, d = 1"): walk + 30 * middle,
        ("drift", "drift of 0.2, d = 1"): walk + 0.2 * time,
        ("drift", "drift of 0.8, d = 1"): walk + 0.8 * time,
        ("drift", "total rise of 5, d = 0.3"): memory + 5 * time / n,
    }


def power(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The percentage of faulty series that get their caution from ``whittle``."""
    table = {
        n: {key: shares(dated(y), "whittle")[key[0]] for key, y in faults(n, count, rng).items()}
        for n in LENGTHS
    }
    return pd.DataFrame(table)


def main(seed: int = 31415, count: int = 500) -> None:
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(false_alarms(count, rng))
    by_method = rows.drop(columns=["n", "d", "short_run"]).groupby("method", sort=False)
    tables = {
        "Clean series, mean over the designs": by_method.mean(),
        "Clean series, worst designs": rows.loc[by_method["any"].idxmax()],
        "Heavy tails": heavy_tails(count, rng),
        "Power": power(count, rng),
    }
    for title, table in tables.items():
        print(f"{title} (%)\n{table.round(1).to_string()}\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
