"""What is too large is refused before anything is allocated."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe

PANEL = lrdframe.simulate(40, 0.1, columns=2000, seed=0)
LONG = pd.DataFrame(np.zeros((12_000, 2000), np.int8))
SPARSE = PANEL.set_axis(pd.date_range("2000", periods=40, freq="D"))


def fit():
    return PANEL.lrd.fit("kalman", errors="ignore")


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: fit().forecast(10**6), "fewer steps"),
        (lambda: fit().irf(10**6), "fewer steps"),
        (lambda: PANEL.lrd.irf(10**6), "fewer steps"),
        (lambda: xr.DataArray(PANEL, dims=("time", "k")).lrd.irf(10**6), "fewer steps"),
        (lambda: LONG.lrd.estimate("lw", window=500), "23,002,000 windows.*larger step="),
        (lambda: SPARSE.lrd.estimate("kalman", freq="s", errors="ignore"), "coarser freq"),
        (lambda: lrdframe.simulate(10**7, 0.3, columns=10**4), "fewer columns"),
    ],
)
def test_too_large_a_result(call, remedy):
    fit()
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=remedy):
            call()
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_on_dask_the_limits_hold_for_a_chunk():
    lazy = xr.DataArray(LONG.to_numpy(), dims=("time", "k")).chunk(k=500)
    assert lazy.lrd.estimate("lw", window=500)["d"].size == 23_002_000


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_process_with_little_memory_refuses_sooner():
    code = """
import resource, lrdframe
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
lrdframe.simulate(40, 0.1, columns=2000, seed=0).lrd.irf(25_000)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "this process may use 3.0 GB" in done.stderr


@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("hurst", {"method": "dfa", "scales": range(4, 17)}),
        ("estimate", {"method": "lw", "bandwidth": 30}),
        ("test", {"name": "qu", "bandwidth": 30}),
    ],
)
def test_too_short_a_series_gets_a_status_when_errors_are_ignored(verb, options):
    call = getattr(PANEL[0][:25].lrd, verb)
    with pytest.raises(ValueError, match="With 25 values"):
        call(**options)
    assert call(errors="ignore", **options)["status"] == "too_short"


def test_no_window_fits_when_errors_are_ignored():
    assert PANEL[0].lrd.estimate("lw", window=50, errors="ignore").empty
