"""What each convention does to the tables of Baillie and Kapetanios, and why some cells miss.

Each experiment reruns some cells with one thing changed, and counts those that agree. None of them
enters the count of two_step.py.
"""

import argparse
import functools
from pathlib import Path
from typing import Any

import harness
import pandas as pd
import two_step
from two_step import Conventions, Design

import lrdframe

PUBLISHED = Path(__file__).parent / "published" / "two_step.csv"
MISREAD = 0.5  # an error in d beyond this is nearer to d + 1 than to d


def changed(**changes: Any) -> harness.Study:
    """The paper's study under other conventions."""
    return functools.partial(two_step.study, rules=Conventions(**changes))


def unfiltered(design: Any, _estimator: str, reps: int, seed: int) -> pd.DataFrame:
    """A second step that forgets to filter: the autoregression of the series itself."""
    panel = two_step.simulate(design, reps, seed)
    return two_step.autoregression(panel, order=(len(two_step.ar_terms(design)), 0))


def published_mean_ar1(design: Any) -> float:
    """The mean of the MLE of ar1, by the paper's Table 2."""
    cells = pd.read_csv(PUBLISHED).set_index(["n", "d", "ar1", "field", "statistic"])
    return float(design.ar1 + cells.loc[(design.n, design.d, design.ar1, "ar1", "bias"), "MLE"])


def partly_rival(design: Any, _estimator: str, reps: int, seed: int) -> pd.DataFrame:
    """The MLE, but at the maximum near (d + 1, 0) in the series that favour it most.

    Their number is set by the published bias of ar1, so only the other statistics are evidence.
    """
    panel = two_step.simulate(design, reps, seed)
    near = two_step.mle(panel, design)
    far = two_step.mle(panel, Design(design.n, design.d + 1, ar1=0.0))
    by_gain = (far["loglik"] - near["loglik"]).sort_values(ascending=False).index
    mean_ar1 = near["ar1"].mean() + (far["ar1"] - near["ar1"])[by_gain].cumsum() / reps
    count = abs(mean_ar1 - published_mean_ar1(design)).argmin() + 1
    return pd.concat([far.loc[by_gain[:count]], near.loc[by_gain[count:]]])


TWO_STEP = "n == 200 and estimator == 'Two-step 0.5'"
MLE = "n == 200 and estimator == 'MLE'"
TWO_FREQUENCIES = "estimator == 'Two-step optimal' and (ar1 == 0.99 or (ar1 == 0.95 and n == 200))"
NEAR_UNIT_ROOT = (
    "ar1 == 0.99 and d >= 0.3 and estimator == 'MLE' and (field == 'd' or statistic == 'sd')"
)
AR2_BIASES = "table == 4 and statistic == 'bias'"

# For each experiment, the cells and the changed study.
EXPERIMENTS: dict[str, tuple[str, harness.Study]] = {
    "no padding": (TWO_STEP, changed(pad=False)),
    "first value kept": (TWO_STEP, changed(drop_first=False)),
    "no burn-in, two-step": (TWO_STEP, changed(burn_in=0)),
    "no burn-in, MLE": (MLE, changed(burn_in=0)),
    "global search": (MLE, changed(from_truth=False)),
    "d within 2 of zero": (TWO_FREQUENCIES, changed(bounds=(-2.0, 2.0))),
    "partly rival": (NEAR_UNIT_ROOT, partly_rival),
    "unfiltered": (f"{AR2_BIASES} and estimator != 'MLE' and field != 'd'", unfiltered),
    "long burn-in": (f"{AR2_BIASES} and estimator == 'MLE' and d >= 0.3", changed(burn_in=1000)),
}


def rival_shares(reps: int, seed: int) -> pd.Series:
    """How often ``css``, with its defaults, reads a persistent AR term as d + 1, and says so."""
    design = Design(n=200, d=0.3, ar1=0.95)
    panel = lrdframe.simulate(design.n, design.d, [design.ar1], columns=reps, seed=seed)
    fits = panel.lrd.estimate("css", order=(1, 0), errors="ignore")
    misread = abs(fits["d"] - design.d) > MISREAD
    flagged = (fits["caution"] & lrdframe.Caution.rival.value) > 0
    silent = (fits["caution"] == 0) & (fits["status"] == "ok")
    shares = {
        "misread": misread.mean(),
        "flagged, of the misread": flagged[misread].mean(),
        "flagged, of the rest": flagged[~misread].mean(),
        "misread with no status or caution": (misread & silent).mean(),
    }
    return pd.Series(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=harness.PUBLISHED_REPS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cells", action="store_true", help="print the cells of each experiment")
    args = parser.parse_args()
    for name, (only, study) in EXPERIMENTS.items():
        cells = harness.compare("two_step", study, args.reps, args.seed, only)
        print(f"{name}: {cells['agrees'].sum()} of {len(cells)} cells agree")
        if args.cells:
            print(cells.to_string(index=False, float_format="{:.3g}".format))
    print("\ncss at n = 200, d = 0.3 and ar1 = 0.95:")
    print(rival_shares(args.reps, args.seed).to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
