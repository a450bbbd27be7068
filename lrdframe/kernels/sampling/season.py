"""The seasonal ARMA factor (1 + sma L^s) / (1 - sar L^s), which every candidate of a run shares.

Its two coefficients take the last slots of the sampler's theta.
"""

from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA, noise_ratio
from lrdframe.kernels.arfima.polynomials import multiply
from lrdframe.kernels.jit import Floats, compile_compactly, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray

SLOTS = 2
SAR, SMA = range(SLOTS)


class Season(NamedTuple):
    period: int  # 0 for none
    pilot: Floats  # a rough sar and sma. One that is 0 is not in the model.
    cosines: Floats  # of the period times the frequency of each band of the surrogate


@helper
def multiplied_out(theta: LaneArray, p: int, q: int, season: Season) -> tuple[LaneArray, int, int]:
    """theta as the filter takes it, and the orders of its two polynomials."""
    compile_compactly()
    ar_lags = p + season.period if season.pilot[SAR] else p
    ma_lags = q + season.period if season.pilot[SMA] else q
    factor = ARMA + ar_lags + ma_lags
    product = lanes.zeros(factor + SLOTS)
    for i in range(ARMA + p + q):
        product[i if i < ARMA + p else i + ar_lags - p] = theta[i]
    for i in range(SLOTS):
        product[factor + i] = theta[len(theta) - SLOTS + i]
    if season.pilot[SAR]:
        multiply(product, ARMA, ar_lags, factor + SAR, 1, season.period, 1.0)
    if season.pilot[SMA]:
        multiply(product, ARMA + ar_lags, ma_lags, factor + SMA, 1, season.period, -1.0)
    return product, ar_lags, ma_lags


@leaf
def colour(theta: LaneArray, season: Season, spectrum: LaneArray) -> None:
    """Multiply the signal's part of a spectrum by the factor's gain."""
    sar = theta[len(theta) - SLOTS + SAR]
    sma = theta[len(theta) - SLOTS + SMA]
    noise = noise_ratio(theta)
    for b in range(len(spectrum)):
        twice_cosine = 2 * season.cosines[b]
        gain = (1.0 + sma * (twice_cosine + sma)) / (1.0 - sar * (twice_cosine - sar))
        spectrum[b] = (spectrum[b] - noise) * gain + noise
