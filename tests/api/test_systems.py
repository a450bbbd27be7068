"""``joint`` and ``cointegration`` as users meet them."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import lrdframe
import lrdframe.dask
from lrdframe import DataError, LrdWarning

N = 600
TIME = pd.date_range("1970-01", periods=N, freq="MS", name="date")
STEPS = np.arange(N)


def noise(d, seed):
    return lrdframe.simulate(N, d, seed=seed).set_axis(TIME)


X = noise(1.0, 1)
FREE = pd.DataFrame({"a": X + noise(1.0, 2), "b": X + noise(1.0, 3), "c": noise(1.0, 4)})
PAIR = pd.DataFrame({"y": 2 * X + noise(0.2, 5), "x": X})
BOTH = pytest.mark.parametrize("verb", ["joint", "cointegration"])


def d_of(data, verb="joint", **options):
    return np.asarray(getattr(data.lrd, verb)(errors="ignore", **options).estimates["d"])


def as_long(wide):
    return wide.melt(ignore_index=False, var_name="key").dropna().reset_index()


@BOTH
def test_every_container_agrees(verb):
    ragged = FREE.assign(a=FREE["a"][30:], c=FREE["c"][:-10])
    expected = d_of(FREE[30:-10], verb)
    long = as_long(ragged).sample(frac=1, random_state=0)
    dataset = ragged.to_xarray()
    for data, options in [
        (ragged, {}),
        (long, {"by": "key"}),
        (long.set_index(["key", "date"])["value"], {"by": "key"}),
        (dd.from_pandas(ragged, 3), {}),
        (dd.from_pandas(long, 3), {"by": "key"}),
        (dataset, {}),
        (dataset.to_dataarray("site").chunk(date=100), {}),
    ]:
        np.testing.assert_allclose(d_of(data, verb, **options), expected, atol=1e-9)


def test_labels_of_long_and_xarray_results():
    wide = PAIR[20:].lrd.cointegration()
    long = as_long(PAIR.assign(y=PAIR["y"][20:])).lrd.cointegration(by="key")
    assert long.resid.index.equals(TIME[20:])
    assert long.vectors.index.tolist() == ["x", "y"]
    array = PAIR[20:].to_xarray().to_dataarray("site").assign_coords(height=("site", [3, 4]))
    c = array.assign_attrs(units="m").lrd.cointegration()
    assert c.vectors.sel(site="x", relation="y") == pytest.approx(wide.vectors.loc["x", "y"])
    assert c.vectors["height"].values.tolist() == [3, 4]
    assert c.resid.dims == ("date", "relation")
    assert c.resid.attrs["units"] == "m"


def test_a_dataset_of_unlike_variables_has_no_copies():
    two = FREE[["a", "b"]].to_xarray().to_dataarray("site")
    j = xr.Dataset({"two": two, "one": FREE["c"].to_xarray()}).lrd.joint()
    np.testing.assert_allclose(j.estimates["d"], d_of(FREE))
    assert j.long_run_corr.dims == ("series", "series_other")


def test_units_order_and_drift_do_not_matter():
    data = PAIR.assign(c=FREE["c"])
    other = (data * [1e-9, -1e12, 3] + np.outer(STEPS, [1e-9, 0, 5]) + [0, 7, 1e4])[["c", "x", "y"]]
    np.testing.assert_allclose(d_of(other)[::-1], d_of(data), atol=1e-6)
    first, second = data.lrd.cointegration(), other.lrd.cointegration()
    np.testing.assert_allclose(first.eigenvalues, second.eigenvalues, atol=1e-6)
    assert first.pvalue == pytest.approx(second.pvalue, rel=1e-4)
    assert first.pvalue_equal == pytest.approx(second.pvalue_equal, rel=1e-4)
    # The first column takes no part in the relation, so it does not lead it.
    assert second.vectors.columns.tolist() == ["x"]


def test_two_relations_and_their_residuals():
    data = PAIR.assign(z=noise(0.1, 6) - X)[["y", "z", "x"]]
    c = data.lrd.cointegration()
    assert (c.rank, c.rank_tested, c.same_d) == (2, 2, True)
    np.testing.assert_allclose(c.vectors, [[1, 0], [0, 1], [-2, 1]], atol=0.05)
    np.testing.assert_allclose(c.d_residual, [0.2, 0.1], atol=3 * c.se_residual.max())
    np.testing.assert_allclose(c.resid, data @ c.vectors - c.terms["const"], atol=1e-9)


def test_a_relation_gets_a_line_where_the_drifts_do_not_cancel():
    c = (PAIR + np.outer(STEPS, [0.1, 0.3])).lrd.cointegration()
    assert c.vectors.loc["x", "y"] == pytest.approx(-2, abs=0.05)
    assert c.terms.loc["y", "trend"] == pytest.approx(0.1 - 2 * 0.3, abs=0.02)


def test_a_mixture_of_orders_is_estimated_and_stated():
    truth = {"short": 0.0, "walk": 1.0, "smooth": 1.9}
    data = pd.DataFrame({"short": noise(0, 7), "walk": X, "smooth": noise(0.9, 8).cumsum()})
    j = data.lrd.joint()
    assert (abs(j.estimates["d"] - pd.Series(truth)) < 3 * j.estimates["se"]).all()
    assert j.test_equal()["pvalue"] < 0.001
    with pytest.warns(LrdWarning, match="do not share one d.*'short'.*'smooth'"):
        c = data.lrd.cointegration()
    assert not c.same_d
    assert "do not share one d" in str(c.summary())


def test_doubts_are_warned_of():
    with pytest.warns(LrdWarning, match="seem to be cointegrated"):
        PAIR.lrd.joint()
    with pytest.warns(LrdWarning, match="merely correlated"):
        FREE.assign(b=FREE["a"] + 0.2 * FREE["b"]).lrd.cointegration()
    late = pd.DataFrame({"late": X.shift(3) + 0.5 * FREE["c"], "early": X})
    for order in (["late", "early"], ["early", "late"]):
        with pytest.warns(LrdWarning, match="'early' leads 'late' by about 3 steps"):
            late[order].lrd.cointegration()
    # Backwards in time, the phase between series of unlike d has the wrong sign for the model.
    backwards = pd.DataFrame({"a": X.diff(), "b": (X + 0.5 * FREE["c"]).diff().lrd.fracint(0.4)})
    with pytest.warns(LrdWarning, match="far from d_alone"):
        backwards[::-1].lrd.joint(freq="rows")
    with pytest.warns(lrdframe.RangeWarning, match="'c' lies outside"):
        FREE.assign(c=FREE["c"].cumsum().cumsum()).lrd.joint()
    with pytest.warns(lrdframe.ExtremeValueWarning):
        FREE.assign(c=FREE["c"].mask(STEPS == 9, -9999)).lrd.joint()
    with pytest.warns(LrdWarning, match="Only the 200 rows"):
        FREE.assign(c=FREE["c"][:200]).lrd.joint()


@BOTH
def test_season_and_exog_are_taken_out(verb):
    cycle = 30 * np.sin(2 * np.pi * STEPS / 12)
    seasonal = FREE.add(cycle, axis=0)
    with pytest.warns(LrdWarning) as caught:
        getattr(seasonal.lrd, verb)()
    assert any(warning.category is lrdframe.SeasonalWarning for warning in caught)
    np.testing.assert_allclose(d_of(seasonal, verb, season="year"), d_of(FREE, verb, season=12))

    z = noise(0.3, 9)
    expected = d_of(FREE, verb, exog=z)
    moved = (FREE + np.outer(z, [9, -4, 0])).assign(z=z)
    long = moved.set_index("z", append=True).pipe(as_long)
    np.testing.assert_allclose(d_of(moved, verb, exog="z"), expected, atol=1e-6)
    np.testing.assert_allclose(d_of(long, verb, exog="z", by="key"), expected, atol=1e-6)
    np.testing.assert_allclose(d_of(moved.to_xarray().chunk(), verb, exog="z"), expected, atol=1e-6)


def test_missing_drops_a_step_from_every_series_or_fills_it():
    gappy = FREE.assign(b=FREE["b"].mask(STEPS % 50 == 7))
    np.testing.assert_allclose(d_of(gappy, missing="interpolate"), d_of(gappy.interpolate()))
    np.testing.assert_allclose(
        d_of(gappy, missing="drop"), d_of(gappy.dropna(), freq="rows"), atol=0.01
    )
    c = gappy.lrd.cointegration(missing="drop", errors="ignore")
    assert c.resid.index.equals(gappy.dropna().index)


@BOTH
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FREE.assign(b=FREE["b"].mask(STEPS == 9)), "gaps in 'b', at 1 of 600"),
        (FREE.assign(b=1.0), r"\(b\) got status constant"),
        (FREE.assign(b=0.1 * STEPS), "left of 'b'"),
        (FREE.assign(b="text"), r"\(b\) got status not_numeric"),
        (FREE.assign(b=np.nan), r"\(b\) got status all_missing"),
        (FREE.assign(e=3 - 2 * FREE["a"]), "'a', 'e' are duplicates"),
        (FREE.assign(e=FREE["a"] - FREE["c"]).astype("float32"), "'a', 'c', 'e' are collinear"),
        (FREE.assign(a=FREE["a"][:100], c=FREE["c"][200:]), "'a' ends before 'c' begins"),
        (FREE[:12], "'a', 'b', 'c' share 12 rows"),
        (lrdframe.simulate(100, 0, columns=30, seed=0), "Pass a bandwidth from 32 to 49"),
        (FREE["a"], "at least two series"),
        (xr.DataArray(np.zeros((501, 20)), dims=["x", "time"]).chunk(), "up to 500 series"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_columns(verb, data, message):
    with pytest.raises(DataError, match=message):
        getattr(data.lrd, verb)(errors="ignore")


def test_groups_must_share_their_grid():
    long = pd.concat([as_long(FREE[["a"]]), as_long(FREE[["b"]][::3])])
    with pytest.raises(lrdframe.TimeAxisError, match="not on one grid"):
        long.lrd.joint(by="key")


@BOTH
def test_labels_stay_text(verb):
    result = getattr(PAIR.rename(columns={"y": "<i>"}).lrd, verb)(errors="ignore")
    for shown in (result, result.summary()):
        assert "<i>" in repr(shown)
        assert "&lt;i&gt;" in shown._repr_html_()
        assert "<i>" not in shown._repr_html_()


def test_plot_draws_the_series_and_the_residuals():
    c = PAIR.lrd.cointegration()
    upper, lower = c.plot()
    assert len(upper.lines) == 2
    np.testing.assert_allclose(lower.lines[0].get_ydata(), c.resid["y"])
    pyplot.close("all")
