"""Long memory or a level shift in the Nile at Aswan, 1871 to 1970."""

import pandas as pd
from matplotlib import pyplot

import lrdframe

nile = lrdframe.datasets.load("nile_flow")
fit = nile.lrd.fit()
print(fit.summary(), fit.events().round(2), sep="\n\n", end="\n\n")

results = {
    "kalman, which takes the shift for memory": nile.lrd.estimate("kalman"),
    "the fit, given the shift": fit.estimates,
    "the average, with and without it": nile.lrd.estimate(),
}
print(pd.DataFrame(results.values(), results.keys())[["d", "ci_low", "ci_high"]].round(2))

_, (left, right) = pyplot.subplots(1, 2, figsize=(12, 3.8), sharey=True, layout="constrained")
fit.plot.components(ax=left).set_title("What the fit found")
fit.plot.forecast(30, past=100, ax=right).set_title("The forecast keeps the new level")
pyplot.savefig("nile_shift.png")
