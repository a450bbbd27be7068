"""What the tests of grids share."""

import numpy as np
import pandas as pd

import lrdframe
from lrdframe.timeaxis.grid import Grid

DAYS = pd.date_range("2001", "2012-12-31")


def grid_of(stamps, freq=None, groups=None):
    return Grid(stamps, True, freq, groups)


def labels(grid, ahead=0):
    """The stamps of every step of a grid of one group, and of so many after its end."""
    steps = np.arange(grid.size + ahead)
    return grid.stamps(np.zeros_like(steps), steps)


def future(grid, h):
    return grid.stamps(np.zeros(h, int), grid.size + np.arange(h))


def some_rows(n, share_absent=0.2, seed=0):
    """Row numbers in a random order, with the first and the last among them."""
    rng = np.random.default_rng(seed)
    kept = rng.random(n) > share_absent
    kept[[0, -1]] = True
    return rng.permutation(np.flatnonzero(kept))


def series(stamps):
    return pd.Series(lrdframe.simulate(len(stamps), 0.3, seed=0).to_numpy(), stamps)


def in_decimals(dates, time_of_day=0.0):
    return pd.Index(dates.year + (dates.day_of_year - 1 + time_of_day) / (365 + dates.is_leap_year))
