"""The names that people give to time."""

import re

# The parts of a date that may each have a column, from the largest down.
PARTS = ("year", "quarter", "month", "week", "day", "hour", "minute", "second")

_WHOLE = {"date", "time", "datetime", "timestamp", "period", "ds", "yr"}
# Such as "observation_date", "valid_time" and "TIME_PERIOD". The start of a name says less:
# "time_spent" is a quantity.
_ENDING = re.compile(r"[ _.-](date|datetime|timestamp)$|^(valid|obs|time)[ _.-](time|period)$")

_SPELLINGS = {
    "year": "year years yr yyyy yy y isoyear",
    "half": "half halfyear semester",
    "quarter": "quarter qtr qrtr q",
    "month": "month months mon mo mth mnth mm monthofyear",
    "period": "period",
    "week": "week wk ww isoweek weekofyear woy",
    "weekday": "isoweekday isoday",
    "day": "day dy da dd dom dayofmonth mday",
    "day_of_year": "doy dayofyear yday jday julianday ordinalday",
    "date": "date",
    "time_of_day": "time timeofday clock tod",
    "hour": "hour hr hh hourofday hourending",
    "minute": "minute min",
    "second": "second sec ss",
}
_ROLES = {word: part for part, words in _SPELLINGS.items() for word in words.split()}
# "bp" alone is as likely basis points or base pairs, and "age" alone grows with time.
_AGE = re.compile(
    r"\b(age|cal|c14|14 ?c|[km]?(a|y|yrs?|years?)|time) ?b ?p\b|\bb2k\b"
    r"|^(age |cal |time )?(ka|kya|mya|ma)$|\bage (ma|[km]yrs?)\b|before present|\bago\b"
)


def is_time_name(name: object) -> bool:
    """Whether a column, index or coordinate of this name probably holds time."""
    if not isinstance(name, str):
        return False
    word = name.strip().lower()
    return word in _WHOLE or word in PARTS or bool(_ENDING.search(word))


def role(name: object) -> str | None:
    """The part of a date that a column of this name holds, among several such columns."""
    if not isinstance(name, str):
        return None
    if found := _ROLES.get(re.sub(r"[\W_]", "", name.lower())):
        return found
    # Such as "fiscal_year", "obsDate" and "month_name".
    found_in_words = {_ROLES[word] for word in _words(name) if len(word) > 2 and word in _ROLES}
    return found_in_words.pop() if len(found_in_words) == 1 else None


def is_age_name(name: object) -> bool:
    """Whether labels of this name count back from the present, as in ice and sediment cores."""
    return isinstance(name, str) and bool(_AGE.search(" ".join(_words(name))))


def _words(name: str) -> list[str]:
    """The words of a name in lower case, whether marks or capitals part them."""
    return re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
