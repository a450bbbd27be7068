"""The estimators for a signal under noise or level shifts, with their standard errors."""

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import bandwidth as rules
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.spectrum import log_frequencies, safe_log
from lrdframe.kernels import optimise
from lrdframe.kernels.spectral import perturbed
from lrdframe.kernels.spectral.perturbed import AUGMENTED, LINEARISED, WHITTLE


def _first_variance(matrix: np.ndarray) -> np.ndarray:
    """The first diagonal entry of each inverse; NaN unless the matrix is positive definite."""
    size = np.sqrt(np.diagonal(matrix, axis1=1, axis2=2))
    values, vectors = np.linalg.eigh(
        np.nan_to_num(matrix / size[:, None] / size[..., None], posinf=0, neginf=0)
    )
    variance = (vectors[:, 0] ** 2 / values).sum(axis=1) / size[:, 0] ** 2
    return np.where(values[:, 0] > 0, variance, np.nan)


class Perturbed(Local):
    criterion, noise, shifts = WHITTLE, True, False
    smallest = 5

    def configure(self) -> None:
        self.own_fields = ("bandwidth", "noise_ratio") if self.noise else ("bandwidth",)
        self.minimum += self.noise + self.shifts
        super().configure()

    def seconds(self, n: int) -> float:
        return 1e-6 * n

    def _fit(
        self, series: Residuals, m: np.ndarray, criterion: int
    ) -> tuple[np.ndarray, np.ndarray]:
        top = int(m.max())
        ordinates = series.power(top)[:, :top]
        ordinates = ordinates.copy() if criterion == WHITTLE else safe_log(ordinates)
        records = np.full((len(series), optimise.record_size(1 + self.noise + self.shifts)), np.nan)
        logs = log_frequencies(series.n, top)
        perturbed.fit(
            ordinates, logs, m, criterion, self.noise, self.shifts, self.low, self.high, records
        )
        return ordinates, records

    def plug_in(self, series: Residuals) -> np.ndarray:
        pilot = min(int(series.n**0.8), series.n // 2)
        point = self._fit(series, np.full(len(series), pilot), WHITTLE)[1][:, optimise.POINT :]
        d, beta = (
            np.clip(np.nan_to_num(point[:, 0]), 0.1, 0.9),
            np.expm1(np.nan_to_num(point[:, 1])),
        )
        if self.criterion == LINEARISED:
            return np.asarray(np.minimum(rules.linearised_noise(series.n, d, beta), pilot))
        curvature = rules.signal_curvature(series, d, beta, (series.n - 1) // 2)
        return np.asarray(rules.fitting_noise(series.n, d, curvature, self.relative_variance))

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        ordinates, records = self._fit(series, m, self.criterion)
        point = records[:, optimise.POINT : optimise.POINT + 1 + self.noise + self.shifts]
        d = point[:, 0]
        if self.finite:
            variance = self._finite_variance(series.n, ordinates, m, point)
        else:
            variance = (rules.noise_inflation(d) if self.noise else 1.0) / (4 * m)
        fields = self.complete({"d": d, "se": np.sqrt(self.relative_variance * variance)})
        if self.noise:
            fields["noise_ratio"] = np.expm1(point[:, 1])
            fields["status"][point[:, 1] >= perturbed.MAX_NOISE] = Status.at_bound
        if self.criterion == LINEARISED:
            # Its noise term can outgrow the signal and draw a rising spectrum, which means d < 0.
            first = (2 * np.pi / series.n) ** (2 * d)
            rise = fields["noise_ratio"] * first * (m ** (2 * d) - 1) - 2 * d * np.log(m)
            fields["status"][rise > 1] = Status.at_bound
        unsettled = (records[:, optimise.CONVERGED] != 1) | np.isnan(fields["se"])
        fields["status"][unsettled & (fields["status"] == 0)] = Status.not_converged
        return fields

    def _finite_variance(
        self, n: int, ordinates: np.ndarray, m: np.ndarray, point: np.ndarray
    ) -> np.ndarray:
        """From the information in the log spectrum's gradient; the regressions prefer their
        Hessian.
        """
        j = np.arange(1, ordinates.shape[1] + 1)
        logs, used = log_frequencies(n, len(j)), j <= m[:, None]
        d = point[:, :1]
        beta = np.expm1(point[:, 1:2]) if self.noise else 0.0
        power, steep = np.exp(2 * d * logs), j ** (2 * d - 2) if self.shifts else 0.0
        excess = beta * power + np.expm1(point[:, -1:]) * steep
        share = np.ones_like(power) if self.criterion == LINEARISED else 1 / (1 + excess)
        slopes = [
            -2 * logs * (1 - excess * share),
            *[power * share] * self.noise,
            *[steep * share] * self.shifts,
        ]

        def centred(values: np.ndarray) -> np.ndarray:
            return np.asarray(
                used * (values - (used * values).sum(axis=1, keepdims=True) / m[:, None])
            )

        x = np.stack([centred(slope) for slope in slopes], axis=1)
        information = x @ x.swapaxes(1, 2)
        variance = _first_variance(information)
        if self.criterion == WHITTLE:
            return variance
        bend = excess if self.criterion == LINEARISED else np.log1p(excess)
        weighted = centred(ordinates + 2 * d * logs - bend) * power * share**2
        information[:, 0, 0] -= 4 * (weighted * beta * logs**2).sum(axis=1)
        information[:, 1, 0] -= 2 * (weighted * logs).sum(axis=1)
        information[:, 1, 1] += (self.criterion == AUGMENTED) * (weighted * power).sum(axis=1)
        observed = _first_variance(information)
        return np.where(np.isnan(observed), variance, observed)


class Linearised(Perturbed):
    criterion, relative_variance = LINEARISED, np.pi**2 / 6


class Augmented(Perturbed):
    criterion, relative_variance = AUGMENTED, np.pi**2 / 6


class Contaminated(Perturbed):
    shifts, smallest = True, 7

    def configure(self) -> None:
        self.noise = checks.flag("noise", self.options["noise"])
        if self.noise:
            self.low, self.limits = 0.01, (0.001, self.limits[1])
        super().configure()

    def plug_in(self, series: Residuals) -> np.ndarray:
        # Hou and Perron need m to grow faster than n^(5/9), or the shifts hide everything.
        return np.asarray(np.maximum(rules.from_curvature(series, 0, 1.0), series.n**0.6))
