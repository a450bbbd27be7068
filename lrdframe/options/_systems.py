"""The options of the verbs that take several series as one system."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypedDict

from lrdframe.options import _data
from lrdframe.options._declaration import Option, declared


class Terms(TypedDict, total=False):
    trend: Annotated[
        Literal["auto", "c", "ct", "ctt"],
        Option(
            "{'auto', 'c', 'ct', 'ctt'}",
            "The polynomial in time of stationary series, and of a cointegrating relation: a "
            "constant, a line or a parabola. 'auto' takes a line where it is significant. The "
            "tests, and the d of non-stationary series, always allow for a drift.",
            default="auto",
        ),
    ]
    season: Annotated[
        float | str | Sequence[float | str],
        Option(
            "float, {'year', 'week', 'day'}, or a list of these",
            "The periods of fixed cycles to take out of each series, in steps or by name.",
        ),
    ]
    harmonics: Annotated[int | Sequence[int], declared(_data.Regression)["harmonics"]]
    missing: Annotated[
        Literal["drop", "interpolate", "ffill"],
        Option(
            "{'drop', 'interpolate', 'ffill'}",
            "Leave out every step at which some series has a gap, or fill the gaps by straight "
            "lines or with the last value. Filling biases d upwards. By default a gap is refused.",
        ),
    ]
    exog: Annotated[
        Any,
        Option(
            "labels, labelled object, mapping or array",
            "Regressors that all the series share: the names of columns or variables, or their "
            "values. Each series has its own coefficients.",
        ),
    ]
