"""Describes the public interface and its results, and records them for the tests beside it.

The files in ``recorded/`` come from the release, commit 0010f56. They are what users' programs and
files rely on, so never record them again to make a test pass. To add a call, put it in a table here
and run this script on the release:

    mkdir release && git archive 0010f56 lrdframe | tar -x -C release
    PYTHONPATH=release python tests/released/record.py
"""

import functools
import inspect
import json
import shutil
import tempfile
import typing
import warnings
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import xarray as xr

import lrdframe
import lrdframe.dask

RECORDED = Path(__file__).parent / "recorded"
METHODS = list(lrdframe.methods().index)
TESTS = typing.get_args(lrdframe.options.TestName)
SWEPT = "gph lw elw felw lpw extlw extlpw lwn nlpe alpe lwlfc".split()

NILE = lrdframe.datasets.load("nile_flow")
INFLATION = lrdframe.datasets.load("us_core_inflation")
CO2 = lrdframe.datasets.load("co2_weekly")[:400]  # This stretch has gaps.
MACRO = lrdframe.datasets.load("us_macro")[["infl", "tbilrate", "unemp"]].rename_axis("time")
LONG = MACRO.reset_index().melt("time", var_name="series")


def troubled_panel():
    """A column for each status that plain numbers can be made to give, named after it."""
    y = MACRO["infl"]
    step = np.arange(len(y))
    columns = {
        "ok": y,
        "at_bound": y.cumsum(),
        "all_missing": np.nan,
        "too_short": y.where(step < 5),
        "constant": 1.0,
        "has_gaps": y.where(step != 50),
        "not_finite": y.where(step != 50, np.inf),
    }
    return pd.DataFrame(columns)


def troubled_array():
    panel = troubled_panel()
    coords = {"time": panel.index, "cell": np.arange(panel.shape[1])}
    return xr.DataArray(panel.to_numpy(), coords, ("time", "cell"), name="y")


@functools.cache
def fit():
    return INFLATION.lrd.fit("kalman", order=(1, 0), trend="ct")


# Each call is an expression on the names above, so that it is its own label in a failing test.
# The numbers of these must stay.
NUMBERS = [
    *(f"INFLATION.lrd.estimate({m!r})" for m in METHODS if m not in ("auto", "mss-ar")),
    *(f"INFLATION.lrd.test({name!r})" for name in ("qu", "split", "lo", "memory")),
    "INFLATION.lrd.estimate('mss-ar', lags=6)",
    "INFLATION.lrd.estimate('gph', bandwidth=30, trim=2, regressor='log', level=0.8)",
    "INFLATION.lrd.estimate('lw', taper='bartlett', se='asymptotic', season=12)",
    "INFLATION.lrd.estimate('elw', center='mean', window=300, step=200)",
    "INFLATION.lrd.estimate('lpw', degree=2, trend='ctt')",
    "INFLATION.lrd.estimate('kalman', order=(0, 1), likelihood='ml', fixed={'d': 0.4})",
    "INFLATION.lrd.estimate('css', order='bic', max_order=(1, 0), se='sandwich')",
    "CO2.diff().lrd.estimate('kalman', season=52.18, harmonics=2)",
    "CO2.diff().lrd.estimate('mdeff', lags=8)",
    "CO2.lrd.estimate('felw', missing='ffill')",
    "MACRO.lrd.estimate('kalman', noise=True, exog='unemp')",
    "LONG.lrd.estimate('elw', by='series', time='time')",
    "dd.from_pandas(MACRO, 2).lrd.estimate('elw').compute()",
    "MACRO.to_xarray().chunk(time=80).lrd.estimate('elw').compute()",
    "MACRO.lrd.hurst('lw', kind='levels')",
    "MACRO.lrd.test('qu', adjust='fdr')",
    "INFLATION.lrd.sweep(['gph', 'lwn'], bandwidths=[40, 90])",
    "INFLATION.lrd.irf(4)",
    "CO2.lrd.acf(4)",
    "NILE[:20].lrd.periodogram()",
    "NILE[:10].lrd.fracdiff(0.3)",
    "NILE[10:15].lrd.fracint(0.3, history=NILE[:10], window=4)",
    "NILE[:10].lrd.log_squared()",
    "fit().params",
    "fit().std_err",
    "fit().conf_int()",
    "fit().cov_params()",
    "fit().forecast(3)",
    "fit().smooth()[:3]",
    "fit().resid[:5]",
    "fit().irf(3)",
    "fit().diagnostics()",
    "lrdframe.simulate(6, 0.7, [0.4], [0.2], noise_var=1, missing=0.2, columns=2, seed=1)",
    "pd.Series(lrdframe.acvf(0.2, 3, [0.4], [0.2], sigma2=2))",
    "pd.Series([lrdframe.optimal_bandwidth('lwn', 5000, d=0.3, ar=[0.5], noise_ratio=2)])",
    "lrdframe.asymptotic_se('mde', 400, d=0.1, ar=[0.4])",
]
# The fields of these must stay. Their numbers rest on a rule or on draws that may be improved.
FIELDS_ONLY = [
    "INFLATION.lrd.estimate()",
    "INFLATION.lrd.hurst()",
    "INFLATION.lrd.estimate('lw', bandwidth='auto')",
    "INFLATION.lrd.test('aggregation')",
    "NILE.lrd.test('shifts', reps=19, lags=4)",
    "NILE.lrd.fit('mss-ar', lags=4).shifts()[:2]",
    "fit().modes[:1]",
    "lrdframe.methods().loc[['lw']]",
    "lrdframe.datasets.available().loc[['nile_flow']]",
]
# The results that the release wrote to files.
STORED = {
    "statuses.parquet": "troubled_panel().lrd.estimate('lw', bounds=(0, 0.9), errors='ignore')",
    "groups.parquet": "LONG.lrd.estimate('kalman', order=(1, 0), by='series', time='time')",
    "statuses.nc": "troubled_array().lrd.estimate('lw', bounds=(0, 0.9), errors='ignore')",
    "statuses.zarr.zip": "troubled_array().lrd.estimate('whittle', errors='ignore')",
}


def evaluate(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrdframe.LrdWarning)  # A later release may warn of more.
        return eval(call)


def describe_values(values):
    """A list of floats, with None for a missing one, or else a list of strings."""
    values = pd.Series(np.asarray(values, dtype=object).ravel())
    if any(isinstance(value, str | pd.Timestamp) for value in values):
        return [str(value) for value in values]
    return [None if pd.isna(value) else float(f"{value:.10g}") for value in values]


def describe_result(result):
    """Its type, its labels, the keys of its attrs, and its fields in order."""
    if isinstance(result, xr.Dataset):
        labels = {str(dim): describe_values(result[dim]) for dim in result.dims}
    elif isinstance(result, pd.DataFrame):
        labels = [str(label) for label in result.index]
    else:
        labels = None  # The index of a Series holds its fields.
    return {
        "type": type(result).__name__,
        "labels": labels,
        "attrs": sorted(result.attrs),
        "fields": {str(name): describe_values(values) for name, values in result.items()},
    }


def public_objects():
    """Every public name, with the members of the accessors, of a fit and of their plots."""
    objects = {f"lrdframe.{name}": getattr(lrdframe, name) for name in lrdframe.__all__}
    for name in lrdframe.datasets.__all__:
        objects[f"lrdframe.datasets.{name}"] = getattr(lrdframe.datasets, name)
    owners = {
        "lrd": NILE.lrd,
        "lrd.plot": NILE.lrd.plot,
        "dask lrd": dd.from_pandas(MACRO, 2).lrd,
        "Fit": fit(),
        "Fit.plot": fit().plot,
    }
    for label, owner in owners.items():
        for name, member in inspect.getmembers(type(owner)):
            if not name.startswith("_"):
                objects[f"{label}.{name}"] = member
    return objects


def describe_signature(function):
    """The positional parameters in order and the keyword-only ones, each with its default."""
    described = {"positional": [], "keyword": {}, "any_keyword": False}
    for name, parameter in inspect.signature(function).parameters.items():
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        if parameter.kind is parameter.VAR_KEYWORD:
            described["any_keyword"] = True
        elif parameter.kind is parameter.KEYWORD_ONLY:
            described["keyword"][name] = default
        else:
            described["positional"].append([name, parameter.kind.name, default])
    return described


def accepted_options(verb, *arguments):
    """The options that a verb lists when it refuses an unknown one."""
    try:
        getattr(INFLATION.lrd, verb)(*arguments, no_such_option=0)
    except ValueError as error:
        _, listing = str(error).split("It accepts: ")
        return listing.rstrip(".").split(", ")
    raise AssertionError(f"{verb}{arguments} took an unknown option.")


def collections():
    """Collections of names, which may grow and must not shrink."""
    objects = public_objects()
    found = {
        "public names": list(objects),
        "properties": [name for name, value in objects.items() if isinstance(value, property)],
        "datasets": list(lrdframe.datasets.available().index),
        "methods": METHODS,
    }
    for name, value in objects.items():
        if inspect.isclass(value) and issubclass(value, Exception):
            found[f"bases of {name}"] = [base.__name__ for base in value.__mro__]
    for name, value in vars(lrdframe.options).items():
        if typing.is_typeddict(value):
            found[f"options.{name}"] = sorted(value.__optional_keys__)
        elif typing.get_origin(value) is typing.Literal:
            found[f"options.{name}"] = list(typing.get_args(value))

    verbs = [
        *(("estimate", name) for name in typing.get_args(lrdframe.options.MethodName)),
        *(("fit", name) for name in lrdframe.methods().query("fit").index),
        *(("sweep", name) for name in SWEPT),
        *(("test", name) for name in TESTS),
        ("hurst",),
        ("periodogram",),
        ("acf",),
        ("irf", 1),
        ("fracdiff", 1),
        ("fracint", 1),
        ("log_squared",),
    ]
    for verb in verbs:
        found[f"options of {' '.join(map(str, verb))}"] = accepted_options(*verb)
    return found


def signatures():
    functions = {name: f for name, f in public_objects().items() if callable(f)}
    return {name: describe_signature(f) for name, f in functions.items() if not inspect.isclass(f)}


def statuses():
    """The names of the statuses, in the order of their codes."""
    return list(MACRO.lrd.estimate("elw")["status"].cat.categories)


def write_json(name, entries):
    """Writes an entry a line, so that a diff shows which of them changed."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    (RECORDED / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def read_json(name):
    return json.loads((RECORDED / name).read_text())


def store(result, path):
    if path.suffix == ".parquet":
        result.to_parquet(path)
    elif path.suffix == ".nc":
        result.to_netcdf(path)
    else:  # A zarr store is a folder of many files, so it is kept zipped.
        with tempfile.TemporaryDirectory() as folder:
            result.to_zarr(folder, mode="w", consolidated=False)
            shutil.make_archive(path.with_suffix(""), "zip", folder)


def main():
    print("Recording", Path(lrdframe.__file__).parent)
    write_json("names.json", collections() | {"statuses": statuses()})
    write_json("signatures.json", signatures())
    calls = [*NUMBERS, *FIELDS_ONLY]
    write_json("results.json", {call: describe_result(evaluate(call)) for call in calls})
    for name, call in STORED.items():
        store(evaluate(call), RECORDED / name)


if __name__ == "__main__":
    main()
