"""Long-memory stochastic volatility in daily S&P 500 returns. Needs arch for the data."""

import numpy as np
from arch.data import sp500
from matplotlib import pyplot

import lrdframe  # noqa: F401

returns = 100 * np.log(sp500.load()["Adj Close"]).diff().dropna()
log_squares = returns.lrd.log_squared().rename("log squared return")

# The noise in log squares pulls the usual estimators towards zero.
print(log_squares.lrd.sweep(["lw", "lwn"], bandwidths=[100, 900]).round(3), end="\n\n")
fit = log_squares.lrd.fit("kalman", noise=True)
print(fit.summary())
print(f"For normal returns the noise variance would be pi^2 / 2 = {np.pi**2 / 2:.2f}.")

_, (top, bottom) = pyplot.subplots(2, figsize=(9, 6), sharex=True, layout="constrained")
fit.plot.smooth(ax=top).set(ylim=(-10, 5), xlabel="")
volatility = np.exp((fit.smooth()[["mean", "lower", "upper"]] + 1.27) / 2)  # E log z^2 = -1.27
bottom.plot(returns.abs(), color="0.75", linewidth=0.5, label="absolute return")
bottom.plot(volatility["mean"], label="smoothed volatility")
bottom.fill_between(volatility.index, volatility["lower"], volatility["upper"], alpha=0.3, zorder=2)
bottom.set(ylabel="% a day", ylim=(0, 7))
bottom.legend(frameon=False)
pyplot.savefig("volatility.png")
