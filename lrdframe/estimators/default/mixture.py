"""The posterior of one series: a run of the sampler for each rival structure, and its weight."""

from typing import NamedTuple

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default import events
from lrdframe.estimators.default.discovery import Discovery, Rival
from lrdframe.estimators.default.structure import Event
from lrdframe.estimators.default.whitening import Whitened
from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.sampling import averaging, candidates, posterior
from lrdframe.kernels.sampling.averaging import LOG_WEIGHT, MODEL, TREND
from lrdframe.kernels.sampling.candidates import ARFIMA, FAMILY, HAS_NOISE, MA_ORDER, Candidates
from lrdframe.kernels.sampling.season import SLOTS, Season
from lrdframe.kernels.sampling.target import Terms
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.statespace.events import OUTLIER, SHIFT
from lrdframe.kernels.statespace.kalman import MEANS

# The most draws that get the exact likelihood, shared among the runs. Each eight cost one pass.
DRAWS = 336
_FEWEST_DRAWS = 96  # in one run
# From this length on, where passes are costly, one draw in three is tried first. A shorter series
# has a less regular posterior.
_THINNING = 3
_LEAST_THINNED = 500
_MOST_SUMMED_COLUMNS = 64  # beyond this, their cross-products are kept for one draw in eight
# With so many values for each, outliers and fast waves are held at their estimates. That takes
# little from the lowest frequencies, and spares the filter their columns.
_VALUES_TO_HOLD = 25
_FAST_CYCLE = 30  # steps
# A model this far behind in log evidence, even with the shifts taken out, has the wrong short-run
# shape. Other sets of shifts would not save it.
_HOPELESS_MODEL = 15.0
# A run with less of the rough mass than this does without the costly last attempt. If the others
# fail, its evidence comes out too low, and it drops out.
_LEAST_SHARE_FOR_EXACT = 0.25
_CERTAIN_TREND = 30.0  # standard errors; the line is then a regressor like any other
# Longer polynomials have sharper peaks, so they get the bands of this seasonal period.
_MOST_SHORT_LAGS = 4
_FINER_BANDS = 8


class Run(NamedTuple):
    """The posterior under one structure."""

    white: Whitened
    events: events.Weighed
    draws: np.ndarray  # draw x (averaging.COLUMNS, then theta)
    sums: np.ndarray  # the filter's, at the ``summed`` draws
    regressors: np.ndarray  # the places of the filter's regressors among the structure's columns
    removed: np.ndarray  # by column: the coefficient that was taken out of the series beforehand
    doubts_trend: bool  # the last regressor is then the line
    by_model: np.ndarray  # the rough log evidence of each candidate
    log_evidence: float
    effective: float

    @property
    def weights(self) -> np.ndarray:
        return _normalised(self.draws[:, LOG_WEIGHT])

    @property
    def summed(self) -> slice:
        stride = len(self.draws) // len(self.sums)
        return slice(stride // 2, None, stride)


class Finding(NamedTuple):
    """An event, over all the structures. Its size is in the units of the scaled series."""

    event: Event
    size: float
    se: float
    probability: float


def _table(white: Whitened, models: np.ndarray, bounds: tuple[float, float]) -> Candidates:
    longer = [row for row in white.spectrum().longer_models() if list(row) not in models.tolist()]
    if white.structure.factor.period:
        # Each candidate then costs far more, so those that others imitate closely are left out.
        noise_and_ma = models[:, HAS_NOISE] * models[:, MA_ORDER] > 0
        models = models[~noise_and_ma & (models[:, FAMILY] == ARFIMA)]
    return candidates.from_table(np.vstack([models, *longer]), *bounds)


def _held(white: Whitened) -> np.ndarray:
    """Which of the structure's columns are taken out of the series, and not given to the filter."""
    series, structure = white.series, white.structure
    is_minor = [False] * (len(series.known) + structure.trend)
    for cycle in structure.cycles:
        is_minor += [cycle.period <= _FAST_CYCLE] * cycle.size
    is_minor += [event.kind == OUTLIER for event in structure.events]
    # The errors of the user's coefficients depend on every other term.
    can_hold = not len(series.known) and series.nobs >= _VALUES_TO_HOLD * sum(is_minor)
    return np.array(is_minor, bool) & (can_hold and series.constant)


def _has_certain_trend(white: Whitened) -> bool:
    if not white.structure.trend:
        return False
    slope, se = (values[len(white.series.known)] for values in white.coefficients())
    return bool(abs(slope) > _CERTAIN_TREND * se)


def _run(rival: Rival, table: Candidates, wanted: np.ndarray, certain_trend: bool) -> Run:
    """Sample the ``wanted`` rows of the table under one structure."""
    white = rival.white
    series, structure = white.series, white.structure
    line = len(series.known)
    doubts_trend = bool(structure.trend and white.used[line]) and not certain_trend
    regressors = np.flatnonzero(white.used & ~_held(white))
    # The filter's sums lose digits to a large term, so all but the line are taken out first.
    removed = white.coefficients()[0]
    if doubts_trend:
        regressors = np.r_[regressors[regressors != line], line]
        removed[line] = 0.0
    if not series.constant:  # the fit above was free of the level
        removed[:] = 0.0
    y = series.y - removed @ white.columns

    is_long = table.max_p + table.max_q > _MOST_SHORT_LAGS
    period, *coefficients = structure.factor
    first, bands = pilot_spectrum.widening_bands(series.n, max(period, _FINER_BANDS * is_long))
    power = pilot_spectrum.band_means(white.ordinates, first, bands)
    season = Season(period, np.array(coefficients, float), np.cos(period * bands.angle))

    freedom = series.nobs - series.constant - len(regressors)
    terms = Terms(season, doubts_trend, freedom)
    columns = len(regressors) + 1
    wanted_draws = max(rival.share * DRAWS, _FEWEST_DRAWS)
    passes = _THINNING * round(wanted_draws / (_THINNING * WIDTH))
    slots = ARMA + table.max_p + table.max_q + SLOTS
    draws = np.empty((passes * WIDTH, averaging.COLUMNS + slots))
    stride = 1 if columns <= _MOST_SUMMED_COLUMNS else WIDTH
    sums = np.empty((len(draws) // stride, MEANS + columns + columns**2))
    base = posterior.base_draws(
        candidates.most_parameters(table.models) + sum(map(bool, coefficients))
    )
    by_model = np.where(wanted, 0.0, -np.inf)
    log_evidence, effective, count = averaging.average(
        y,
        white.columns[regressors],
        structure.weights,
        series.constant,
        terms,
        bands,
        power,
        table,
        base,
        posterior.EXACT_ATTEMPT + (rival.share > _LEAST_SHARE_FOR_EXACT),
        by_model,
        draws,
        sums,
        _THINNING if series.n >= _LEAST_THINNED else 1,
    )
    if certain_trend:
        draws[:, TREND] = 1.0
    weighed = events.weigh(white)
    log_evidence += weighed.log_prior
    return Run(
        white,
        weighed,
        draws[:count],
        sums[: count // stride],
        regressors,
        removed,
        doubts_trend,
        by_model,
        log_evidence,
        effective,
    )


class Mixture:
    """The runs of one series. ``draws`` holds those of them all, with ``weights`` that sum to 1."""

    def __init__(self, found: Discovery, models: np.ndarray, bounds: tuple[float, float]) -> None:
        table = _table(found.rivals[0].white, models, bounds)
        self.models = table.models
        self.max_p = table.max_p
        certain_trend = _has_certain_trend(found.rivals[0].white)
        wanted = np.ones(len(table.models), bool)
        self.runs = [_run(found.rivals[0], table, wanted, certain_trend)]
        if found.rivals[0].white.structure.of_kind(SHIFT):
            by_model = self.runs[0].by_model
            wanted = ~(by_model < by_model.max() - _HOPELESS_MODEL)
        self.runs += [_run(rival, table, wanted, certain_trend) for rival in found.rivals[1:]]
        self._scattered_odds = found.scattered_odds

        # The rough shares were wrong if a minor rival leads. It then gets a full run.
        self.shares = _shares(self.runs, found.rivals)
        leader = int(self.shares.argmax())
        if found.rivals[leader].share <= _LEAST_SHARE_FOR_EXACT:
            promoted = found.rivals[leader]._replace(share=self.shares[leader])
            self.runs[leader] = _run(promoted, table, wanted, certain_trend)
            self.shares = _shares(self.runs, found.rivals)
        self.draws = np.concatenate([run.draws for run in self.runs])
        self.weights = np.concatenate(
            [
                share * run.weights if share else np.zeros(len(run.draws))
                for run, share in zip(self.runs, self.shares, strict=True)
            ]
        )

    @property
    def leading_run(self) -> Run:
        return self.runs[self.shares.argmax()]

    @property
    def effective(self) -> float:
        """The effective number of draws in all."""
        sizes = np.array([run.effective for run in self.runs])
        return float(1 / np.sum(self.shares**2 / sizes, where=self.shares > 0))

    def leading_model(self) -> tuple[np.ndarray, float]:
        """The most probable row of the table, and its probability."""
        probabilities = np.bincount(self.draws[:, MODEL].astype(int), self.weights)
        return self.models[probabilities.argmax()], float(probabilities.max())

    @property
    def has_shifts(self) -> np.ndarray:
        """By draw: whether its structure has a level shift."""
        by_run = [bool(run.white.structure.of_kind(SHIFT)) for run in self.runs]
        return np.repeat(by_run, [len(run.draws) for run in self.runs])

    def trend_probability(self) -> float:
        return float(np.sum(self.weights * self.draws[:, TREND], where=self.weights > 0))

    def shift_probability(self) -> float:
        """Of at least one shift. The runs leave out the many dates that are each unlikely."""
        return float(max(self.weights @ self.has_shifts, 1 - 1 / (1 + self._scattered_odds)))

    def findings(self) -> list[Finding]:
        """Each event of any structure, by date, with its size in the likeliest that has it."""
        found: list[Finding] = []
        for i in np.argsort(-self.shares):
            run = self.runs[i]
            events_here = run.white.structure.events
            has_rival = len(self.runs) > 1 and len(run.white.structure.of_kind(SHIFT)) == 1
            unmatched = list(range(len(found)))
            for event, size, se, probability in zip(events_here, *run.events[:3], strict=True):
                # A lone shift has been weighed against its absence already.
                mass = self.shares[i] * (1.0 if has_rival and event.kind == SHIFT else probability)
                reach = events.reach(run.white.series.n) if event.kind == SHIFT else 0
                alike = [k for k in unmatched if found[k].event.kind == event.kind]
                same = min(alike, key=lambda k: abs(found[k].event.date - event.date), default=None)
                if same is None or abs(found[same].event.date - event.date) > reach:
                    found.append(Finding(event, size, se, mass))
                else:
                    found[same] = found[same]._replace(probability=found[same].probability + mass)
                    unmatched.remove(same)
        return sorted(found, key=lambda finding: finding.event.date)


def _shares(runs: list[Run], rivals: list[Rival]) -> np.ndarray:
    pairs = zip(runs, rivals, strict=True)
    log_evidence = [run.log_evidence + rival.log_multiple for run, rival in pairs]
    return _normalised(np.nan_to_num(log_evidence, nan=-np.inf))


def _normalised(log_weights: np.ndarray) -> np.ndarray:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())
