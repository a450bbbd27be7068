"""Forecasts of S&P 500 volatility from its daily range, against HAR. Needs arch for the data."""

import numpy as np
from arch.data import sp500
from matplotlib import pyplot

import lrdframe  # noqa: F401

prices = sp500.load()
# Parkinson's (1980) estimate, in % a day. Its log is close to normal, which suits every model here.
volatility = 100 * np.log(prices["High"] / prices["Low"]) / np.sqrt(4 * np.log(2))
log_volatility = np.log(volatility).rename("log volatility")

# A month ahead, every two weeks, from the last four years. The model is chosen anew once a year.
b = log_volatility.lrd.backtest(h=22, window=1000, step=10, refit=25)
print(b, end="\n\n")
print("Mean over the 22 horizons:")
means = b.scores.groupby("model", sort=False).mean()
print(means[["rmse", "mae", "mase", "coverage", "interval_score"]].round(3))

_, (left, right) = pyplot.subplots(
    1, 2, figsize=(12, 3.8), width_ratios=(2, 1), layout="constrained"
)
b.plot(5, ax=left).set_title("S&P 500 daily range")
b.plot.scores("rmse", ax=right).set_title("Accuracy by horizon")
pyplot.savefig("range_volatility.png")
