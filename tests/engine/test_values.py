"""Value types, statuses and messages."""

import decimal
import io
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe

COUNTS = (10 * lrdframe.simulate(150, 0.3, seed=0)).round()
METHODS = list(lrdframe.methods().index)


def read_only(series):
    values = series.to_numpy().copy()
    values.flags.writeable = False
    return pd.Series(values, copy=False)


@pytest.mark.parametrize(
    "convert",
    [
        *(
            lambda s, t=t: s.astype(t)
            for t in (
                "int16",
                "float32",
                "float16",
                "Int64",
                "Float32",
                "int64[pyarrow]",
                "double[pyarrow]",
                object,
                "category",
                "Sparse[float]",
            )
        ),
        lambda s: s.map(decimal.Decimal),
        lambda s: pd.Series(np.repeat(s.to_numpy(), 2)[::2], copy=False),
        lambda s: pd.Series(s.to_numpy().astype(">f8")),
        read_only,
    ],
)
@pytest.mark.parametrize("method", ["lw", "kalman"])
def test_types_do_not_matter(convert, method):
    y, expected = convert(COUNTS), COUNTS.lrd.estimate(method)["d"]
    before = y.copy()
    assert y.lrd.estimate(method)["d"] == expected
    assert pd.DataFrame({"y": y, "flag": COUNTS > 0}).lrd.estimate(method).loc[
        "y", "d"
    ] == pytest.approx(expected)
    assert y.equals(before)


@pytest.mark.parametrize("dtype", ["Int64", "double[pyarrow]", object])
def test_every_kind_of_null_is_a_gap(dtype):
    y = COUNTS.astype(dtype)
    y[[0, 5]] = pd.NA
    assert y.lrd.estimate("kalman")[["nobs", "n_missing"]].tolist() == [148, 1]


def troubled():
    good = lrdframe.simulate(150, 0.1, seed=1)
    return pd.DataFrame({
        "ok": good,
        "all_missing": np.nan,
        "too_short": good[:9],
        "constant": 3.0,
        "has_gaps": good.drop(70),
        "not_finite": good.mask(good.index == 3, np.inf),
        "not_numeric": good.astype(object).mask(good.index == 3, "n/a"),
    })  # fmt: skip


@pytest.mark.parametrize("method", METHODS)
def test_bad_series_get_their_status_and_spoil_nothing(method):
    frame = troubled()
    r = frame.lrd.estimate(method, errors="ignore")
    alone = frame["ok"].lrd.estimate(method, errors="ignore")
    assert r.columns.equals(alone.index)
    assert r.loc["ok", "d"] == pytest.approx(alone["d"], abs=1e-8)
    failures = frame.columns[1:].drop(["has_gaps"] * bool(lrdframe.methods().loc[method, "gaps"]))
    assert r.loc[failures, "status"].tolist() == failures.tolist()
    assert (
        r.loc[failures].drop(columns=["nobs", "n_missing", "status", "caution"]).isna().all().all()
    )
    assert not r.loc[failures, "caution"].any()
    assert frame[:0].lrd.estimate(method, errors="ignore").dtypes.equals(r.dtypes)


@pytest.mark.parametrize("method", METHODS)
def test_awkward_series_never_give_a_silent_nan(method):
    t, noise = np.arange(80.0), np.random.default_rng(2).standard_normal(80)
    frame = pd.DataFrame(
        {
            "ramp": t,
            "spike": t == 40,
            "step": t > 40,
            "zigzag": t % 2,
            "sine": np.sin(t),
            "square": t**2,
            "growth": np.exp(t / 3),
            "outlier": noise + 1e9 * (t == 7),
            "tiny": 1e-200 * noise,
            "last": t == 79,
            "sparse": np.where(t % 3 == 1, np.nan, noise),
            "every other": np.where(t % 2, np.nan, noise),
            **{f"first {n}": np.where(t < n, noise, np.nan) for n in (11, 12, 13, 16, 25, 45)},
        }
    )
    r = frame.lrd.estimate(method, errors="ignore")
    fine = r[r["status"] == "ok"]
    assert np.isfinite(fine[["d", "se", "ci_low", "ci_high"]]).all().all()
    assert (fine["se"] > 0).all()
    assert frame["ramp"].lrd.estimate(method, trend="ct", errors="ignore")["status"] == "constant"


def test_a_panel_warns_once_with_counts_labels_and_remedies():
    with pytest.warns(lrdframe.StatusWarning) as caught:
        troubled().lrd.estimate("lw")
    assert len(caught) == 1
    assert caught[0].filename == __file__
    for part in ("1 of 7 series (has_gaps)", "kalman", "missing='drop'", "'n/a'"):
        assert part in str(caught[0].message)
    with pytest.raises(lrdframe.DataError, match="constant"):
        troubled().lrd.estimate("lw", errors="raise")


@pytest.mark.parametrize("name", troubled().columns[1:])
def test_one_series_raises(name):
    for y in (troubled()[name], xr.DataArray(troubled()[name].to_numpy())):
        with pytest.raises(ValueError, match=name):
            y.lrd.estimate("lw")


@pytest.mark.parametrize(
    ("y", "shown"),
    [
        (COUNTS.astype(str), repr(str(COUNTS[0]))),
        (COUNTS.astype(str).mask(COUNTS.index == 9, "-"), "'-'"),
        (COUNTS + 1j, "j"),
        (pd.Series(pd.date_range("2020", periods=50)), "2020-01-01"),
    ],
)
def test_non_numbers_are_shown(y, shown):
    with pytest.raises(ValueError, match="not_numeric") as caught:
        y.lrd.estimate("lw")
    assert shown in str(caught.value)


def test_an_estimate_at_a_bound_is_kept_and_warned_of():
    with pytest.warns(lrdframe.StatusWarning, match="at_bound"):
        r = COUNTS.lrd.estimate("lw", bounds=(0.8, 0.9), errors="raise")
    assert (r["d"], r["status"]) == (0.8, "at_bound")


@pytest.mark.parametrize("method", ["lw", "kalman"])
@pytest.mark.parametrize(
    ("missing", "by_hand"),
    [
        ("drop", pd.Series.dropna),
        ("ffill", pd.Series.ffill),
        ("interpolate", pd.Series.interpolate),
    ],
)
def test_gaps_are_filled_only_as_asked(method, missing, by_hand):
    panel = lrdframe.simulate(200, 0.3, missing=0.1, columns=3, seed=3)
    panel.iloc[[60, 61], 0] = panel.iloc[:20, 1] = np.nan
    r = panel.lrd.estimate(method, missing=missing)
    np.testing.assert_allclose(
        r["d"], [by_hand(panel[c]).lrd.estimate(method)["d"] for c in panel], atol=1e-9
    )
    assert r["nobs"].tolist() == panel.count().tolist()


Z = pd.Series(np.random.default_rng(4).standard_normal(150), name="z")


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("hurst", {}, "'kalman'"),
        ("lw", {"order": (1, 0)}, "does not use 'order'.*bandwidth"),
        ("lw", {"bandwidth": 76}, "3 to 75"),
        ("lw", {"bandwidth": 2}, "from 3 to n/2"),
        ("lw", {"bandwidth": 0.99}, "3 to 75"),
        ("lw", {"bandwidth": 20.5}, "whole number"),
        ("lw", {"bounds": (1, 0)}, "low < high"),
        ("lw", {"taper": "hann"}, "'cosine'"),
        ("lw", {"level": 95}, "0.95"),
        ("lw", {"trend": "t"}, "'ct'"),
        ("lw", {"season": 1}, "season"),
        ("lw", {"harmonics": 2}, "needs season"),
        ("lw", {"errors": "coerce"}, "'warn'"),
        ("lw", {"n_jobs": 0}, "n_jobs"),
        ("lw", {"step": 5}, "needs window"),
        ("lw", {"window": 500}, "longer than the data"),
        ("lw", {"window": "30D"}, "needs dates"),
        ("dfa", {"scales": [8, 16, 100]}, "up to 75"),
        ("kalman", {"order": (1, 0, 1)}, r"\(p, q\).*order=\(1, 1\)"),
        ("kalman", {"order": (11, 0)}, "0 to 10"),
        ("kalman", {"max_order": (1, 1)}, "needs order="),
        ("kalman", {"fixed": {"ar1": 0.5}}, "'d', 'sigma2'"),
        ("kalman", {"order": (1, 0), "fixed": {"ar1": 1.2}}, "No stationary model"),
        ("kalman", {"likelihood": "ml", "bounds": (0, 1)}, "<= 0.5"),
        ("ss-ar", {"lags": 1001}, "1 to 1,000"),
        ("kalman", {"exog": pd.DataFrame({"z": Z, "twice": 2 * Z})}, "'twice' is collinear"),
        ("kalman", {"exog": {"ones": np.ones(150)}}, "'ones' is collinear"),
        ("lw", {"exog": {"t": np.arange(150)}, "trend": "ct"}, "'t' is collinear"),
        ("kalman", {"exog": Z[5:]}, "'z' is missing"),
        ("kalman", {"exog": Z.mask(Z.index == 8)}, "'z' is missing or infinite at 8"),
        ("kalman", {"exog": Z.to_numpy()[1:]}, "'x1' has 149 rows"),
        ("kalman", {"exog": Z.astype(str)}, "'z' holds"),
        ("kalman", {"exog": Z.rename("d")}, "'d' has the name of a result field"),
        ("kalman", {"exog": "rain"}, "'rain'"),
    ],
)
def test_bad_options_say_what_is_allowed(method, options, message):
    with pytest.raises(ValueError, match=message):
        COUNTS.lrd.estimate(method, **options)


CO2 = lrdframe.datasets.load("co2_weekly").diff()[:600].rename_axis("date")
SAVED = {
    "plain": ({}, {}),
    "semicolons": ({"sep": ";"}, {}),
    "semicolons, read so": ({"sep": ";"}, {"sep": ";"}),
    "decimal commas": ({"sep": ";", "decimal": ","}, {"sep": ";"}),
    "decimal commas, read so": ({"sep": ";", "decimal": ","}, {"sep": ";", "decimal": ","}),
    "day first": ({"date_format": "%d/%m/%Y"}, {}),
    "month first": ({"date_format": "%m/%d/%Y"}, {}),
    "month names": ({"date_format": "%d %b %Y"}, {}),
    "compact dates": ({"date_format": "%Y%m%d"}, {}),
    "placeholder": ({"na_rep": "."}, {}),
    "placeholder, read so": ({"na_rep": "."}, {"na_values": "."}),
}


@pytest.mark.parametrize("index_col", [None, 0])
@pytest.mark.parametrize(
    "rows", ["as they are", "newest first", "gaps left out", "blank at the end"]
)
@pytest.mark.parametrize("form", SAVED)
def test_files_give_the_clean_answer_or_a_message(form, rows, index_col):
    write, read = SAVED[form]
    text = {"newest first": CO2[::-1], "gaps left out": CO2.dropna()}.get(rows, CO2).to_csv(**write)
    text += (write.get("sep", ",") + "\n") * (rows == "blank at the end")
    frame = pd.read_csv(io.StringIO(text), index_col=index_col, **read)
    refusable = (
        form in ("semicolons", "decimal commas", "placeholder") or rows == "blank at the end"
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lrdframe.SeasonalWarning)
            r = frame.lrd.estimate("kalman", errors="raise")
    except lrdframe.DataError as error:
        assert refusable
        assert any(cause in str(error) for cause in ("read_csv", "blank lines"))
    except lrdframe.LrdWarning as warning:
        # Whole lines became the index, and pytest raises the notice before the refusal can come.
        assert (form, index_col) == ("semicolons", 0)
        assert "cannot be read" in str(warning)
    else:
        assert r["d"].tolist() == [pytest.approx(CO2.lrd.estimate("kalman", errors="ignore")["d"])]
