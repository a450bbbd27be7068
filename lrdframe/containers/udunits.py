"""Powers and ratios of units, in the syntax of UDUNITS that CF prescribes. None is unknown."""

import math
import re
from collections.abc import Mapping
from typing import Any

_PURE = "1"
# The smaller units in which a fraction may be whole, with how many of them make one.
_PARTS = {"year": {"month": 12}, "day": {"hour": 24, "minute": 1440, "second": 86400}}


def declared(attrs: Mapping[Any, Any]) -> str | None:
    """A variable's units. Those of dates are left out: readers would decode a spread as a date."""
    units = attrs.get("units")
    if isinstance(units, int | float) and units == 1:
        return _PURE
    if not isinstance(units, str) or " since " in units:
        return None
    return units.strip() or None


def of_time(attrs: Mapping[Any, Any]) -> str | None:
    """The unit of a numeric time axis, such as "days" for "days since 2000-01-01"."""
    units = attrs.get("units")
    return declared({"units": units.partition(" since ")[0]}) if isinstance(units, str) else None


def duration(size: float, unit: str) -> str:
    """So many of a unit, as in "10 year", or "month" for a twelfth of one."""
    for name, count in {unit: 1, **_PARTS.get(unit, {})}.items():
        if math.isclose(size * count, whole := round(size * count)):
            return name if whole == 1 else f"{whole} {name}"
    return f"{size:.12g} {unit}"


def _as_factor(units: str) -> str:
    is_one_symbol = re.fullmatch(r"[^\W\d]+|%", units)
    return units if is_one_symbol else f"({units})"


def power(units: str | None, exponent: int | None) -> str | None:
    if exponent == 0:
        return _PURE
    if units is None or exponent is None:
        return None
    if exponent == 1 or units == _PURE:
        return units
    return f"{_as_factor(units)}^{exponent}"


def ratio(numerator: str | None, denominator: str | None) -> str | None:
    if numerator is None or denominator is None:
        return None
    if numerator == denominator:
        return _PURE
    if denominator == _PURE:
        return numerator
    above = numerator if numerator == _PURE else _as_factor(numerator)
    return f"{above}/{_as_factor(denominator)}"
