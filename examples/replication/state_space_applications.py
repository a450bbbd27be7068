"""Tables 9 and 10 of the state-space paper: the volatility of the S&P 500, and US core inflation.

Neither series is quite the paper's, so each gap is given in standard errors, with no verdict.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import state_space
from arch.data import sp500

import lrdframe

VOLATILITY_TABLE = 9
INFLATION_TABLE = 10
INFLATION_MONTHS = slice("1965-02", "2011-02")  # the 553 of Table 10
GREAT_MODERATION = "1984-01"


def published() -> pd.DataFrame:
    """A row for each published estimate."""
    table = pd.read_csv(Path(__file__).parent / "published" / "state_space_applications.csv")
    cells = table.melt(["table", "field"], var_name="estimator", value_name="published")
    return cells.dropna(subset="published")


def volatility() -> pd.Series:
    """The log squared weekly returns of the S&P 500 in percent, 2003 to 2010."""
    closes = sp500.load().loc["2003":"2010", "Adj Close"].resample("W-FRI").last()
    returns = 100 * np.log(closes).diff().dropna()
    return np.log(returns**2)


def inflation() -> pd.Series:
    """The monthly change in the log of core prices, in percent."""
    prices = lrdframe.datasets.load("us_core_cpi")
    return 100 * np.log(prices).diff().loc[INFLATION_MONTHS]


def specification(table: int, estimator: str) -> tuple[str, dict[str, Any]]:
    """The method and the options for one column of a table."""
    if estimator in state_space.SEMIPARAMETRIC:
        method, options = state_space.SEMIPARAMETRIC[estimator]
        if table == INFLATION_TABLE:
            return method, options | {"bandwidth": state_space.ACTUAL_EXPONENT}
        return method, options | {"bandwidth": state_space.HEADED_EXPONENT}
    if estimator == "MSS-AR":
        return "mss-ar", {}
    if estimator == "MSS-AR break":
        return "mss-ar", {"variance_break": GREAT_MODERATION}
    options = {"order": (1, 0), "trend": "n"}
    if estimator == "Whittle":
        options["normalized"] = False
    if estimator in state_space.STATE_SPACE:
        options["noise"] = table == VOLATILITY_TABLE
    return estimator, options


def estimate(panel: pd.DataFrame, table: int, estimator: str, **extra: Any) -> pd.DataFrame:
    """Fit each series less its sample mean, as the paper's footnote 2 says."""
    method, options = specification(table, estimator)
    centred = panel - panel.mean()
    return centred.lrd.estimate(method, errors="ignore", **options, **extra)


def compare(table: int) -> pd.DataFrame:
    """Our estimates beside those of one table."""
    series = volatility() if table == VOLATILITY_TABLE else inflation()
    cells = published()
    rows = []
    for estimator, column in cells[cells["table"] == table].groupby("estimator", sort=False):
        fit = estimate(series.to_frame(), table, estimator).iloc[0]
        for cell in column.to_dict("records"):
            field = cell["field"]
            se = fit["se" if field == "d" else f"se_{field}"]
            rows.append(cell | {"ours": fit[field], "se": se, "status": fit["status"]})
    result = pd.DataFrame(rows)
    return result.assign(gap=(result["ours"] - result["published"]) / result["se"])


if __name__ == "__main__":
    for number in (VOLATILITY_TABLE, INFLATION_TABLE):
        print(compare(number).to_string(index=False, float_format="{:.4f}".format), end="\n\n")
