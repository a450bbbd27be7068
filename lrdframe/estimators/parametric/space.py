"""The parameters of one ARFIMA model: which are free, where they may go, and what they mean.

The kernels work on series of unit variance and on the coordinates of ``kernels.arfima``.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lrdframe import checks
from lrdframe.kernels import arfima
from lrdframe.kernels.arfima import ARMA, BREAK, NOISE, SCALE, SHIFT_PROB, SHIFT_VAR, Plan

VARIANCES = ("sigma2", "noise_var", "shift_var", "sigma2_after")
NEVER = -230.0  # the log of a shift probability of zero
_MAX_PARTIAL = 3.8  # tanh of it is 0.999


def coefficient_names(p: int, q: int) -> tuple[str, ...]:
    return (*(f"ar{i + 1}" for i in range(p)), *(f"ma{i + 1}" for i in range(q)))


def _from_partials(x: np.ndarray, sign: float) -> np.ndarray:
    c = np.tanh(x)
    for k in range(1, c.shape[-1]):
        c[..., :k] -= sign * c[..., k : k + 1] * c[..., k - 1 :: -1]
    return np.asarray(c)


@dataclass(frozen=True)
class Space:
    p: int
    q: int
    low: float
    high: float
    noise: bool = False
    fixed: Mapping[str, float] = field(default_factory=dict)
    free_scale: bool = False  # the likelihood does not let sigma2 be concentrated out
    shifts: bool = False
    has_break: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        extras = ["noise_var"] * self.noise + ["shift_prob", "shift_var"] * self.shifts
        after = ["sigma2_after"] * self.has_break
        return ("d", *coefficient_names(self.p, self.q), "sigma2", *after, *extras)

    @property
    def _plain(self) -> tuple[bool, bool]:
        return any(n.startswith("ar") for n in self.fixed), any(
            n.startswith("ma") for n in self.fixed
        )

    @property
    def scale_rule(self) -> int:
        if self.fixed.get("noise_var") and "sigma2" not in self.fixed:
            return arfima.GIVEN_NOISE
        return arfima.GIVEN if self.free_scale or "sigma2" in self.fixed else arfima.CONCENTRATED

    @property
    def free(self) -> list[int]:
        fixed, rule = self.fixed, self.scale_rule
        shifting = self.shifts and fixed.get("shift_prob") != 0 and fixed.get("shift_var") != 0
        loose = {
            0: "d" not in fixed,
            NOISE: self.noise and ("noise_var" not in fixed or rule == arfima.GIVEN_NOISE),
            SCALE: rule == arfima.GIVEN and "sigma2" not in fixed,
            SHIFT_PROB: shifting and "shift_prob" not in fixed,
            SHIFT_VAR: shifting and "shift_var" not in fixed,
            BREAK: self.has_break,
        }
        loose |= {
            ARMA + i: name not in fixed for i, name in enumerate(coefficient_names(self.p, self.q))
        }
        return [place for place, is_free in loose.items() if is_free]

    def base(self, scale: np.ndarray) -> np.ndarray:
        """The full vectors, with the fixed values in place, for series of these scales."""
        fixed, log_unit = self.fixed, 2 * np.log(scale)
        base = np.zeros((len(scale), ARMA + self.p + self.q))
        base[:, 0] = fixed.get("d", 0.0)
        base[:, ARMA:] = [fixed.get(name, 0.0) for name in coefficient_names(self.p, self.q)]
        if given := fixed.get("sigma2", fixed.get("noise_var")):
            base[:, SCALE] = math.log(given) - log_unit
        if "sigma2" in fixed:
            base[:, NOISE] = math.log1p(fixed.get("noise_var", 0.0) / fixed["sigma2"])
        chance, size = fixed.get("shift_prob"), fixed.get("shift_var")
        base[:, SHIFT_PROB] = math.log(chance) if chance and size != 0 else NEVER
        base[:, SHIFT_VAR] = math.log(size) - log_unit if size else 0.0
        return base

    def plan(self, scale: np.ndarray, n: int, starts: np.ndarray) -> Plan:
        """``starts`` is series x start x full vector."""
        low, high = np.full((2, ARMA + self.p + self.q), _MAX_PARTIAL) * [[-1], [1]]
        low[:ARMA] = (
            self.low,
            1e-3 * (self.scale_rule == arfima.GIVEN_NOISE),
            -45,
            math.log(0.01 / n),
            -30,
            -10,
        )
        high[:ARMA] = self.high, 14, 5, math.log(0.5), 6, 10
        for plain, part in zip(self._plain, self._parts, strict=True):
            if plain:
                low[part], high[part] = -300.0, 300.0
        free = np.array(self.free, np.int64)
        box = (np.tile(edge[free], (len(scale), 1)) for edge in (low, high))
        starts = np.ascontiguousarray(starts[..., free])
        return Plan(
            self.p, self.q, *self._plain, self.scale_rule, free, self.base(scale), starts, *box
        )

    @property
    def _parts(self) -> tuple[slice, slice]:
        return slice(ARMA, ARMA + self.p), slice(ARMA + self.p, None)

    def coordinates(self, plan: Plan, x: np.ndarray) -> np.ndarray:
        """Full vectors from free points, series x ... x free."""
        full = np.empty((*x.shape[:-1], plan.base.shape[1]))
        full[:] = np.expand_dims(plan.base, tuple(range(1, x.ndim - 1)))
        full[..., plan.free] = x
        return full

    def theta(self, plan: Plan, x: np.ndarray) -> np.ndarray:
        """The same with coefficients in place of partial autocorrelations."""
        full = self.coordinates(plan, x)
        for plain, part, sign in zip(self._plain, self._parts, (1.0, -1.0), strict=True):
            if not plain:
                full[..., part] = _from_partials(full[..., part], sign)
        return full

    def values(self, theta: np.ndarray, log_sigma2: np.ndarray) -> np.ndarray:
        """The parameters in the order of ``names``, for a series of unit variance."""
        sigma2, never = np.exp(log_sigma2), theta[..., SHIFT_PROB] <= NEVER
        by_name = {
            "d": theta[..., 0],
            "sigma2": sigma2,
            "sigma2_after": sigma2 * np.exp(theta[..., BREAK]),
            "noise_var": sigma2 * np.expm1(theta[..., NOISE]),
            "shift_prob": np.where(never, 0.0, np.exp(theta[..., SHIFT_PROB])),
            "shift_var": np.where(never, 0.0, np.exp(theta[..., SHIFT_VAR])),
        }
        by_name |= {
            name: theta[..., ARMA + i] for i, name in enumerate(coefficient_names(self.p, self.q))
        }
        return np.stack([by_name[name] for name in self.names], axis=-1)

    def units(self, scale: np.ndarray) -> np.ndarray:
        return np.where(np.isin(self.names, VARIANCES), scale[:, None] ** 2, 1.0)

    def neutral(self) -> np.ndarray:
        """A full vector to start from whose partly fixed polynomials are stable; raises if none is
        found.
        """
        start = np.zeros(ARMA + self.p + self.q)
        names = np.array(coefficient_names(self.p, self.q), dtype=object)
        for plain, part, sign in zip(self._plain, self._parts, (1.0, -1.0), strict=True):
            if not plain:
                continue
            own = names[part.start - ARMA : part.stop and part.stop - ARMA]
            held = np.array([self.fixed.get(name, np.nan) for name in own])
            tries = _from_partials(np.random.default_rng(0).normal(size=(500, len(own))), sign)
            tries[0] = 0.0
            for attempt in np.where(np.isnan(held), tries, held):
                if checks.largest_root(sign * attempt) < 1 - 1e-7:
                    start[part] = attempt
                    break
            else:
                kind = "stationary" if sign > 0 else "invertible"
                raise ValueError(
                    f"No {kind} model has these fixed values of {checks.listing(own)}."
                )
        return start


def theta_from(values: Mapping[str, np.ndarray], p: int, q: int, scale: np.ndarray) -> np.ndarray:
    """Full vectors from named parameters in the data's units: the inverse of ``Space.values``."""
    theta, sigma2 = np.zeros((len(scale), ARMA + p + q)), values["sigma2"]
    theta[:, 0], theta[:, SHIFT_PROB] = values["d"], NEVER
    for i, name in enumerate(coefficient_names(p, q)):
        theta[:, ARMA + i] = values[name]
    theta[:, NOISE] = np.log1p(values.get("noise_var", 0.0) / sigma2)
    theta[:, BREAK] = np.log(values.get("sigma2_after", sigma2) / sigma2)
    if "shift_prob" in values:
        some = values["shift_prob"] * values["shift_var"] > 0
        theta[some, SHIFT_PROB] = np.log(values["shift_prob"][some])
        theta[some, SHIFT_VAR] = np.log(values["shift_var"][some] / scale[some] ** 2)
    return theta
