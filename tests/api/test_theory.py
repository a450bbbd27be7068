"""The deterministic tables of the papers."""

import numpy as np
import pytest

import lrdframe

# Arteche (2005), Table 1: LPE, GSE, NLPE, ALPE, MGSE at signal variance 0.5, then at 0.1.
BANDWIDTHS = {
    (1024, 0.2): [6, 5, 12, 511, 511, 5, 5, 5, 511, 511],
    (1024, 0.45): [13, 11, 29, 511, 502, 5, 5, 7, 511, 502],
    (1024, 0.8): [27, 24, 53, 511, 511, 12, 11, 22, 511, 511],
    (4096, 0.2): [12, 9, 29, 1895, 1715, 5, 5, 5, 1895, 1715],
    (4096, 0.45): [32, 27, 87, 1681, 1522, 10, 8, 21, 1681, 1522],
    (4096, 0.8): [79, 70, 177, 2047, 1936, 36, 32, 74, 2047, 1936],
    (8192, 0.2): [16, 12, 45, 3299, 2987, 5, 5, 5, 3299, 2987],
    (8192, 0.45): [51, 42, 149, 2927, 2650, 16, 13, 36, 2927, 2650],
    (8192, 0.8): [134, 119, 323, 3723, 3370, 62, 55, 135, 3723, 3370],
}


@pytest.mark.parametrize(("n", "d"), BANDWIDTHS)
def test_bandwidths_under_noise(n, d):
    ours = [
        max(
            5,
            int(lrdframe.optimal_bandwidth(method, n, d=d, noise_ratio=np.pi**2 / 2 / variance)),
        )
        for variance in (0.5, 0.1)
        for method in ("lpe", "gse", "nlpe", "alpe", "mgse")
    ]
    published = list(BANDWIDTHS[n, d])
    if (n, d) == (4096, 0.45):  # the one cell that disagrees: NLPE is printed as 87, and is 86.999
        assert lrdframe.optimal_bandwidth("nlpe", n, d=d, noise_ratio=np.pi**2) == pytest.approx(
            86.999, abs=0.001
        )
        published[2] = 86
    assert ours == published


@pytest.mark.parametrize("d", [0, 0.1, 0.2, 0.3, 0.4, 0.49])
def test_bandwidth_exponents_of_the_two_step_paper(d):
    sizes = [
        lrdframe.optimal_bandwidth("lw", 1000, d=d, ar=[ar])
        for ar in (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
    ]
    published = [0.60 if d == 0.49 else 0.59, 0.52, 0.46, 0.37, 0.29, 0.10]
    assert (np.log(sizes) / np.log(1000)).round(2).tolist() == published


@pytest.mark.parametrize("smoothness", [0.6, 1.0, 2.0])
@pytest.mark.parametrize(("method", "noise_ratio"), [("lw", 0.0), ("lwn", 1.0)])
def test_bandwidth_for_any_smoothness_minimises_the_error_of_a_regression(
    method, noise_ratio, smoothness
):
    n, d, curvature = 10**6, 0.4, 0.7
    share = (np.arange(10**5) + 0.5) / 10**5  # of the band
    columns = [np.ones(len(share)), -2 * np.log(share), share ** (2 * d)][: 2 + bool(noise_ratio)]
    x = np.column_stack(columns)
    variance = np.linalg.inv(x.T @ x / len(x))[1, 1]
    bias = curvature * np.linalg.lstsq(x, share**smoothness)[0][1]
    m = np.arange(1, n // 2)
    best = m[np.argmin(variance / m + bias**2 * (2 * np.pi * m / n) ** (2 * smoothness))]
    ours = lrdframe.optimal_bandwidth(
        method, n, d=d, noise_ratio=noise_ratio, smoothness=smoothness, curvature=curvature
    )
    assert ours == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("lw", {"smoothness": 1}, "needs curvature"),
        ("lw", {"curvature": 1, "ar": [0.5]}, "one or the other"),
        ("lpw", {"smoothness": 1, "curvature": 1}, "No optimal bandwidth"),
    ],
)
def test_smoothness_that_cannot_be_used(method, options, message):
    with pytest.raises(ValueError, match=message):
        lrdframe.optimal_bandwidth(method, 1000, d=0.3, **options)


def test_polynomial_bandwidth_is_near_the_best_in_a_simulation():
    best = round(lrdframe.optimal_bandwidth("lpw", 4000, d=0.2, ar=[0.6]))
    panel = lrdframe.simulate(4000, 0.2, [0.6], columns=500, seed=0)
    errors = [
        ((panel.lrd.estimate("lpw", bandwidth=m)["d"] - 0.2) ** 2).mean()
        for m in (best // 2, best, 2 * best)
    ]
    assert errors[1] == min(errors)


# Zevallos and Palma (2013), Table 2, at n = 100, 250 and 500.
@pytest.mark.parametrize(
    ("method", "d", "published"),
    [
        ("mdeff", 0.45, [0.0820, 0.0519, 0.0367]),
        ("mdeff", 0.40, [0.0839, 0.0530, 0.0375]),
        ("mdeff", 0.20, [0.0916, 0.0579, 0.0410]),
        ("kalman", 0.40, [0.0780, 0.0493, 0.0349]),
    ],
)
def test_standard_errors_for_fractional_noise(method, d, published):
    ours = [lrdframe.asymptotic_se(method, n, d=d)["d"] for n in (100, 250, 500)]
    assert np.round(ours, 4).tolist() == published


# Their Table 3: d and theta at each n.
@pytest.mark.parametrize(
    ("method", "theta", "published"),
    [
        ("mdeff", 0.8, [0.0901, 0.0737, 0.0570, 0.0466, 0.0403, 0.0330]),
        ("kalman", 0.8, [0.0830, 0.0639, 0.0525, 0.0404, 0.0371, 0.0286]),
        ("mdeff", 0.4, [0.1078, 0.1183, 0.0682, 0.0748, 0.0482, 0.0529]),
        ("kalman", 0.4, [0.0976, 0.1147, 0.0617, 0.0725, 0.0436, 0.0513]),
        ("mdeff", -0.4, [0.2896, 0.3150, 0.1832, 0.1992, 0.1295, 0.1409]),
        ("kalman", -0.4, [0.1907, 0.2242, 0.1206, 0.1418, 0.0853, 0.1002]),
        ("mdeff", -0.8, [0.2820, 0.2253, 0.1784, 0.1425, 0.1261, 0.1007]),
        ("kalman", -0.8, [0.2307, 0.1775, 0.1459, 0.1123, 0.1032, 0.0794]),
    ],
)
def test_standard_errors_with_a_moving_average(method, theta, published):
    ours = [lrdframe.asymptotic_se(method, n, d=0.4, ma=[theta]) for n in (100, 250, 500)]
    assert np.ravel(ours).round(4).tolist() == published


def test_table_of_methods():
    table = lrdframe.methods()
    names = {*table.index, *filter(None, ", ".join(table["aliases"]).split(", "))}
    assert names == set(lrdframe.options.MethodName.__args__)
    assert table.loc["kalman", ["d_min", "d_max", "gaps"]].tolist() == [-0.5, 1.5, True]


def test_options_are_declared_for_methods_that_exist():
    from lrdframe.options import EstimateOptions, TestOptions, _methods
    from lrdframe.options._declaration import declared

    table = lrdframe.methods()
    for group, names in (
        (EstimateOptions, table.index),
        (TestOptions, lrdframe.options.TestName.__args__),
    ):
        assert {name for option in declared(group).values() for name in option.methods} <= {*names}
    assert set(_methods.WITH_MODEL) == set(table.index[table["fit"]])
