"""The options of the estimators: which methods take each, and with what default."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

from lrdframe.options._declaration import Option, each

_NARROW_BAND = "gph lw elw felw lpw extlw extlpw nlpe"
# Noise or shifts can be told from the signal only over a wider band.
_WIDE_BAND = "lwn alpe lwlfc"
_TRUNCATED = "ss-ar ss-ma mss-ar"
_PARAMETRIC = f"kalman {_TRUNCATED} whittle css hr lwtse mde mdeff"
_SEVERAL_OPTIMA = f"elw extlw extlpw lwn nlpe alpe lwlfc {_PARAMETRIC}"

WITH_BANDWIDTH = f"{_NARROW_BAND} {_WIDE_BAND}".split()
WITH_SCALES = ["dfa", "rs"]
WITH_MODEL = f"auto {_PARAMETRIC}".split()


class Level(TypedDict, total=False):
    level: Annotated[float, Option("float", "The coverage of the intervals.", default=0.95)]


class Bounds(TypedDict, total=False):
    bounds: Annotated[
        tuple[float, float],
        Option(
            "(float, float)",
            "The range in which d is sought. ``lrdframe.methods()`` has each method's default.",
        ),
    ]


class Tuning(TypedDict, total=False):
    """The options that ``sweep`` takes too."""

    se: Annotated[
        Literal["finite", "asymptotic", "hessian", "sandwich"],
        Option(
            "str",
            "The standard error. With a bandwidth it is 'finite' (from the frequencies at hand) "
            "or 'asymptotic', and with a likelihood 'hessian'. 'sandwich' allows for changing "
            "variance, in lw, elw, felw, kalman and css.",
            methods=each(f"{_NARROW_BAND} {_WIDE_BAND}", "finite") | each("css kalman", "hessian"),
        ),
    ]
    regressor: Annotated[
        Literal["sine", "log"],
        Option(
            "{'sine', 'log'}",
            "Regress the log periodogram on log(2 sin(lambda / 2)), or on log(lambda).",
            methods=each("gph", "sine"),
        ),
    ]
    trim: Annotated[
        int, Option("int", "The number of lowest frequencies to skip.", methods=each("gph", 0))
    ]
    taper: Annotated[
        Literal["hc", "cosine", "bartlett", "kolmogorov"] | None,
        Option(
            "{'hc', 'cosine', 'bartlett', 'kolmogorov'}",
            "A taper, which lets the estimate follow d beyond 1 at some cost in variance. 'hc' is "
            "Hurvich and Chen's, on the differences.",
            methods=each("lw", None),
        ),
    ]
    center: Annotated[
        Literal["adaptive", "mean", "first", "none"],
        Option(
            "{'adaptive', 'mean', 'first', 'none'}",
            "The level to subtract before differencing. 'adaptive' moves from the mean to the "
            "first value as d goes from 0.5 to 0.75.",
            methods=each("elw", "adaptive"),
        ),
    ]
    degree: Annotated[
        int,
        Option(
            "int",
            "The number of even powers of the frequency that describe the short-run spectrum; in "
            "DFA, the degree of the polynomial that is removed from each window, from 1 to 4.",
            methods=each("lpw extlpw dfa", 1),
        ),
    ]
    corrected: Annotated[
        bool,
        Option(
            "bool",
            "Whether to remove the bias that short windows give the slope for white noise. False "
            "gives the textbook exponent, which is d + 1/2.",
            methods=each("dfa rs", True),
        ),
    ]
    noise: Annotated[
        bool,
        Option(
            "bool",
            "Whether white noise is added to the long-memory signal.",
            methods=each(f"lwlfc kalman {_TRUNCATED}", False),
        ),
    ]
    search: Annotated[
        Literal["global", "local"],
        Option(
            "{'global', 'local'}",
            "Whether to seek the best of several optima, or to descend from one starting value, "
            "as the source papers do.",
            methods=each(_SEVERAL_OPTIMA, "global"),
        ),
    ]
    start: Annotated[
        Mapping[str, float],
        Option(
            "mapping",
            "Where a local search begins, by field name: d, the AR and MA coefficients, or "
            "``noise_ratio``. By default d comes from a log-periodogram regression, and the rest "
            "are zero.",
            methods=each(_SEVERAL_OPTIMA, None),
        ),
    ]


class Transform(TypedDict, total=False):
    transform: Annotated[
        Literal["log", "auto"] | None,
        Option(
            "{'log', 'auto'}",
            "Model the logs: of every series, or of those positive ones that they plainly suit "
            "better. The field ``log`` says which. Parameters, events and responses are then those "
            "of the logs, and predictions come back in the data's units.",
        ),
    ]


class Model(TypedDict, total=False):
    bandwidth: Annotated[
        float | Literal["auto"],
        Option(
            "int, float or 'auto'",
            "The number of frequencies m, or an exponent a for m = n^a, or 'auto' for the least "
            "estimated mean squared error.",
            methods=each(f"{_NARROW_BAND} lwtse", 0.65) | each(_WIDE_BAND, 0.8),
        ),
    ]
    scales: Annotated[
        Sequence[int],
        Option(
            "list of ints",
            "The window lengths, by default half octaves from 8 to n/4.",
            methods=each("dfa rs", None),
        ),
    ]
    order: Annotated[
        tuple[int, int] | Literal["aic", "bic"],
        Option(
            "(int, int), 'aic' or 'bic'",
            "The AR and MA orders (p, q), or the criterion that chooses them for each series.",
            methods=each(_PARAMETRIC, (0, 0)),
        ),
    ]
    max_order: Annotated[
        tuple[int, int],
        Option(
            "(int, int)",
            "The largest orders that the criterion may choose, by default (2, 2).",
            methods=each(_PARAMETRIC, None),
        ),
    ]
    seasonal_order: Annotated[
        tuple[int, int, int],
        Option(
            "(int, int, int)",
            "(P, Q, s): seasonal AR and MA polynomials of the orders P and Q in the lag s, which "
            "multiply the ordinary ones. A criterion in ``order`` also chooses up to P and Q.",
            methods=each("kalman whittle css", None),
        ),
    ]
    model: Annotated[
        Literal["arfima", "fgn"],
        Option(
            "{'arfima', 'fgn'}",
            "The fractional part. 'fgn' is fractional Gaussian noise with H = d + 1/2, or for "
            "d > 1/2 fractional Brownian motion with H = d - 1/2. sigma2 is then the variance of "
            "the noise, or of the motion's steps.",
            methods=each("kalman whittle", "arfima"),
        ),
    ]
    fixed: Annotated[
        Mapping[str, float],
        Option(
            "mapping",
            "Parameters to hold at given values, by field name, such as ``{'d': 0.3}``.",
            methods=each(_PARAMETRIC, None),
        ),
    ]
    likelihood: Annotated[
        Literal["restricted", "ml"],
        Option(
            "{'restricted', 'ml'}",
            "The likelihood of the regression's contrasts, or the ordinary one, which needs "
            "d < 0.5 and is biased downwards.",
            methods=each("kalman", "restricted"),
        ),
    ]
    lags: Annotated[
        int,
        Option(
            "int",
            "Where the model's expansion is cut (in a state space, by default 30 up to n = 500 "
            "and then 50), or for minimum distance the number of autocorrelations matched.",
            methods=each(_TRUNCATED, None) | each("hr", 100) | each("mde mdeff", 10),
        ),
    ]
    d0: Annotated[
        float,
        Option(
            "float",
            "The order of the fractional filter, from 0 to 1. Then d0 - 1 < d < d0 + 0.25.",
            methods=each("mdeff", 0.5),
        ),
    ]
    normalized: Annotated[
        bool,
        Option(
            "bool",
            "Whether to take the sum of the log spectrum as zero, as its integral is. False is "
            "less biased in short series, and is always used with model='fgn'.",
            methods=each("whittle", True),
        ),
    ]
    shifts: Annotated[
        Literal["auto", False],
        Option(
            "'auto' or False",
            "Whether to weigh level shifts at unknown dates.",
            methods=each("auto", "auto"),
        ),
    ]
    outliers: Annotated[
        Literal["auto", False],
        Option(
            "'auto' or False",
            "Whether to find single outlying values, and leave them out.",
            methods=each("auto", "auto"),
        ),
    ]
    variance: Annotated[
        Literal["auto", "constant"],
        Option(
            "{'auto', 'constant'}",
            "Whether to weight each step by its local variance, where that changes.",
            methods=each("auto", "auto"),
        ),
    ]
    variance_break: Annotated[
        Any,
        Option(
            "time stamp",
            "The first stamp at which the innovations have the variance ``sigma2_after``.",
            methods=each("mss-ar", None),
        ),
    ]
