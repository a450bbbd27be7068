"""The estimators for a signal under noise or level shifts, with their standard errors.

``kernels.spectral.perturbed`` gives the model: lambda^-2d (1 + excess), where the excess has a term
in the noise ratio beta and a term in the weight of shifts theta.
"""

from typing import NamedTuple

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import search
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge
from lrdframe.estimators.semiparametric import bandwidth as rules
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.log_periodogram import LOG_ORDINATE_VARIANCE, starting_d
from lrdframe.estimators.semiparametric.spectrum import log_frequencies, safe_log
from lrdframe.kernels import optimise
from lrdframe.kernels.spectral import perturbed
from lrdframe.kernels.spectral.perturbed import AUGMENTED, LINEARISED, WHITTLE

# An automatic bandwidth comes from a Whittle fit at the optimal rate, n^0.8. Its d is kept away
# from 0 and 1, at which the bandwidth formulas degenerate.
_PILOT_EXPONENT = 0.8
_PILOT_RANGE = (0.1, 0.9)
# Hou and Perron need m to grow faster than n^(5/9), or the shifts hide everything.
_SHIFTS_EXPONENT = 0.6
# At d = 0 noise cannot be told from the signal. These are the default and the least lower bound.
_NOISY_LOW = 0.01
_NOISY_LIMIT = 0.001
# A fitted log spectrum that rises by more than this across the band means that d < 0.
_MAX_RISE = 1.0


class Fitted(NamedTuple):
    """Each field has one entry, or row, a series. A perturbation that the model lacks is zero."""

    m: np.ndarray
    ordinates: np.ndarray  # what was fitted: the periodogram or its log, over the widest band
    d: np.ndarray
    log1p_beta: np.ndarray
    log1p_theta: np.ndarray
    converged: np.ndarray

    @property
    def beta(self) -> np.ndarray:
        return np.asarray(np.expm1(self.log1p_beta))

    @property
    def theta(self) -> np.ndarray:
        return np.asarray(np.expm1(self.log1p_theta))

    @property
    def harmonics(self) -> np.ndarray:
        return np.arange(1, self.ordinates.shape[1] + 1)

    def centred(self, values: np.ndarray) -> np.ndarray:
        """Series x frequency values less their mean over each series' band, and zero beyond it."""
        used = self.harmonics <= self.m[:, None]
        mean = (used * values).sum(axis=1, keepdims=True) / self.m[:, None]
        return np.asarray(used * (values - mean))

    def information(self, gradient: list[np.ndarray]) -> np.ndarray:
        """Series x parameter x parameter, from the log spectrum's derivative in each parameter."""
        x = np.stack([self.centred(derivative) for derivative in gradient], axis=1)
        return np.asarray(x @ x.swapaxes(1, 2))


def _variances(matrices: np.ndarray) -> np.ndarray:
    """Series x parameter: the diagonal of each inverse; NaN unless it is positive definite.

    Only the lower triangles are read. They are scaled to a unit diagonal first, because the
    parameters differ in size by many orders.
    """
    size = np.sqrt(np.diagonal(matrices, axis1=1, axis2=2))
    scaled = matrices / size[:, None] / size[..., None]
    values, vectors = np.linalg.eigh(np.nan_to_num(scaled, posinf=0, neginf=0))
    variances = (vectors**2 / values[:, None]).sum(axis=2) / size**2
    return np.where(values[:, :1] > 0, variances, np.nan)


class Perturbed(Local):
    """Local Whittle with noise (Hurvich, Moulines and Soulier, 2005), and the base of the rest."""

    criterion = WHITTLE
    noise = True
    shifts = False
    smallest = 5

    @property
    def perturbations(self) -> int:
        return int(self.noise) + int(self.shifts)

    def configure(self) -> None:
        if self.noise:
            self.own_fields = ("bandwidth", "noise_ratio", "se_noise_ratio")
        self.start = search.read_start(self.options, ["d", "noise_ratio"] if self.noise else ["d"])
        self.minimum += self.perturbations
        super().configure()

    def seconds(self, n: int) -> float:
        return 1e-6 * n

    def _starts(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        """Series x coordinate, with NaN for a global search."""
        starts = np.full((len(series), 1 + self.perturbations), np.nan)
        if self.start is not None:
            starts[:, 0] = starting_d(series, m, self.start)
            starts[:, 1:] = 0.0
            starts[:, 1] = np.log1p(max(self.start.get("noise_ratio", 0.0), 0.0))
        return starts

    def _fit(self, series: Residuals, m: np.ndarray, criterion: int) -> Fitted:
        widest = int(m.max())
        power = series.power(widest)[:, :widest]
        ordinates = power.copy() if criterion == WHITTLE else safe_log(power)
        logs = log_frequencies(series.n, widest)
        records = np.full((len(series), optimise.record_size(1 + self.perturbations)), np.nan)
        model = (criterion, self.noise, self.shifts, self.low, self.high)
        perturbed.fit(ordinates, logs, m, *model, self._starts(series, m), records)
        point = records[:, optimise.POINT :]
        absent = np.zeros(len(series))
        return Fitted(
            m,
            ordinates,
            d=point[:, 0],
            log1p_beta=point[:, 1] if self.noise else absent,
            log1p_theta=point[:, self.perturbations] if self.shifts else absent,
            converged=records[:, optimise.CONVERGED] == 1,
        )

    def _pilot(self, series: Residuals) -> Fitted:
        """The Whittle fit that an automatic bandwidth starts from."""
        m = min(int(series.n**_PILOT_EXPONENT), series.n // 2)
        fit = self._fit(series, np.full(len(series), m), WHITTLE)
        d = np.clip(np.nan_to_num(fit.d), *_PILOT_RANGE)
        return fit._replace(d=d, log1p_beta=np.nan_to_num(fit.log1p_beta))

    def plug_in(self, series: Residuals) -> np.ndarray:
        pilot = self._pilot(series)
        curvature = rules.signal_curvature(series, pilot.d, pilot.beta, (series.n - 1) // 2)
        return np.asarray(rules.fitting_noise(series.n, pilot.d, curvature, self.relative_variance))

    def _finite_variances(self, n: int, fit: Fitted) -> np.ndarray:
        """Series x parameter, from the information in the band, before ``relative_variance``."""
        d = fit.d[:, None]
        logs = log_frequencies(n, len(fit.harmonics))
        noise_shape = np.exp(2 * d * logs)
        excess = fit.beta[:, None] * noise_shape
        shapes = [noise_shape] if self.noise else []
        if self.shifts:
            shift_shape = fit.harmonics ** (2 * d - 2)
            excess += fit.theta[:, None] * shift_shape
            shapes.append(shift_shape)
        # With shifts, the derivative in d has one more term. It is a multiple of the derivative in
        # theta, so it does not change the variances of d and beta.
        signal_share = 1 / (1 + excess)
        gradient = [-2 * logs * (1 - excess * signal_share)]
        gradient += [shape * signal_share for shape in shapes]
        return _variances(fit.information(gradient))

    def _asymptotic_variances(self, n: int, fit: Fitted) -> np.ndarray:
        if not self.noise:
            return np.asarray(1 / (4 * fit.m[:, None]))
        of_d = rules.noise_inflation(fit.d) / 4
        of_beta = rules.noise_ratio_inflation(fit.d) / (2 * np.pi * fit.m / n) ** (4 * fit.d)
        return np.asarray(np.column_stack([of_d, of_beta]) / fit.m[:, None])

    def _at_other_bound(self, n: int, fit: Fitted) -> np.ndarray:
        """The fits that are stopped by the edge of the model, although d is within its bounds."""
        return fit.log1p_beta >= perturbed.MAX_NOISE

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        fit = self._fit(series, m, self.criterion)
        if self.finite:
            variances = self._finite_variances(series.n, fit)
        else:
            variances = self._asymptotic_variances(series.n, fit)
        errors = np.sqrt(self.relative_variance * variances)
        fields = self.complete({"d": fit.d, "se": errors[:, 0]})
        if self.noise:
            fields["noise_ratio"] = fit.beta
            fields["se_noise_ratio"] = errors[:, 1]
        status = fields["status"]
        swamped = self._at_other_bound(series.n, fit)
        status[swamped] = Status.at_bound
        fields["_edge"] = np.where(swamped, Edge.noise_ratio, fields.get("_edge", Edge.none))
        failed = ~fit.converged | np.isnan(fields["se"])
        status[failed & (status == Status.ok)] = Status.not_converged
        return fields


class _Regression(Perturbed):
    """Least squares of log I_j on -2 d log lambda_j + f(excess), for a function f."""

    relative_variance = LOG_ORDINATE_VARIANCE

    def link(self, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """f and its first two derivatives."""
        raise NotImplementedError

    def _finite_variances(self, n: int, fit: Fitted) -> np.ndarray:
        """From the Hessian of the squares, or from the information where that is indefinite."""
        d = fit.d[:, None]
        beta = fit.beta[:, None]
        logs = log_frequencies(n, len(fit.harmonics))
        shape = np.exp(2 * d * logs)
        excess = beta * shape
        f, slope, curvature = self.link(excess)
        information = fit.information([-2 * logs * (1 - excess * slope), shape * slope])

        # The Hessian is the information less the residuals times f's second derivatives in (d,
        # beta). Those in d have the factor f' + excess f'', which is f'^2 for both links.
        residual = fit.centred(fit.ordinates + 2 * d * logs - f)
        weighted = residual * shape * slope**2
        hessian = information.copy()
        hessian[:, 0, 0] -= 4 * (weighted * beta * logs**2).sum(axis=1)
        hessian[:, 1, 0] -= 2 * (weighted * logs).sum(axis=1)
        hessian[:, 1, 1] -= (residual * shape * curvature * shape).sum(axis=1)
        observed = _variances(hessian)
        return np.where(np.isnan(observed), _variances(information), observed)


class Augmented(_Regression):
    """Arteche's (2005) ALPE, with f = log(1 + excess)."""

    criterion = AUGMENTED

    def link(self, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        slope = 1 / (1 + excess)
        return np.log1p(excess), slope, -(slope**2)


class Linearised(_Regression):
    """Sun and Phillips' (2003) NLPE, with f = excess."""

    criterion = LINEARISED

    def link(self, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return excess, np.ones_like(excess), np.zeros_like(excess)

    def plug_in(self, series: Residuals) -> np.ndarray:
        pilot = self._pilot(series)
        m = rules.linearised_noise(series.n, pilot.d, pilot.beta)
        return np.asarray(np.minimum(m, pilot.m))

    def _at_other_bound(self, n: int, fit: Fitted) -> np.ndarray:
        # Without its log, the noise term can outgrow the signal and draw a rising spectrum.
        first_excess = fit.beta * (2 * np.pi / n) ** (2 * fit.d)
        rise = first_excess * (fit.m ** (2 * fit.d) - 1) - 2 * fit.d * np.log(fit.m)
        return np.asarray(super()._at_other_bound(n, fit) | (rise > _MAX_RISE))


class Contaminated(Perturbed):
    """Hou and Perron's (2014) local Whittle with a term for level shifts and trends."""

    shifts = True
    smallest = 7

    def configure(self) -> None:
        self.noise = checks.flag("noise", self.options["noise"])
        if self.noise:
            self.low = _NOISY_LOW
            self.limits = (_NOISY_LIMIT, self.limits[1])
        super().configure()

    def plug_in(self, series: Residuals) -> np.ndarray:
        m = rules.from_curvature(series, self.degree, self.relative_variance)
        return np.asarray(np.maximum(m, series.n**_SHIFTS_EXPONENT))
