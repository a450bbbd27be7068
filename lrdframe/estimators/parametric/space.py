"""The parameters of one model: which are free, where they may go, and what they mean.

A ``Space`` only gathers what its terms declare; see ``terms``. A *point* holds the free
coordinates. A *vector* has all the slots of theta, but coordinates in the free ones.
"""

from collections.abc import Sequence

import numpy as np

from lrdframe.estimators.parametric.orders import Orders
from lrdframe.estimators.parametric.terms import Fixed, InnovationVariance, Memory, Named, Term
from lrdframe.kernels.arfima import ARMA, MEMORY, Plan, blank_theta


class Space:
    """A model's terms, in the order in which results list them, and the values held fixed.

    ``p`` and ``q`` are the orders that the kernels take, with any seasonal factors multiplied out.
    """

    def __init__(
        self,
        memory: Memory,
        orders: Orders,
        variance: InnovationVariance,
        extras: Sequence[Term],
        fixed: Fixed,
    ) -> None:
        self.memory = memory
        self.orders = orders
        self.polynomials = orders.polynomials()
        self.variance = variance
        self.extras = extras
        self.fixed = fixed
        self.terms = (memory, *self.polynomials, variance, *extras)

        self.ar, self.ma = self.polynomials[:2]
        self.p, self.q = orders.lags
        self.parameters = [parameter for term in self.terms for parameter in term.parameters]
        self.names = tuple(parameter.name for parameter in self.parameters)

        # One entry of each list for each column of a point.
        owned = [(one, term) for term in self.terms for one in term.coordinates(fixed)]
        owned.sort(key=lambda pair: pair[0].slot)
        self.coordinates = [coordinate for coordinate, _ in owned]
        self.owners = [term for _, term in owned]
        self.free = [coordinate.slot for coordinate in self.coordinates]

    def has(self, kind: type[Term]) -> bool:
        return any(isinstance(term, kind) for term in self.terms)

    def columns(self, term: Term) -> np.ndarray:
        """Which columns of a point belong to one of the terms."""
        return np.array([owner is term for owner in self.owners], bool)

    def spectral_part(self, variance: InnovationVariance) -> "Space":
        """The terms that Whittle's likelihood can fit, with sigma2 treated as given here."""
        extras = [term for term in self.extras if term.spectral]
        return Space(self.memory, self.orders, variance, extras, self.fixed)

    def _blank(self, *shape: int) -> np.ndarray:
        return blank_theta(shape, self.polynomials[-1].slots.stop - ARMA)

    def _multiply_out(self, theta: np.ndarray) -> None:
        """Fill in the polynomials that the filters read, where they are products."""
        if self.orders.is_seasonal:
            ar = theta[..., ARMA : ARMA + self.p]
            ma = theta[..., ARMA + self.p : ARMA + self.p + self.q]
            for factor in self.polynomials:
                factor.multiply(theta, ar if factor.sign > 0 else ma)

    def neutral(self) -> np.ndarray:
        """A vector to start from. Raises if the fixed values allow no valid model."""
        vector = np.zeros_like(self._blank())
        for term in self.terms:
            term.start(self.fixed, vector)
        return vector

    def base(self, scale: np.ndarray) -> np.ndarray:
        """Series x slots, with the fixed values in place, for series of these scales."""
        theta = self._blank(len(scale))
        for term in self.terms:
            term.hold(self.fixed, scale, theta)
        return theta

    def plan(self, scale: np.ndarray, n: int, starts: np.ndarray) -> Plan:
        """The search of series of n steps from ``starts``, which is series x start x vector."""
        free = np.array(self.free, np.int64)
        low = np.empty((*starts.shape[:2], len(free)))
        high = np.empty_like(low)
        for column, coordinate in enumerate(self.coordinates):
            low[..., column], high[..., column] = coordinate.box(n)
        if MEMORY in self.free:
            # Each search keeps to the piece of d's range on which it starts.
            firsts, lasts = np.transpose(self.memory.pieces())
            piece = (starts[..., MEMORY, None] >= (lasts[:-1] + firsts[1:]) / 2).sum(axis=-1)
            low[..., 0], high[..., 0] = firsts[piece], lasts[piece]
        return Plan(
            p=self.p,
            q=self.q,
            scale_rule=self.variance.rule(self.fixed),
            polynomials=np.array([one.row(self.fixed) for one in self.polynomials], np.int64),
            free=free,
            base=self.base(scale),
            starts=np.ascontiguousarray(starts[..., free]),
            low=low,
            high=high,
            target=np.full(len(scale), np.inf),
        )

    def vectors(self, plan: Plan, x: np.ndarray) -> np.ndarray:
        """Series x ... x slots from points, series x ... x free."""
        vectors = np.empty((*x.shape[:-1], plan.base.shape[1]))
        vectors[:] = np.expand_dims(plan.base, tuple(range(1, x.ndim - 1)))
        vectors[..., plan.free] = x
        return vectors

    def theta(self, plan: Plan, x: np.ndarray) -> np.ndarray:
        """theta from points, as the kernels' ``expand`` gives it."""
        theta = self.vectors(plan, x)
        for term in self.terms:
            term.transform(self.fixed, theta)
        self._multiply_out(theta)
        return theta

    def values(self, theta: np.ndarray, log_sigma2: np.ndarray) -> np.ndarray:
        """The parameters in the order of ``names``, for a series of unit variance."""
        sigma2 = np.exp(log_sigma2)
        values = [value for term in self.terms for value in term.decode(theta, sigma2)]
        return np.stack(values, axis=-1)

    def units(self, scale: np.ndarray) -> np.ndarray:
        """Series x parameter: the factors that take ``values`` to the data's units."""
        is_variance = [parameter.is_variance for parameter in self.parameters]
        return np.where(is_variance, scale[:, None] ** 2, 1.0)

    def encode(self, values: Named, scale: np.ndarray) -> np.ndarray:
        """Series x slots from named parameters in the data's units: the inverse of ``values``."""
        theta = self._blank(len(scale))
        for term in self.terms:
            term.encode(values, scale, theta)
        self._multiply_out(theta)
        return theta
