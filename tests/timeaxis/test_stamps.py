"""Labels are read as the time that they stand for, or refused, or remarked on."""

import numpy as np
import pandas as pd
import pytest

from lrdframe import TimeAxisError
from lrdframe.timeaxis import stamps
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.stamps import centuries
from tests.timeaxis import spelled

MONTHS = pd.date_range("1950-01", periods=400, freq="MS")
SPRING = pd.date_range("2021-01-01", periods=260)


@pytest.fixture(autouse=True)
def _fixed_horizon(monkeypatch):
    monkeypatch.setattr(centuries, "latest_year", lambda: 2031)


def read(labels, groups=None, **options):
    return stamps.read(pd.Index(labels), True, groups, **options)


def said(labels, named=True):
    return " ".join(stamps.notices(labels, stamps.read(labels, named)))


def same(got, days):
    starts = got.to_timestamp() if isinstance(got, pd.PeriodIndex) else got
    return list(starts) == list(days)


FAMILIES = [
    (spelled.HOURS, pd.date_range("2021-04-10", periods=600, freq="h")),
    (spelled.DAYS | spelled.ORDINAL, pd.date_range("2020-12-01", periods=300)),
    (spelled.WEEKS, pd.date_range("2015-01-05", periods=320, freq="7D")),
    (spelled.MONTHS | spelled.COUNTS, MONTHS),
    (spelled.QUARTERS, MONTHS[::3]),
    (spelled.HALVES, MONTHS[::6]),
    (spelled.YEARS, MONTHS[::12]),
]


@pytest.mark.parametrize(
    ("spell", "days"),
    [pytest.param(family[name], days, id=name) for family, days in FAMILIES for name in family],
)
def test_spellings(spell, days):
    days = days.delete([3, 4, 20])[::-1]
    labels = spell(days)
    got = read(labels)
    assert same(got.tz_localize(None) if getattr(got, "tz", None) else got, days)
    assert not said(labels)


@pytest.mark.parametrize("name", spelled.SPANS)
@pytest.mark.parametrize(("first", "last"), [(1860, 2009), (2000, 2011)])
def test_split_years_are_their_first_year(name, first, last):
    days = pd.date_range(str(first), str(last), freq="YS")
    assert list(read(spelled.SPANS[name](days))) == list(days.year)


def test_stata_has_52_weeks_in_every_year():
    labels = pd.Index([f"{year}w{week}" for year in range(2014, 2022) for week in range(1, 53)])
    assert Grid(labels, True).size == len(labels)


def test_spaces_and_blanks():
    got = read([" 1950\xa0Jan", "1950  Feb ", "", None, "1950 Jan"])
    assert list(got.month.fillna(0)) == [1, 2, 0, 0, 1]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y"])
@pytest.mark.parametrize("step", [1, 3, -1, -6])
def test_the_grid_tells_day_from_month(form, step):
    assert same(read(MONTHS[::step].strftime(form)), MONTHS[::step])


@pytest.mark.parametrize("days", [MONTHS[:12], MONTHS[1::12]])
def test_two_regular_readings_are_refused(days):
    labels = days.strftime("%d/%m/%Y")
    with pytest.raises(TimeAxisError, match=r"could swap.*dayfirst"):
        read(labels)
    assert same(read(pd.to_datetime(labels, dayfirst=True)), days)


def test_dates_sorted_as_text_are_not_read_from_the_wrong_end():
    days = pd.date_range("2001", "2020-12-31")
    labels, order = days.strftime("%d/%m/%y").sort_values(return_indexer=True)
    assert same(read(labels), days[order])


@pytest.mark.parametrize(
    ("first", "last"), [("1939", "2015"), ("1920", "1939"), ("1925", "2024"), ("1749", "2013")]
)
@pytest.mark.parametrize("step", [1, -1, 12])
def test_centuries(first, last, step):
    days = pd.date_range(first, f"{last}-12", freq="MS")[::step]
    assert same(read(days.strftime("%b-%y")), days)


def test_an_early_century_is_remarked_on():
    days = pd.date_range("2020", "2060", freq="MS")
    assert "1920 to 1960" in said(days.strftime("%b-%y"))
    assert not said(days.strftime("%b-%Y"))


@pytest.mark.parametrize(
    "days", [pd.bdate_range("1911", "1913"), pd.date_range("1899-06", "1900-06")]
)
def test_gaps_that_the_century_may_have_made_are_remarked_on(days):
    assert "A century earlier" in said(days.strftime("%d-%b-%y"))


def test_a_full_century_in_no_order_is_refused():
    days = pd.date_range("1920", "2019-12", freq="MS")
    order = np.random.default_rng(0).permutation(len(days))
    with pytest.raises(TimeAxisError, match="century"):
        read(days[order].strftime("%b-%y"))


def test_two_digit_years_sorted_as_text():
    days = pd.date_range("1942", "2023", freq="YS")
    labels, order = days[30:].strftime("%d-%b-%y").sort_values(return_indexer=True)
    assert same(read(labels), days[30:][order])
    with pytest.raises(TimeAxisError, match="century"):
        read(days.strftime("%d-%b-%y").sort_values())


def test_stacked_series_are_not_taken_for_centuries():
    labels = pd.date_range("1950", "2020", freq="MS").strftime("%b-%y")
    with pytest.raises(TimeAxisError, match="by="):
        Grid(labels.append(labels), True)


@pytest.mark.parametrize("order", ["key", "time", "none"])
@pytest.mark.parametrize("name", ["%m/%d/%y", "%d/%m/%Y", "%b-%y", "yyyy.mm", "Excel"])
def test_long_data(order, name):
    days = MONTHS.append([MONTHS[50:], MONTHS[:300:3], MONTHS[7:9]])
    groups = np.repeat(range(4), [400, 350, 100, 2])
    rows = {
        "key": np.arange(len(days)),
        "time": days.argsort(),
        "none": np.random.default_rng(0).permutation(len(days)),
    }[order]
    assert same(read(spelled.BY_FREQ["MS"][name](days[rows]), groups[rows]), days[rows])


def test_long_data_over_more_than_a_century():
    days = pd.date_range("1871", "2020", freq="MS").repeat(2)
    assert same(read(days.strftime("%b-%y"), np.arange(len(days)) % 2), days)


@pytest.mark.parametrize("row", [0, 130, 259])
@pytest.mark.parametrize("stray", ["Total", "Feb 30, 2021", "2021"])
def test_a_stray_label_is_named_wherever_it_is(row, stray):
    labels = SPRING.strftime("%b %d, %Y").delete(row).insert(row, stray)
    assert stamps.holds_dates(pd.Series(labels))
    with pytest.raises(TimeAxisError, match=f"'{stray}' is no date"):
        read(labels)
    assert same(read(labels.drop(stray)), SPRING.delete(row))


@pytest.mark.parametrize(
    "values",
    [["2020-01-01", *"abcdefgh"], ["1950", "1951"], ["1.5", "2.5"], ["May", "June"], [None]],
)
def test_columns_that_are_not_dates(values):
    assert not stamps.holds_dates(pd.Series(values))


@pytest.mark.parametrize(
    "values",
    [
        np.arange(100),
        np.arange(1900, 2000),
        1950 + np.arange(100) / 10,
        1950.25 + np.arange(100) / 4,
        1950.01 + np.arange(100) / 100,
        np.arange(19_501, 19_600),
        np.arange(40_000, 40_100),
        np.arange(2_001_001, 2_001_100),
        1_600_000_000 + 86_400 * np.arange(100),
    ],
)
def test_numbers_on_a_grid_stay_numbers(values):
    labels = pd.Index(values, name="date")
    pd.testing.assert_index_equal(read(labels), labels)
    assert not said(labels)


@pytest.mark.parametrize("epoch", ["1960", "1970"])
def test_days_from_other_epochs_are_not_excel_serials(epoch):
    days = (pd.date_range("1990", "2020", freq="MS") - pd.Timestamp(epoch)).days
    assert read(days).dtype.kind == "i"


def test_a_numeric_freq_keeps_the_numbers():
    assert read(spelled.COUNTS["Excel"](MONTHS), freq=30.4375).dtype.kind == "i"


def test_trading_days_as_numbers_are_remarked_on():
    days = pd.bdate_range("2020", periods=100)
    serials = spelled.COUNTS["Excel"](days)
    assert "weekends" in said(serials)
    assert same(pd.to_datetime(serials, unit="D", origin="1899-12-30"), days)


def test_unnamed_integers_are_row_numbers():
    labels = pd.Index(np.asarray(100 * MONTHS.year + MONTHS.month))
    assert stamps.read(labels, named=False) is None
    assert not said(labels, named=False)
    assert not said(pd.Index(np.arange(200_001, 200_100)), named=False)
    assert "rename_axis" in said(labels[::-1], named=False)
    assert "rename_axis" in said(labels.delete(9), named=False)
    assert not said(labels[::-1].rename("date"))


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index([f"Spring {year}" for year in range(1950, 2000)]),
        pd.Index([f"{year} I" for year in range(1950, 2000)]),
        SPRING.strftime("%b-%d"),
        SPRING.strftime("%m/%d"),
        SPRING.strftime("%d%m%Y"),
        pd.date_range("2020", periods=200, freq="min").strftime("%H:%M"),
    ],
)
def test_unread_time_is_remarked_on(labels):
    assert "look like time" in said(labels)


@pytest.mark.parametrize("form", ["row{}", "plot {}", "{}", "id_{:05}"])
def test_other_labels_are_not(form):
    assert not said(pd.Index([form.format(number) for number in range(2100)]))


@pytest.mark.parametrize(
    "name", ["age_bp", "ka", "yr BP", "cal_bp", "Age (Ma)", "years_b2k", "kyrBP"]
)
def test_ages_before_present(name):
    series = pd.Series(0.0, pd.Index(np.arange(0, 2000, 20), name=name))
    assert "before present" in said(series.index)
    assert not said(series.set_axis(-series.index).rename_axis("time").index)


@pytest.mark.parametrize("name", ["age", "position_bp", "market", "pKa", "ka_open", None, 3])
def test_other_names_are_not_ages(name):
    assert not said(pd.Index(np.arange(100.0), name=name))
