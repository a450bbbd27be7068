"""Long memory or level shifts in US core inflation, 1965 to 2011, beside the state-space paper."""

import pandas as pd
from matplotlib import pyplot

import lrdframe

inflation = lrdframe.datasets.load("us_core_inflation")
fits = {
    ("css (1, 0)", 0.5417): inflation.lrd.fit("css", order=(1, 0)),
    ("ss-ar (1, 0)", 0.5381): inflation.lrd.fit("ss-ar", order=(1, 0)),
    # The index is rounded to a tenth, and the rounding error in its changes pulls d below zero.
    ("mss-ar", 0.0266): inflation.lrd.fit("mss-ar"),
    ("mss-ar, variance break", 0.1319): inflation.lrd.fit("mss-ar", variance_break="1984-01"),
}
table = pd.DataFrame(
    [fit.estimates for fit in fits.values()],
    pd.MultiIndex.from_tuples(fits, names=["model", "d in Table 10"]),
)
print(
    table[["d", "se", "ar1", "shift_prob", "shift_var", "loglik"]].round(3).to_string(na_rep=""),
    end="\n\n",
)
print(
    pd.DataFrame(
        {
            name: inflation.lrd.test(name)[["statistic", "pvalue"]]
            for name in ("qu", "split", "aggregation")
        }
    )
)

fits["mss-ar, variance break", 0.1319].plot.shifts()
pyplot.savefig("inflation_shifts.png")
