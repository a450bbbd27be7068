import numpy as np
import pytest
import scipy.stats
import xarray as xr
from statsmodels.stats.multitest import multipletests

import lrdframe
from lrdframe.analyses.autocorrelations import autocorrelations
from lrdframe.analyses.hypotheses import catalogue
from lrdframe.analyses.hypotheses.qu import qu_pvalue
from lrdframe.engine.schema import Block


def rejected(panel, name, **options):
    return (panel.lrd.test(name, errors="ignore", **options)["pvalue"] < 0.05).mean()


@pytest.mark.parametrize(
    ("name", "d", "options"),
    [
        ("qu", 0.3, {}),
        ("aggregation", 0.3, {}),
        ("split", 0.3, {}),
        ("split", 0.3, {"blocks": 4}),
        ("lo", 0.0, {}),
        ("memory", 0.0, {}),
    ],
)
def test_size(name, d, options):
    panel = lrdframe.simulate(1000, d, columns=3000, seed=0)
    assert 0.02 <= rejected(panel, name, **options) <= 0.08


def test_size_of_the_likelihood_ratio_with_gaps_at_a_unit_root():
    panel = lrdframe.simulate(1000, 1.0, missing=0.2, columns=1000, seed=1)
    assert 0.02 <= rejected(panel, "memory", null=1) <= 0.08


def test_power():
    shifts = lrdframe.simulate(1000, 0.0, shift_prob=0.006, shift_var=1.0, columns=300, seed=2)
    memory = lrdframe.simulate(1000, 0.3, columns=300, seed=3)
    assert rejected(shifts, "qu") > 0.5
    assert rejected(shifts, "aggregation", degree=0) > 0.15
    assert rejected(memory, "lo") > 0.4
    assert rejected(memory, "memory") == 1
    changing = memory.copy()
    changing[500:] = lrdframe.simulate(500, -0.1, columns=300, seed=4).to_numpy()
    assert rejected(changing, "split") > 0.9


@pytest.mark.parametrize(
    ("trim", "points"), [(0.02, [1.118, 1.252, 1.374, 1.517]), (0.05, [1.022, 1.155, 1.277, 1.426])]
)
def test_critical_values_of_qu(trim, points):
    np.testing.assert_allclose(
        qu_pvalue(np.array(points), trim), [0.1, 0.05, 0.025, 0.01], rtol=0.15
    )


def test_pvalues_of_qu_fall_on_smoothly_past_the_end_of_the_table():
    statistic = np.linspace(1.2, 4, 29)
    log_p = np.log(qu_pvalue(statistic, 0.02))
    slopes = np.diff(log_p) / np.diff(statistic**2)
    assert log_p[-1] < np.log(1e-9)
    np.testing.assert_allclose(slopes, slopes[0], rtol=0.25)


def test_lo_statistic():
    y = lrdframe.simulate(400, 0.2, seed=5).to_numpy()
    z = y - y.mean()
    long_run = z @ z + 2 * sum((1 - j / 6) * z[j:] @ z[:-j] for j in range(1, 6))
    assert lrdframe.lrd(y).test("lo", lags=5)["statistic"] == pytest.approx(
        np.ptp(z.cumsum()) / np.sqrt(long_run)
    )


def test_lo_chooses_its_lags_by_andrews_rule():
    y = lrdframe.simulate(400, 0.0, [0.6], seed=9).to_numpy()
    z = y - y.mean()
    rho = z[1:] @ z[:-1] / (z @ z)
    expected = int((3 * 400 / 2) ** (1 / 3) * (2 * rho / (1 - rho**2)) ** (2 / 3))
    assert lrdframe.lrd(y).test("lo")["lags"] == expected


def test_split_compares_the_local_whittle_estimates_of_its_blocks():
    y = lrdframe.simulate(902, 0.3, seed=11).to_numpy()
    d = lrdframe.estimate(y[:900].reshape(3, 300).T, "lw", bandwidth=30)["d"]
    result = lrdframe.lrd(y).test("split", blocks=3, bandwidth=91)
    assert result["d"] == pytest.approx(d.mean(), abs=1e-6)
    assert result["bandwidth"] == 90
    assert result["pvalue"] == pytest.approx(scipy.stats.chi2(2).sf(result["statistic"]))


def test_memory_is_twice_the_gain_in_log_likelihood():
    y = lrdframe.simulate(300, 0.3, [0.4], missing=0.1, seed=12)
    model = {"order": (1, 0), "trend": "ct"}
    free = y.lrd.estimate("kalman", **model)
    held = y.lrd.estimate("kalman", fixed={"d": 0.1}, **model)
    result = y.lrd.test("memory", null=0.1, **model)
    assert result["statistic"] == pytest.approx(2 * (free["loglik"] - held["loglik"]))
    assert result.attrs["null"] == "d = 0.1"


def test_shifts_explain_apparent_memory():
    y = lrdframe.simulate(400, 0.0, missing=0.05, seed=6) + np.repeat([0, 4, 1, 5], 100)
    assert y.lrd.test("memory")["pvalue"] < 1e-6
    assert y.lrd.test("memory", shifts=True)["pvalue"] > 0.05
    r = y.lrd.test("shifts", reps=39, lags=8)
    assert (r["pvalue"], r["reps"]) == (1 / 40, 39)
    assert "without level shifts" in r.attrs["null"]


def test_bootstrap_replicates_have_the_null_model_and_the_gaps_of_the_data():
    y = lrdframe.simulate(2000, 0.0, missing=0.1, seed=13).to_numpy()[None].copy()
    gaps = np.isnan(y)
    job = catalogue.build("shifts", {"order": (1, 1), "noise": True, "trend": "n"}, ())
    zero = np.zeros(1, dtype=np.int64)
    block = Block(
        y,
        (~gaps).sum(axis=1),
        np.empty((1, 0, 2000)),
        zero,
        np.empty((1, 0)),
        zero,
        np.empty((1, 0)),
    )
    null = {"d": 0.2, "ar1": 0.5, "ma1": -0.2, "sigma2": 2.0, "noise_var": 8.0}
    replicates = job._replicates(job.design.remove(block), null, 200, np.random.default_rng(0))

    assert (np.isnan(replicates.y) == gaps).all()
    gamma = lrdframe.acvf(0.2, 3, [0.5], [-0.2], sigma2=2.0)
    gamma[0] += 8.0
    rho, _ = autocorrelations(replicates.y, 3)
    np.testing.assert_allclose(rho.mean(axis=0), gamma / gamma[0], atol=0.01)


def test_bootstrap_does_not_depend_on_chunks_or_threads():
    panel = lrdframe.simulate(200, 0.3, columns=12, seed=7)
    options = {"reps": 19, "lags": 6, "errors": "ignore"}
    together = panel.lrd.test("shifts", n_jobs=2, **options)["pvalue"]
    lazy = xr.DataArray(panel.to_numpy(), dims=("time", "x")).chunk(x=5)
    chunked = lazy.lrd.test("shifts", **options)
    np.testing.assert_array_equal(chunked["pvalue"], together)
    assert (together > 0.05).mean() > 0.7


def test_false_discovery_rate():
    panel = lrdframe.simulate(300, 0.08, columns=40, seed=8)
    panel[3] = np.nan
    r = panel.lrd.test("memory", adjust="fdr", errors="ignore")
    np.testing.assert_allclose(
        r["pvalue_fdr"].dropna(), multipletests(r["pvalue"].dropna(), method="fdr_bh")[1]
    )
    lazy = xr.DataArray(panel.to_numpy().reshape(300, 8, 5), dims=("time", "y", "x")).chunk(y=3)
    np.testing.assert_allclose(
        lazy.lrd.test("memory", adjust="fdr")["pvalue_fdr"].values.ravel(), r["pvalue_fdr"]
    )
