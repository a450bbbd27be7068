"""Tables 1, 2 and 4 (the AR(2) design) of Baillie and Kapetanios.

Their "Variance" panels in Tables 1 and 2 hold standard deviations. Their model has no mean, and
their MLE minimises the conditional sum of squares. docs/replication/two_step.md has the results.
"""

import dataclasses
import math
import warnings
from typing import Any, NamedTuple

import harness
import numpy as np
import pandas as pd

import lrdframe

NO_MEAN: dict[str, Any] = {"trend": "n", "errors": "ignore"}
FEWEST_FREQUENCIES = 2  # at one frequency the local Whittle objective does not depend on d


class Design(NamedTuple):
    """An ARFIMA(1, d, 0) or ARFIMA(2, d, 0) model, and the length of its series."""

    n: int
    d: float
    ar1: float
    ar2: float = 0.0


@dataclasses.dataclass(frozen=True)
class Conventions:
    """What the paper leaves unsaid. The defaults are inferred from its tables."""

    burn_in: int = 100  # values that are simulated from a zero past, and then discarded
    pad: bool = True  # an artefact of the paper's code: see padded
    drop_first: bool = True  # the second step leaves out the first p filtered values
    from_truth: bool = True  # the MLE is a local search from the true parameters
    bounds: tuple[float, float] = (-3.0, 4.0)  # of local Whittle's d: the widest that lw allows


PAPER = Conventions()


def ar_terms(design: Design) -> list[float]:
    return [design.ar1, design.ar2] if design.ar2 else [design.ar1]


def simulate(design: Design, reps: int, seed: int, rules: Conventions = PAPER) -> pd.DataFrame:
    """A column for each replication."""
    length = rules.burn_in + design.n
    ar = ar_terms(design)
    panel = lrdframe.simulate(length, design.d, ar, start="zero", columns=reps, seed=seed)
    return pd.DataFrame(panel.to_numpy()[rules.burn_in :])


def bandwidth(design: Design, optimal: bool = False) -> int:
    """The whole number nearest to n^0.5, or to the optimal bandwidth of the true model."""
    if not optimal:
        return round(math.sqrt(design.n))
    best = lrdframe.optimal_bandwidth("lw", design.n, d=design.d, ar=ar_terms(design))
    return max(round(best), FEWEST_FREQUENCIES)


def padded(panel: pd.DataFrame) -> pd.DataFrame:
    """The series, not demeaned, and then zeros up to a power of two, as some FFT routines add."""
    length = 2 ** math.ceil(math.log2(len(panel)))
    return panel.reindex(range(length), fill_value=0.0)


def local_whittle(panel: pd.DataFrame, m: int, rules: Conventions = PAPER) -> pd.Series:
    """The first step: d of each series, from m frequencies."""
    if rules.pad:
        panel = padded(panel)
    if m > FEWEST_FREQUENCIES:
        return panel.lrd.estimate("lw", bandwidth=m, bounds=rules.bounds, **NO_MEAN)["d"]
    # lrdframe refuses two frequencies. With two, the minimum is where I_1 = 2^(2d) I_2.
    power = panel.lrd.periodogram(**NO_MEAN)
    d: pd.Series = np.log2(power.iloc[0] / power.iloc[1]) / 2
    return d.clip(*rules.bounds)


def autoregression(panel: pd.DataFrame, **order: Any) -> pd.DataFrame:
    """Short-run terms alone, by the conditional sum of squares."""
    return panel.lrd.estimate("css", fixed={"d": 0.0}, **order, **NO_MEAN)


def two_step(
    panel: pd.DataFrame, design: Design, m: int, rules: Conventions = PAPER, **order: Any
) -> pd.DataFrame:
    """Local Whittle, then an autoregression of the filtered series: by default of the true order.

    These are the steps of ``lwtse``, taken apart so that the conventions can come between them.
    """
    p = len(ar_terms(design))
    d = local_whittle(panel, m, rules)
    with warnings.catch_warnings():
        # The paper's filter starts from a zero past, however far from zero the series begins.
        warnings.simplefilter("ignore", lrdframe.RangeWarning)
        filtered = panel.lrd.fracdiff(d)
    if rules.drop_first:
        filtered = filtered.iloc[p:]
    return autoregression(filtered, **(order or {"order": (p, 0)})).assign(d=d)


def mle(
    panel: pd.DataFrame, design: Design, rules: Conventions = PAPER, **order: Any
) -> pd.DataFrame:
    """d and the AR terms together: by default of the true order."""
    ar = ar_terms(design)
    options = order or {"order": (len(ar), 0)}
    if rules.from_truth:
        truth = {"d": design.d} | {f"ar{lag}": value for lag, value in enumerate(ar, 1)}
        options |= {"search": "local", "start": truth}
    return panel.lrd.estimate("css", **options, **NO_MEAN)


def study(
    design: Any, estimator: str, reps: int, seed: int, rules: Conventions = PAPER
) -> pd.DataFrame:
    panel = simulate(design, reps, seed, rules)
    if estimator == "MLE":
        return mle(panel, design, rules)
    m = bandwidth(design, optimal=estimator == "Two-step optimal")
    return two_step(panel, design, m, rules)


if __name__ == "__main__":
    harness.main("two_step", study)
