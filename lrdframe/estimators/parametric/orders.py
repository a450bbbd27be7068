"""The orders of a model's lag polynomials, and the slots of theta that those take."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from lrdframe.estimators.parametric.polynomial import Polynomial
from lrdframe.kernels.arfima import ARMA

_AR, _MA = 1, -1  # the signs of the polynomials


class Orders(NamedTuple):
    """ARMA(p, q), times a seasonal ARMA in L^period. The period is 0 without a seasonal part."""

    p: int
    q: int
    seasonal_p: int = 0
    seasonal_q: int = 0
    period: int = 0

    @property
    def lags(self) -> tuple[int, int]:
        """The orders of the AR and MA polynomials, multiplied out."""
        return self.p + self.period * self.seasonal_p, self.q + self.period * self.seasonal_q

    @property
    def is_seasonal(self) -> bool:
        return self.seasonal_p + self.seasonal_q > 0

    @property
    def names(self) -> tuple[str, ...]:
        """Of the coefficients, in the order of the results."""
        return tuple(name for polynomial in self.polynomials() for name in polynomial.names)

    def fields(self) -> dict[str, int]:
        """The orders as a result gives them."""
        seasonal = {"seasonal_p": self.seasonal_p, "seasonal_q": self.seasonal_q}
        return {"p": self.p, "q": self.q} | (seasonal if self.period else {})

    def polynomials(self) -> list[Polynomial]:
        """AR and MA, in the slots that the filters read; or else four factors after those slots."""
        if not self.is_seasonal:
            return [
                Polynomial("ar", ARMA, self.p, _AR),
                Polynomial("ma", ARMA + self.p, self.q, _MA),
            ]
        ar = Polynomial("ar", ARMA + sum(self.lags), self.p, _AR)
        ma = Polynomial("ma", ar.slots.stop, self.q, _MA)
        sar = Polynomial("sar", ma.slots.stop, self.seasonal_p, _AR, self.period)
        sma = Polynomial("sma", sar.slots.stop, self.seasonal_q, _MA, self.period)
        return [ar, ma, sar, sma]

    def nested(self) -> Iterator["Orders"]:
        """These orders and all lower ones, from the lowest up."""
        ranges = (range(order + 1) for order in (self.seasonal_p, self.seasonal_q, self.p, self.q))
        for seasonal_p, seasonal_q, p, q in itertools.product(*ranges):
            yield Orders(p, q, seasonal_p, seasonal_q, self.period)
