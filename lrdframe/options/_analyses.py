"""The options of the hypothesis tests, and of the impulse responses from a long autoregression."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypedDict

from lrdframe.options._declaration import Option, each


class Hypothesis(TypedDict, total=False):
    null: Annotated[
        float, Option("float", "The value of d under the null.", methods=each("memory", 0.0))
    ]
    bandwidth: Annotated[
        float,
        Option(
            "int or float",
            "The number of frequencies m, or an exponent a for m = n^a.",
            methods=each("qu split", 0.7) | each("aggregation", 0.65),
        ),
    ]
    trim: Annotated[
        float,
        Option(
            "float",
            "The share of the band, from 0.01 to 0.25, that is left out at its low end.",
            methods=each("qu", 0.02),
        ),
    ]
    levels: Annotated[
        Sequence[int],
        Option(
            "list of ints",
            "The numbers of steps that are summed at each level of aggregation.",
            methods=each("aggregation", (1, 2, 4, 8)),
        ),
    ]
    degree: Annotated[
        int,
        Option(
            "int",
            "The number of even powers of the frequency that describe the short-run spectrum. "
            "0 has the most power, but mistakes short-run dynamics for a change in d.",
            methods=each("aggregation", 1),
        ),
    ]
    blocks: Annotated[int, Option("int", "The number of subsamples.", methods=each("split", 2))]
    order: Annotated[
        tuple[int, int],
        Option("(int, int)", "The AR and MA orders.", methods=each("memory shifts", (0, 0))),
    ]
    noise: Annotated[
        bool,
        Option(
            "bool",
            "Whether white noise is added to the signal.",
            methods=each("memory shifts", False),
        ),
    ]
    shifts: Annotated[
        bool,
        Option("bool", "Whether to allow for random level shifts.", methods=each("memory", False)),
    ]
    se: Annotated[
        Literal["hessian", "sandwich"],
        Option(
            "{'hessian', 'sandwich'}",
            "Whether the variance is taken as constant, or may change over time.",
            methods=each("memory", "hessian"),
        ),
    ]
    lags: Annotated[
        int,
        Option(
            "int",
            "The lags of Lo's long-run variance (by default from Andrews' rule), or of the "
            "truncated autoregression.",
            methods=each("lo", None) | each("shifts", 20),
        ),
    ]
    reps: Annotated[
        int, Option("int", "The most bootstrap replicates.", methods=each("shifts", 199))
    ]
    seed: Annotated[int, Option("int", "The seed of the bootstrap.", methods=each("shifts", 0))]
    per: Annotated[
        Any,
        Option(
            "str, duration or float",
            "The unit of time of the slope: 'century', 'decade', 'year', 'quarter', 'month', "
            "'week', 'day', 'hour', 'minute', 'second' or 'step'; a multiple such as '30 years'; a "
            "duration such as '10D'; or a number of units of a numeric axis. By default it is a "
            "year for dates, periods and durations, one unit of a numeric axis, and else one row.",
            methods=each("trend", None),
        ),
    ]
    level: Annotated[
        float, Option("float", "The coverage of the slope's interval.", methods=each("trend", 0.95))
    ]
    adjust: Annotated[
        Literal["fdr"],
        Option(
            "'fdr'",
            "Add ``pvalue_fdr``: Benjamini and Hochberg's adjustment over the whole panel.",
        ),
    ]


class Autoregression(TypedDict, total=False):
    lags: Annotated[
        int | Literal["aic", "bic"],
        Option(
            "int, 'aic' or 'bic'",
            "The order of the autoregression: by default floor((ln n)^2), or chosen up to that.",
        ),
    ]
    cumulative: Annotated[
        bool, Option("bool", "Whether to sum the responses over the horizons.", default=False)
    ]
