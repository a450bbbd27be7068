"""The options that say how to read the data, what to take out of them, and how to run."""

from collections.abc import Hashable, Sequence
from typing import Annotated, Any, Literal, TypedDict

from lrdframe.options._declaration import Option


class Reading(TypedDict, total=False):
    time: Annotated[
        Hashable | list[Hashable],
        Option(
            "label or list of labels",
            "The column, index level or coordinate that holds the time stamps, or several such as "
            "``['year', 'month']``. By default it is the index if that is time, and else the only "
            "column of dates.",
        ),
    ]
    dim: Annotated[Hashable, Option("label", "Another name for ``time``.")]
    freq: Annotated[
        Any,
        Option(
            "str or float",
            "The grid, where it cannot be inferred: a pandas frequency such as 'MS'; steps that "
            "restart, such as '16D/year', '10D/month' or 'noleap'; or the step of numeric stamps. "
            "Each stamp goes to the nearest step, and an absent row is a gap. "
            "'rows' takes the rows as they come.",
        ),
    ]
    errors: Annotated[
        Literal["raise", "warn", "ignore"],
        Option(
            "{'raise', 'warn', 'ignore'}",
            "What to do about a series that gives no result: raise (the default for one series), "
            "or give it NaN and a status, with one warning (the default for a panel) or none.",
        ),
    ]
    n_jobs: Annotated[
        int,
        Option(
            "int",
            "The number of threads. By default it is every usable core, but 1 inside a worker "
            "thread or process, such as dask's.",
        ),
    ]
    progress: Annotated[
        bool,
        Option(
            "bool",
            "Whether to show a progress bar, and to say that a first call is compiling. By default "
            "both appear in a terminal or notebook, the bar after two seconds.",
        ),
    ]


class Keys(TypedDict, total=False):
    by: Annotated[
        Hashable | Sequence[Hashable],
        Option(
            "label or list of labels",
            "The columns or index levels that tell the series of a long table apart.",
        ),
    ]


class Rolling(TypedDict, total=False):
    window: Annotated[
        Any,
        Option(
            "int or duration",
            "Give a result for each window of this many grid steps, or of a fixed duration such "
            "as '365D'. A window is labelled by its last stamp, and sees nothing later.",
        ),
    ]
    step: Annotated[
        Any, Option("int or duration", "The distance between windows, by default one grid step.")
    ]


class Exog(TypedDict, total=False):
    exog: Annotated[
        Any,
        Option(
            "labels, labelled object, mapping or array",
            "Regressors: the names of columns or variables, or their values. A labelled object "
            "is aligned by its index or time stamps. They must be finite wherever a series is "
            "observed. On xarray they may have any of the data's other dimensions too, matched "
            "by label, and may be lazy; a series that lacks a value then gets a status.",
        ),
    ]


class Regression(TypedDict, total=False):
    trend: Annotated[
        Literal["n", "c", "ct", "ctt", "auto"],
        Option(
            "{'n', 'c', 'ct', 'ctt'}",
            "The polynomial in time: none (the mean is zero), a constant, a line or a parabola. "
            "Time is 1 at a series' first value. The method 'auto' has the default 'auto', which "
            "weighs a constant against a line.",
            default="c",
        ),
    ]
    season: Annotated[
        float | str | Sequence[float | str],
        Option(
            "float, {'year', 'week', 'day'}, or a list of these",
            "The periods of fixed cycles, fitted by sines and cosines. A period is in steps, and "
            "need not be whole. A name stands for that period on each series' own grid and "
            "calendar. The method 'auto' has the default 'auto', which finds the cycles, and takes "
            "None for none.",
        ),
    ]
    harmonics: Annotated[
        int | Sequence[int],
        Option(
            "int or list of ints",
            "The number of harmonics of each period: by default all of them for a whole period "
            "up to 12, and else 3.",
        ),
    ]
    missing: Annotated[
        Literal["drop", "interpolate", "ffill"],
        Option(
            "{'drop', 'interpolate', 'ffill'}",
            "Close the gaps, or fill them by straight lines or with the last value. Filling "
            "biases d upwards. By default gaps stay, and a method that cannot take them refuses.",
        ),
    ]
