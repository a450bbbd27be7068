"""The names that people give to time."""

import re

# The parts of a date that may each have a column, from the largest down.
PARTS = ("year", "quarter", "month", "week", "day", "hour", "minute", "second")

_WHOLE = {"date", "time", "datetime", "timestamp", "period", "ds", "yr"}
# Such as "observation_date", "valid_time" and "TIME_PERIOD". The start of a name says less:
# "time_spent" is a quantity.
_ENDING = re.compile(r"[ _.-](date|datetime|timestamp)$|^(valid|obs|time)[ _.-](time|period)$")


def is_time_name(name: object) -> bool:
    """Whether a column, index or coordinate of this name probably holds time."""
    if not isinstance(name, str):
        return False
    word = name.strip().lower()
    return word in _WHOLE or word in PARTS or bool(_ENDING.search(word))
