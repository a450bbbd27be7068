"""The ways in which programs and statistical offices write dates."""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from lrdframe.timeaxis.stamps import dates
from lrdframe.timeaxis.stamps.dates import Fields

_MONTH_NAMES = "|".join(dates.MONTH_NUMBERS)
_PIECES = {
    "<Y>": r"(?P<year>\d{4})",
    "<era>": r"(?P<year>1[6-9]\d\d|2[0-2]\d\d|2300)",  # where little else marks a year
    "<y>": r"'?(?P<short_year>\d\d)",
    "<m>": r"(?P<month>\d\d?)",
    "<mm>": r"(?P<month>\d\d)",
    "<mon>": rf"(?P<month>{_MONTH_NAMES})\.?",
    "<d>": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "<dd>": r"(?P<day>\d\d)",
    "<q>": r"(?P<quarter>\d)",
    "<Q>": r"(?:q|qtr|quarter) ?0?(?P<quarter>\d)",
    "<H>": r"[hs]0?(?P<half>\d)",
    "<W>": r"(?:w|wk|week) ?(?P<week>\d\d?)",
    "<weekday>": r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?",
    "~": r"[-/.,:_ ]{0,3}",
}
_PIECE = re.compile(rf"(?<!\?P)(?:{'|'.join(_PIECES)})")


class Rank(Enum):
    """What counts when several spellings fit the same labels."""

    DECISIVE = auto()  # it would hardly fit by chance, so it is taken
    USUAL = auto()
    UNUSUAL = auto()  # it is taken only if it gives a fuller grid
    YEARLESS = auto()  # as unusual, and then the labels give only an order


class Spelling:
    """A pattern, written with ``_PIECES``, and the way from its fields to stamps."""

    def __init__(
        self,
        template: str,
        rank: Rank = Rank.USUAL,
        build: Callable[[Fields], pd.Index] = dates.assemble,
    ) -> None:
        self.template = template
        self.rank = rank
        self.build = build

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(_PIECE.sub(lambda piece: _PIECES[piece[0]], self.template), re.IGNORECASE)

    def fields(self, labels: list[str]) -> Fields:
        """The numbers in each label, which are NaN where it is spelled otherwise."""
        names = list(self.pattern.groupindex)
        blank = ("nan",) * len(names)
        found = [
            match.groups() if match else blank for match in map(self.pattern.fullmatch, labels)
        ]
        return dict(zip(names, map(_numbers, zip(*found, strict=True)), strict=True))


def _numbers(words: tuple[str, ...]) -> np.ndarray:
    number_of = {word: float(dates.MONTH_NUMBERS.get(word.lower(), word)) for word in set(words)}
    return np.array([number_of[word] for word in words])


def _first_years(fields: Fields) -> pd.Index:
    """Spans such as 1860-61 and 1950-1954, as the year in which each starts."""
    year, end = fields["year"], fields["end"]
    follows = np.where(end < 100, end == (year + 1) % 100, end > year)
    if len(year) == 1:
        follows &= end > 12  # alone, 2001-02 is February
    return pd.Index(year.astype(np.int64) if follows.all() else np.where(follows, year, np.nan))


def numbered_periods(fields: Fields) -> pd.Index:
    """Periods such as 1950:1, which are halves, quarters or months by the highest number."""
    highest = np.nanmax(fields["period"], initial=0)
    role = "half" if highest <= 2 else "quarter" if highest <= 4 else "month"
    return dates.assemble({"year": fields["year"], role: fields["period"]})


def _in_a_leap_year(fields: Fields) -> pd.Index:
    return dates.assemble(fields | {"year": np.full(len(fields["day"]), 2000)})


def _all_numbers(mark: str) -> list[Spelling]:
    """Days in numbers alone. A column that mixes marks may mix orders too, so each is apart."""
    return [
        Spelling(mark.join(("<Y>", "<m>", "<d>"))),
        Spelling("<weekday>" + mark.join(("<d>", "<m>", "<Y>"))),
        Spelling("<weekday>" + mark.join(("<m>", "<d>", "<Y>"))),
        Spelling("<weekday>" + mark.join(("<d>", "<m>", "<y>"))),
        Spelling("<weekday>" + mark.join(("<m>", "<d>", "<y>"))),
        Spelling(mark.join(("<y>", "<m>", "<d>")), Rank.UNUSUAL),
    ]


SPELLINGS = (
    # Years
    Spelling("<era>"),
    Spelling(r"(?:fy|cy|yr) ?<era>"),
    Spelling(r"<Y> \[yr\d{4}\]"),  # World Bank
    Spelling("<era>-a1"),  # SDMX
    Spelling(r"(?:fy ?)?<Y> ?[-/\u2013] ?(?P<end>\d\d|\d{4})", Rank.DECISIVE, _first_years),
    # Halves and quarters
    Spelling("<era>~<H>"),
    Spelling("<H>~<era>"),
    Spelling("<Y>~<Q>"),
    Spelling("<Q>~<Y>"),
    Spelling("<q>q~<Y>"),
    Spelling("<y>~<Q>"),
    Spelling("q<q>[-/ ]<y>"),
    Spelling("<q>q~<y>"),
    Spelling(r"<era>:(?P<period>[1-9]\d?)", Rank.DECISIVE, numbered_periods),  # gretl, EViews
    # Months
    Spelling("<Y>~m<m>"),
    Spelling("<Y>[-/]<mm>"),
    Spelling("<era>[-/_: ]<m>"),
    Spelling("<era><mm>"),
    Spelling("<m>[-/]<Y>"),
    Spelling("<m>[. ]<era>"),
    Spelling("<m>/<y>"),
    Spelling("<Y>~<mon>"),
    Spelling("<mon>~<Y>"),
    Spelling("<mon>~<y>"),
    Spelling("<y>~<mon>"),
    Spelling("<Y>年<m>月"),
    # Weeks
    Spelling(r"<Y>(?-i:w)(?P<week>[1-9]\d?)", Rank.DECISIVE, dates.equal_weeks),  # Stata
    Spelling("<Y>~<W>"),
    Spelling("<W>[-/, ]+<Y>"),
    Spelling(r"<Y>-?w(?P<week>\d\d)-?(?P<weekday>\d)"),
    # Days
    *_all_numbers("-"),
    *_all_numbers("/"),
    *_all_numbers(r"\. ?"),
    Spelling("<era><mm><dd>"),
    Spelling(r"x<Y>\.<mm>\.<dd>"),  # R's column names
    Spelling("<Y>m<mm>d<dd>"),  # Eurostat
    Spelling("<Y>年<m>月<d>日"),
    Spelling(r"<era>-d?(?P<day_of_year>\d{3})"),
    Spelling("<weekday><d>~<mon>~<Y>"),
    Spelling("<weekday><d>~<mon>~<y>"),
    Spelling("<weekday><mon>~<d>[-/., ]+<Y>"),
    Spelling("<weekday><mon>~<d>[-/., ]+<y>"),
    Spelling("<Y>~<mon>~<d>"),
    Spelling("<y>~<mon>~<d>", Rank.UNUSUAL),
    Spelling("<m>/<d>", Rank.YEARLESS, _in_a_leap_year),
    Spelling("<d>/<m>", Rank.YEARLESS, _in_a_leap_year),
    Spelling("<mon>~<d>", Rank.YEARLESS, _in_a_leap_year),
    Spelling("<d>~<mon>", Rank.YEARLESS, _in_a_leap_year),
)
