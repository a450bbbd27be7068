"""The job of ``backtest``: fit and forecast at each origin of a series, then score."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe.analyses import predictions
from lrdframe.analyses.backtest import refitting
from lrdframe.analyses.backtest.baselines import BASELINES, LIMITS, Baselines
from lrdframe.analyses.backtest.samples import Samples
from lrdframe.analyses.backtest.scores import COUNTS, SCORES, score
from lrdframe.engine.schema import FIRST_FAILURE, NOBS, STATUS, Block, Fields, Job, Kind, Status
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.timeaxis.origins import NO_ORIGIN, Origins

# What is kept of the fit at each origin, and its value where the series has not begun.
OF_FIT = {"d": np.nan, "nobs": 0, "status": Status.all_missing, "caution": 0}

# The highest cost that is declared for a series. The runs within it heed Ctrl-C by themselves, so
# the engine should not move a lone series to a thread, where they could not.
_MOST_SECONDS = 0.1


class RollingOrigin(Job):
    """``settings`` are the verb's own, with h and refit.

    ``threads`` and ``progress`` are for the origins of one block.
    """

    takes_gaps = True
    takes_constant = True
    keeps_tail = True

    def __init__(
        self,
        model: Parametric,
        origins: Origins,
        settings: Mapping[str, Any],
        threads: int | None = 1,
        progress: bool | None = False,
    ) -> None:
        self.model = model
        self.origins = origins
        self.h: int = settings["h"]
        self.refit: int = settings["refit"]
        self.threads = threads
        self.progress = progress
        self.name = model.name
        self.options = {**model.options, **settings}
        self.minimum = model.minimum
        self.models = (model.name, *BASELINES)

        count = origins.last.shape[1]
        self.shapes: dict[str, tuple[int, ...]] = {
            **dict.fromkeys(LIMITS, (count, len(self.models), self.h)),
            "actual": (count, self.h),
            **dict.fromkeys(OF_FIT, (count,)),
            **dict.fromkeys(SCORES, (len(self.models), self.h)),
        }
        self.hidden = tuple((_slot(name), math.prod(shape)) for name, shape in self.shapes.items())

    def array(self, rows: Any, name: str) -> Any:
        """One of ``shapes`` from packed rows. A series that failed whole fails at each origin."""
        values = self.read(rows, _slot(name))
        if name == "status":
            values = np.where(np.isnan(values), rows[..., STATUS, None], values)
        elif name in ("nobs", "caution"):
            values = np.where(np.isnan(values), 0.0, values)
        return values.reshape(*rows.shape[:-1], *self.shapes[name])

    def kind(self, name: str) -> Kind:
        return Kind.SETTING if name in COUNTS else super().kind(name)

    def seconds(self, n: int) -> float:
        searches = math.ceil(self.origins.last.shape[1] / self.refit)
        return min(searches * self.model.seconds(n), _MOST_SECONDS)

    def seasonal_terms(self, calendar: np.ndarray) -> int:
        return self.model.seasonal_terms(calendar)

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.model.check(longest, exog)

    def compute(self, block: Block) -> Fields:
        # A block begins at its series' first values, and origins count from their groups' starts.
        groups = block.segment % len(self.origins.last)
        skipped = block.first[:, None]
        first = np.maximum(self.origins.first[groups] - skipped, 0)
        last = self.origins.last[groups] - skipped
        begun = last >= 0
        samples = Samples(block, np.nonzero(begun)[0], first[begun], last[begun], self.threads)

        arrays = {"actual": self._actual(block, last, self.origins.last[groups] != NO_ORIGIN)}
        for name, values in self._at_origins(samples).items():
            shape = (*begun.shape, *values.shape[1:])
            arrays[name] = np.full(shape, OF_FIT.get(name, np.nan), float)
            arrays[name][begun] = values
        scale = arrays.pop("scale")
        arrays |= score(arrays, arrays["actual"], scale, self.model.options["level"])
        fields = {_slot(name): values for name, values in arrays.items()}
        return fields | _verdict(block, arrays["status"], arrays["nobs"], begun)

    def _actual(self, block: Block, last: np.ndarray, exists: np.ndarray) -> np.ndarray:
        steps = last[..., None] + np.arange(1, self.h + 1)
        inside = exists[..., None] & (steps >= 0)
        values = block.y[np.arange(len(last))[:, None, None], np.where(inside, steps, 0)]
        return np.where(inside, values, np.nan)

    def _at_origins(self, samples: Samples) -> Fields:
        """For each sample: every model's forecasts, the scale of the errors, and ``OF_FIT``."""
        model = self.model
        count = len(samples.series)
        baselines = Baselines(model, self.h)
        simple = samples.run(baselines)
        status = simple[:, STATUS].copy()

        admitted = np.flatnonzero(status < FIRST_FAILURE)
        fits = np.full((count, model.width), np.nan)
        fits[admitted] = refitting.estimates(
            model, samples.take(admitted), self.refit, self.progress
        )
        status[admitted] = fits[admitted, STATUS]

        fitted = np.flatnonzero(status < FIRST_FAILURE)
        forecast = predictions.Forecast(model, model.z, samples.take(fitted).future_exog(self.h))
        ahead = np.full((count, forecast.width), np.nan)
        ahead[fitted] = samples.take(fitted).run(forecast, fits[fitted])

        fields = {
            "scale": baselines.read(simple, "scale"),
            "d": model.read(fits, "d"),
            "nobs": simple[:, NOBS],
            "status": status,
            "caution": model.read(fits, "_caution"),
        }
        for name in LIMITS:
            both = np.hstack([forecast.read(ahead, name), baselines.read(simple, name)])
            fields[name] = both.reshape(count, len(self.models), self.h)
        return fields


def _slot(name: str) -> str:
    """The head of a packed row has some of these names, for the series as a whole."""
    return f"_all_{name}"


def _verdict(block: Block, status: np.ndarray, nobs: np.ndarray, begun: np.ndarray) -> Fields:
    """A series that fails at every origin takes the status and the count of its fullest sample."""
    if not begun.size:
        return {}
    hopeless = begun.any(axis=1) & (status >= FIRST_FAILURE).all(axis=1)
    fullest = np.arange(len(nobs)), nobs.argmax(axis=1)
    return {
        "status": np.where(hopeless, status[fullest], Status.ok),
        "nobs": np.where(hopeless, nobs[fullest], block.nobs),
    }
