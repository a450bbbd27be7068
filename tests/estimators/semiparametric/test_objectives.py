"""Each estimate against a brute-force grid on the plain formula, so a local minimum fails."""

import numpy as np
import pytest
import scipy.optimize

import lrdframe
from tests import dense, real_data

DESIGNS = [
    {"d": -0.3},
    {"d": 0.3, "noise_var": 3.0},
    {"d": 0.5, "ar": [0.7]},
    {"d": 0.1, "shift_prob": 0.01, "shift_var": 4.0},
    {"d": 0.9, "ma": [-0.6]},
    {"d": 1.6},
]
N = 300
M = 48
GRID = np.linspace(-1, 2.2, 641)


@pytest.fixture(params=range(2 * len(DESIGNS)))
def y(request):
    design = DESIGNS[request.param % len(DESIGNS)]
    return lrdframe.simulate(N, **design, seed=request.param).to_numpy() + 8


def whittle(power, log_shape):
    return np.log((power * np.exp(-log_shape)).mean(axis=-1)) + log_shape.mean(axis=-1)


def estimate(y, method, bandwidth=M, **options):
    return lrdframe.estimate(y, method, bandwidth=bandwidth, errors="ignore", **options)


def assert_global(objective, d, grid=GRID):
    assert objective(d) <= min(map(objective, grid)) + 1e-7


def test_local_whittle(y):
    angle, power = dense.periodogram(y, M)
    assert_global(lambda d: whittle(power, -2 * d * np.log(angle)), estimate(y, "lw")["d"])


def taper_weights(taper, order):
    if taper == "cosine":
        return 1 - np.cos(2 * np.pi * np.arange(1, N + 1) / N)
    weights = np.ones(1)
    for _ in range(order):
        weights = np.convolve(weights, np.ones(N // order))
    return np.pad(weights, (0, order - 1))


@pytest.mark.parametrize(("taper", "p"), [("cosine", 3), ("bartlett", 2), ("kolmogorov", 3)])
def test_tapers(y, taper, p):
    angle, power = (v[p - 1 :: p] for v in dense.periodogram(y * taper_weights(taper, p), M))
    ours = estimate(y, "lw", taper=taper)["d"]
    assert_global(lambda d: whittle(power, -2 * d * np.log(angle)), ours)


@pytest.mark.parametrize("m", [M, (N - 1) // 2])
def test_hurvich_chen_taper(y, m):
    n = N - 1
    taper = 1 - np.exp(-2j * np.pi * (np.arange(n) + 0.5) / n)
    angle, power = dense.periodogram(np.diff(y) * taper, m)
    logs = np.log(angle + np.pi / n)
    ours = estimate(y, "lw", m, taper="hc")["d"]
    assert_global(lambda d: whittle(power, -2 * (d - 1) * logs), ours)


@pytest.mark.parametrize(("regressor", "trim"), [("sine", 0), ("log", 2)])
def test_log_periodogram(y, regressor, trim):
    angle, power = (v[trim:] for v in dense.periodogram(y, M))
    frequency = 2 * np.sin(angle / 2) if regressor == "sine" else angle
    slope = np.polyfit(-2 * np.log(frequency), np.log(power), 1)[0]
    assert estimate(y, "gph", regressor=regressor, trim=trim)["d"] == pytest.approx(slope, abs=1e-9)


def centred(y, center, d):
    mean_share = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
    return {
        "adaptive": y - mean_share * y.mean() - (1 - mean_share) * y[0],
        "mean": y - y.mean(),
        "first": y[1:] - y[0],
        "none": y,
    }[center]


def exact_objective(d, y, center, m=M):
    x = centred(y, center, d)
    power = abs(np.fft.fft(dense.fracdiff(x, d))[1 : m + 1]) ** 2
    angle = 2 * np.pi * np.arange(1, m + 1) / len(x)
    return np.log(power.mean()) - 2 * d * np.log(angle).mean()


@pytest.mark.parametrize("center", ["adaptive", "mean", "first", "none"])
def test_exact_local_whittle(y, center):
    def objective(d):
        return exact_objective(d, y, center)

    assert_global(objective, estimate(y, "elw", center=center)["d"])
    if center == "adaptive":
        two_step = estimate(y, "felw")["d"]
        assert_global(objective, two_step, two_step + np.linspace(-0.02, 0.02, 21))


@pytest.mark.parametrize("method", ["elw", "felw"])
@pytest.mark.parametrize("d", [-0.3, 0.1, 0.45, 0.6, 0.8, 1.3])
def test_exact_local_whittle_has_six_digits_whether_or_not_its_level_moves(method, d):
    panel = lrdframe.simulate(N, d, columns=15, seed=0)
    found = panel.lrd.estimate(method, bandwidth=M, errors="ignore")["d"]
    for name, y in panel.items():
        plain = scipy.optimize.minimize_scalar(
            exact_objective,
            bounds=(found[name] - 0.01, found[name] + 0.01),
            args=(y.to_numpy(), "adaptive"),
            options={"xatol": 1e-9},
        )
        assert found[name] == pytest.approx(plain.x, abs=1e-6)


def test_exact_local_whittle_in_the_sharp_valley_of_a_wrong_level():
    rings = real_data.load("treering").to_numpy()
    m = 343
    plain = scipy.optimize.minimize_scalar(
        exact_objective, (0.0, 0.01, 0.05), args=(rings, "first", m), tol=1e-7
    ).x
    assert estimate(rings, "elw", m, center="first")["d"] == pytest.approx(plain, abs=1e-6)


@pytest.mark.parametrize("method", ["lpw", "extlw", "extlpw"])
def test_polynomial_and_extended(y, method):
    extended = method != "lpw"
    slopes = np.zeros((1, 1)) if method == "extlw" else np.linspace(-6, 6, 1201)[:, None]
    n = N - 2 if extended else N
    spectra = [dense.periodogram(np.diff(y, p)[-n:], M) for p in range(3)]

    def objective(d):
        p = min(int(d + 0.5), 2) if extended else 0
        angle, power = spectra[p]
        recoloured = power / (2 * np.sin(angle / 2)) ** (2 * p)
        return whittle(recoloured, -2 * d * np.log(angle) + slopes * angle**2).min()

    ours = estimate(y, method)["d"]
    grid = np.linspace(-0.5, 2.5, 301) if extended else np.linspace(-1, 2.2, 321)
    # An estimate at a jump of the objective may belong to the interval below it.
    assert min(objective(ours), objective(ours - 1e-9)) <= min(map(objective, grid)) + 1e-5


@pytest.mark.parametrize("method", ["lwn", "nlpe", "alpe"])
def test_noise_family(y, method):
    angle, power = dense.periodogram(y, M)

    def objective(d, beta):
        excess = beta * angle ** (2 * d)
        shape = -2 * d * np.log(angle) + (excess if method == "nlpe" else np.log1p(excess))
        return whittle(power, shape) if method == "lwn" else (np.log(power) - shape).var(axis=-1)

    ours = estimate(y, method)
    betas = np.expm1(np.linspace(0, 8, 401))[:, None]
    lowest = min(objective(d, betas).min() for d in np.linspace(0.01, 1, 100))
    assert objective(ours["d"], ours["noise_ratio"]) <= lowest + 1e-7


@pytest.mark.parametrize("noise", [False, True])
def test_low_frequency_contamination(y, noise):
    angle, power = dense.periodogram(y, M)
    thetas = np.r_[0, np.geomspace(1e-2, 1e7, 300)][:, None, None]

    def objective(d, betas):
        return whittle(power, np.log(angle ** (-2 * d) + thetas / (N * angle**2) + betas)).min()

    ours = estimate(y, "lwlfc", noise=noise)
    betas = np.expm1(np.linspace(0, 8, 25))[:, None] if noise else 0.0
    lowest = min(objective(d, betas) for d in np.linspace(0.01 if noise else -0.5, 1, 40))
    assert objective(ours["d"], ours.get("noise_ratio", 0.0)) <= lowest + 1e-4
