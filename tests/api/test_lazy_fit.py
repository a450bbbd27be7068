"""A fit on a dask frame has the tables of ``Fit``."""

import dask.dataframe as dd
import pandas as pd

import lrdframe
import lrdframe.dask

MONTHS = pd.date_range("1990-01", periods=120, freq="MS", name="when")
WIDE = lrdframe.simulate(120, 0.2, columns=["a", "b", "c"], seed=0).set_axis(MONTHS)
LONG = WIDE.melt(ignore_index=False, var_name="key").reset_index()


def test_it_lacks_only_what_is_for_reading():
    lazy = dd.from_pandas(WIDE, 2).lrd.fit("kalman")
    members = {name for name in vars(lrdframe.Fit) if not name.startswith("_")}
    assert members - set(dir(lazy)) == {"plot", "summary"}


def test_seasonal_terms():
    options = {"season": "year", "harmonics": 2, "by": "key", "time": "when"}
    expected = LONG.lrd.fit("kalman", **options).seasonal()
    lazy = dd.from_pandas(LONG, 4).lrd.fit("kalman", **options).seasonal()
    result = lazy.compute().set_index(expected.index.names).sort_index()
    pd.testing.assert_frame_equal(result, expected, check_index_type=False)
