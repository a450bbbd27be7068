"""Figures 1 to 7 of Baillie and Kapetanios: impulse responses by three methods.

Each curve is a mean over the replications. The printed table gives its distance from the true
response, and that of a single series' estimate.
"""

import argparse

import numpy as np
import pandas as pd
import two_step
from matplotlib.figure import Figure
from two_step import Conventions, Design

HORIZON = 40
LENGTHS = (200, 1000)
FIGURES = {  # the paper's number for each (d, ar1)
    1: (0.3, 0.5),
    2: (0.3, 0.95),
    3: (0.49, 0.5),
    4: (0.49, 0.95),
    5: (0.6, 0.95),
    6: (0.8, 0.5),
    7: (0.8, 0.95),
}
STYLES = {"two-step": ("tab:red", "--"), "MLE": ("tab:blue", ":"), "sieve": ("tab:green", "-.")}

Curves = dict[str, pd.DataFrame]  # for each method, horizon x replication


def responses(estimates: pd.DataFrame) -> pd.DataFrame:
    """The weights of (1 - L)^-d / (1 - ar1 L) at lags 1 to HORIZON, for each row of estimates."""
    lags = np.arange(HORIZON + 1)[:, None]
    short_run = pd.DataFrame(estimates["ar1"].to_numpy() ** lags, columns=estimates.index)
    return short_run.lrd.fracint(estimates["d"]).iloc[1:]


def true_response(design: Design) -> pd.Series:
    return responses(pd.DataFrame([design]))[0]


def estimate(design: Design, reps: int, seed: int, rules: Conventions = two_step.PAPER) -> Curves:
    """Every method's responses, from the same series."""
    panel = two_step.simulate(design, reps, seed, rules)
    m = two_step.bandwidth(design)
    return {
        "two-step": responses(two_step.two_step(panel, design, m, rules)),
        "MLE": responses(two_step.mle(panel, design, rules)),
        "sieve": panel.lrd.irf(HORIZON, **two_step.NO_MEAN)["mean"].iloc[1:],
    }


def distance(curves: pd.DataFrame, truth: pd.Series) -> pd.Series:
    """Each curve's root mean squared error over the lags, as a share of the truth's size."""
    squares = curves.sub(truth, axis=0) ** 2
    return (squares.mean() / (truth**2).mean()) ** 0.5


def summarise(design: Design, curves: Curves) -> pd.Series:
    """For each method, the distance of the mean curve, and the median distance of one series'."""
    truth = true_response(design)
    means = pd.DataFrame({name: each.mean(axis=1) for name, each in curves.items()})
    medians = pd.Series({name: distance(each, truth).median() for name, each in curves.items()})
    return pd.concat({"mean curve": distance(means, truth), "one series": medians})


def draw(results: dict[tuple[int, Design], Curves]) -> Figure:
    """A row for each of the paper's figures, and a column for each length."""
    figure = Figure(figsize=(7.5, 12), layout="constrained")
    grid = figure.subplots(len(FIGURES), len(LENGTHS), sharex=True)
    for axes, ((number, design), curves) in zip(grid.flat, results.items(), strict=False):
        axes.plot(true_response(design), color="black", linewidth=1, label="true")
        for name, (colour, line) in STYLES.items():
            axes.plot(curves[name].mean(axis=1), color=colour, linestyle=line, label=name)
        title = f"Figure {number}: d = {design.d}, ar1 = {design.ar1}, n = {design.n}"
        axes.set_title(title, fontsize="medium")
    grid[0, 0].legend(frameon=False)
    figure.supxlabel("lag")
    figure.supylabel("mean response to a unit innovation")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--image", default="two_step_responses.png")
    parser.add_argument("--burn-in", type=int, default=two_step.PAPER.burn_in)
    args = parser.parse_args()
    rules = Conventions(burn_in=args.burn_in)

    results = {}
    rows = {}
    for number, (d, ar1) in FIGURES.items():
        for n in LENGTHS:
            design = Design(n, d, ar1)
            curves = estimate(design, args.reps, args.seed, rules)
            results[number, design] = curves
            rows[n, number, d, ar1] = summarise(design, curves)
    table = pd.DataFrame(rows).T.rename_axis(["n", "figure", "d", "ar1"]).sort_index()
    print(table.round(2).to_string())
    draw(results).savefig(args.image, dpi=75)


if __name__ == "__main__":
    main()
