"""The inputs of the default method's parts, from plain arrays."""

import numpy as np

import lrdframe
from lrdframe.estimators.default import pilot, variance
from lrdframe.estimators.default.structure import Freedom, Series, Structure
from lrdframe.estimators.default.whitening import Whitened

FREE = Freedom(trend=True, season=True, shifts=True, outliers=True, variance=True)
# The options under which only the short-run model is in doubt.
NO_SEARCH = {
    "trend": "c",
    "season": None,
    "shifts": False,
    "outliers": False,
    "variance": "constant",
}


def simulated(n, d, seed=0, **terms):
    return lrdframe.simulate(n, d, seed=seed, **terms).to_numpy().copy()


def step(n, date):
    return 1.0 * (np.arange(n) >= date)


def wave(n, period):
    return np.cos(2 * np.pi * np.arange(n) / period + 1)


def as_series(y, known=(), calendar=()):
    n = len(y)
    return Series(y, np.reshape(known, (-1, n)), True, np.arange(1.0, n + 1), calendar)


def whitened(y, d, ar=(), known=(), calendar=(), weights=variance.CONSTANT, **terms):
    structure = Structure(weights, **terms)
    model = pilot.Model(d, np.array(ar, float), structure.factor)
    return Whitened(as_series(y, known, calendar), structure, model)
