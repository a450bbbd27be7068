"""How near forecasts came, with every model judged on the same origins."""

import numpy as np

from lrdframe.engine.schema import Fields

COUNTS = ("n_origins", "n_failed")
SCORES = ("rmse", "mae", "mase", "coverage", "interval_score", *COUNTS)


def score(forecasts: Fields, actual: np.ndarray, scale: np.ndarray, level: float) -> Fields:
    """Each of ``SCORES`` as series x models x horizons.

    ``forecasts`` has the mean and the limits as series x origins x models x horizons. ``actual``
    lacks the axis of models, and ``scale`` that of horizons too. The interval score is that of
    Gneiting and Raftery (2007).
    """
    mean, lower, upper = forecasts["mean"], forecasts["lower"], forecasts["upper"]
    actual = actual[:, :, None]
    observed = ~np.isnan(actual)
    all_forecast = np.isfinite(mean + lower + upper).all(axis=2, keepdims=True)
    scored = np.broadcast_to(observed & all_forecast, mean.shape)
    failed = np.broadcast_to(observed & ~all_forecast, mean.shape)
    count = scored.sum(axis=1)

    def average(losses: np.ndarray) -> np.ndarray:
        return np.asarray(np.where(scored, losses, 0.0).sum(axis=1) / count)

    error = abs(actual - mean)
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return {
        "rmse": np.sqrt(average(error**2)),
        "mae": average(error),
        "mase": average(error / scale[..., None, None]),
        "coverage": average(outside == 0),
        "interval_score": average(upper - lower + 2 / (1 - level) * outside),
        "n_origins": count,
        "n_failed": failed.sum(axis=1),
    }
