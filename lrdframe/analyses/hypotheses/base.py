"""What the hypothesis tests share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.options._analyses import Hypothesis
from lrdframe.options._declaration import common_defaults, own_defaults


class Test(Detrending):
    """A subclass checks its options in ``configure``, and gives its fields from ``analyse``."""

    judges_memory = True
    null = ""  # the null hypothesis, in words
    own_fields: tuple[str, ...] = ()  # those besides the statistic and the p-value
    gap_remedy = (
        "use the tests 'memory' or 'shifts', or pass missing='drop', 'interpolate' or 'ffill'"
    )

    def __init__(self, name: str, options: Mapping[str, Any], exog: tuple[str, ...]) -> None:
        defaults = own_defaults(Hypothesis, name) | common_defaults(Hypothesis)
        super().__init__(name, defaults, options, exog)
        self.adjust = checks.choice("adjust", self.options["adjust"], (None, "fdr"))
        self.configure()
        self.fields = ("statistic", "pvalue", *self.own_fields, "nobs", "n_missing", "status")
        self.fields += ("caution",)

    def configure(self) -> None:
        """Read and check the test's own options."""

    def attrs(self) -> dict[str, str]:
        return super().attrs() | {"null": self.null}


class SpectralTest(Test):
    """A test on the lowest frequencies, whose bandwidth is read as local Whittle's is."""

    def configure(self) -> None:
        if self.options["bandwidth"] == "auto":
            raise ValueError(f"The test {self.name!r} needs a number as bandwidth, not 'auto'.")
        whittle = registry.estimator("lw", {"bandwidth": self.options["bandwidth"]})
        assert isinstance(whittle, Local)
        self.whittle: Local = whittle

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        self.whittle.check_bandwidth(self.whittle.bandwidth, longest)

    def frequencies(self, n: int) -> int:
        """The number of frequencies that the bandwidth means for n values."""
        return self.whittle.size(self.whittle.bandwidth, n)


def too_short(series: Residuals) -> Fields:
    """The result for series that have too few frequencies for the bandwidth."""
    return {"status": np.full(len(series), Status.too_short)}
