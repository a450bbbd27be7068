"""Fill the gaps in the weekly Mauna Loa CO2 record, and forecast it."""

import pandas as pd
from matplotlib import pyplot

import lrdframe

co2 = lrdframe.datasets.load("co2_weekly")
fit = co2.lrd.fit("kalman", noise=True, trend="ctt", season="year")
print(fit.summary(), end="\n\n")
print(fit.smooth()[co2.isna()].loc["1964"].round(2))

_, (left, right) = pyplot.subplots(1, 2, figsize=(12, 3.8), layout="constrained")
fit.plot.smooth(ax=left).set(
    xlim=pd.to_datetime(["1962-06", "1965-01"]), ylim=(314, 324), title="The longest gap"
)
fit.plot.forecast(104, past=200, ax=right).set_title("Two years ahead")
pyplot.savefig("co2_gaps.png")
