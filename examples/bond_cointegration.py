"""Do Moody's Aaa and Baa yields move together? Needs the arch package for the data."""

from arch.data import default
from matplotlib import pyplot

import lrdframe  # noqa: F401

yields = default.load()[["BAA", "AAA"]]
c = yields.lrd.cointegration()
print(c.summary())

# The slope is near 1, so the residual is nearly the credit spread. It has less memory than the
# yields, but is far from the short memory that a classical test of cointegration looks for.
for bandwidth in (0.55, 0.65, 0.75):
    other = yields.lrd.cointegration(bandwidth, rank_bandwidth=bandwidth - 0.1, errors="ignore")
    print(
        f"bandwidth {bandwidth}: d = {other.d:.2f}, "
        f"residual d = {other.d_residual['BAA']:.2f}, p = {other.pvalue:.3f}"
    )

upper, lower = c.plot()
upper.set(title="Moody's corporate bond yields", ylabel="percent")
lower.set(ylabel="residual, percentage points")
pyplot.savefig("bond_cointegration.png")
