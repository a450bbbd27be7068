"""xarray results say what they hold, in the attributes of the CF conventions."""

import contextlib
import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from lrdframe.containers import references, udunits

N = 120
TIME = pd.date_range("1990-01", periods=N + 2, freq="MS")


def model_output():
    """A Dataset as ``open_dataset`` gives one from a regional climate model."""
    values = lrdframe.simulate(N, 0.2, columns=4, seed=0).to_numpy().reshape(N, 2, 2)
    attrs = {
        "long_name": "wind speed",
        "standard_name": "wind_speed",
        "units": "m s-1",
        "grid_mapping": "crs",
        "cell_measures": "area: cell_area",
    }
    variables = {
        "wind": (("time", "y", "x"), values, attrs),
        "crs": ((), 0, {"grid_mapping_name": "rotated_latitude_longitude"}),
        "cell_area": (("y", "x"), np.ones((2, 2))),
        "y_bnds": (("y", "side"), [[0.0, 1.0], [1.0, 2.0]]),
        "time_bnds": (("time", "side"), np.c_[TIME[:N], TIME[1 : N + 1]]),
    }
    coords = {
        "time": ("time", TIME[:N], {"bounds": "time_bnds", "axis": "T"}),
        "y": ("y", [0.5, 1.5], {"bounds": "y_bnds", "units": "degrees"}),
        "x": [0.5, 1.5],
    }
    data = xr.Dataset(variables, coords)
    data["time"].encoding["units"] = "days since 1990-01-01"
    return data


FORCING = xr.DataArray(
    np.random.default_rng(1).standard_normal(N + 2), {"time": TIME}, None, "co2", {"units": "ppm"}
)
# The names and attributes of a lazy result are there without a fit being run.
LAZY = model_output().set_coords("crs")["wind"].chunk()
METHODS = lrdframe.methods()
TERMS = {"trend": "ctt", "season": 12, "exog": FORCING}
# The options that add fields, for each method that takes them.
FURTHER = [
    {"order": (2, 2)},
    {"order": "bic"},
    {"noise": True},
    {"degree": 2},
    {"variance_break": "1995"},
    {"seasonal_order": (1, 1, 12)},
    {"seasonal_order": (1, 1, 12), "order": "bic"},
]


def variants(call, name):
    yield call(name, **TERMS)
    for options in FURTHER:
        with contextlib.suppress(ValueError):
            yield call(name, **TERMS, **options)


def fits():
    yield LAZY.lrd.fit()
    for name in METHODS.index[METHODS["fit"]]:
        yield from variants(LAZY.lrd.fit, name)


VERBS = {
    "estimate": lambda lrd: [r for name in METHODS.index for r in variants(lrd.estimate, name)],
    "fit": lambda lrd: [fit.estimates for fit in fits()],
    "hurst": lambda lrd: [lrd.hurst(), lrd.hurst("lw", window=60, step=30)],
    "test": lambda lrd: [
        lrd.test(name, adjust="fdr") for name in lrdframe.options.TestName.__args__
    ],
    "sweep": lambda lrd: [lrd.sweep(["lw", "lwn"]), lrd.sweep("dfa"), lrd.sweep("rs")],
    "periodogram": lambda lrd: [lrd.periodogram()],
    "acf": lambda lrd: [lrd.acf()],
    "irf": lambda lrd: [lrd.irf(3)],
    "fracdiff": lambda lrd: [lrd.fracdiff(0.2)],
    "fracint": lambda lrd: [lrd.fracint(0.2)],
    "log_squared": lambda lrd: [lrd.log_squared()],
    "pool": lambda lrd: [lrd.pool()],
    "shrink": lambda lrd: [lrd.shrink()],
    "restore": lambda lrd: [lrd.restore(lrd.fit("kalman").estimates).estimates],
    "backtest": lambda lrd: [
        getattr(lrd.backtest("kalman"), name)
        for name in ("forecasts", "scores", "baselines", "origins")
    ],
    "joint": lambda lrd: [
        (j := lrd.joint(errors="ignore")).estimates,
        j.long_run_corr,
        j.cov_params(),
        j.test_equal(),
    ],
    "cointegration": lambda lrd: [
        getattr(lrd.cointegration(errors="ignore"), name)
        for name in "eigenvalues vectors terms estimates d_residual se_residual resid".split()
    ],
}
AHEAD = {"h": 2, "exog": FORCING}
FIT_ARGUMENTS = {"forecast": AHEAD, "simulate": AHEAD, "irf": {"h": 2}}


def public(owner, but):
    return [name for name in dir(owner) if not name.startswith("_") and name not in but]


def assert_described(result):
    fields = result.data_vars if isinstance(result, xr.Dataset) else {result.name: result}
    axes = {dim: result[dim] for dim in result.dims if dim not in LAZY.dims}
    unnamed = [name for name, v in {**fields, **axes}.items() if not v.attrs.get("long_name")]
    assert not unnamed, f"{unnamed} need an entry in containers/glossary.py"
    assert all(field.attrs["grid_mapping"] == "crs" for field in fields.values())
    assert result["crs"].attrs == LAZY["crs"].attrs
    assert not any("bounds" in coord.attrs for coord in result.coords.values())


@pytest.mark.parametrize("verb", public(lrdframe.Accessor, but=["plot"]))
def test_every_field_of_every_verb_has_a_long_name(verb):
    for result in VERBS[verb](LAZY.lrd):
        assert_described(result)


@pytest.mark.parametrize("name", public(lrdframe.Fit, but=["plot", "summary", "events", "apply"]))
def test_every_field_of_a_fit_has_a_long_name(name):
    options = {"order": (1, 1), "noise": True, **TERMS}
    fit = LAZY.lrd.fit("mss-ar" if name == "shifts" else "kalman", **options)
    member = getattr(fit, name)
    assert_described(member(**FIT_ARGUMENTS.get(name, {})) if inspect.ismethod(member) else member)


def test_parameters_that_may_be_of_the_logs_have_no_units():
    fit = LAZY.lrd.fit("kalman", transform="auto", **TERMS)
    assert_described(fit.estimates)
    assert [name for name, v in fit.params.items() if "units" in v.attrs] == ["d"]
    forecast = fit.forecast(**AHEAD)
    assert_described(forecast)
    assert {field.attrs["units"] for field in forecast.values()} == {LAZY.attrs["units"]}


def units(result):
    return {name: field.attrs.get("units") for name, field in result.items()}


def test_units_follow_from_the_datas():
    fit = LAZY.lrd.fit("kalman", order=(1, 0), noise=True, trend="ct", exog=FORCING)
    expected = {
        "d": "1",
        "ar1": "1",
        "sigma2": "(m s-1)^2",
        "noise_var": "(m s-1)^2",
        "const": "m s-1",
        "trend": "m s-1",
        "co2": "(m s-1)/ppm",
    }
    assert units(fit.params) == units(fit.std_err) == expected
    assert units(fit.estimates)["se_co2"] == "(m s-1)/ppm"
    assert units(fit.estimates)["status"] is None
    assert set(units(fit.forecast(2, exog=FORCING)).values()) == {"m s-1"}
    assert set(units(fit.smooth()).values()) == {"m s-1"}
    assert set(units(fit.irf(2)).values()) == {"1"}
    assert set(units(fit.conf_int()).values()) == set(units(fit.cov_params()).values()) == {None}
    assert fit.resid.attrs["units"] == "1"
    assert LAZY.lrd.fracdiff(0.2).attrs["units"] == "m s-1"
    assert "units" not in LAZY.lrd.log_squared().attrs


def test_declared_units_say_how_each_field_scales():
    """In units ten times smaller, a field grows by ten to the power that its units have."""
    wind = LAZY.compute().assign_attrs(units="m")
    tenfold = wind.copy(data=10 * wind.values)
    growth = {"1": 1, "m": 10, "m^2": 100, "m/ppm": 10}
    calls = [
        lambda lrd: lrd.fit("kalman", **TERMS, errors="ignore").params,
        lambda lrd: lrd.fit("kalman", errors="ignore").forecast(2),
        lambda lrd: lrd.estimate("mde", errors="ignore")[["distance", "se_sigma2"]],
        lambda lrd: lrd.estimate("lpw", errors="ignore")[["theta1"]],
        lambda lrd: lrd.periodogram().to_dataset(),
        lambda lrd: lrd.irf(3),
        lambda lrd: lrd.fit("kalman", season=12, errors="ignore").seasonal(),
        lambda lrd: lrd.sweep("dfa", errors="ignore").drop_vars("status"),
        lambda lrd: lrd.sweep("rs", errors="ignore").drop_vars("status"),
    ]
    for call in calls:
        small, large = call(wind.lrd), call(tenfold.lrd)
        for name, unit in units(small).items():
            np.testing.assert_allclose(large[name], growth[unit] * small[name], 1e-4, err_msg=name)


NUMBERED = LAZY.assign_coords(time=2.0 * np.arange(N))
COUNTED = LAZY.assign_coords(time=("time", 2.0 * np.arange(N), {"units": "days since 2000-1-1"}))


@pytest.mark.parametrize(
    ("data", "per", "words", "expected", "steps"),
    [
        (LAZY, None, "year", "K/year", 12),
        (LAZY, "decade", "10 year", "K/(10 year)", 120),
        (LAZY, "month", "month", "K/month", 1),
        (LAZY, "6h", "6 hour", "K/(6 hour)", 12 / 365.25 / 4),
        (LAZY, "step", "step", "K", 1),
        (LAZY.drop_vars("time"), 10, "10 step", "K", 10),
        (COUNTED, None, "days", "K/days", 0.5),
        (NUMBERED, 10, "10 unit of time", None, 5),
    ],
)
def test_a_slope_has_the_units_that_it_is_in(data, per, words, expected, steps):
    cell = data[:, 0, 0].assign_attrs(units="K").compute()
    result = cell.lrd.test("trend", per=per)
    assert result["slope"].attrs["long_name"] == f"linear trend per {words}"
    assert {units(result)[name] for name in ("slope", "se_slope", "ci_low", "ci_high")} == {
        expected
    }
    per_step = cell.lrd.test("trend", per="step")["slope"]
    np.testing.assert_allclose(result["slope"], steps * per_step, rtol=1e-3)


def test_unknown_units_are_left_out():
    bare = LAZY.drop_attrs()
    assert units(bare.lrd.fit("kalman", exog=FORCING).params) == {
        "d": "1",
        "sigma2": None,
        "const": None,
        "co2": None,
    }
    assert units(LAZY.lrd.estimate("kalman", exog=FORCING.drop_attrs()))["co2"] is None
    dates = LAZY.assign_attrs(units="days since 2000-01-01")
    assert units(dates.lrd.estimate("kalman"))["se_const"] is None


def test_a_datasets_fields_have_units_if_its_series_share_them():
    data = xr.Dataset({"u": LAZY, "v": LAZY, "heat": LAZY.assign_attrs(units="K")})
    assert units(data.lrd.estimate("kalman", exog="heat"))["heat"] == "(m s-1)/K"
    assert units(data.lrd.estimate("kalman"))["sigma2"] is None
    assert units(data.lrd.fracdiff(0.2)) == {"u": "m s-1", "v": "m s-1", "heat": "K"}


def test_a_name_is_read_in_its_context():
    def long_name(field):
        return field.attrs["long_name"]

    fit = LAZY.lrd.fit("kalman", exog={"mean": FORCING, "weight": FORCING**2, "H": FORCING**3})
    assert long_name(fit.estimates["se"]) == "standard error of the memory parameter d"
    assert long_name(fit.std_err["d"]) == long_name(fit.estimates["se"])
    assert long_name(fit.estimates["weight"]) == "coefficient of weight"
    assert long_name(fit.modes["weight"]) == "share of the likelihood mass"
    assert long_name(fit.smooth()["se"]) == "standard error of the smoothed signal"
    assert long_name(LAZY.lrd.hurst()["se"]) == "standard error of the Hurst exponent"
    assert long_name(LAZY.lrd.fracdiff(0.2)) == "fractional difference of wind speed"


@pytest.mark.parametrize(
    ("data", "exog", "squared", "ratio"),
    [
        ("K", "K", "K^2", "1"),
        ("1", "W m-2", "1", "1/(W m-2)"),
        ("mm/day", "1", "(mm/day)^2", "mm/day"),
        ("m3", "%", "(m3)^2", "(m3)/%"),
    ],
)
def test_compound_units_are_bracketed(data, exog, squared, ratio):
    assert (udunits.power(data, 2), udunits.ratio(data, exog)) == (squared, ratio)


def test_only_the_entries_whose_variables_are_there_stay():
    attrs = {
        "grid_mapping": "crs: x y geographic: lat lon",
        "ancillary_variables": "x flags",
        "formula_terms": "a: x ps: pressure",
        "cell_measures": "area: y volume: box",
        "comment": "flags",
    }
    array = xr.DataArray(0.0, {"crs": 0, "geographic": 0, "x": 0, "y": 0}, attrs=attrs)
    assert references.without_dangling(array).attrs == {
        "grid_mapping": "crs: x y",
        "ancillary_variables": "x",
        "cell_measures": "area: y",
        "comment": "flags",
    }


def test_a_grid_mapping_without_its_variable_is_dropped():
    wind = model_output()["wind"]
    assert "grid_mapping" not in wind.lrd.estimate("lw")["d"].attrs
    assert "grid_mapping" not in wind.lrd.fracdiff(0.2).attrs


def test_a_projection_that_was_joined_along_time_is_no_series():
    data = model_output()
    data["crs"] = data["crs"].expand_dims(time=N).variable
    result = data.lrd.estimate("lw")
    assert result["variable"].values.tolist() == ["wind"]
    assert result["crs"].variable.identical(model_output()["crs"].variable)


def test_numeric_time_keeps_its_units():
    years = xr.Variable("time", np.arange(N), {"units": "year", "bounds": "time_bnds"})
    forecast = LAZY.assign_coords(time=years).lrd.fit("kalman").forecast(2)
    assert forecast["time"].attrs == {"units": "year"}


@pytest.mark.parametrize("decode_coords", [True, "all"])
@pytest.mark.parametrize("suffix", ["nc", "zarr"])
def test_results_round_trip(decode_coords, suffix, tmp_path):
    """Reading with decode_coords="all" warns of any attribute that names an absent variable."""
    model_output().to_netcdf(tmp_path / "data.nc")
    data = xr.load_dataset(tmp_path / "data.nc", decode_coords=decode_coords)
    before = data.copy(deep=True)
    fit = data.lrd.fit("kalman", exog=FORCING, errors="ignore")
    rolling = data.lrd.hurst("lw", window=60, step=30, errors="ignore")
    results = [fit.estimates, fit.forecast(2, exog=FORCING), fit.conf_int(), fit.resid, rolling]
    if decode_coords == "all":  # Only then does one variable carry the projection along.
        results.append(data["wind"].lrd.fracdiff(0.2).to_dataset())
        results.append(data["wind"].lrd.acf(3).to_dataset())

    for i, result in enumerate(results):
        path = tmp_path / f"{i}.{suffix}"
        reading = {"engine": "zarr", "consolidated": False} if suffix == "zarr" else {}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result.to_zarr(path, consolidated=False) if reading else result.to_netcdf(path)
            back = xr.load_dataset(path, decode_coords="all", **reading)
        assert not [w for w in caught if "referenced" in str(w.message)]
        assert back.attrs == result.attrs
        for name, field in back.drop_vars("cell_area", errors="ignore").items():
            np.testing.assert_array_equal(field, result[name])
            assert field.attrs["long_name"] == result[name].attrs["long_name"]
            assert field.attrs.get("units") == result[name].attrs.get("units")
            assert field[field.encoding["grid_mapping"]].attrs == data["crs"].attrs

    xr.testing.assert_identical(data, before)
    assert data["y"].encoding.get("bounds") == before["y"].encoding.get("bounds")
    assert "y_bnds" in fit.resid.variables
    assert "bounds" in fit.resid["y"].attrs | fit.resid["y"].encoding


def test_a_parameter_whose_name_a_regressor_has_is_described_too():
    estimates = LAZY.lrd.fit(exog=FORCING.rename("trend")).estimates
    assert_described(estimates)
    assert estimates["trend"].attrs["long_name"] == "coefficient of trend"
    assert estimates["trend_"].attrs["long_name"] == "linear trend per step"
