"""Values from other software and from papers. The tables name the source of each row."""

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
    "none": lambda series: series,
    "log": np.log,
    "diff": pd.Series.diff,
    "drop_first": lambda series: series.iloc[1:],
    "first_7680": lambda series: series.iloc[:7680],
    "first_300_smoothed": lambda series: (series + 0.8 * series.shift()).iloc[1:301],
    "demeaned": lambda series: series - series.mean(),
}


@pytest.mark.parametrize(
    "row",
    list(REFERENCE.itertuples()),
    ids=lambda row: f"{row.dataset}-{row.method}-{row.options}-{row.field}",
)
def test_reference_value(row):
    series = TRANSFORMS[row.transform](real_data.load(row.dataset))
    verb, _, name = row.method.rpartition(":")
    run = getattr(series.lrd, verb or "estimate")
    result = run(name, errors="ignore", **json.loads(row.options))
    assert result[row.field] == pytest.approx(row.value, abs=row.tolerance)


def test_every_referenced_field_of_every_method_is_checked_on_a_fresh_machine():
    fresh = REFERENCE["dataset"].map(real_data.always_available)
    checked = fresh.groupby([REFERENCE["method"], REFERENCE["field"]]).any()
    assert checked.index[~checked].tolist() == []


# Zevallos and Palma (2013), Table 4, at n = 500. Their estimates on real data need a series that
# may not be distributed, so these stand in for them on a fresh machine.
@pytest.mark.parametrize(
    ("d", "mean", "sd"), [(0.45, 0.4451, 0.0335), (0.4, 0.3997, 0.0374), (0.2, 0.1995, 0.0418)]
)
def test_published_simulation_of_mdeff(d, mean, sd):
    theirs = 1000
    ours = 4000
    panel = lrdframe.simulate(500, d, columns=ours, seed=0)
    estimates = panel.lrd.estimate("mdeff", bounds=(-0.5, 0.5), errors="ignore")["d"]
    # Both sides are simulated, so the limit is four standard errors of their difference.
    error_of_mean = sd * np.sqrt(1 / theirs + 1 / ours)
    assert estimates.mean() == pytest.approx(mean, abs=4 * error_of_mean)
    assert estimates.std() == pytest.approx(sd, abs=4 * error_of_mean / np.sqrt(2))


@pytest.mark.parametrize(
    ("model", "rows"), list(ACVF.groupby(["d", "ar", "ma"])), ids=lambda x: str(x)[:30]
)
def test_acvf(model, rows):
    d, ar, ma = model
    ours = lrdframe.acvf(d, rows["lag"].max(), ar=coefficients(ar), ma=coefficients(ma))
    np.testing.assert_allclose(ours[rows["lag"]], rows["acvf"], rtol=1e-8)


def coefficients(text):
    return [float(word) for word in text.split()]
