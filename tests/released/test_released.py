"""What the release offered must stay: names, signatures, options, fields, numbers and files.

Additions are allowed throughout. ``record.py`` says where the recorded files come from.
"""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.released import record

RESULTS = record.read_json("results.json")
# Searches stop at slightly different points on other processors, and standard errors come from
# numerical derivatives at those points.
TOLERANCE = {"rel": 1e-3, "abs": 1e-5}


def assert_same_shape(old, new):
    assert new["type"] == old["type"]
    assert new["labels"] == old["labels"]
    assert set(old["attrs"]) <= set(new["attrs"])
    assert [name for name in new["fields"] if name in old["fields"]] == list(old["fields"])


def assert_same_values(old, new):
    for name, values in old["fields"].items():
        expected = [pytest.approx(v, **TOLERANCE) if isinstance(v, float) else v for v in values]
        assert new["fields"][name] == expected, name


def test_no_name_or_option_is_gone():
    today = record.collections() | {"statuses": record.statuses()}
    released = record.read_json("names.json")
    gone = {label: set(names) - set(today.get(label, [])) for label, names in released.items()}
    assert {label: names for label, names in gone.items() if names} == {}


def test_statuses_keep_their_codes():
    released = record.read_json("names.json")["statuses"]
    assert record.statuses()[: len(released)] == released


def test_released_calls_still_fit_the_signatures():
    today = record.signatures()
    for name, old in record.read_json("signatures.json").items():
        new = today[name]
        count = len(old["positional"])
        assert new["positional"][:count] == old["positional"], name
        assert new["any_keyword"] or not old["any_keyword"], name

        others = {parameter: default for parameter, _, default in new["positional"][count:]}
        others |= new["keyword"]
        assert old["keyword"].items() <= others.items(), name
        added = others.keys() - old["keyword"].keys()
        assert all(others[parameter] != "required" for parameter in added), name


@pytest.mark.parametrize("call", RESULTS)
def test_result(call):
    today = record.describe_result(record.evaluate(call))
    assert_same_shape(RESULTS[call], today)
    if call not in record.FIELDS_ONLY:
        assert_same_values(RESULTS[call], today)


def open_stored(name, scratch):
    """The whole file, by pandas or xarray alone."""
    path = record.RECORDED / name
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    if path.suffix == ".nc":
        return xr.load_dataset(path)
    shutil.unpack_archive(path, scratch)
    return xr.load_dataset(scratch, engine="zarr", consolidated=False)


def status_codes(result):
    """The code of each status, as the result itself declares them."""
    status = result["status"]
    if isinstance(result, pd.DataFrame):
        return {name: code for code, name in enumerate(status.cat.categories)}
    codes = np.asarray(status.attrs["flag_values"]).tolist()
    return dict(zip(status.attrs["flag_meanings"].split(), codes, strict=True))


@pytest.mark.parametrize("name", record.STORED)
def test_stored_result(name, tmp_path):
    stored = open_stored(name, tmp_path)
    today = record.evaluate(record.STORED[name])
    if name.endswith(".zarr.zip"):  # zarr does not keep the order of variables.
        stored = stored[[field for field in today if field in stored] + list(stored)]

    old = record.describe_result(stored)
    new = record.describe_result(today)
    assert_same_shape(old, new)
    assert_same_values(old, new)
    for field in stored:
        assert today[field].dtype.kind == stored[field].dtype.kind, field

    assert status_codes(stored).items() <= status_codes(today).items()
    assert {"method", "options", "version"} <= set(stored.attrs)
    assert today.attrs["method"] == stored.attrs["method"]
    assert json.loads(stored.attrs["options"]).items() <= json.loads(today.attrs["options"]).items()
