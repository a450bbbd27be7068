"""Values from other software. The tables name the source of each row."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lrdframe
from tests import real_data

DATA = Path(__file__).parent / "data"
REFERENCE = pd.read_csv(DATA / "reference.csv")
ACVF = pd.read_csv(DATA / "acvf.csv", dtype={"ar": str, "ma": str}).fillna("")
TRANSFORMS = {
    "none": lambda s: s,
    "log": np.log,
    "diff": pd.Series.diff,
    "drop_first": lambda s: s.iloc[1:],
}


@pytest.mark.parametrize(
    "row",
    list(REFERENCE.itertuples()),
    ids=lambda row: f"{row.dataset}-{row.method}-{row.options}-{row.field}",
)
def test_reference_value(row):
    series = TRANSFORMS[row.transform](real_data.load(row.dataset))
    verb, _, name = row.method.rpartition(":")
    result = getattr(series.lrd, verb or "estimate")(
        name, errors="ignore", **json.loads(row.options)
    )
    assert result[row.field] == pytest.approx(row.value, abs=row.tolerance)


@pytest.mark.parametrize(
    ("model", "rows"), list(ACVF.groupby(["d", "ar", "ma"])), ids=lambda x: str(x)[:30]
)
def test_acvf(model, rows):
    d, ar, ma = model[0], *([float(x) for x in part.split()] for part in model[1:])
    ours = lrdframe.acvf(d, rows["lag"].max(), ar=ar, ma=ma)
    np.testing.assert_allclose(ours[rows["lag"]], rows["acvf"], rtol=1e-8)
