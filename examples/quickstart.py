"""d with its interval: for real series, a real panel, and a dask-backed grid."""

import numpy as np
import pandas as pd
import xarray as xr

import lrdframe

SHOWN = ["d", "ci_low", "ci_high", "nobs", "n_missing", "status"]
load = lrdframe.datasets.load

print("The first run compiles the kernels. Later runs load them from a cache.\n")
print("Single series. The CO2 record has gaps, and the exact likelihood takes them as they are.")
series = {
    "Nile flow": load("nile_flow").lrd.estimate("kalman"),
    "US core inflation": load("us_core_inflation").lrd.estimate("kalman"),
    "Mauna Loa CO2": load("co2_weekly").lrd.estimate("kalman", trend="ctt", season="year"),
}
print(pd.DataFrame(series.values(), series.keys())[SHOWN].round(3))

print("\nA panel, by the default method, which averages over short-run models.")
print(load("us_macro")[["tbilrate", "unemp", "infl", "realint"]].lrd.estimate()[SHOWN].round(3))

print("\nA simulated grid on dask, with 10% gaps, whose rows have d = 0.1, 0.4 and 0.8.")
rows = [
    lrdframe.simulate(600, d, missing=0.1, columns=50, seed=i)
    for i, d in enumerate([0.1, 0.4, 0.8])
]
months = pd.date_range("1970-01", periods=600, freq="MS")
grid = xr.DataArray(np.stack(rows), {"lat": [-30, 0, 30], "time": months}, ("lat", "time", "lon"))
lazy = grid.chunk(time=120).lrd.estimate("kalman")
print(lazy[["d", "ci_low", "ci_high"]].mean("lon").compute().to_dataframe().round(3))
