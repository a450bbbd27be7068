"""Public-domain series that ship with lrdframe."""

from importlib import resources as _resources
from typing import Any as _Any

import numpy as _np
import pandas as _pd

from lrdframe import checks as _checks

__all__ = ["available", "load"]

_CATALOGUE = {
    "nile_flow": ("Annual flow of the Nile at Aswan, 1871-1970, in 10^8 m^3", "Cobb (1978)"),
    "co2_weekly": (
        "Weekly CO2 at Mauna Loa, 1958-2001, in ppm, with 59 gaps",
        "C. D. Keeling and T. P. Whorf, Scripps Institution of Oceanography",
    ),
    "us_macro": (
        "Twelve quarterly US series, 1959-2009",
        "US government: Federal Reserve (FRED) and Bureau of Labor Statistics",
    ),
    "us_core_cpi": (
        "Monthly US core consumer price index, 1957-2018",
        "US Bureau of Labor Statistics",
    ),
    "us_core_inflation": (
        "1200 times the change in log us_core_cpi, 1965-01 to 2011-12",
        "US Bureau of Labor Statistics",
    ),
    "nyc_weather": (
        "Hourly weather at three New York airports in 2013, in long form, with NaN and absent rows",
        "US ASOS stations, through the Iowa Environmental Mesonet and nycflights13",
    ),
}


def available() -> _pd.DataFrame:
    """The datasets, with what each holds and whom to credit."""
    return _pd.DataFrame.from_dict(
        _CATALOGUE, orient="index", columns=["description", "credit"]
    ).rename_axis("name")


def load(name: str) -> _Any:
    """A Series, or a DataFrame for ``us_macro`` and ``nyc_weather``. ``attrs`` has the credit."""
    name = _checks.choice("dataset", name, _CATALOGUE)
    data: _Any
    if name == "us_core_inflation":
        logs: _Any = _np.log(load("us_core_cpi"))
        data = (1200 * logs.diff()).loc["1965-01":"2011-12"].rename("inflation")
    else:
        with (_resources.files(__package__) / f"{name}.csv.gz").open("rb") as file:
            data = _pd.read_csv(file, compression="gzip")
        if name == "nyc_weather":
            data["time"] = _pd.to_datetime(data["time"], utc=True).dt.tz_convert("America/New_York")
        else:
            data = data.set_index(data.columns[0]).squeeze("columns")
            if name != "nile_flow":
                data.index = _pd.DatetimeIndex(data.index, freq="infer")
    data.attrs = dict(zip(("description", "credit"), _CATALOGUE[name], strict=True))
    return data
