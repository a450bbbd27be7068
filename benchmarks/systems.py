"""``joint`` beside scipy's L-BFGS-B with numerical gradients, on one thread: docs/across.md.

python benchmarks/systems.py
"""

import functools
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy.optimize
from threadpoolctl import threadpool_limits

import lrdframe
from lrdframe.across.systems.sample import Sample
from lrdframe.across.systems.system import System

N = 1000
COUNTS = (2, 10, 50)
CORRELATION = 0.5
ROUNDS = 5
CALLS_A_ROUND = 20  # of joint, which is too quick to time once


def panel(count: int) -> pd.DataFrame:
    """Stationary series, on which both sides minimise the same objective."""
    noise = lrdframe.simulate(N, 0.2, columns=count + 1, seed=0).to_numpy()
    return pd.DataFrame(CORRELATION**0.5 * noise[:, :1] + (1 - CORRELATION) ** 0.5 * noise[:, 1:])


def by_scipy(data: pd.DataFrame, literally: bool = False) -> np.ndarray:
    """G is one matrix product, or ``literally`` the mean of an outer product at each frequency."""
    m = int(N**0.65)
    angles = 2 * np.pi * np.arange(1, m + 1)[:, None] / N
    w = np.fft.rfft(data.to_numpy(), axis=0)[1 : m + 1].conj() / np.sqrt(2 * np.pi * N)
    mean_log = np.log(angles).mean()

    def objective(d: np.ndarray) -> float:
        v = angles**d * np.exp(0.5j * (angles - np.pi) * d) * w
        g = (v[:, :, None] * v[:, None].conj()).mean(axis=0) if literally else v.T @ v.conj() / m
        return np.linalg.slogdet(g.real)[1] - 2 * d.sum() * mean_log

    start = np.zeros(data.shape[1])
    bounds = [(-0.5, 1.0)] * len(start)
    return scipy.optimize.minimize(objective, start, method="L-BFGS-B", bounds=bounds).x


def by_joint(data: pd.DataFrame) -> np.ndarray:
    """The whole call: the checks of the data, the standard errors and the test behind a warning."""
    return data.lrd.joint(n_jobs=1).estimates["d"].to_numpy()


def by_estimator(data: pd.DataFrame) -> np.ndarray:
    """Its part from array to estimates: starting values, trend test, search and covariance."""
    sample = Sample(list(data), data.to_numpy().T, np.empty((0, N)), np.arange(N), "auto")
    return System(sample, int(N**0.65)).joint().d


def seconds(call: Callable[[Any], Any], data: pd.DataFrame, calls: int) -> float:
    start = time.process_time()
    for _ in range(calls):
        call(data)
    return (time.process_time() - start) / calls


if __name__ == "__main__":
    with threadpool_limits(1):
        for count in COUNTS:
            data = panel(count)
            difference = abs(by_joint(data) - by_scipy(data)).max()
            literal = functools.partial(by_scipy, literally=True)
            sides = {by_scipy: 1, literal: 1, by_joint: CALLS_A_ROUND, by_estimator: CALLS_A_ROUND}
            rounds = [
                [seconds(f, data, calls) for f, calls in sides.items()] for _ in range(ROUNDS)
            ]
            theirs, slower, whole, part = 1e3 * np.median(rounds, axis=0)
            print(
                f"{count:3} series: L-BFGS-B {theirs:.1f} ms, or literally {slower:.1f} ms; "
                f"joint {whole:.2f} ms ({theirs / whole:.1f} and {slower / whole:.1f} times), "
                f"its estimator {part:.2f} ms ({theirs / part:.1f} times); "
                f"d differs by at most {difference:.1e}"
            )
