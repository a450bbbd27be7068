"""The time grid: an absent row is a gap, on every calendar."""

import datetime

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe

N, H = 200, 6
VALUES = lrdframe.simulate(N, 0.3, seed=0).to_numpy()
ABSENT = np.isin(np.arange(N), [7, 50, 51, 52, 53, 54, 55, 120])
EXPECTED = lrdframe.estimate(np.where(ABSENT, np.nan, VALUES), "kalman")


def dates(freq, start="2019-01-01", **options):
    return pd.date_range(start, periods=N + H, freq=freq, **options)


def model_dates(freq, calendar):
    return xr.date_range("0850-01-01", periods=N + H, freq=freq, calendar=calendar, use_cftime=True)


MONTHS = dates("MS")
AXES = {
    **{
        freq: dates(freq)
        for freq in (
            "D",
            "W",
            "2W",
            "MS",
            "ME",
            "QS",
            "QE",
            "6MS",
            "h",
            "15min",
            "10D",
            "28D",
            "36h",
            "250ms",
        )
    },
    "years": dates("YS", "1800-01-01"),
    "year ends": dates("YE", "1800-01-01"),
    "seconds resolution": dates("D", unit="s"),
    "before 1677": dates("YS", "1200-01-01", unit="s"),
    "mid-month": MONTHS + pd.Timedelta(days=14),
    "days over a clock change": dates("D", tz="Europe/London"),
    "hours over a clock change": dates("h", "2019-10-24", tz="Europe/London"),
    "local six hours": dates("6h", "2019-03-01").tz_localize("America/New_York"),
    "monthly periods": pd.period_range("0622-01", periods=N + H, freq="M"),
    "daily periods": pd.period_range("2019-01-01", periods=N + H, freq="D"),
    "durations": pd.timedelta_range(0, periods=N + H, freq="90s"),
    "named integers": pd.Index(1000 + 5 * np.arange(N + H), name="year"),
    "360-day days": model_dates("D", "360_day"),
    "no-leap days": model_dates("D", "noleap"),
    "no-leap months": model_dates("MS", "noleap"),
}
LOOSE_AXES = {
    "business month ends": dates("BME"),
    "middles of months": MONTHS + pd.to_timedelta(MONTHS.days_in_month / 2, "D"),
    "rounded decimal years": pd.Index(
        np.round(1958 + (np.arange(N + H) + 0.5) / 12, 2), name="year"
    ),
    "daily decimal years": pd.Index(
        [t.year + t.day_of_year / (365 + t.is_leap_year) for t in dates("D", "2019-10-01")]
    ),
    "Fridays, or Thursdays on holidays": dates("W-FRI")
    - pd.to_timedelta(1 * (np.arange(N + H) % 17 == 3), "D"),
    "date objects": pd.Index(
        [datetime.date(2019, 1, 1) + datetime.timedelta(k) for k in range(N + H)]
    ),
    "ISO text": dates("D").strftime("%Y-%m-%d"),
    "day-first text": dates("D").strftime("%d.%m.%Y"),
    "month-first text": dates("h", "2019-01-08").strftime("%m/%d/%Y %H:%M"),
    "two-digit years": dates("D").strftime("%d/%m/%y"),
    "month text": MONTHS.strftime("%Y-%m"),
    "month names": MONTHS.strftime("%b %Y"),
    "quarter text": pd.period_range("1960", periods=N + H, freq="Q").astype(str),
    "text with offsets": pd.Index(
        [t.isoformat() for t in dates("h", "2019-10-24", tz="Europe/Paris")]
    ),
    "compact months": pd.Index(MONTHS.year * 100 + MONTHS.month, name="month"),
    "categories": pd.CategoricalIndex(dates("D")),
}


@pytest.mark.parametrize("name", [*AXES, *LOOSE_AXES])
def test_absent_rows_are_gaps_in_any_order(name):
    y = pd.Series(VALUES, (AXES | LOOSE_AXES)[name][:N])[~ABSENT].sample(frac=1, random_state=0)
    pd.testing.assert_series_equal(y.lrd.estimate("kalman"), EXPECTED)


@pytest.mark.parametrize("name", AXES)
def test_the_grid_is_filled_in_and_continued(name):
    for keep in (~ABSENT, slice(None)):
        fit = pd.Series(VALUES, AXES[name][:N])[keep].lrd.fit("kalman")
        assert [*fit.smooth().index, *fit.forecast(H).index] == list(AXES[name])


def test_trading_days():
    days = pd.bdate_range("2020-01-01", periods=N + 10)
    y = pd.Series(VALUES, days[:N])
    holidays = y.drop(days[[10, 40, 41, 42, 43]])
    assert holidays.lrd.estimate("lw")["d"] == lrdframe.estimate(holidays.to_numpy(), "lw")["d"]
    assert y.drop(days[40:45]).lrd.estimate("kalman")["n_missing"] == 5
    assert holidays.lrd.estimate("kalman", freq="B")["n_missing"] == 5
    assert y.lrd.estimate("kalman", freq="D")["n_missing"] == (days[N - 1] - days[0]).days + 1 - N
    assert holidays.lrd.fit("kalman").forecast(10).index.tolist() == days[N:].tolist()


def test_decimal_years_are_continued():
    y = pd.Series(VALUES, pd.Index(1950 + np.arange(N) / 12, name="year"))
    np.testing.assert_allclose(
        y.lrd.fit("kalman").forecast(2).index, 1950 + np.array([N, N + 1]) / 12
    )


@pytest.mark.parametrize(
    "index",
    [
        np.arange(N)[::-1] * 3,
        np.zeros(N, int),
        [f"obs {k}" for k in range(N)],
        list(map(str, range(N))),
    ],
)
def test_other_labels_mean_row_order(index):
    assert pd.Series(VALUES, index).lrd.estimate("lw")["d"] == lrdframe.estimate(VALUES, "lw")["d"]


@pytest.mark.parametrize(
    "column", [dates("D")[:N], dates("D")[:N].strftime("%d.%m.%Y"), model_dates("D", "360_day")[:N]]
)
def test_the_only_date_column_is_time(column):
    frame = pd.DataFrame({"y": VALUES, "when": column})[~ABSENT][::-1]
    r = frame.lrd.estimate("kalman")
    assert r.index.tolist() == ["y"]
    assert r.loc["y", "d"] == EXPECTED["d"]
    with pytest.raises(lrdframe.TimeAxisError, match="time="):
        frame.assign(other=frame["when"]).lrd.estimate("kalman")


def test_a_column_of_years_is_pointed_out():
    frame = lrdframe.datasets.load("nile_flow").reset_index()
    with pytest.warns(lrdframe.LrdWarning, match="pass time='year'"):
        frame.lrd.acf(3)
    assert frame.lrd.estimate("lw", time="year").index.tolist() == ["volume"]


def replaced(index, row, value):
    labels = list(index[:N])
    labels[row] = value
    return pd.Index(labels)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (replaced(dates("D"), 9, pd.Timestamp("2019-01-04")), "2019-01-04.* is repeated"),
        (replaced(dates("D"), 9, pd.NaT), "row 9.*missing"),
        (replaced(dates("D"), 9, pd.Timestamp("2019-01-10 12:00")), "freq='D'.*freq='rows'"),
        (replaced(dates("s"), N - 1, pd.Timestamp("2200-01-01")), "less than half.*2200"),
        (replaced(dates("D").strftime("%Y-%m-%d"), N - 1, "Total"), "'Total'"),
        (replaced(dates("D").strftime("%Y-%m-%d"), 5, None), "row 5.*missing"),
        (pd.Index(np.sort(np.random.default_rng(0).random(N)), name="t"), "no regular grid"),
        (pd.Index(np.arange(N) // 4 * 10 + np.arange(N) % 4, name="quarter"), "less than half"),
        (pd.MultiIndex.from_arrays([MONTHS[:N].year, MONTHS[:N].month]), "time="),
    ],
)
def test_bad_stamps_are_refused(index, message):
    with pytest.raises(lrdframe.TimeAxisError, match=message):
        pd.Series(VALUES, index).lrd.estimate("kalman")


def test_a_grid_or_rows_for_irregular_stamps():
    jitter = pd.to_timedelta(np.random.default_rng(1).integers(-200, 200, N), "s")
    y = pd.Series(VALUES, dates("30min")[:N] + jitter)[~ABSENT]
    with pytest.raises(lrdframe.TimeAxisError, match="min'"):
        y.lrd.estimate("kalman")
    assert y.lrd.estimate("kalman", freq="30min")["d"] == EXPECTED["d"]
    assert (
        y[::-1].lrd.estimate("lw", freq="rows")["d"]
        == lrdframe.estimate(y.to_numpy()[::-1], "lw")["d"]
    )
    with pytest.raises(lrdframe.TimeAxisError, match="same step"):
        y.lrd.estimate("kalman", freq="2h")
    with pytest.raises(lrdframe.TimeAxisError, match="limit is 100,000,000"):
        y.lrd.estimate("kalman", freq="1ms")
    with pytest.raises(ValueError, match="pandas frequency"):
        y.lrd.estimate("kalman", freq="often")


def test_each_group_has_its_own_grid():
    parts = {
        name: pd.Series(VALUES, AXES[name][:N])[~ABSENT] for name in ("D", "ME", "h", "W", "years")
    }
    r = pd.concat(parts, names=["kind", "time"]).lrd.estimate("kalman", by="kind")
    np.testing.assert_allclose(r["d"], EXPECTED["d"])
    assert (r["n_missing"] == ABSENT.sum()).all()


def test_model_calendar_stamps_in_the_middle_of_months():
    stamps = [
        cftime.DatetimeNoLeap(1850 + k // 12, k % 12 + 1, 15 if k % 12 == 1 else 16)
        for k in range(N)
    ]
    array = xr.DataArray(VALUES, {"t": stamps})[~ABSENT]
    assert array.lrd.estimate("kalman")["d"] == EXPECTED["d"]
