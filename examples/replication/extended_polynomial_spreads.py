"""The credit spreads of the extended local polynomial Whittle paper, on monthly yields.

The paper has daily Aaa, Baa and 30-year Treasury yields, which no package here carries. arch has
monthly Aaa and Baa yields, so this covers three of its six series at a coarser step.
"""

import arch.data.default
import numpy as np
import pandas as pd

import lrdframe

PERIODS = {"1986 to 2002": slice("1986-01", "2002-02"), "1919 to 2018": slice("1919", "2018")}
METHODS = ("lw", "lpw", "extlw", "extlpw")
EXPONENTS = (0.5, 0.65, 0.8)


def log_yields() -> pd.DataFrame:
    """The log yields, and the spread as the difference of the logs."""
    logs = np.log(arch.data.default.load())
    return pd.DataFrame(
        {"Aaa": logs["AAA"], "Baa": logs["BAA"], "Baa - Aaa": logs["BAA"] - logs["AAA"]}
    )


def estimates(series: pd.DataFrame) -> pd.DataFrame:
    """d and its standard error, for each method, bandwidth and series."""
    results = {
        (method, exponent): lrdframe.estimate(series, method, bandwidth=exponent, errors="ignore")
        for method in METHODS
        for exponent in EXPONENTS
    }
    return pd.concat(results, names=["method", "exponent", "series"])[["d", "se"]]


def spurious_memory_pvalues(series: pd.DataFrame) -> pd.DataFrame:
    """The paper's two checks: temporal aggregation, and four subperiods of equal length."""
    aggregation = series.lrd.test("aggregation")
    # "split" uses plain local Whittle, so it needs the stationary changes.
    subperiods = series.diff().lrd.test("split", blocks=4)
    return pd.DataFrame({"aggregation": aggregation["pvalue"], "subperiods": subperiods["pvalue"]})


if __name__ == "__main__":
    for label, period in PERIODS.items():
        sample = log_yields().loc[period]
        print(f"\n{label}: {len(sample):,} months")
        print(estimates(sample).unstack("series").round(2).to_string())
        print(spurious_memory_pvalues(sample).round(3).to_string())
