import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from tests import dense

Y = (lrdframe.simulate(2000, 0.9, seed=0) + 50).set_axis(pd.date_range("2001-01-01", periods=2000))

# These tests are of the plain filter, with its start-up transient.
pytestmark = pytest.mark.filterwarnings("ignore:.*start-up transient:lrdframe.RangeWarning")


@pytest.mark.parametrize("d", [-1.2, -0.5, 0.0, 0.3, 0.5, 1.0, 1.49, 2.3])
def test_fracdiff_and_its_inverse(d):
    differenced = Y.lrd.fracdiff(d)
    expected = np.convolve(Y, dense.difference_weights(d, 2000))[:2000]
    np.testing.assert_allclose(differenced, expected, rtol=1e-11, atol=1e-10)
    if d > -1:
        tolerance = 1e-7 if d > 2 else 1e-9
        assert abs(differenced.lrd.fracint(d) - Y).max() < tolerance
    tolerance = 1e-9 if d > -1 else 1e-7
    for history in (Y[:1900], Y[:1900][::-1], Y[:1900].to_numpy()):
        levels = differenced[1900:].lrd.fracint(d, history=history)
        assert abs(levels - Y[1900:]).max() < tolerance


def test_fixed_window():
    differenced = Y.lrd.fracdiff(0.4, window=20)
    weights = dense.difference_weights(0.4, 20)[::-1]
    pd.testing.assert_series_equal(
        differenced, Y.rolling(20).apply(lambda w: w @ weights, raw=True)
    )
    assert abs(differenced[19:].lrd.fracint(0.4, window=20, history=Y[:19]) - Y[19:]).max() < 1e-9
    with pytest.raises(ValueError, match="history"):
        differenced.lrd.fracint(0.4, window=20)


@pytest.mark.parametrize("verb", ["fracdiff", "fracint"])
def test_nothing_looks_ahead(verb):
    changed = Y.where(np.arange(2000) < 1000, 1e30)
    assert getattr(changed.lrd, verb)(0.4)[:1000].equals(getattr(Y.lrd, verb)(0.4)[:1000])
    with pytest.raises(ValueError, match="look ahead"):
        getattr(Y.lrd, verb)(0.4, missing="interpolate")


def test_gaps_are_never_silent():
    gappy = Y.mask(np.arange(2000) == 700)
    for data in (gappy, gappy.dropna()):
        with pytest.raises(ValueError, match=r"has_gaps.*ffill"):
            data.lrd.fracdiff(0.4)
    pd.testing.assert_series_equal(
        gappy.lrd.fracdiff(0.4, missing="ffill"), gappy.ffill().lrd.fracdiff(0.4)
    )
    dropped = gappy.lrd.fracdiff(0.4, missing="drop")
    pd.testing.assert_series_equal(dropped.dropna(), gappy.dropna().lrd.fracdiff(0.4, freq="rows"))
    with pytest.raises(ValueError, match="has_gaps"):
        Y[1000:].lrd.fracint(0.4, history=Y[:990])
    with pytest.raises(ValueError, match="history must end"):
        Y[:1000].lrd.fracint(0.4, history=Y[1000:])


def test_d_by_column_on_every_container():
    frame = pd.DataFrame({"a": Y, "b": Y.shift(10)}).rename_axis("time")
    d = {"b": 0.7, "a": 0.2}
    expected = pd.DataFrame({name: frame[name].dropna().lrd.fracdiff(d[name]) for name in frame})
    pd.testing.assert_frame_equal(frame.lrd.fracdiff(d), expected)

    lazy = xr.Dataset(frame).chunk(time=300)
    pd.testing.assert_frame_equal(lazy.lrd.fracdiff(d).to_dataframe(), expected, check_freq=False)
    back = xr.Dataset(expected[1500:]).lrd.fracint(d, history=lazy.isel(time=slice(1500)))
    np.testing.assert_allclose(back.to_dataframe(), frame[1500:], atol=1e-9)

    long = frame.reset_index().melt("time", var_name="key").sample(frac=1, random_state=0)
    d_by_key = pd.Series({(key, "value"): value for key, value in d.items()})
    by_key = long.lrd.fracdiff(d_by_key, by="key", time="time")
    assert by_key.index.equals(long.index)
    np.testing.assert_allclose(by_key.pivot(index="time", columns="key", values="value"), expected)
    late = long["time"] >= Y.index[1500]
    again = by_key[late].lrd.fracint(d_by_key, by="key", time="time", history=long[~late])
    pd.testing.assert_frame_equal(again, long[late])
    with pytest.raises(ValueError, match="'b'"):
        frame.lrd.fracdiff({"a": 0.2})


def test_log_squared():
    returns = pd.Series([0.02, -0.01, np.nan, 0.0, 0.03, -0.04])
    plain = np.log(returns.where(returns != 0) ** 2)
    np.testing.assert_allclose(returns.lrd.log_squared(), plain.where(returns != 0, np.log(1e-4)))
    np.testing.assert_allclose((returns + 5).lrd.log_squared(), returns.lrd.log_squared())
    np.testing.assert_allclose(returns.lrd.log_squared(zeros="nan"), plain)
    c = 0.02 * (returns**2).mean()
    np.testing.assert_allclose(
        returns.lrd.log_squared(zeros="offset"), np.log(returns**2 + c) - c / (returns**2 + c)
    )


@pytest.mark.parametrize("window", [None, 10])
def test_differences_go_on_from_a_history(window):
    y = lrdframe.simulate(100, 0.8, seed=0)
    later = y[60:].lrd.fracdiff(0.4, history=y[:60], window=window)
    np.testing.assert_allclose(later, y.lrd.fracdiff(0.4, window=window)[60:], atol=1e-12)
