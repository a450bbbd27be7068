"""Plots along time on axes that pandas or xarray drew on first, and the scales of a panel."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import lrdframe

N, H = 108, 12
VALUES = lrdframe.simulate(N + H, 0.3, seed=0).to_numpy()
MONTHS = pd.date_range("2000", periods=N + H, freq="MS")
INDEXES = {
    "months": MONTHS,
    "quarter ends": pd.date_range("2000", periods=N + H, freq="QE"),
    "business days": pd.bdate_range("2000", periods=N + H),
    "trading days": pd.bdate_range("2000", periods=N + H + 2).delete([11, 60]),
    "local hours": pd.date_range("2000", periods=N + H, freq="h", tz="Asia/Tokyo"),
    "periods": MONTHS.to_period(),
    "fiscal quarters": pd.period_range("2000", periods=N + H, freq="Q-MAR"),
    "years": pd.Index(range(1900, 1900 + N + H), name="year"),
    "row numbers": pd.RangeIndex(500, 500 + N + H),
    "durations": pd.timedelta_range(0, periods=N + H, freq="h"),
    "text": MONTHS.strftime("%Y-%m"),
}
Y = pd.Series(VALUES, MONTHS)
PANEL = pd.DataFrame({"small": Y, "large": 1e6 + 1e3 * Y[::-1].to_numpy()})


def x_of(line):
    return line.get_xydata()[:, 0]


def in_view(line):
    left, right = line.axes.get_xbound()
    x = x_of(line)[np.isfinite(line.get_xydata()[:, 1])]
    return ((left <= x) & (x <= right)).all()


def labelled(ax, label):
    return next(line for line in ax.lines if line.get_label() == label)


@pytest.mark.parametrize("first", [0, 80], ids=["whole", "tail"])
@pytest.mark.parametrize("kind", INDEXES)
def test_a_forecast_is_in_view_where_pandas_puts_those_steps(kind, first):
    y = pd.Series(VALUES, INDEXES[kind])
    expected = x_of(y.iloc[first:].plot(ax=pyplot.subplots()[1]).lines[0])[-H:]
    ax = y.iloc[first:N].plot(ax=pyplot.subplots()[1])
    forecast = labelled(y.iloc[:N].lrd.fit("kalman").plot.forecast(H, ax=ax), "forecast")
    np.testing.assert_allclose(x_of(forecast), expected, rtol=1e-12)
    assert in_view(forecast)
    assert in_view(ax.lines[0])
    assert "observed" not in ax.get_legend_handles_labels()[1]


@pytest.mark.filterwarnings("ignore:This axis already has a converter")
@pytest.mark.parametrize("kind", sorted(set(INDEXES) - {"durations", "text"}))
def test_held_out_data_drawn_afterwards_meet_the_forecast(kind):
    y = pd.Series(VALUES, INDEXES[kind])
    ax = y.iloc[:N].lrd.fit("kalman").plot.forecast(H)
    y.iloc[N:].plot(ax=ax)
    np.testing.assert_allclose(x_of(labelled(ax, "forecast")), x_of(ax.lines[-1]), rtol=1e-12)
    assert all(map(in_view, ax.lines))


@pytest.mark.parametrize("kind", ["months", "trading days", "row numbers", "durations"])
def test_on_the_plot_of_xarray(kind):
    array = pd.Series(VALUES, INDEXES[kind]).to_xarray()
    (line,) = array.plot()
    array[:N].lrd.fit("kalman", dim=array.dims[0]).plot.forecast(H, ax=line.axes)
    np.testing.assert_allclose(x_of(labelled(line.axes, "forecast")), x_of(line)[N:], rtol=1e-12)


def test_a_series_is_not_taken_for_its_own_lag():
    y = pd.Series(VALUES, INDEXES["years"])
    ax = y.shift(3).lrd.fit("kalman").plot.forecast(1, ax=y.plot())
    assert x_of(labelled(ax, "forecast")) == [2020]


def test_dates_taken_as_rows_go_on_from_the_last():
    y = pd.Series(VALUES, INDEXES["trading days"])
    ax = y.lrd.fit("kalman", freq="rows").plot.forecast(2, ax=y.plot())
    np.testing.assert_allclose(x_of(labelled(ax, "forecast")), x_of(ax.lines[0])[-1] + [1, 2])


@pytest.mark.parametrize("twin", [False, True])
@pytest.mark.parametrize("plot", ["smooth", "components", "diagnostics", "rolling"])
def test_every_plot_along_time_widens_the_limits_of_pandas(plot, twin):
    ax = Y[70:90].plot()
    ax = ax.twinx() if twin else ax
    if plot == "rolling":
        Y.lrd.plot.estimates("lw", window=60, step=10, errors="ignore", ax=ax)
    else:
        where = [ax, *pyplot.subplots(2)[1]] if plot == "diagnostics" else ax
        getattr(Y.lrd.fit("kalman").plot, plot)(ax=where)
    assert x_of(ax.lines[-1])[-1] == MONTHS[-1].to_period("M").ordinal
    assert all(map(in_view, ax.lines))
    ax.figure.canvas.draw()


def test_the_users_limits_widen_for_a_forecast_only():
    fit = Y.lrd.fit("kalman")
    ax = Y.plot(xlim=("2008", "2009"), ylabel="mine")
    left, right = ax.get_xlim()
    assert fit.plot.smooth(ax=ax).get_xlim() == (left, right)
    assert fit.plot.forecast(H, ax=ax).get_xlim() == (left, x_of(ax.lines[0])[-1] + H)
    assert ax.get_ylabel() == "mine"


@pytest.mark.parametrize("plot", ["forecast", "smooth", "components"])
def test_each_series_of_a_panel_has_its_own_scale(plot):
    draw = getattr(PANEL.lrd.fit("kalman").plot, plot)
    top = draw(H) if plot == "forecast" else draw()
    assert top is top.figure.axes[0]
    for ax, name in zip(top.figure.axes, PANEL, strict=True):
        assert ax.get_ylabel() == name
        assert np.ptp(ax.get_ylim()) < 2 * np.ptp(PANEL[name])


def test_a_panel_takes_axes_for_each_series_or_one_for_all():
    fit = PANEL.lrd.fit("kalman")
    axes = PANEL.plot(subplots=True)
    assert fit.plot.forecast(H, ax=axes) is axes
    for ax, name in zip(axes, PANEL, strict=True):
        forecast = labelled(ax, "forecast")
        np.testing.assert_allclose(forecast.get_ydata(), fit.forecast(H)["mean"][name])
        assert in_view(forecast)

    ax = fit.plot.forecast(H, ax=pyplot.subplots()[1])
    assert [text.get_text() for text in ax.get_legend().get_texts()] == list(PANEL)
    with pytest.raises(ValueError, match="2 axes for 3 series"):
        PANEL.assign(third=Y).lrd.fit("kalman").plot.smooth(ax=axes)
