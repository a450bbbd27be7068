"""Text as time. A spelling counts only if it fits every label."""

import re
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from lrdframe.errors import TimeAxisError
from lrdframe.timeaxis.stamps import dates, numbers
from lrdframe.timeaxis.stamps.choosing import Reading, choose
from lrdframe.timeaxis.stamps.rows import Rows
from lrdframe.timeaxis.stamps.spellings import SPELLINGS, Rank, Spelling, numbered_periods

_SAMPLE = 9  # labels, spread over all of them, that show which spellings are worth trying
_MOST = 0.5  # if this share of the labels are dates, the others are faults
_FEWEST_DECIMALS = 0.3  # of numerals; fewer are more likely lists or thousands, as in 1,000
_MOST_NUMERALS = 0.9  # more, since serial numbers often resemble dates for a while

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?!\d)")
_ZONE = re.compile(r":\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)$")
_WITH_TIME_OF_DAY = re.compile(
    r"(.{6,}?)[ T,_:]+(\d\d?:\d\d(?::\d\d(?:\.\d{1,6})?)?(?: ?[ap]\.?m\.?)?)", re.IGNORECASE
)
_DECIMAL = re.compile(r"-?\d+([.,]\d+)?")
_LONGEST_INTEGER = 18  # digits that int64 always holds
_DOTTED_PERIOD = Spelling(r"<era>[.,](?P<period>\d\d?)", build=numbered_periods)


def read(labels: pd.Index, groups: np.ndarray | None) -> pd.Index | None:
    """Labels of text as stamps, or None if most of them are not time."""
    codes, distinct = _factorize(labels)
    if not distinct:
        return None
    rows = Rows(codes, groups)
    readings = _readings(distinct)
    if whole := [reading for reading in readings if not reading.stamps.hasnans]:
        return choose(whole, rows, labels)
    are_numerals = all(map(_DECIMAL.fullmatch, distinct))
    if are_numerals and (stamps := _read_numerals(distinct, rows)) is not None:
        return stamps

    unread = _fewest_unread(readings, len(distinct))
    if 1 - unread.mean() < (_MOST_NUMERALS if are_numerals else _MOST):
        return None
    raise TimeAxisError(
        f"Most time stamps are dates like {distinct[unread.argmin()]!r}, but "
        f"{distinct[unread.argmax()]!r} is no date written the same way. "
        "Correct or drop that row, or convert with pd.to_datetime first."
    )


def are_mostly_dates(labels: pd.Index) -> bool:
    """Whether some spelling fits most of the labels."""
    distinct = _factorize(labels)[1]
    if not distinct:
        return False
    return bool(1 - _fewest_unread(_readings(distinct), len(distinct)).mean() >= _MOST)


def _factorize(labels: pd.Index) -> tuple[np.ndarray, list[str]]:
    """Each row's code, and the distinct labels with plain spaces. A blank label is missing."""
    codes, distinct = pd.factorize(labels)
    written = distinct.tolist()
    tidy = [" ".join(label.split()) for label in written]
    if tidy == written and all(tidy):
        return codes, tidy
    merged, distinct = pd.factorize(np.array([label or None for label in tidy], object))
    return np.append(merged, -1)[codes], distinct.tolist()


def _sample(labels: list[str]) -> list[str]:
    return labels[:: max(len(labels) // _SAMPLE, 1)]


def _fewest_unread(readings: list[Reading], count: int) -> np.ndarray:
    """Which labels the most successful reading fails on."""
    unread = [r.stamps.isna() for r in readings if r.rank is not Rank.YEARLESS]
    return np.asarray(min(unread, key=np.sum, default=np.ones(count, bool)))


def _readings(labels: list[str]) -> list[Reading]:
    """Every reading that fits some of the labels. Sources are asked until one fits them all."""
    readings: list[Reading] = []
    if not re.search(r"\d", "".join(_sample(labels))):
        return readings
    for source in (_as_iso, _as_spelled, _as_pandas_guesses):
        readings += source(labels)
        if any(not reading.stamps.hasnans for reading in readings):
            break
    return readings


def _by_format(labels: list[str], form: str) -> list[Reading]:
    """The labels as pandas reads them. Offsets may vary with the season, so they give UTC."""
    zoned = any(map(_ZONE.search, _sample(labels)))
    try:
        stamps = pd.to_datetime(np.array(labels, object), format=form, errors="coerce", utc=zoned)
        return [Reading(pd.DatetimeIndex(stamps))]
    except (ValueError, re.error):  # zones on only some labels, or a guess that is no format
        return []


def _as_iso(labels: list[str]) -> list[Reading]:
    """The commonest spelling, which pandas reads fastest."""
    return _by_format(labels, "ISO8601") if all(map(_ISO_DAY.match, _sample(labels))) else []


def _as_spelled(labels: list[str]) -> list[Reading]:
    """The readings by the known spellings, each of which a time of day may follow."""
    codes, days, seconds = _split_time_of_day(labels)
    sample = _sample(days)
    readings = []
    for spelling in SPELLINGS:
        if not any(map(spelling.pattern.fullmatch, sample)):
            continue
        fields = {name: values[codes] for name, values in spelling.fields(days).items()}
        if seconds is not None:
            if not fields.keys() & {"day", "day_of_year", "weekday"}:
                continue
            fields["seconds"] = seconds
        if "short_year" in fields:
            stamps = spelling.build(fields | {"year": 2000 + fields["short_year"]})
            readings.append(Reading(stamps, spelling.rank, fields, spelling.build))
        else:
            readings.append(Reading(spelling.build(fields), spelling.rank))
    return readings


def _split_time_of_day(labels: list[str]) -> tuple[np.ndarray, list[str], np.ndarray | None]:
    """Each label's code among the distinct days, those days, and any seconds from midnight."""
    if not any(map(_WITH_TIME_OF_DAY.fullmatch, _sample(labels))):
        return np.arange(len(labels)), labels, None
    matches = zip(labels, map(_WITH_TIME_OF_DAY.fullmatch, labels), strict=True)
    # Spreadsheets leave the time out at midnight.
    pairs = np.array([match.groups() if match else (x, "0:00") for x, match in matches], object)
    day_codes, days = pd.factorize(pairs[:, 0])
    time_codes, times = pd.factorize(pairs[:, 1])
    seconds = np.array([dates.seconds_of_day(time) for time in times])
    return day_codes, days.tolist(), seconds[time_codes]


def _as_pandas_guesses(labels: list[str]) -> list[Reading]:
    """The readings by the formats that pandas sees in some labels, with day and month swapped."""
    examples = [label for label in _sample(labels) if not _DECIMAL.fullmatch(label)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on the order of day and month
        guesses = {guess_datetime_format(example) or "" for example in examples}
    forms = {form for form in guesses if "%Y" in form and re.search("%[mbB]", form)}
    for form in list(forms):
        if "%d" in form and "%m" in form and not form.startswith("%Y"):
            forms.add(re.sub("%[dm]", lambda code: "%m" if code[0] == "%d" else "%d", form))
        # May is its own abbreviation, so a guess from it may be either.
        forms |= {form.replace("%B", "%b"), form.replace("%b", "%B")}
    return [reading for form in sorted(forms) for reading in _by_format(labels, form)]


def _read_numerals(labels: list[str], rows: Rows) -> pd.Index | None:
    """Decimals as numbers. Whole numbers are time only if they are years or coded dates."""
    decimals = sum("." in label or "," in label for label in labels)
    if not decimals:
        return _read_integers(labels, rows)
    if decimals < _FEWEST_DECIMALS * len(labels):
        return None
    values = np.array([float(label.replace(",", ".")) for label in labels])
    if len(np.unique(values)) < len(values):  # only text tells 1950.1 from 1950.10
        periods = _DOTTED_PERIOD.build(_DOTTED_PERIOD.fields(labels))
        if not periods.hasnans:
            return rows.spread(periods)
    decoded = numbers.decode(values, rows)
    return rows.spread(pd.Index(values) if decoded is None else decoded)


def _read_integers(labels: list[str], rows: Rows) -> pd.Index | None:
    lengths = set(map(len, labels))
    if max(lengths) > _LONGEST_INTEGER:
        return None
    values = np.array(labels).astype(np.int64)
    if lengths == {4} and numbers.is_plausible_year(np.median(values)):
        return rows.spread(dates.assemble({"year": values}))
    decoded = numbers.decode(values, rows)
    return None if decoded is None else rows.spread(decoded)
