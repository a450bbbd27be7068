"""How to convert numbers that were written as text, such as "2,500.13" or "2.500,13 €".

A conversion is offered only if every numeral of the column has the form that it expects. Removing
the commas from "2,5" would give a wrong number without an error.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from lrdframe.engine.advice import NonNumber

# These say nothing of a number's size: currency and percent signs, and the spaces (plain, no-break,
# thin and narrow) and apostrophes that group digits.
_ORNAMENTS = "$€£¥₹% \u00a0\u2009\u202f'\u2019"
_MINUS_SIGN = "\u2212"
_AS_PLAIN = str.maketrans(_MINUS_SIGN, "-", _ORNAMENTS)
_DIGIT = re.compile(r"\d")
# A space inside a numeral that does not precede a group of three, as in "1 2".
_STRAY_SPACE = re.compile(r"\d[\s'\u2019]+(?!\d{3}(?!\d))\d")

_NO_NUMERALS = "leave the column out, or pass its name as by= or time= if it is a key or the time"
_MAKES_GAPS = ", which makes gaps of the values without digits, as na_values does in pd.read_csv"
_UNKNOWN_FORM = (
    "leave the column out, or rewrite its values as plain numbers such as -2500.13 "
    "and convert it with pd.to_numeric (for a file, check sep in pd.read_csv)"
)


@dataclass(frozen=True)
class _Notation:
    thousands: str
    decimal: str

    def reads(self, numerals: Iterable[str]) -> bool:
        """Whether every numeral is written this way. Indian grouping, 1,00,000, counts."""
        group = re.escape(self.thousands)
        whole = rf"\d*|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}"
        form = re.compile(rf"[-+]?({whole})({re.escape(self.decimal)}\d*)?([eE][-+]?\d+)?")
        return all(form.fullmatch(numeral.translate(_AS_PLAIN)) for numeral in numerals)

    def conversion(self, marks: set[str], has_placeholders: bool) -> str:
        """The code that converts a Series y whose numerals hold these characters."""
        steps = ""
        if unwanted := "".join(sorted(marks & {*_ORNAMENTS, self.thousands})):
            steps += f".replace({f'[{unwanted}]'!r}, '', regex=True)"
        if self.decimal == "," and "," in marks:
            steps += ".replace(',', '.', regex=True)"
        if _MINUS_SIGN in marks:
            steps += f".replace({_MINUS_SIGN!r}, '-', regex=True)"
        text = f"y.astype(object){steps}" if steps else "y"  # a categorical cannot be edited
        errors = ", errors='coerce'" if has_placeholders else ""
        return f"pd.to_numeric({text}{errors})"

    def describe(self, marks: set[str]) -> str:
        """The notation in words, with the options of ``read_csv`` if they are all that it takes."""
        words = f"thousands={self.thousands!r} and decimal={self.decimal!r}"
        if marks.isdisjoint(_ORNAMENTS + _MINUS_SIGN):
            return f"{words} (which pd.read_csv takes)"
        return words


_NOTATIONS = (_Notation(thousands=",", decimal="."), _Notation(thousands=".", decimal=","))


def _has_digit(value: object) -> bool:
    return _DIGIT.search(str(value)) is not None


def remedy(non_numbers: Iterable[object], beside_numbers: bool) -> str:
    """What to do about the values of a column that are not numbers."""
    values = list(non_numbers)
    if not all(isinstance(value, str) for value in values):
        return NonNumber.remedy
    texts = set(map(str, values))
    numerals = set(filter(_has_digit, texts))
    if not numerals and not beside_numbers:
        return _NO_NUMERALS
    notations = [notation for notation in _NOTATIONS if notation.reads(numerals)]
    if not notations or any(map(_STRAY_SPACE.search, numerals)):
        return _UNKNOWN_FORM

    marks = set("".join(numerals))
    has_placeholders = numerals != texts
    gaps = _MAKES_GAPS if has_placeholders else ""
    is_plain = "," not in marks and ("." not in marks or notations == [_NOTATIONS[0]])
    if is_plain:
        return f"convert the column y with {notations[0].conversion(marks, has_placeholders)}{gaps}"
    ways = [
        f"for {one.describe(marks)}, convert the column y with "
        f"{one.conversion(marks, has_placeholders)}"
        for one in notations
    ]
    return "; ".join(ways) + gaps
