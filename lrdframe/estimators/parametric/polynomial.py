"""A lag polynomial as a term of a model."""

import numpy as np

from lrdframe import checks
from lrdframe.estimators.edges import Edge
from lrdframe.estimators.parametric.terms import Coordinate, Fixed, Named, Parameter, Term


def from_partials(x: np.ndarray, sign: float) -> np.ndarray:
    """Coefficients from inverse tanh partial autocorrelations along the last axis (Levinson)."""
    c = np.tanh(x)
    for k in range(1, c.shape[-1]):
        c[..., :k] -= sign * c[..., k : k + 1] * c[..., k - 1 :: -1]
    return np.asarray(c)


def to_partials(c: np.ndarray, sign: float) -> np.ndarray:
    """The inverse of ``from_partials``, for one stable polynomial."""
    c = c.copy()
    for k in range(len(c) - 1, 0, -1):
        c[:k] = (c[:k] + sign * c[k] * c[k - 1 :: -1]) / (1 - c[k] ** 2)
    return np.arctanh(c)


class Polynomial(Term):
    """1 - sign (c_1 L + ... + c_order L^order), with c_1 in slot ``place`` and named prefix + "1".

    The sign is 1 for an autoregression and -1 for a moving average. A seasonal polynomial has
    L^step for L.
    """

    _PARTIAL_BOX = (-3.8, 3.8)  # partial autocorrelations up to 0.999
    _PLAIN_BOX = (-300.0, 300.0)  # only a formality, since unstable points are rejected
    _WIDTH = 2.0  # a single coefficient lies between -1 and 1
    _ATTEMPTS = 500  # random polynomials tried for a stable start
    _LARGEST_ROOT = 1 - 1e-7  # so that rounding cannot pass a unit root as stable

    def __init__(self, prefix: str, place: int, order: int, sign: int, step: int = 1) -> None:
        self.prefix = prefix
        self.place = place
        self.order = order
        self.sign = sign
        self.step = step
        self.slots = slice(place, place + order)
        self.names = tuple(f"{prefix}{lag}" for lag in range(1, order + 1))
        self.parameters = tuple(Parameter(name) for name in self.names)

    def as_partials(self, fixed: Fixed) -> bool:
        """Whether the search moves partial autocorrelations, which needs every coefficient free."""
        return fixed.keys().isdisjoint(self.names)

    def row(self, fixed: Fixed) -> tuple[int, int, int, bool, int]:
        """This polynomial in ``Plan.polynomials``."""
        return self.place, self.order, self.sign, self.as_partials(fixed), self.step

    def coordinates(self, fixed: Fixed) -> list[Coordinate]:
        box = self._PARTIAL_BOX if self.as_partials(fixed) else self._PLAIN_BOX
        edge = Edge[self.prefix]
        return [
            Coordinate(slot, box, edge, edge, width=self._WIDTH)
            for slot, name in enumerate(self.names, self.place)
            if name not in fixed
        ]

    def hold(self, fixed: Fixed, scale: np.ndarray, theta: np.ndarray) -> None:
        theta[:, self.slots] = [fixed.get(name, 0.0) for name in self.names]

    def start(self, fixed: Fixed, vector: np.ndarray) -> None:
        """Complete the fixed coefficients to a stable polynomial: with zeros, or else at random."""
        if self.as_partials(fixed):
            return
        held = np.array([fixed.get(name, np.nan) for name in self.names])
        draws = np.random.default_rng(0).normal(size=(self._ATTEMPTS, self.order))
        attempts = from_partials(draws, self.sign)
        attempts[0] = 0.0
        for attempt in np.where(np.isnan(held), attempts, held):
            if checks.largest_root(self.sign * attempt) < self._LARGEST_ROOT:
                vector[self.slots] = attempt
                return
        kind = "stationary" if self.sign > 0 else "invertible"
        raise ValueError(
            f"No {kind} model has these fixed values of {checks.listing(self.names)}. "
            "Hold smaller values, or fewer; a unit root belongs in d."
        )

    def start_at(self, fixed: Fixed, given: Fixed, vector: np.ndarray) -> None:
        """Move a vector from ``start`` to the given coefficients."""
        if given.keys().isdisjoint(self.names):
            return
        pairs = zip(self.names, vector[self.slots], strict=True)
        c = np.array([given.get(name, otherwise) for name, otherwise in pairs])
        if checks.largest_root(self.sign * c) >= self._LARGEST_ROOT:
            kind = "stationary" if self.sign > 0 else "invertible"
            raise ValueError(f"start must give a {kind} polynomial, and {c.tolist()} does not.")
        vector[self.slots] = to_partials(c, self.sign) if self.as_partials(fixed) else c

    def transform(self, fixed: Fixed, vectors: np.ndarray) -> None:
        if self.order and self.as_partials(fixed):
            vectors[..., self.slots] = from_partials(vectors[..., self.slots], self.sign)

    def decode(self, theta: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
        return [theta[..., self.place + i] for i in range(self.order)]

    def encode(self, values: Named, scale: np.ndarray, theta: np.ndarray) -> None:
        for slot, name in enumerate(self.names, self.place):
            theta[:, slot] = values[name]

    def multiply(self, theta: np.ndarray, product: np.ndarray) -> None:
        """Multiply a polynomial of the same sign by this one, in place. It must have the room."""
        before = product.copy()
        for k in range(self.order):
            lag = (k + 1) * self.step
            coefficient = theta[..., self.place + k]
            product[..., lag - 1] += coefficient
            product[..., lag:] -= self.sign * coefficient[..., None] * before[..., :-lag]
