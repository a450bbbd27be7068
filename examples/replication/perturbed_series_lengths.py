"""Arteche (2005): the mean and median lengths of the intervals in Tables 3 to 5.

The series, the fits and the rule for agreement are those of ``perturbed_series.py``. The harness
has no statistic for a length, so the cells are compared here.
"""

import argparse
import zlib
from pathlib import Path
from typing import Any

import harness
import numpy as np
import pandas as pd
import perturbed_series
from perturbed_series import Design

PUBLISHED = Path(__file__).parent / "published" / "perturbed_series_lengths.csv"
ROUNDING = 0.0005  # The paper prints three decimals.


def published_cells() -> pd.DataFrame:
    """A row for each legible cell."""
    table = pd.read_csv(PUBLISHED)
    keys = table.columns.drop(list(perturbed_series.OPTIONS))
    cells = table.melt(keys, var_name="estimator", value_name="published")
    return cells.dropna(subset="published")


def median_spread(values: np.ndarray) -> float:
    """The standard error of the median, times the square root of the number of values.

    The share of values below the true median has the standard deviation 1 / (2 sqrt(count)). The
    quantiles at two of those on each side of 1/2 are therefore four standard errors apart.
    """
    root_count = np.sqrt(len(values))
    low, high = np.quantile(values, [0.5 - 1 / root_count, 0.5 + 1 / root_count])
    return float(root_count * (high - low) / 4)


def measure(cell: dict[str, Any], reps: int, seed: int) -> dict[str, float]:
    """Our value of a cell, and the simulation error of its difference from the paper's."""
    design = Design(*(cell[key] for key in Design._fields))
    design_seed = seed + zlib.crc32(" ".join(map(str, design)).encode())  # as in the harness
    results = perturbed_series.run(design, reps, design_seed)[cell["estimator"]]
    lengths = results[f"length {cell['se']}"].dropna().to_numpy()
    if cell["statistic"] == "mean":
        ours = lengths.mean()
        spread = lengths.std()
    else:
        ours = np.median(lengths)
        spread = median_spread(lengths)
    error = spread * np.sqrt(1 / reps + 1 / harness.PUBLISHED_REPS)
    return {"ours": ours, "error": error, "reps": reps}


def compare(reps: int, seed: int = 0, only: str | None = None) -> pd.DataFrame:
    """Every cell, or those that match the query ``only``."""
    cells = published_cells()
    if only is not None:
        cells = cells.query(only)
    rows = [cell | measure(cell, reps, seed) for cell in cells.to_dict("records")]
    result = pd.DataFrame(rows).sort_values("table", kind="stable")
    tolerance = harness.LIMIT * result["error"] + ROUNDING
    return result.assign(agrees=abs(result["ours"] - result["published"]) <= tolerance)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rerun the interval lengths of Arteche (2005).")
    parser.add_argument("--reps", type=int, default=harness.PUBLISHED_REPS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", help='a query on the cells, such as "table == 3 and n == 1024"')
    parser.add_argument("--csv", help="also write the cells to this file")
    parser.add_argument("--misses", help="write the cells that do not agree to this file")
    args = parser.parse_args()
    result = compare(args.reps, args.seed, args.only)
    print(result.to_string(index=False, float_format="{:.4g}".format))
    print(f"\nCells within {harness.LIMIT:g} simulation errors:")
    print(result.groupby("table")["agrees"].agg(agree="sum", of="size").to_string())
    if args.csv:
        result.to_csv(args.csv, index=False)
    if args.misses:
        misses = result[~result["agrees"]].drop(columns="agrees")
        misses.to_csv(args.misses, index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
