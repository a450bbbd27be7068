import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import lrdframe

LABELS = ["_a $x^{$", "b"]
WIDE = lrdframe.simulate(150, 0.3, columns=LABELS, seed=0).set_axis(
    pd.period_range("2000-01", periods=150, freq="M", name="time")
)
MODEL_DATES = xr.date_range("2000", periods=150, freq="MS", calendar="360_day", use_cftime=True)
CONTAINERS = {
    "series": (WIDE[LABELS[0]], {}),
    "frame": (WIDE, {}),
    "long": (WIDE.reset_index().melt("time", var_name="key")[:-30], {"by": "key", "time": "time"}),
    "lazy": (
        xr.DataArray(WIDE.to_numpy(), {"time": MODEL_DATES, "name": LABELS}).chunk(time=50),
        {},
    ),
}


@pytest.fixture
def ax():
    yield pyplot.subplots()[1]
    pyplot.close("all")


@pytest.mark.parametrize("kind", CONTAINERS)
def test_every_plot_draws_on_the_given_axes(kind, ax):
    obj, options = CONTAINERS[kind]
    data, model = obj.lrd.plot, obj.lrd.fit("mss-ar", lags=5, errors="ignore", **options).plot
    plots = [(plot, options) for plot in (data.sweep, data.periodogram, data.acf, data.estimates)]
    plots += [
        (data.estimates, options | {"method": "lw", "window": 80, "step": 10}),
        (model.forecast, {"h": 6}),
    ]
    plots += [(plot, {}) for plot in (model.smooth, model.irf, model.shifts, model.diagnostics)]
    for plot, arguments in plots:
        ax.clear()
        assert plot(ax=ax, **arguments) is ax
        assert ax.lines or ax.child_axes
        ax.figure.canvas.draw()


def test_plots_show_the_numbers_of_the_verbs(ax):
    y = WIDE["b"]
    fit = y.lrd.fit("kalman")
    np.testing.assert_allclose(y.lrd.plot.sweep().lines[0].get_ydata(), y.lrd.sweep()["d"])
    np.testing.assert_allclose(fit.plot.forecast(6).lines[1].get_ydata(), fit.forecast(6)["mean"])
    x, height = np.log(y.lrd.plot.periodogram().lines[1].get_data())
    assert np.polyfit(x, height, 1)[0] == pytest.approx(-2 * y.lrd.estimate("lw")["d"])
    assert len(fit.plot.diagnostics()) == 3


def test_too_many_series(ax):
    with pytest.raises(ValueError, match="up to 10 series"):
        lrdframe.simulate(100, 0.2, columns=11, seed=1).lrd.plot.acf()


def test_the_white_noise_band_widens_with_gaps(ax):
    """Of n steps with a share s observed, about n s^2 pairs remain at each lag."""
    y = lrdframe.simulate(400, 0.0, missing=0.5, seed=2)
    band = y.lrd.plot.acf(ax=ax).patches[0].get_bbox()
    assert band.ymax == pytest.approx(1.96 / np.sqrt(400 * 0.5**2), rel=1e-3)


def test_a_forecast_of_one_step_shows_its_interval(ax):
    fit = WIDE["b"].lrd.fit("kalman")
    (bar,) = fit.plot.forecast(1, ax=ax).collections[-1].get_segments()
    np.testing.assert_allclose(bar[:, 1], fit.forecast(1)[["lower", "upper"]].iloc[0])


def test_a_forecast_in_logs_is_drawn_at_its_median(ax):
    fit = np.exp(WIDE["b"]).lrd.fit("kalman", transform="log")
    line = fit.plot.forecast(6, ax=ax).lines[1]
    np.testing.assert_allclose(line.get_ydata(), fit.forecast(6)["median"])
    assert line.get_label() == "median forecast"
