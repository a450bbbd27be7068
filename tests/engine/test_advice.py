"""Each message that gives a remedy is triggered, and then the remedy is followed."""

import io
import json
import os
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from lrdframe import acvf, asymptotic_se, optimal_bandwidth, simulate

Y = simulate(200, 0.2, seed=0)
X = simulate(200, 0.0, seed=1)
PANEL = simulate(200, 0.2, columns=["a", "b"], seed=2)
GAPPY = Y.mask(Y.index == 50)
WANDERING = simulate(1000, 1.25, seed=0)
STEEP = simulate(200, 1.9, seed=0)


def told(call):
    """What a call is refused with, or warned of."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", lrdframe.LrdWarning)
        with pytest.raises((ValueError, TypeError, lrdframe.LrdWarning)) as caught:
            call()
    return str(caught.value)


def estimate(method, y=Y, **options):
    return lambda: y.lrd.estimate(method, **options)


def hypothesis(name, y=Y, **options):
    return lambda: y.lrd.test(name, **options)


def gap_remedies(call, treatments=("drop", "interpolate", "ffill")):
    return [lambda missing=missing: call(missing=missing) for missing in treatments]


# Words of the message: the call that draws it, then a call for each remedy that it gives.
CASES = {
    "Did you mean 'bandwidth'? It accepts: ": (
        estimate("lw", bandwith=20),
        estimate("lw", bandwidth=20),
    ),
    "Did you mean 'kalman'?": (estimate("kalmann"), estimate("kalman")),
    "such as 0.95": (estimate("lw", level=95), estimate("lw", level=0.95)),
    "-3 <= low < high <= 4": (estimate("lw", bounds=(-9, 9)), estimate("lw", bounds=(-3, 4))),
    "allows 3 to 100": (
        estimate("lw", bandwidth=150),
        estimate("lw", bandwidth=100),
        estimate("lw", bandwidth=3, errors="ignore"),
    ),
    "an exponent between 0 and 1, or 'auto'": (
        estimate("lw", bandwidth=1.5),
        estimate("lw", bandwidth="auto"),
    ),
    "three different window lengths": (
        estimate("dfa", scales=[4, 8]),
        estimate("dfa", scales=[4, 8, 16]),
    ),
    "scales may go up to 100": (
        estimate("dfa", scales=[4, 8, 150]),
        estimate("dfa", scales=[4, 8, 100]),
    ),
    "Use order=(1, 0); to hold d, add fixed={'d': 0}": (
        estimate("kalman", order=(1, 0, 0)),
        estimate("kalman", order=(1, 0), fixed={"d": 0}),
    ),
    "max_order needs order='aic'": (
        estimate("kalman", max_order=(1, 0)),
        estimate("kalman", max_order=(1, 0), order="aic"),
    ),
    "AR and MA terms need order=": (
        estimate("kalman", fixed={"ar1": 0.2, "noise_var": 0.1}),
        estimate("kalman", fixed={"ar1": 0.2, "noise_var": 0.1}, order=(1, 0), noise=True),
    ),
    "such as {'d': 0.3}": (estimate("kalman", fixed=0.3), estimate("kalman", fixed={"d": 0.3})),
    "params.dropna()": (
        estimate("kalman", fixed=pd.Series({"d": np.nan, "sigma2": 1.0})),
        estimate("kalman", fixed=pd.Series({"d": np.nan, "sigma2": 1.0}).dropna()),
    ),
    "Hold smaller values": (
        estimate("kalman", order=(1, 0), fixed={"ar1": 1}),
        estimate("kalman", order=(1, 0), fixed={"ar1": 0.5}),
    ),
    "To hold d, use 'css'": (estimate("lwtse", fixed={"d": 0}), estimate("css", fixed={"d": 0})),
    "To hold a larger d, use 'kalman'": (
        estimate("mde", fixed={"d": 0.25}),
        estimate("kalman", fixed={"d": 0.25}),
    ),
    "harmonics needs season": (estimate("lw", harmonics=1), estimate("lw", harmonics=1, season=7)),
    "one for each period": (
        estimate("lw", season=[5, 7], harmonics=[1, 1, 1]),
        estimate("lw", season=[5, 7], harmonics=[1, 1]),
    ),
    "Rename it": (estimate("kalman", exog={"d": X}), estimate("kalman", exog={"x": X})),
    "Leave it out": (estimate("lw", exog={"x": X, "z": 2 * X}), estimate("lw", exog={"x": X})),
    "at least 12 observed values, not 8": (estimate("lw", Y[:8]), estimate("lw", Y[:12])),
    "30 observed values are too few for bandwidth=40": (
        estimate("lw", PANEL.assign(b=Y[:30]), bandwidth=40),
        estimate("lw", PANEL.assign(b=Y[:30]), bandwidth=15),
    ),
    "move the break towards the middle": (
        estimate("mss-ar", variance_break=2),
        estimate("mss-ar", variance_break=100),
    ),
    "replace them with NaN": (estimate("kalman", GAPPY.fillna(np.inf)), estimate("kalman", GAPPY)),
    "(auto, kalman, ss-ar, ss-ma, mss-ar, mde, mdeff)": (
        estimate("lw", GAPPY),
        *(estimate(name, GAPPY) for name in ("auto", "kalman", "ss-ar", "ss-ma", "mss-ar")),
        *(estimate(name, X.where(GAPPY.notna())) for name in ("mde", "mdeff")),
        *gap_remedies(lambda **missing: GAPPY.lrd.estimate("lw", **missing)),
    ),
    "use the tests 'memory' or 'shifts'": (
        hypothesis("qu", GAPPY),
        hypothesis("memory", GAPPY),
        hypothesis("shifts", GAPPY, reps=19),
        *gap_remedies(lambda **missing: GAPPY.lrd.test("qu", **missing)),
    ),
    "periodogram needs a series without gaps": (
        lambda: GAPPY.lrd.periodogram(),
        *gap_remedies(GAPPY.lrd.periodogram),
    ),
    "use fit('kalman').irf(": (
        lambda: GAPPY.lrd.irf(3),
        lambda: GAPPY.lrd.fit("kalman").irf(3),
        *gap_remedies(lambda **missing: GAPPY.lrd.irf(3, **missing)),
    ),
    "use 'auto' or 'kalman', or pass missing='interpolate'": (
        lambda: Y.cumsum().where(GAPPY.notna()).lrd.hurst("lw", kind="levels"),
        lambda: Y.cumsum().where(GAPPY.notna()).lrd.hurst("kalman", kind="levels"),
        lambda: (
            Y.cumsum().where(GAPPY.notna()).lrd.hurst("lw", kind="levels", missing="interpolate")
        ),
    ),
    "fit().smooth()['mean']": (
        lambda: GAPPY.lrd.fracdiff(0.3),
        lambda: GAPPY.lrd.fit().smooth()["mean"].lrd.fracdiff(0.3),
        *gap_remedies(lambda **missing: GAPPY.lrd.fracdiff(0.3, **missing), ("ffill", "drop")),
    ),
    "Use 'ffill' or 'drop'": (
        lambda: GAPPY.lrd.fracdiff(0.3, missing="interpolate"),
        lambda: GAPPY.lrd.fracdiff(0.3, missing="ffill"),
    ),
    "give that series another d": (
        lambda: PANEL.lrd.fracdiff({"a": 0.3, "b": np.nan}),
        lambda: PANEL.lrd.fracdiff({"a": 0.3, "b": 0.1}),
    ),
    "Difference the series and use kind='increments'": (
        lambda: Y.cumsum().lrd.hurst("lw", kind="levels", bounds=(0, 1)),
        lambda: Y.cumsum().diff().lrd.hurst("lw", kind="increments", bounds=(0, 1)),
    ),
    "kind='levels'": (
        lambda: Y.cumsum().lrd.hurst("elw"),
        lambda: Y.cumsum().lrd.hurst("elw", kind="levels"),
    ),
    "Check with 'elw', 'extlw' or 'kalman'": (
        estimate("lw", WANDERING),
        *(estimate(name, WANDERING) for name in ("elw", "extlw", "kalman")),
    ),
    "an exponent such as 0.65": (
        hypothesis("aggregation", bandwidth=10, levels=[1, 2]),
        hypothesis("aggregation", bandwidth=0.65, levels=[1, 2]),
    ),
    "needs a number as bandwidth": (
        hypothesis("qu", bandwidth="auto"),
        hypothesis("qu", bandwidth=40),
    ),
    "needs one order": (hypothesis("memory", order="aic"), hypothesis("memory", order=(1, 0))),
    "use order=(0, 1) in its place": (
        hypothesis("memory", noise=True),
        hypothesis("memory", order=(0, 1)),
    ),
    "sweep takes methods that have a bandwidth: 'gph'": (
        lambda: Y.lrd.sweep("kalman"),
        lambda: Y.lrd.sweep("gph"),
    ),
    "whole numbers, or exponents": (
        lambda: Y.lrd.sweep(bandwidths=[10, 0.5]),
        lambda: Y.lrd.sweep(bandwidths=[0.5, 0.6]),
    ),
    "fit takes 'auto'": (lambda: Y.lrd.fit("lw"), lambda: Y.lrd.fit("auto")),
    "use estimate(window=...)": (lambda: Y.lrd.fit(window=150), estimate("kalman", window=195)),
    "Fit 'mss-ar'": (lambda: Y.lrd.fit("kalman").shifts(), lambda: Y.lrd.fit("mss-ar").shifts()),
    "Fit the differences": (
        lambda: STEEP.lrd.fit("css").forecast(2),
        lambda: STEEP.diff().lrd.fit("css").forecast(2)["mean"].lrd.fracint(1, history=STEEP),
    ),
    "Wrap other arrays in xarray.DataArray": (
        lambda: lrdframe.estimate(Y.to_numpy().reshape(-1, 1, 1), "lw"),
        lambda: lrdframe.estimate(xr.DataArray(Y.to_numpy().reshape(-1, 1, 1)), "lw", dim="dim_0"),
    ),
    "For a unit root, add 1 to d": (lambda: simulate(9, 0.2, ar=[1]), lambda: simulate(9, 1.2)),
    "use d - 1": (lambda: acvf(0.8, 3), lambda: acvf(-0.2, 3)),
    "need both shift_prob and shift_var": (
        lambda: simulate(9, 0, shift_prob=0.1),
        lambda: simulate(9, 0, shift_prob=0.1, shift_var=1),
    ),
    "dof must be above 2": (lambda: simulate(9, 0, dof=2), lambda: simulate(9, 0, dof=3)),
    "Move it into d": (
        lambda: optimal_bandwidth("lw", 500, d=0.2, ar=[1]),
        lambda: optimal_bandwidth("lw", 500, d=1.2),
    ),
    "Use 'lwn' or 'lw'": (
        lambda: optimal_bandwidth("lpw", 500, d=0.2, noise_ratio=1),
        lambda: optimal_bandwidth("lwn", 500, d=0.2, noise_ratio=1),
        lambda: optimal_bandwidth("lw", 500, d=0.2, noise_ratio=1),
    ),
    "A unit root belongs in d": (
        lambda: asymptotic_se("kalman", 500, d=0.2, ar=[1]),
        lambda: asymptotic_se("kalman", 500, d=1.2),
    ),
    "d must be a finite number": (
        lambda: asymptotic_se("kalman", 500, d=np.nan),
        lambda: asymptotic_se("kalman", 500, d=0.2),
    ),
}


@pytest.mark.parametrize("words", CASES)
def test_the_remedy_works(words):
    mistake, *remedies = CASES[words]
    assert words in told(mistake)
    for remedy in remedies:
        remedy()


def test_short_series_are_told_apart_by_cause():
    panel = PANEL.assign(few=Y[:5], narrow=Y[:30])
    few, narrow = told(estimate("lw", panel, bandwidth=40)).splitlines()
    assert "(few)" in few and "not 5" in few
    assert "(narrow)" in narrow and "bandwidth=40" in narrow


AMOUNTS = (900 * Y + 500).round(2)  # some are negative, and some below a thousand
SWAPPED = str.maketrans(",.", ".,")
SPELLINGS = {
    "2500.13": "{:.2f}".format,
    "2,500.13": "{:,.2f}".format,
    "2.500,13": lambda v: f"{v:,.2f}".translate(SWAPPED),
    "2500,13": lambda v: f"{v:.2f}".translate(SWAPPED),
    "2 500.13": lambda v: f"{v:,.2f}".replace(",", " "),
    "narrow spaces": lambda v: f"{v:,.2f}".replace(",", "\u202f").replace(".", ","),
    "2'500.13": lambda v: f"{v:,.2f}".replace(",", "'"),
    "$2,500.13": "${:,.2f}".format,
    "2.500,13 €": lambda v: f"{v:,.2f} €".translate(SWAPPED),
    "2500.13%": "{:.2f}%".format,
    "a true minus sign": lambda v: f"{v:.2f}".replace("-", "\u2212"),
    "text among numbers": lambda v: f"{v:,.2f}" if v > 1000 else v,
}


def conversions(y):
    """The results of the code that the message about a column offers."""
    codes = re.findall(r"with (pd\.to_numeric\(.*?\))(?:;|, which|\.$)", told(estimate("lw", y)))
    return [eval(code, {"pd": pd, "y": y}) for code in codes]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("placeholder", [None, "n/a", "."])
def test_the_conversion_offered_for_text_gives_the_numbers(spelling, placeholder):
    text = AMOUNTS.map(SPELLINGS[spelling]).where(GAPPY.notna(), placeholder)
    for y in (text, text.astype("category")):
        (numbers,) = conversions(y)
        np.testing.assert_allclose(numbers, AMOUNTS.where(GAPPY.notna()))


@pytest.mark.parametrize("spelling", ["2,500.13", "2.500,13", "2500,13"])
def test_the_options_offered_for_read_csv_give_the_numbers(spelling):
    text = AMOUNTS.map(SPELLINGS[spelling])
    message = told(estimate("lw", text))
    options = re.search(r"thousands='(?P<thousands>.)' and decimal='(?P<decimal>.)'", message)
    table = pd.read_csv(io.StringIO(text.to_csv(index=False)), **options.groupdict())
    np.testing.assert_allclose(table.iloc[:, 0], AMOUNTS)


def test_a_comma_that_may_be_either_gets_both_conversions():
    whole, decimal = conversions(pd.Series(["2,500", "1,250"] * 10))
    assert (whole[0], decimal[0]) == (2500, 2.5)


@pytest.mark.parametrize("odd", ["(300)", "<0.1", "1,5", "1 2", "3k"])
def test_no_conversion_is_offered_that_would_lose_or_change_a_value(odd):
    assert not conversions(pd.Series(["2,500.13", odd] * 10))


def test_each_column_of_text_gets_its_own_remedy():
    panel = pd.DataFrame({"a": AMOUNTS.map(SPELLINGS["2.500,13"]), "name": "x"})
    message = told(estimate("lw", panel))
    assert "decimal=','" in message and "by=" in message and len(message.splitlines()) == 2


@pytest.mark.parametrize("y", [Y, xr.DataArray(Y, dims="time")], ids=["pandas", "xarray"])
def test_fixed_takes_the_params_of_a_fit(y):
    params = y[:100].lrd.fit("kalman", order=(1, 0), trend="n").params
    again = y.lrd.fit("kalman", order=(1, 0), trend="n", fixed=params)
    held = json.loads(again.estimates.attrs["options"])["fixed"]
    for name in ("d", "ar1", "sigma2"):
        assert float(again.params[name]) == float(params[name]) == held[name]


def test_the_params_of_a_panel_are_narrowed_to_what_can_be_held():
    params = PANEL.lrd.fit("kalman").params
    assert "params.loc[name]" in told(estimate("kalman", fixed=params))
    assert "params.drop(['const'])" in told(estimate("kalman", fixed=params.loc["a"]))
    held = Y.lrd.estimate("kalman", fixed=params.loc["a"].drop(["const"]))
    assert held["d"] == params.loc["a", "d"]
    on_xarray = params.drop(columns="const").to_xarray()
    assert "params.sel" in told(estimate("kalman", fixed=on_xarray))


def test_numba_without_its_compiler_gets_a_sentence():
    program = "import lrdframe; lrdframe.simulate(50, 0.2).lrd.estimate('lw')"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    assert run.stderr.splitlines()[-1].startswith("RuntimeError: lrdframe cannot run without")
    assert "estimate" in run.stderr  # importing and simulating need no compiler
