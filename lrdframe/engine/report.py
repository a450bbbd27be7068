"""Turn the statuses of a result into one error or one warning."""

import warnings
from collections.abc import Callable

import numpy as np

from lrdframe.engine.schema import FIRST_FAILURE, Job, Status
from lrdframe.errors import DataError, RangeWarning, SeasonalWarning, StatusWarning, warn

_EXAMPLES = 3


def _advice(status: Status, job: Job, text: str | None) -> str:
    return {
        Status.at_bound: "a parameter is at the edge of its range, so the interval does not hold; "
        "widen bounds, difference the series or try another method",
        Status.not_converged: "the search did not settle; try a smaller model or another method",
        Status.all_missing: "there are no observed values",
        Status.too_short: f"this needs at least {job.minimum} observed values, and enough for its "
        "bandwidth, lags or scales; use a longer series or smaller settings",
        Status.constant: "nothing varies, or nothing beyond the trend, season and exog terms",
        Status.has_gaps: f"{job.name} needs a series without gaps, and an absent row is a gap; "
        f"{job.gap_remedy}",
        Status.not_finite: job.infinity_advice,
        Status.not_numeric: f"the value {text} is not a real number; leave the column out, or "
        "convert it with pd.to_numeric (for a file, see na_values and decimal in pd.read_csv)",
    }[status]


def report(
    job: Job,
    rows: np.ndarray,
    errors: str,
    label: Callable[[int], str] | None,
    text: Callable[[int], str | None],
) -> None:
    """``label`` names a series; without it the result is of one series."""
    if errors == "ignore":
        return
    codes = rows[:, 0]

    def among(series: np.ndarray) -> str:
        if label is None:
            return "The series"
        examples = ", ".join(label(int(i)) for i in series[:_EXAMPLES])
        more = ", ..." if len(series) > _EXAMPLES else ""
        return f"{len(series):,} of {len(rows):,} series ({examples}{more})"

    if codes.any():
        lines = {}
        for status in map(Status, np.unique(codes[codes > 0]).astype(int)):
            series = np.flatnonzero(codes == status)
            advice = _advice(status, job, text(int(series[0])))
            lines[status] = f"{among(series)} got status {status.name}: {advice}."
        failures = [line for status, line in lines.items() if status >= FIRST_FAILURE]
        if failures and errors == "raise":
            raise DataError("\n".join(failures))
        warn("\n".join(lines.values()), StatusWarning)
    if len(series := np.flatnonzero(rows[:, 3] > 0)):
        period = np.sort(rows[series, 3])[len(series) // 2]
        warn(
            f"{among(series)} showed a strong cycle of about {period:.4g} steps, which distorts d. "
            "Pass its exact period as season=, with more harmonics= if it remains.",
            SeasonalWarning,
        )
    if len(series := np.flatnonzero(rows[:, 4] > 0)):
        warn(f"{among(series)} {job.range_warning}", RangeWarning)


def report_part(
    job: Job,
    rows: np.ndarray,
    errors: str,
    label: Callable[[int], str] | None,
    text: Callable[[int], str | None],
) -> None:
    """For a dask task, which cannot count for the whole panel: statuses raise if asked, and never
    warn.

    The other warnings come with a fixed text and place, so that Python shows each once.
    """
    if errors == "raise" and (rows[:, 0] >= FIRST_FAILURE).any():
        report(job, rows, errors, label, text)
    if errors != "ignore" and (rows[:, 3] > 0).any():
        message = "Some series showed a strong cycle, which distorts d. Pass its period as season=."
        warnings.warn(message, SeasonalWarning, stacklevel=1)
    if errors != "ignore" and (rows[:, 4] > 0).any():
        warnings.warn(f"Some series {job.range_warning}", RangeWarning, stacklevel=1)
