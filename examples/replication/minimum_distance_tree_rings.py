"""Table 8 of Zevallos and Palma (2013): fractional noise fitted to the Mammoth Creek tree rings.

The series may not be distributed, so this script takes the path of your copy. tests/data/README.md
describes the file.

The table's periods are printed against the wrong rows. The published file has each row's label as
printed, and the period to which the row's figures belong.
"""

import argparse
from pathlib import Path
from typing import Any

import minimum_distance
import pandas as pd

PUBLISHED = Path(__file__).parent / "published" / "minimum_distance_tree_rings.csv"
ESTIMATORS = ["MDEFF", "HR", "Whittle", "Kalman"]
FIRST_YEAR = 1
LAST_YEAR = 1989
STATED_SPLIT = 989  # the last year of the early period
ROUNDING = 0.0005  # The paper prints three decimals, and nothing here is simulated.


def periods(rings: pd.Series, split: int) -> dict[str, pd.Series]:
    """The three stretches of the series that the table fits."""
    whole = rings.loc[FIRST_YEAR:LAST_YEAR]
    return {"whole": whole, "early": whole.loc[:split], "late": whole.loc[split + 1 :]}


def measure(cell: dict[str, Any], rings: pd.Series) -> float:
    """Our value of a cell, with the conventions of the paper's simulations."""
    result = minimum_distance.estimate(rings.to_frame(), cell["estimator"], q=0, lags=cell["lags"])
    return float(result[cell["field"]].item())


def compare(rings: pd.Series, split: int = STATED_SPLIT) -> pd.DataFrame:
    """Every cell beside ours, for ring widths that are indexed by year."""
    table = pd.read_csv(PUBLISHED)
    cells = table.melt(table.columns.drop(ESTIMATORS), var_name="estimator", value_name="published")
    cells = cells.dropna(subset="published")
    stretches = periods(rings, split)
    cells["ours"] = [measure(cell, stretches[cell["period"]]) for cell in cells.to_dict("records")]
    return cells.assign(agrees=abs(cells["ours"] - cells["published"]) <= ROUNDING)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rerun Table 8 of Zevallos and Palma (2013).")
    parser.add_argument("data", help="the path of mammoth_creek.csv, with the columns year,value")
    parser.add_argument(
        "--split", type=int, default=STATED_SPLIT, help="the last year of the early period"
    )
    parser.add_argument("--misses", help="write the cells that do not agree to this file")
    args = parser.parse_args()
    rings = pd.read_csv(args.data, index_col="year")["value"]
    result = compare(rings, args.split)
    print(result.to_string(index=False, float_format="{:.4g}".format))
    print(f"\nCells within rounding: {result['agrees'].sum()} of {len(result)}")
    if args.misses:
        misses = result[~result["agrees"]].drop(columns="agrees")
        misses.to_csv(args.misses, index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
