"""The test of temporal aggregation."""

import itertools
from typing import ClassVar

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import spectrum


class Aggregation(SpectralTest):
    """Ohanissian, Russell and Tsay (2008), on log-periodogram estimates.

    Block sums keep the low ordinates, so the regressions are nested, and the steps from one
    estimate to the next are uncorrelated, with the difference of the two variances as theirs.
    """

    null = "d is the same at every level of temporal aggregation"
    defaults: ClassVar = {"bandwidth": 0.65, "levels": (1, 2, 4, 8)}
    own_fields = ("d",)

    def configure(self) -> None:
        super().configure()
        self.levels = sorted(
            {checks.whole("each of levels", k, 1) for k in np.ravel(self.options["levels"])}
        )
        if len(self.levels) < 2 or not isinstance(self.whittle.bandwidth, float):
            raise ValueError(
                "'aggregation' needs two or more levels, and a bandwidth that is an exponent "
                "such as 0.65."
            )
        self.minimum = max(self.minimum, 16 * self.levels[-1])

    def analyse(self, series: Residuals) -> Fields:
        n = series.n // self.levels[-1] * self.levels[-1]
        sizes = [self.size(n // k) for k in self.levels]
        if len(set(sizes)) < len(sizes) or not all(
            self.whittle.allows(m, n // k) for m, k in zip(sizes, self.levels, strict=True)
        ):
            return self.refuse(series)
        fits = []
        for k, m in zip(self.levels, sizes, strict=True):
            sums = series.y[:, : n // k * k].reshape(len(series), -1, k).sum(axis=2)
            x = -2 * spectrum.log_frequencies(n, m)
            x -= x.mean()
            fits.append(
                (
                    (spectrum.safe_log(spectrum.ordinates(sums, m)) * x).sum(axis=1) / (x @ x),
                    np.pi**2 / 6 / (x @ x),
                )
            )
        statistic = sum((b[0] - a[0]) ** 2 / (b[1] - a[1]) for a, b in itertools.pairwise(fits))
        pvalue = scipy.special.chdtrc(len(fits) - 1, statistic)
        return {
            "statistic": statistic,
            "pvalue": pvalue,
            "d": fits[0][0],
            "_seasonal_period": series.seasonal_period(np.full(len(series), sizes[0])),
        }
