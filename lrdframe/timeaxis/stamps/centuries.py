"""The centuries of years that are written with two digits."""

import datetime
from collections.abc import Callable

import numpy as np
import pandas as pd

from lrdframe.timeaxis.stamps.dates import Fields
from lrdframe.timeaxis.stamps.rows import Rows, Verdict

_YEARS_AHEAD = 5  # budgets and forecasts reach a little into the future
# Rows in no order show where their years start only by a run of unused years longer than this.
_CLEAR_BREAK = 10
# Years that come round again after a longer break are more likely a second series.
_LONGEST_BREAK_IN_CENTURIES = 3
FIRST_PANDAS_YEAR = 1969  # pandas and Python read two digits as 1969 to 2068
_FORTNIGHT = 10  # working days; fewer may miss the weekends by chance
_FRIDAY = 4


def latest_year() -> int:
    """The last year that two digits may stand for."""
    return datetime.date.today().year + _YEARS_AHEAD


def _latest(years: np.ndarray) -> np.ndarray:
    """Each year moved by whole centuries to the latest that is allowed."""
    return np.asarray(latest_year() - (latest_year() - years) % 100)


def _breaks(short: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The years in use, and the distance to each from the one before, round the century."""
    used = np.unique(short)
    return used, np.diff(used, prepend=used[-1] - 100)


def _closest_together(short: np.ndarray) -> np.ndarray:
    """The years as one stretch, which starts after the longest run of unused years."""
    used, breaks = _breaks(short)
    since_start = (short - used[breaks.argmax()]) % 100
    last = since_start.argmax()
    return np.asarray(_latest(short[last]) - since_start[last] + since_start)


def _along_rows(short: np.ndarray, rows: Rows) -> np.ndarray:
    """Each row's year, taken as the nearest to that of the row before it in its group."""
    order, runs = rows.by_group()
    unwrapped = np.unwrap(short[rows.codes[order]], period=100)
    last = runs.reduce(np.maximum, unwrapped)
    years = np.full(len(rows.codes), np.nan)
    years[order] = unwrapped + runs.by_row(_latest(last) - last)
    return years


def _could_be_centuries(short: np.ndarray, years: np.ndarray) -> bool:
    """False for years that seem to pass 100 only because several series follow each other."""
    breaks = _breaks(short)[1]
    is_even = breaks.max() <= max(breaks.min(), _LONGEST_BREAK_IN_CENTURIES)
    return bool(is_even or len(np.unique(years[np.isfinite(years)])) == len(breaks))


def were_trading_days(stamps: pd.Index) -> bool:
    """Whether dates fall on weekends, and a century earlier would keep to Monday to Friday."""
    if not isinstance(stamps, pd.DatetimeIndex) or len(stamps) < _FORTNIGHT:
        return False
    weekdays = stamps.day_of_week
    if weekdays.max() <= _FRIDAY or weekdays.nunique() <= _FRIDAY:
        return False
    return bool((stamps - pd.DateOffset(years=100)).day_of_week.max() <= _FRIDAY)


def _lie_ahead_on_odd_days(stamps: pd.Index) -> bool:
    """Whether dates in the future are the trading days of a century before."""
    return stamps.max().year > datetime.date.today().year and were_trading_days(stamps)


def complete(
    fields: Fields, build: Callable[[Fields], pd.Index], rows: Rows
) -> tuple[pd.Index, Verdict] | None:
    """Each row's stamp and the verdict on them, or None if the rows do not show the centuries."""
    short = fields["short_year"]

    def dated(fields: Fields, years: np.ndarray) -> pd.Index:
        stamps = build(fields | {"year": years})
        lost_leap_day = stamps.isna().sum() > np.isnan(years).sum()  # 1900 had none
        return build(fields | {"year": years + 100}) if lost_leap_day else stamps

    choices = [dated(fields, _latest(short))]
    if not (together := dated(fields, _closest_together(short))).equals(choices[0]):
        choices.append(together)
    judged = [(stamps, rows.judge(stamps)) for stamps in choices]
    best, verdict = max(judged, key=lambda pair: (pair[1].ordered, pair[1].regular))
    if _lie_ahead_on_odd_days(best):
        best = dated(fields, best.year.to_numpy() - 100)
        verdict = rows.judge(best)
    if verdict.ordered:
        return rows.spread(best), verdict

    years = _along_rows(short, rows)
    stamps = dated({name: values[rows.codes] for name, values in fields.items()}, years)
    if _could_be_centuries(short, years) and stamps.isna().sum() == np.isnan(years).sum():
        along_rows = rows.judge_rows(stamps)
        if along_rows.ordered:
            latest, as_latest = judged[0]
            is_fuller = as_latest.regular and as_latest.steps < along_rows.steps
            if not is_fuller or np.nanmax(years) // 100 > np.nanmin(years) // 100:
                return stamps, along_rows
            # 00 to 20 and then 70 to 99 may be one century with a gap, or two sorted as text.
            is_usual = latest.min().year >= FIRST_PANDAS_YEAR
            return (rows.spread(latest), as_latest) if is_usual else None

    is_clear = _breaks(short)[1].max() > _CLEAR_BREAK
    if is_clear and sum(verdict.regular for _, verdict in judged) < 2:
        return rows.spread(best), verdict
    return None
