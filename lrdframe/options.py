"""The keyword options of the verbs, for editors and type checkers. The manual explains each."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypedDict

MethodName = Literal[
    "auto",
    "gph",
    "lpe",
    "lw",
    "gse",
    "elw",
    "felw",
    "lpw",
    "extlw",
    "extlpw",
    "lwn",
    "clw",
    "mgse",
    "nlpe",
    "alpe",
    "lwlfc",
    "dfa",
    "rs",
    "kalman",
    "ss-ar",
    "ss-ma",
    "mss-ar",
    "whittle",
    "css",
    "beran",
    "hr",
    "lwtse",
    "mde",
    "mdeff",
]
TestName = Literal["qu", "aggregation", "split", "lo", "memory", "shifts"]


class DataOptions(TypedDict, total=False):
    time: Hashable
    dim: Hashable
    by: Hashable | Sequence[Hashable]
    freq: Any
    errors: Literal["raise", "warn", "ignore"]
    n_jobs: int
    progress: bool


class RegressionOptions(DataOptions, total=False):
    trend: Literal["n", "c", "ct", "ctt"]
    season: float | Sequence[float]
    harmonics: int | Sequence[int]
    exog: Any
    missing: Literal["drop", "interpolate", "ffill"]


class SweepOptions(RegressionOptions, total=False):
    bounds: tuple[float, float]
    level: float
    se: Literal["finite", "asymptotic", "hessian", "sandwich"]
    regressor: Literal["sine", "log"]
    trim: int
    taper: Literal["hc", "cosine", "bartlett", "kolmogorov"] | None
    center: Literal["adaptive", "mean", "first", "none"]
    degree: int
    noise: bool


class MethodOptions(SweepOptions, total=False):
    bandwidth: float | Literal["auto"]
    scales: Sequence[int]
    order: tuple[int, int] | Literal["aic", "bic"]
    max_order: tuple[int, int]
    fixed: Mapping[str, float]
    likelihood: Literal["restricted", "ml"]
    lags: int
    d0: float
    normalized: bool
    variance_break: Any


class EstimateOptions(MethodOptions, total=False):
    window: Any
    step: Any


class TestOptions(RegressionOptions, total=False):
    window: Any
    step: Any
    adjust: Literal["fdr"]
    bandwidth: float
    trim: float
    levels: Sequence[int]
    blocks: int
    lags: int
    null: float
    order: tuple[int, int]
    noise: bool
    shifts: bool
    reps: int
    seed: int


class SieveOptions(RegressionOptions, total=False):
    lags: int | Literal["aic", "bic"]
    cumulative: bool
    level: float
