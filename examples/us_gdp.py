"""Log US real GDP, 1959 to 2009: is its growth a fixed drift, or memory in the growth rate?"""

import numpy as np
import pandas as pd
from matplotlib import pyplot

import lrdframe

gdp = (100 * np.log(lrdframe.datasets.load("us_macro")["realgdp"])).rename("100 log GDP")

# With d near 1.5, growth that is slow to change looks much like a drift. A user who knows that
# there is a drift should say so: a term that is given is taken as known.
choices = {"trend weighed": "auto", "trend given": "ct"}
results = [gdp.lrd.estimate(trend=trend) for trend in choices.values()]
shown = ["d", "ci_low", "ci_high", "weight_trend"]
print(pd.DataFrame(results, choices.keys())[shown].round(2), end="\n\n")

fit = gdp.lrd.fit(trend="ct")
print(fit.summary())

_, (left, right) = pyplot.subplots(1, 2, figsize=(12, 3.8), layout="constrained")
fit.plot.components(ax=left).set_title("The drift")
fit.plot.forecast(20, ax=right).set_title("Five years ahead")
pyplot.savefig("us_gdp.png")
