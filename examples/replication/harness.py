"""Rerun a paper's tables and print each cell beside the published one.

``published/<paper>.csv`` has a row for each design and statistic, and a column for each estimator.
The simulation error is that of the difference, so it counts the paper's 1,000 replications too.
"""

import argparse
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

PUBLISHED_REPS = 1000
LIMIT = 4.0  # simulation errors
DECIMALS = {"two_step": 3, "perturbed_series": 3, "se ratio": 3, "variance": 6}  # otherwise 4

# Takes a design, an estimator's name in the paper, the number of replications and a seed.
Study = Callable[[Any, str, int, int], pd.DataFrame]
Formula = Callable[[dict[str, Any]], float]


def measure(cell: dict[str, Any], results: pd.DataFrame) -> tuple[float, float]:
    """A cell's statistic, and the standard deviation of one replication's influence on it."""
    statistic, field = cell["statistic"], cell.get("field", "d")
    if statistic.startswith("coverage"):
        share = (results[statistic].sum() + 2) / (len(results) + 4)
        return results[statistic].mean(), np.sqrt(share * (1 - share))
    values, truth = results[field].dropna().to_numpy(float), cell.get(field, cell.get("ma"))
    if statistic in ("mean", "bias"):
        return values.mean() - truth * (statistic == "bias"), values.std()
    squares = (values - (truth if "mse" in statistic else values.mean())) ** 2
    if statistic in ("mse", "variance"):
        return squares.mean(), squares.std()
    return np.sqrt(squares.mean()), squares.std() / (2 * np.sqrt(squares.mean()) + 1e-12)


def compare(
    paper: str,
    study: Study,
    reps: int,
    seed: int = 0,
    only: str | None = None,
    slow: tuple[str, ...] = (),
    formula: Formula | None = None,
) -> pd.DataFrame:
    """Every cell, or those that match the query ``only``. ``formula`` gives standard errors in
    theory.
    """
    table = pd.read_csv(Path(__file__).parent / "published" / f"{paper}.csv")
    keys = list(table.columns[: table.columns.get_loc("statistic")])
    cells = table.melt([*keys, "statistic"], var_name="estimator", value_name="published").dropna(
        subset="published"
    )
    cells = cells if only is None else cells.query(only)
    in_theory = cells["statistic"].str.startswith("se")
    rows = [
        cell | {"ours": formula(cell), "error": 0.0}
        for cell in cells[in_theory].to_dict("records")
        if formula
    ]
    design_keys = [key for key in keys if key not in ("table", "panel", "field")]
    for values, group in cells[~in_theory].groupby(
        [*design_keys, "estimator"], sort=False, dropna=False
    ):
        *design, estimator = values
        count = max(reps // 10, 20) if estimator in slow else reps
        results = study(
            next(group.itertuples()),
            estimator,
            count,
            seed + zlib.crc32(" ".join(map(str, design)).encode()),
        )
        for cell in group.to_dict("records"):
            ours, spread = measure(cell, results)
            rows.append(
                cell
                | {
                    "ours": ours,
                    "error": spread * np.sqrt(1 / count + 1 / PUBLISHED_REPS),
                    "reps": count,
                }
            )
    result = pd.DataFrame(rows).sort_values("table", kind="stable")
    rounding = 0.5 * 10.0 ** -result["statistic"].map(
        lambda name: DECIMALS.get(name, DECIMALS.get(paper, 4))
    )
    return result.assign(
        agrees=abs(result["ours"] - result["published"]) <= LIMIT * result["error"] + rounding
    )


def main(
    paper: str, study: Study, slow: tuple[str, ...] = (), formula: Formula | None = None
) -> None:
    parser = argparse.ArgumentParser(description=f"Rerun the tables of {paper}.")
    parser.add_argument("--reps", type=int, default=PUBLISHED_REPS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", help='a query on the cells, such as "table == 2 and d == 0.4"')
    parser.add_argument("--csv", help="also write the cells to this file")
    parser.add_argument("--misses", help="write the cells that do not agree to this file")
    args = parser.parse_args()
    result = compare(paper, study, args.reps, args.seed, args.only, slow, formula)
    print(result.to_string(index=False, float_format="{:.4g}".format, na_rep=""))
    if slow:
        print(
            f"\n{', '.join(slow)}: a tenth of the replications, at least 20, because they are slow."
        )
    print(f"\nCells within {LIMIT:g} simulation errors:")
    print(result.groupby("table")["agrees"].agg(agree="sum", of="size").to_string())
    if args.csv:
        result.to_csv(args.csv, index=False)
    if args.misses:
        misses = result[~result["agrees"]].drop(columns="agrees").dropna(axis=1, how="all")
        misses.to_csv(args.misses, index=False, float_format="%.4g")
