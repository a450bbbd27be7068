"""What a system is estimated from: the series over their common span, checked and prepared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Status
from lrdframe.errors import DataError
from lrdframe.estimators.base import CONTAINER_OPTIONS, Detrending
from lrdframe.estimators.cautions import seasonal
from lrdframe.estimators.design import Design
from lrdframe.estimators.semiparametric.base import frequency_count
from lrdframe.kernels.series.values import fill
from lrdframe.options import SystemOptions
from lrdframe.options._declaration import declared

MOST_SERIES = 500  # the work grows like the cube of their number
FEWEST_FREQUENCIES = 6  # with fewer, the normal approximations have nothing to stand on
_TRENDS = ("auto", "c", "ct", "ctt")
# What is left of a series is rounding if its amplitude is below this share of the series' own.
_FLAT = 1e-12
# An eigenvalue of a correlation matrix below this is an identity, perhaps stored as float32.
_COLLINEAR = 1e-9
_INVOLVED = 1e-3  # the least loading by which a series takes part in such an identity
_NAMES_SHOWN = 8


def named(names: Sequence[str], chosen: np.ndarray) -> str:
    """The names of the series at which ``chosen`` is true, for a message."""
    found = [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    more = len(found) - _NAMES_SHOWN
    return checks.listing(found[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def require_count(verb: str, count: int) -> None:
    if count < 2:
        raise DataError(
            f"{verb} needs at least two series, and these data hold {count}. Pass several "
            "columns, or name the key of a long table with by=. For one series, use estimate."
        )
    if count > MOST_SERIES:
        raise DataError(
            f"{verb} takes up to {MOST_SERIES} series, not {count:,}. Select some, or use pool "
            "for the memory of a large panel."
        )


def read_bandwidth(name: str, value: Any) -> float:
    """The option as a float for an exponent, or an int for a number of frequencies."""
    if checks.is_number(value) and 0 < value < 1:
        return float(value)
    if checks.is_number(value) and value == int(value) and value >= FEWEST_FREQUENCIES:
        return int(value)
    raise ValueError(
        f"{name} must be a whole number from {FEWEST_FREQUENCIES} to n/2, "
        f"or an exponent between 0 and 1; not {value!r}."
    )


class Gather(Detrending):
    """Hands each series back on its grid, after the engine's checks of values and of cycles."""

    fields = ("observed",)
    curves = fields
    takes_gaps = True
    regression_defaults: Mapping[str, Any] = {"trend": "auto"}

    def __init__(
        self,
        name: str,
        settings: Mapping[str, Any],
        options: Mapping[str, Any],
        exog: tuple[str, ...],
        longest: int,
    ) -> None:
        checks.accepted(name, options, dict.fromkeys([*settings, *declared(SystemOptions)]))
        own = {key: value for key, value in options.items() if key not in CONTAINER_OPTIONS}
        self.trend = checks.choice("trend", options.get("trend", "auto"), _TRENDS)
        super().__init__(name, settings, own, exog)
        self.bandwidth = read_bandwidth("bandwidth", settings["bandwidth"])
        self.steps = longest
        self.warns = True
        # A step is dropped from all the series or from none, which the engine cannot do.
        self.drops = self.missing == "drop"
        if self.drops:
            self.missing = None

    def given_terms(self) -> Mapping[str, Any]:
        return {**self.options, "trend": "c" if self.trend == "auto" else self.trend}

    def extreme_values(self, block: Block, suspect: np.ndarray) -> Fields:
        return super().extreme_values(block, suspect) if self.warns else {}

    def compute(self, block: Block) -> Fields:
        fields: Fields = {"observed": block.y.copy()}
        series = self.design.remove(block)
        fields["status"] = np.where(series.flat, Status.constant, Status.ok)
        if self.warns:
            m = min(frequency_count(self.bandwidth, series.n), series.n // 2)
            fields |= seasonal.check(series, block, np.full(len(series), m))
        return fields


@dataclass(frozen=True)
class Sample:
    """Series x steps without gaps, and less their seasonal cycles."""

    names: Sequence[str]
    values: np.ndarray
    exog: np.ndarray  # columns x steps
    steps: np.ndarray  # where the values lie on the grid
    trend: str  # the user's option

    @property
    def n(self) -> int:
        return len(self.steps)

    def regressors(self, degree: int) -> np.ndarray:
        """The powers of time from 1 to ``degree``, then exog. Time is 1 at the first step."""
        time = self.steps - self.steps[0] + 1.0
        return np.vstack([time ** np.arange(1, degree + 1)[:, None], self.exog])

    def frequencies(self, name: str, bandwidth: float) -> int:
        """The number of frequencies, of which there must be one for each series and regressor."""
        m = frequency_count(bandwidth, self.n)
        needed = max(len(self.values) + len(self.exog) + 2, FEWEST_FREQUENCIES)
        most = (self.n - 1) // 2
        if needed <= m <= most:
            return m
        start = (
            f"The series {named(self.names, np.ones(len(self.names), bool))} share {self.n:,} "
            f"rows, and {len(self.values)} series need at least {needed} frequencies."
        )
        if needed > most:
            raise DataError(f"{start} That takes {2 * needed + 1} rows: use more, or fewer series.")
        raise DataError(
            f"{start} {name}={bandwidth!r} gives {m}. Pass a {name} from {needed} to {most:,}"
            + (", or use fewer series." if m < needed else ".")
        )


def prepare(
    job: Gather, names: Sequence[str], values: np.ndarray, exog: np.ndarray, calendar: np.ndarray
) -> Sample:
    """``values`` and ``exog`` are on one grid, with NaN where they are not observed."""
    steps = _common_steps(names, values, job.drops)
    if len(steps) < values.shape[1]:
        values = values[:, steps]
    if np.isnan(exog).any():  # only where missing= has filled the series
        exog = exog.copy()
        fill(exog, job.missing == "interpolate")
    sample = Sample(names, values, exog[:, steps], steps, job.trend)
    sample.frequencies("bandwidth", job.bandwidth)
    if job.options["season"] is not None:
        sample = _without_cycles(sample, Design(job.given_terms(), (), calendar))
    _require_independent(sample, job.design.exog)
    return sample


def _common_steps(names: Sequence[str], values: np.ndarray, drops: bool) -> np.ndarray:
    """From the latest first value to the earliest last one."""
    seen = ~np.isnan(values)
    first = seen.argmax(axis=1)
    stop = seen.shape[1] - seen[:, ::-1].argmax(axis=1)
    if first.max() >= stop.min():
        raise DataError(
            f"The series have no span in common: {names[stop.argmin()]!r} ends before "
            f"{names[first.argmax()]!r} begins. Leave one of them out."
        )
    inside = seen[:, first.max() : stop.min()]
    if not (drops or inside.all()):
        raise DataError(
            f"There are gaps in {named(names, ~inside.all(axis=1))}, at "
            f"{(~inside.all(axis=0)).sum():,} of {inside.shape[1]:,} steps. Pass missing='drop' "
            "to leave those steps out of every series, or 'interpolate' or 'ffill' to fill them."
        )
    return np.asarray(first.max() + np.flatnonzero(inside.all(axis=0)))


def _without_cycles(sample: Sample, design: Design) -> Sample:
    """The cycles are fitted beside a parabola, so that they take up no part of a trend."""
    steps = sample.steps - sample.steps[0]
    cycles = design.matrix(np.empty((1, 0, steps[-1] + 1)))[0][len(design.trend) :, steps]
    terms = np.vstack([cycles, (steps / steps[-1]) ** np.arange(3)[:, None]])
    both = np.vstack([sample.values, sample.exog])
    both -= np.linalg.lstsq(terms.T, both.T)[0][: len(cycles)].T @ cycles
    values, exog = np.split(both, [len(sample.values)])
    return Sample(sample.names, values, exog, sample.steps, sample.trend)


def _require_independent(sample: Sample, exog_names: Sequence[str]) -> None:
    """It is judged on the changes, less their own line, in which no relation is nearly exact."""
    names = [*sample.names, *exog_names]
    both = np.vstack([sample.values, sample.exog])
    size = abs(both).max(axis=1, keepdims=True)
    changes = np.diff(both / np.where(size > 0, size, 1))
    time = sample.regressors(2)[:2]
    trends = np.linalg.qr(np.diff(time).T)[0]
    changes -= changes @ trends @ trends.T
    products = changes @ changes.T
    amplitudes = np.sqrt(np.diag(products))
    if (flat := amplitudes <= _FLAT * math.sqrt(sample.n)).any():
        raise DataError(
            f"Nothing but a constant, trend or season is left of {named(names, flat)} over the "
            f"{sample.n:,} rows that the series share. Leave such columns out."
        )
    corr = products / np.outer(amplitudes, amplitudes)
    if np.linalg.eigvalsh(corr)[0] < _COLLINEAR:
        variances, loadings = np.linalg.eigh(corr)
        involved = np.linalg.norm(loadings[:, variances < _COLLINEAR], axis=1) > _INVOLVED
        kind = "duplicates, up to their units" if involved.sum() == 2 else "collinear"
        raise DataError(
            f"The columns {named(names, involved)} are {kind}: one follows exactly from the rest, "
            f"a trend aside. Leave {(variances < _COLLINEAR).sum()} of them out."
        )
