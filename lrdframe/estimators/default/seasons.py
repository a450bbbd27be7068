"""The seasonal part of a series: fixed cycles, and a seasonal ARMA factor.

Each is kept if its Bayes factor outweighs its prior odds. Those are best for the calendar's
periods, and worst for a peak that might have been at any frequency.
"""

import functools
import itertools

import numpy as np
import scipy.fft

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default import pilot
from lrdframe.estimators.default.structure import Cycle, Freedom, SeasonalFactor, Series
from lrdframe.estimators.default.whitening import Whitened

# The prior odds of a seasonal part at a period of the calendar, and at any other period at all.
_CALENDAR_ODDS = 0.25
_FREE_ODDS = 0.05

# One year of data cannot tell a season from memory. This lets two years lack a few days.
_FEWEST_REPEATS = 1.9
_FEWEST_FREE_REPEATS = 2.5  # without a calendar, a slower cycle is left to the memory
# The pilot model is least sure at the lowest frequencies, so a cycle with fewer repeats than this
# must be far plainer.
_SLOW_REPEATS, _SLOW_DISCOUNT = 12, 1e-6
_SMOOTH_HARMONICS = 6  # the most for a period that is not whole, or longer than LONGEST_SEASON
_VALUES_A_WAVE = 3  # observations for each cosine or sine, at the least
# The prior variance of a wave's coefficient is one of these multiples of its sampling variance.
_WAVE_VARIANCES = np.array([2.0, 10.0, 100.0, 1e4])[:, None]

# A peak is looked at if it stands this far above the log of the number of frequencies.
_PEAK_MARGIN = 5.0
_MOST_PEAKS = 3
_NEIGHBOURS = 12  # Fourier frequencies to either side, above which a peak must stand as well
_PADDING = 8  # the transform is this many times finer than the Fourier frequencies
# A peak may be a harmonic up to this one. Its fundamental must then have this relative power.
_HIGHEST_HARMONIC = 6
_LOWER_HARMONIC_POWER = 8.0
_NEWTON_STEPS = 2
_FACTOR_WIDTH = 0.05  # of a seasonal factor's peaks, as a share of the distance between them
_NEUTRAL_D = 0.5  # the middle of the range
_PEAK_ERRORS = 3  # a whole period within so many standard errors of the peak's is taken for it

_SHORTEST_SEASON = 3  # at 2, the ordinary AR terms do the same
_SHORTEST_FREE_SEASON = 4
_FEWEST_ARMA_REPEATS = 3
# A factor is fitted if the residuals' autocorrelation at its lag is so many standard errors.
_LEAST_CALENDAR_Z, _LEAST_FREE_Z = 1.5, 2.5
_NEARLY_AS_HIGH = 0.7  # a lag gives way to a divisor with this share of its autocorrelation
# The coefficients sar and sma that are tried, in three families of equal prior mass. All put peaks
# at the seasonal frequencies. Dips there would come with one at zero, and be confused with d.
_FAMILIES = (
    [(sar, 0.0) for sar in np.arange(0.02, 0.99, 0.04)],
    [(0.0, sma) for sma in np.arange(0.05, 0.9, 0.1)],
    [(sar, -share * sar) for sar in (0.6, 0.7, 0.8, 0.9, 0.96) for share in (0.4, 0.55, 0.7, 0.85)],
)
_COEFFICIENTS = np.concatenate(_FAMILIES)
_LOG_PRIOR = np.concatenate([np.full(len(f), -np.log(len(f) * len(_FAMILIES))) for f in _FAMILIES])
_REFINEMENTS = np.array(list(itertools.product(np.linspace(-0.04, 0.04, 9), repeat=2)))
_LARGEST_COEFFICIENT = 0.985


def _widest(period: float, series: Series) -> Cycle:
    """The cycle with as many harmonics as are worth testing."""
    is_short = period == int(period) and period <= pilot.LONGEST_SEASON
    most = int(period // 2) if is_short else min(_SMOOTH_HARMONICS, int(period // 2))
    room = (series.nobs // _VALUES_A_WAVE - len(series.known) + 1) // 2
    return Cycle(period, min(most, room))


def calendar_cycles(series: Series) -> tuple[Cycle, ...]:
    """The calendar's cycles that the series is long enough to show, the fastest first."""
    periods = [p for p in sorted(series.calendar) if series.time[-1] / p >= _FEWEST_REPEATS]
    return tuple(cycle for cycle in (_widest(p, series) for p in periods) if cycle.harmonics > 0)


def _odds(cycle: Cycle, series: Series) -> float:
    if cycle.period in series.calendar:
        return _CALENDAR_ODDS
    is_slow = series.time[-1] / cycle.period < _SLOW_REPEATS
    return _FREE_ODDS / series.n * (_SLOW_DISCOUNT if is_slow else 1.0)


def _supported(white: Whitened) -> tuple[Cycle, ...]:
    """The structure's cycles, each with the harmonics that the data support, or left out."""
    series, structure = white.series, white.structure
    at = len(series.known) + structure.trend
    share = _WAVE_VARIANCES / (1 + _WAVE_VARIANCES)

    kept = []
    for cycle in structure.cycles:
        # Each wave is judged beside the other terms, since a shift has power at its frequency too,
        # but not beside higher harmonics, which imitate it where some seasons are always absent.
        z = white.nested_z(at, at + cycle.size)
        by_wave = white.used[at : at + cycle.size] * (share * z**2 - np.log1p(_WAVE_VARIANCES)) / 2
        at += cycle.size
        ends = np.minimum(2 * np.arange(1, cycle.harmonics + 1), cycle.size)
        so_far = np.cumsum(by_wave, axis=1)[:, ends - 1]
        log_factors = np.logaddexp.reduce(so_far, axis=0) - np.log(len(so_far))
        if np.logaddexp.reduce(log_factors) + np.log(_odds(cycle, series) / cycle.harmonics) > 0:
            kept.append(Cycle(cycle.period, int(log_factors.argmax()) + 1))
    return tuple(kept)


def _peak(white: Whitened) -> float | None:
    """The period of the highest peak of the residuals, if that is beyond chance."""
    series = white.series
    steps = int(series.time[-1])
    on_grid = np.zeros(steps)
    on_grid[series.time.astype(int) - 1] = white.residuals
    least = np.log(steps) + _PEAK_MARGIN
    # Between two Fourier frequencies, a peak shows at each with 4 / pi^2 of its height.
    if abs(scipy.fft.rfft(on_grid)).max() ** 2 / white.freedom < least * 4 / np.pi**2:
        return None
    size = scipy.fft.next_fast_len(_PADDING * steps, real=True)
    power = abs(scipy.fft.rfft(on_grid, size)) ** 2 / white.freedom
    slowest = int(_FEWEST_FREE_REPEATS * size / steps)
    if slowest >= len(power) or power[slowest:].max() < least:
        return None

    top = slowest + int(power[slowest:].argmax())
    around = power[max(0, top - _NEIGHBOURS * _PADDING) : top + _NEIGHBOURS * _PADDING]
    if power[top] < np.log(steps) * np.median(around) / np.log(2):  # it is broad, and no line
        return None
    place = float(top)
    if slowest < top < len(power) - 1:
        below, middle, above = power[top - 1 : top + 2]
        place += (above - below) / (2 * (2 * middle - below - above))
    return max(size / place, 2.0)


def _refined(white: Whitened, period: float) -> tuple[float, float]:
    """A wave's period and its standard error, by steps of Gauss and Newton in the frequency."""
    series = white.series
    time = series.time - series.time.mean()
    resolution = np.pi / series.time[-1]  # a longer step would leave the peak
    angle = 2 * np.pi / period
    for _ in range(_NEWTON_STEPS):
        waves = np.array([np.cos(angle * time), np.sin(angle * time)])
        extended = series._replace(known=np.vstack([waves, time * waves, series.known]))
        estimates, errors = Whitened(extended, white.structure, white.model).coefficients()
        a, b, slope_a, slope_b = estimates[:4]
        squares = a * a + b * b
        if not errors[:4].all():  # at the fastest frequency, or that of a known term
            return period, 0.0
        angle += np.clip((b * slope_a - a * slope_b) / squares, -resolution, resolution)
    period = 2 * np.pi / min(angle, np.pi)
    return period, period**2 / (2 * np.pi) * errors[2:4].mean() / np.sqrt(squares)


def _afresh(white: Whitened, cycles: tuple[Cycle, ...], freedom: Freedom) -> Whitened:
    """The regression on some cycles, under a model that has not bent towards their peaks.

    The ordinates get back the power of the regressors at the size that the model expects, so a
    model with such peaks would keep them.
    """
    structure = white.structure._replace(cycles=cycles, factor=SeasonalFactor())
    plain = Whitened(white.series, structure, pilot.Model(_NEUTRAL_D, np.empty(0)))
    plain = Whitened(white.series, structure, plain.spectrum().best(0)[0])
    model = _best_model(plain, freedom)
    return Whitened(white.series, structure._replace(factor=model.factor), model)


def _is_harmonic(period: float, factor: SeasonalFactor) -> bool:
    """Whether a wave of this period lies under one of the factor's peaks."""
    harmonic = factor.period / period
    return round(harmonic) > 0 and abs(harmonic - round(harmonic)) < _FACTOR_WIDTH


def _next_cycle(white: Whitened, freedom: Freedom) -> Cycle | None:
    """The cycle behind the highest peak."""
    series, structure = white.series, white.structure
    period = _peak(white)
    if len(white.model.ar) > 1 or structure.factor.period:
        # AR roots can stand in for a strong cycle, and leave no peak or a false one.
        model = pilot.Spectrum(white.ordinates, series.n, SeasonalFactor()).best(0)[0]
        white = Whitened(series, structure, model)
        period = _peak(white) or period
    has_both = structure.factor.period in [cycle.period for cycle in structure.cycles]
    if period is None or (has_both and _is_harmonic(period, structure.factor)):
        return None
    period = _refined(white, period)[0]
    with_wave = _afresh(white, (*structure.cycles, Cycle(period, 1)), freedom)
    if _is_harmonic(period, with_wave.model.factor):  # the factor hides the other harmonics
        return _widest(float(with_wave.model.factor.period), series)
    period, error = _refined(Whitened(series, structure, with_wave.model), period)

    def power(period: float) -> float:
        wave = np.exp(2j * np.pi / period * series.time)
        return float(abs(with_wave.residuals @ wave) ** 2 / with_wave.freedom)

    slowest = series.time[-1] / _FEWEST_FREE_REPEATS
    lower = [k for k in range(2, _HIGHEST_HARMONIC + 1) if k * period <= slowest]
    harmonic = max([1, *(k for k in lower if power(k * period) > _LOWER_HARMONIC_POWER)])
    period *= harmonic
    if abs(round(period) - period) <= _PEAK_ERRORS * harmonic * error:
        period = float(round(period))
    return _widest(period, series)


@functools.lru_cache(maxsize=64)
def _inverse_gains(n: int, period: int) -> np.ndarray:
    return _inverse_gains_at(n, period, _COEFFICIENTS)


def _inverse_gains_at(n: int, period: int, coefficients: np.ndarray) -> np.ndarray:
    """Coefficients x band."""
    angle = pilot_spectrum.widening_bands(n, pilot.LONGEST_SEASON)[1].angle
    sar, sma = coefficients.T[..., None]
    return np.asarray(1 / SeasonalFactor(period, sar, sma).gain(angle))


def _whittle(inverse_gains: np.ndarray, power: np.ndarray, count: np.ndarray) -> np.ndarray:
    squares = inverse_gains @ (count * power)
    return np.asarray(np.log(inverse_gains) @ count - count.sum() * np.log(squares))


def _fit_factor(white: Whitened, plain: pilot.Spectrum, period: int) -> tuple[pilot.Model, float]:
    """The best model with a factor of this period, and its evidence. Its two parts alternate."""
    n, bands = plain.n, plain.bands
    most = period - 2  # longer AR terms would take the factor's place
    model = plain.best(most)[0]
    for _ in range(2):
        power = plain.power / model._replace(factor=SeasonalFactor()).spectrum(bands.angle)
        loglik = _whittle(_inverse_gains(n, period), power, bands.count)
        best = _COEFFICIENTS[(loglik + _LOG_PRIOR).argmax()]
        near = np.clip(
            best + _REFINEMENTS * (best != 0), -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT
        )
        nearby = _whittle(_inverse_gains_at(n, period, near), power, bands.count)
        factor = SeasonalFactor(period, *near[nearby.argmax()].tolist())
        model, evidence = pilot.Spectrum(white.ordinates, n, factor).best(most)
    return model, evidence + np.logaddexp.reduce(loglik + _LOG_PRIOR) - loglik.max()


def _periods_to_try(white: Whitened, model: pilot.Model, freedom: Freedom) -> dict[int, float]:
    """The lags at which the residuals of a model are correlated, each with its prior odds."""
    series = white.series
    longest = min(pilot.LONGEST_SEASON, series.n // _FEWEST_ARMA_REPEATS)
    if series.time[-1] > series.n or longest < _SHORTEST_SEASON:  # dropped gaps shift the seasons
        return {}
    power = white.ordinates / model.spectrum(pilot_spectrum.fourier_angles(series.n))
    covariances = scipy.fft.irfft(np.r_[power.mean(), power, power[-1]], series.n)
    z = np.sqrt(series.n) * covariances[: longest + 1] / covariances[0]

    named = [*freedom.periods, *(cycle.period for cycle in white.structure.cycles)]
    whole = {int(p) for p in named if p == int(p) and _SHORTEST_SEASON <= p <= longest}
    periods = {p: _CALENDAR_ODDS for p in whole if z[p] > _LEAST_CALENDAR_Z}
    if freedom.season and longest >= _SHORTEST_FREE_SEASON:
        top = _SHORTEST_FREE_SEASON + int(z[_SHORTEST_FREE_SEASON:].argmax())
        divisors = [lag for lag in range(_SHORTEST_FREE_SEASON, top) if top % lag == 0]
        lag = next((lag for lag in divisors if z[lag] > _NEARLY_AS_HIGH * z[top]), top)
        if z[lag] > _LEAST_FREE_Z:
            periods.setdefault(lag, _FREE_ODDS / longest)
    return periods


def _best_model(white: Whitened, freedom: Freedom) -> pilot.Model:
    """The pilot model of the residuals, with a seasonal factor if that has more evidence."""
    plain = pilot.Spectrum(white.ordinates, white.series.n, SeasonalFactor())
    best, most_evidence = plain.best()
    if not (freedom.season or freedom.periods):
        return best
    short = best if len(best.ar) < _SHORTEST_SEASON else plain.best(_SHORTEST_SEASON - 1)[0]
    for period, odds in _periods_to_try(white, short, freedom).items():
        model, evidence = _fit_factor(white, plain, period)
        if evidence + np.log(odds) > most_evidence:
            best, most_evidence = model, evidence + np.log(odds)
    return best


def choose(white: Whitened, freedom: Freedom) -> Whitened:
    """The regression with the seasonal part that the data support, from one with every cycle."""
    series = white.series

    def refit(cycles: tuple[Cycle, ...], model: pilot.Model) -> Whitened:
        return Whitened(series, white.structure._replace(cycles=cycles, factor=model.factor), model)

    white = refit(white.structure.cycles, _best_model(white, freedom))
    for _ in range(_MOST_PEAKS * freedom.season):
        cycle = _next_cycle(white, freedom)
        known = [known.period for known in white.structure.cycles]
        if cycle is None or cycle.harmonics < 1 or cycle.period in known:
            break
        wider = _afresh(white, (*white.structure.cycles, cycle), freedom)
        if cycle.period not in [kept.period for kept in _supported(wider)]:
            break
        white = wider
    supported = _supported(white)
    return white if supported == white.structure.cycles else refit(supported, white.model)
