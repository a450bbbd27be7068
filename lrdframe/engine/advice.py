"""The cause of each status, and its remedy, in words."""

import numpy as np

from lrdframe.engine.schema import EDGE, NOBS, Job, Status

# The options that can make a series too short although it has ``Job.minimum`` values. Where one
# of the first kind is given it is the cause, and of the second kind any may be.
_PARTS = {
    "history": (
        "history= holds too little of it; pass its whole past, with at least one level, "
        "and at least window - 1 if there is a window"
    ),
    "variance_break": (
        "too few of its values lie on one side of variance_break; "
        "move the break towards the middle, or leave it out"
    ),
}
_SETTINGS = ("bandwidth", "scales", "lags", "levels", "blocks")


class NonNumber(str):
    """A value that is not a number, as a message shows it, and what to do about its column."""

    remedy = "leave the column out, or convert it to real numbers"


def remedy_for(non_number: str | None) -> str:
    return non_number.remedy if isinstance(non_number, NonNumber) else NonNumber.remedy


def cause_codes(status: Status, job: Job, rows: np.ndarray) -> np.ndarray:
    """A code for each packed row of one status. Rows with the same code share their advice."""
    if status == Status.at_bound:
        return np.asarray(np.nan_to_num(rows[:, EDGE]))
    if status == Status.too_short:
        return np.where(rows[:, EDGE] > 0, -rows[:, EDGE], rows[:, NOBS] >= job.minimum)
    return np.zeros(len(rows))


def advice(status: Status, job: Job, rows: np.ndarray, non_number: str | None) -> str:
    """The cause and the remedy for packed rows that share them."""
    if status == Status.at_bound:
        return job.edge_advice(rows[0, EDGE])
    if status == Status.too_short and rows[0, EDGE] > 0:
        return job.cycle_advice(rows[0, EDGE])
    if status == Status.too_short:
        return _too_short(job, rows[:, NOBS])
    if status == Status.not_numeric:
        return f"the value {non_number} is not a real number; {remedy_for(non_number)}"
    return {
        Status.not_converged: "the search did not settle; try a smaller model or another method",
        Status.all_missing: "there are no observed values",
        Status.constant: "nothing varies, or nothing beyond the trend, season and exog terms",
        Status.has_gaps: (
            f"{job.name} needs a series without gaps, and an absent row is a gap; {job.gap_remedy}"
        ),
        Status.not_finite: job.infinity_advice,
    }[status]


def _too_short(job: Job, counts: np.ndarray) -> str:
    """What is short, for series with these numbers of observed values."""
    fewest = int(counts.min())
    most = int(counts.max())
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    if most < job.minimum:
        return (
            f"with these options {job.name} needs at least {job.minimum:,} observed values, "
            f"not {count}; give it more values, or ask for a smaller model or settings"
        )
    for name, sentence in _PARTS.items():
        if job.options.get(name) is not None:
            return sentence
    given = [name for name in _SETTINGS if job.options.get(name) is not None]
    settings = " and ".join(f"{name}={job.options[name]!r}" for name in given)
    return (
        f"{count} observed values are too few for {settings or 'its bandwidths, lags or scales'}; "
        "give it more values, or choose settings that suit this length"
    )
