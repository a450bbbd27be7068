"""``sweep`` over scales: its fit, its containers and its plot."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask

PANEL = lrdframe.simulate(400, 0.2, columns=3, seed=0).set_axis(list("abc"), axis=1)
Y = PANEL["a"]
SCALES = [5, 16, 50]


@pytest.mark.parametrize(
    ("method", "statistic"), [("dfa", "fluctuation"), ("rs", "rescaled_range")]
)
def test_the_uncorrected_fit_is_the_least_squares_line(method, statistic):
    swept = Y.lrd.sweep(method, corrected=False)
    assert list(swept) == [statistic, "fitted", "status"]
    x = np.log(swept.index.to_numpy())
    line = np.polyfit(x, np.log(swept[statistic]), 1)
    np.testing.assert_allclose(np.log(swept["fitted"]), np.polyval(line, x))
    assert line[0] == pytest.approx(Y.lrd.hurst(method, corrected=False)["H"])


def test_the_correction_changes_the_fit_alone():
    swept = Y.lrd.sweep("dfa", scales=range(4, 17))
    textbook = Y.lrd.sweep("dfa", scales=range(4, 17), corrected=False)
    pd.testing.assert_series_equal(swept["fluctuation"], textbook["fluctuation"])
    s = swept.index.to_numpy()
    over_white_noise = swept["fitted"] / np.sqrt((s**2 - 4) / s)
    slopes = np.diff(np.log(over_white_noise)) / np.diff(np.log(s))
    d = Y.lrd.estimate("dfa", scales=range(4, 17))["d"]
    np.testing.assert_allclose(slopes, d, atol=0.005)  # the bias of the log is left


def test_every_container_gives_the_same():
    options = {"scales": SCALES, "degree": 2}
    expected = np.array([PANEL[name].lrd.sweep("dfa", **options)["fluctuation"] for name in PANEL])
    long = PANEL.rename_axis("t").reset_index().melt("t", var_name="key")
    array = xr.DataArray(PANEL.to_numpy().T, dims=("k", "time"))
    results = [
        PANEL.lrd.sweep("dfa", **options),
        long.lrd.sweep("dfa", by="key", time="t", **options),
        dd.from_pandas(PANEL, npartitions=2).lrd.sweep("dfa", **options).compute(),
        array.lrd.sweep("dfa", **options),
        array.chunk(k=1).lrd.sweep("dfa", **options),
        array.to_dataset("k").lrd.sweep("dfa", **options),
    ]
    for result in results:
        np.testing.assert_allclose(np.ravel(result["fluctuation"]), expected.ravel())
    assert results[4]["fluctuation"].chunks

    lazy = dd.from_pandas(long, npartitions=2)
    by_key = lazy.lrd.sweep("dfa", by="key", time="t", scales=iter(SCALES), degree=2).compute()
    np.testing.assert_allclose(
        by_key.sort_values(["key", "scale"])["fluctuation"], expected.ravel()
    )
    with pytest.raises(ValueError, match="needs scales"):
        lazy.lrd.sweep("dfa", by="key", time="t")


def test_bad_and_short_series_do_not_lose_the_panel():
    panel = PANEL.assign(short=Y[:130], tiny=Y[:20], flat=1.0, gappy=Y.mask(Y.index == 9))
    with pytest.warns(lrdframe.StatusWarning):
        swept = panel.lrd.sweep("dfa")
    for name, status in {"tiny": "too_short", "flat": "constant", "gappy": "has_gaps"}.items():
        assert set(swept.loc[name, "status"]) == {status}
        assert swept.loc[name, "fluctuation"].isna().all()
    short = swept.loc["short"]
    pd.testing.assert_frame_equal(short.loc[:32], Y[:130].lrd.sweep("dfa"))
    assert set(short.loc[33:, "status"]) == {"too_short"}


def test_a_scale_at_which_nothing_varies_has_its_own_status():
    swept = pd.Series(np.repeat(Y.to_numpy(), 4)).lrd.sweep(
        "dfa", scales=[4, 8, 16], errors="ignore"
    )
    assert swept["status"].tolist() == ["constant", "ok", "ok"]
    assert swept["fitted"].isna().all()


@pytest.mark.parametrize(
    ("methods", "options", "message"),
    [
        (["dfa", "lw"], {}, "by itself"),
        ("dfa", {"bandwidths": [10, 20]}, "as scales"),
        ("lw", {"scales": SCALES}, "take bandwidths"),
        ("dfa", {"level": 0.9}, "does not use 'level'"),
        ("dfa", {"scales": [4, 8, 300]}, "up to 200"),
    ],
)
def test_bad_arguments_are_refused(methods, options, message):
    with pytest.raises(ValueError, match=message):
        Y.lrd.sweep(methods, **options)


def test_the_plot_shows_the_sweep_and_its_exponent():
    options = {"scales": SCALES, "corrected": False}
    ax = Y.lrd.plot.sweep("dfa", **options)
    swept = Y.lrd.sweep("dfa", **options)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    points, line = ax.lines
    np.testing.assert_allclose(points.get_ydata(), swept["fluctuation"])
    np.testing.assert_allclose(line.get_ydata(), swept["fitted"])
    hurst = Y.lrd.hurst("dfa", **options)
    assert line.get_label().endswith(f"= {hurst['H']:.2f} (se {hurst['se']:.2f})")


def test_the_plot_names_a_series_without_an_estimate():
    ax = PANEL.assign(flat=1.0).lrd.plot.sweep("rs", errors="ignore")
    ax.figure.canvas.draw()
    assert ax.get_legend_handles_labels()[1][-1] == "flat no estimate"
    ax = Y[:20].lrd.plot.sweep("dfa", errors="ignore")
    ax.figure.canvas.draw()
    assert ax.get_legend_handles_labels()[1] == ["no estimate"]
