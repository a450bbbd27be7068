"""A level of 0.05 is probably meant as alpha. It warns once a call, and keeps its answer."""

import dask.dataframe as dd
import matplotlib.figure
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask

Y = lrdframe.simulate(200, 0.2, seed=0)
LAZY = dd.from_pandas(lrdframe.simulate(200, 0.2, columns=["a", "b"], seed=1), 2)


def axes():
    return matplotlib.figure.Figure().subplots()


CALLS = {
    "estimate": lambda level: Y.lrd.estimate("lw", level=level),
    "hurst": lambda level: Y.cumsum().lrd.hurst("lw", kind="levels", level=level),
    "sweep": lambda level: Y.lrd.sweep(["lw", "gph"], level=level),
    "irf": lambda level: Y.lrd.irf(3, level=level),
    "fit": lambda level: Y.lrd.fit("kalman", level=level).conf_int(),
    "conf_int": lambda level: Y.lrd.fit("kalman").conf_int(level),
    "forecast": lambda level: Y.lrd.fit("kalman").forecast(2, level=level),
    "smooth": lambda level: Y.lrd.fit("kalman").smooth(level=level),
    "fit.irf": lambda level: Y.lrd.fit("kalman").irf(2, level=level),
    "plot.acf": lambda level: Y.lrd.plot.acf(level=level, ax=axes()),
    "plot.estimates": lambda level: Y.lrd.plot.estimates("lw", level=level, ax=axes()),
    "plot.forecast": lambda level: Y.lrd.fit("kalman").plot.forecast(2, level=level, ax=axes()),
    "dask array": lambda level: xr.DataArray(Y).chunk().lrd.estimate("lw", level=level).compute(),
    "dask frame": lambda level: LAZY.lrd.estimate("lw", level=level).compute(),
    "dask fit": lambda level: LAZY.lrd.fit("kalman").conf_int(level).compute(),
}


@pytest.mark.parametrize("name", CALLS)
def test_it_warns_once(name):
    with pytest.warns(lrdframe.LrdWarning, match=r"pass level=0\.95") as caught:
        CALLS[name](0.05)
    assert sum("alpha" in str(warning.message) for warning in caught) == 1
    CALLS[name](0.95)


def test_the_answer_is_kept():
    with pytest.warns(lrdframe.LrdWarning):
        result = CALLS["estimate"](0.05)
    assert result["ci_high"] - result["d"] == pytest.approx(0.0627068 * result["se"])
