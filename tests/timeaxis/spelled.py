"""Dates as programs and statistical offices write them, for each calendar."""

import numpy as np
import pandas as pd


def by_format(form):
    return lambda days: pd.Index(days.strftime(form))


def by_fields(form):
    """A format of ``t``, the date, with ``yy`` and ``next_yy`` for years and ``half``."""

    def one(t):
        return form.format(t=t, yy=t.year % 100, next_yy=(t.year + 1) % 100, half=t.month // 7 + 1)

    return lambda days: pd.Index([one(t) for t in days])


def named(numbers):
    return lambda days: pd.Index(np.asarray(numbers(days)), name="date")


def formats(*forms):
    return {form: by_fields(form) if "{" in form else by_format(form) for form in forms}


def unix(unit):
    return named(lambda days: days.as_unit(unit).asi8)


DAYS = formats(
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "X%Y.%m.%d", "%YM%mD%d", "%Y-%j", "%Y-D%j"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d/%m/%y", "%m/%d/%y", "%y-%m-%d"),
    *("%d%b%Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%A, %B %d, %Y", "%Y %b %d", "%G-W%V-%u"),
    *("{t.month}/{t.day}/{t.year}", "{t.month}/{t.day}/{yy:02} 0:00", "%a %b %d %H:%M:%S %Y"),
) | {
    "yyyymmdd": named(lambda t: 10_000 * t.year + 100 * t.month + t.day),
}
HOURS = formats(
    *("%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d%b%Y:%H:%M:%S"),
    *("%d %b %Y %H:%M:%S +0000", "%Y%m%d %H:%M"),
) | {
    "yyyymmddhh": named(lambda t: t.strftime("%Y%m%d%H").astype(np.int64)),
    "yyyymmddhhmm": named(lambda t: t.strftime("%Y%m%d%H%M").astype(np.int64)),
}
WEEKS = formats("%G-W%V", "%G W%V", "%GW%V", "W%V %G")
COUNTS = {
    "Excel": named(lambda t: (t - pd.Timestamp("1899-12-30")).days),
    **{f"Unix {unit}": unix(unit) for unit in ("s", "ms", "us", "ns")},
}
MONTHS = formats(
    *("%Y-%m", "%Y%m", "%YM%m", "%Y-M%m", "%Y %b", "%b %Y", "%B %Y", "%b-%Y", "%b-%y", "%y-%b"),
    *("%m/%Y", "%m.%Y", "%Y:%m", "%Y.%m", "{t.year}m{t.month}", "{t.year}:{t.month}"),
    *("{t.year}.{t.month}", "{t.month}/{yy:02}"),
) | {
    "1950 JAN": lambda days: days.strftime("%Y %b").str.upper(),
    "yyyymm": named(lambda t: 100 * t.year + t.month),
    "yyyy.mm": named(lambda t: t.year + t.month / 100),
}
QUARTERS = formats(
    *("{t.year}q{t.quarter}", "{t.year} Q{t.quarter}", "{t.year}-Q{t.quarter}"),
    *("Q{t.quarter} {t.year}", "Q{t.quarter}-{t.year}", "{t.year} Qtr{t.quarter}"),
    *("{t.year}:{t.quarter}", "{t.year}.{t.quarter}", "{t.quarter}Q{yy:02}"),
) | {"yyyyq": named(lambda t: 10 * t.year + t.quarter)}
HALVES = formats("{t.year}h{half}", "{t.year}-S{half}", "H{half} {t.year}", "{t.year}:{half}")
YEARS = formats("%Y", "%Y [YR%Y]", "FY%Y", "%Y-A1")
SPANS = formats("{t.year}-{next_yy:02}", "{t.year}/{next_yy:02}") | {
    "1860/1861": lambda days: pd.Index([f"{year}/{year + 1}" for year in days.year])
}
ORDINAL = {"yyyyddd": named(lambda t: 1000 * t.year + t.day_of_year)}

# The spellings that can express each of pandas' frequencies.
BY_FREQ = {
    "h": HOURS,
    "D": DAYS | ORDINAL,
    "B": DAYS,
    "W-MON": DAYS | WEEKS,
    "SMS": DAYS,
    "MS": DAYS | MONTHS | COUNTS,
    "ME": DAYS,
    "QS": DAYS | MONTHS | QUARTERS | COUNTS,
    "6MS": DAYS | HALVES,
    "YS": DAYS | YEARS | SPANS | COUNTS,
}
