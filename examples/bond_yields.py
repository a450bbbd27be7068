"""The bandwidth sweep on Moody's Aaa and Baa yields. Needs the arch package for the data."""

import numpy as np
from arch.data import default
from matplotlib import pyplot

import lrdframe  # noqa: F401

yields = np.log(default.load())
yields["spread"] = yields["BAA"] - yields["AAA"]
print(yields.lrd.estimate("extlpw", bandwidth=0.8).round(3))

# Plain local Whittle cannot rise much above 1, so the extended estimators are the ones to read.
_, axes = pyplot.subplots(1, 3, figsize=(12, 3.8), sharey=True, layout="constrained")
for ax, name in zip(axes, yields, strict=True):
    yields[name].lrd.plot.sweep(["extlw", "extlpw"], bandwidths=range(30, 400, 5), ax=ax)
    ax.set(title=f"log {name}", ylim=(0.4, 1.5))
pyplot.savefig("bond_yields.png")
