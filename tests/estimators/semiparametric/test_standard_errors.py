"""Standard errors against the spread over simulations, and against their formulas."""

import functools

import numpy as np
import pytest

import lrdframe
from tests import dense

PLAIN = [
    ("gph", {}),
    ("gph", {"regressor": "log", "trim": 2}),
    ("lw", {}),
    ("elw", {}),
    ("felw", {}),
    ("lpw", {}),
    ("extlw", {}),
    ("extlpw", {"degree": 2}),
    *(("lw", {"taper": taper}) for taper in ("hc", "cosine", "bartlett", "kolmogorov")),
]
SHIFTS = {"shift_prob": 0.002, "shift_var": 1.0}


@pytest.fixture(scope="module")
def simulate():
    return functools.cache(lrdframe.simulate)


def over_spread(panel, method, **options):
    """The typical standard error, over the standard deviation of the estimates."""
    r = panel.lrd.estimate(method, errors="ignore", **options)
    return r["se"].median() / r["d"].std()


@pytest.mark.parametrize(("method", "options"), [*PLAIN, ("dfa", {}), ("rs", {})], ids=str)
def test_default_matches_the_spread(simulate, method, options):
    panel = simulate(2000, 0.1, columns=1000, seed=1)
    assert over_spread(panel, method, **options) == pytest.approx(1, rel=0.12)


@pytest.mark.parametrize(("method", "options"), PLAIN, ids=str)
def test_asymptotic_matches_the_spread_in_a_wide_band(simulate, method, options):
    panel = simulate(4096, 0.1, columns=800, seed=1)
    ratio = over_spread(panel, method, bandwidth=600, se="asymptotic", **options)
    assert ratio == pytest.approx(1, rel=0.12)


@pytest.mark.parametrize(
    ("method", "d"), [("dfa", -0.3), ("dfa", 0.4), ("dfa", 0.9), ("rs", -0.3), ("rs", 0.3)]
)
def test_scaling_methods_follow_the_spread_as_d_changes(simulate, method, d):
    panel = simulate(1000, d, columns=800, seed=1)
    assert over_spread(panel, method) == pytest.approx(1, rel=0.12)


@pytest.mark.parametrize("method", ["lwn", "alpe", "nlpe"])
def test_strong_noise(simulate, method):
    panel = simulate(8192, 0.6, noise_var=3, columns=300, seed=2)
    assert over_spread(panel, method) == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize("method", ["lwn", "alpe", "nlpe"])
def test_asymptotic_holds_where_the_noise_is_weak_throughout_the_band(simulate, method):
    panel = simulate(8192, 0.6, noise_var=0.2, columns=300, seed=2)
    assert over_spread(panel, method, bandwidth=1000, se="asymptotic") == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize(("d", "noise_var"), [(0.2, 0.0), (0.6, 1.0)])
def test_level_shifts(simulate, d, noise_var):
    panel = simulate(4096, d, noise_var=noise_var, **SHIFTS, columns=200, seed=3)
    noise = noise_var > 0
    assert over_spread(panel, "lwlfc", noise=noise) == pytest.approx(1, rel=0.2)
    # The asymptotic formula leaves out the cost of fitting the shifts, which fades very slowly.
    assert 0.4 < over_spread(panel, "lwlfc", noise=noise, se="asymptotic") < 1


def noise_inflation(d):
    return 1 + (1 + 4 * d) / (4 * d * d)


@pytest.mark.parametrize(
    ("method", "options", "inflation"),
    [
        ("lw", {}, lambda d: 1),
        ("lw", {"taper": "hc"}, lambda d: 1.5),
        ("gph", {}, lambda d: np.pi**2 / 6),
        ("gph", {"trim": 20}, lambda d: np.pi**2 / 6 * 200 / 180),
        ("lpw", {}, lambda d: 9 / 4),
        ("extlpw", {"degree": 2}, lambda d: 225 / 64),
        ("lwn", {}, noise_inflation),
        ("alpe", {}, lambda d: np.pi**2 / 6 * noise_inflation(d)),
        ("nlpe", {}, lambda d: np.pi**2 / 6 * noise_inflation(d)),
        ("lwlfc", {}, lambda d: 1),
        ("lwlfc", {"noise": True}, noise_inflation),
    ],
)
def test_asymptotic_formulas(simulate, method, options, inflation):
    y = simulate(2000, 0.4, noise_var=1, seed=3)
    r = y.lrd.estimate(method, bandwidth=200, se="asymptotic", errors="ignore", **options)
    assert 4 * 200 * r["se"] ** 2 == pytest.approx(inflation(r["d"]))


def test_hurvich_chen_sandwich(simulate):
    m = 12
    v = 2 * np.log(np.arange(1, m + 1) + 0.5)
    v -= v.mean()
    correlation = np.eye(m) + (np.eye(m, k=1) + np.eye(m, k=-1)) / 4
    r = simulate(200, 0.2, seed=4).lrd.estimate("lw", taper="hc", bandwidth=m)
    assert r["se"] ** 2 == pytest.approx(v @ correlation @ v / (v @ v) ** 2)


def derivatives(function, point, h=1e-4):
    """Central differences in each coordinate."""
    steps = h * np.eye(len(point))
    return np.array([(function(point + e) - function(point - e)) / (2 * h) for e in steps])


@pytest.mark.parametrize(
    ("method", "options", "powers"),
    [("lwn", {}, [0]), ("lwlfc", {}, [-2]), ("lwlfc", {"noise": True}, [0, -2])],
)
def test_whittle_fits_invert_the_information(with_periodogram, method, options, powers):
    def spectrum(angle, point):
        d, *log_weights = point
        return angle ** (-2 * d) + np.exp(log_weights) @ angle ** np.c_[powers]

    truth = np.array([0.35, *(0.7 if power == 0 else -4.0 for power in powers)])
    y = with_periodogram(2000, lambda angle: spectrum(angle, truth))
    r = lrdframe.estimate(y, method, bandwidth=400, **options)
    angle = 2 * np.pi * np.arange(1, 401) / 2000
    scores = derivatives(lambda point: np.log(spectrum(angle, point)), truth)
    information = 400 * np.cov(scores, bias=True)
    assert r["d"] == pytest.approx(0.35, abs=1e-4)
    assert r["se"] ** 2 == pytest.approx(np.linalg.inv(information)[0, 0], rel=1e-3)


@pytest.mark.parametrize(("method", "link"), [("alpe", np.log1p), ("nlpe", np.positive)])
def test_regressions_invert_their_hessian(simulate, method, link):
    y = simulate(1000, 0.5, noise_var=2, seed=5).to_numpy()
    angle, power = dense.periodogram(y, 150)

    def half_squares(point):
        d, beta = point
        return 75 * np.var(np.log(power * angle ** (2 * d)) - link(beta * angle ** (2 * d)))

    r = lrdframe.estimate(y, method, bandwidth=150)
    point = np.array([r["d"], r["noise_ratio"]])
    hessian = derivatives(lambda at: derivatives(half_squares, at), point)
    assert r["se"] ** 2 == pytest.approx(np.pi**2 / 6 * np.linalg.inv(hessian)[0, 0], rel=1e-3)
