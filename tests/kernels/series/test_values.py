"""Scanning, gathering and filling, against pandas and plain indexing."""

import numpy as np
import pandas as pd
import pytest

from lrdframe.kernels.series import values


def gappy_block(n):
    rng = np.random.default_rng(n)
    block = rng.standard_normal((60, n))
    block[rng.random(block.shape) < rng.random((60, 1))] = np.nan
    return block


@pytest.mark.parametrize("n", [1, 7, 8, 9, 29])
def test_scan(n):
    block = gappy_block(n)
    block[:20] = np.where(np.isnan(block[:20]), np.nan, -2.0)
    block[:5, -1] = [-3.0, 0.0, np.inf, -np.inf, np.nan]
    block[30] = np.nan
    facts = np.empty((values.FACTS, len(block)), np.int64)
    values.scan(block, facts)
    for y, fact in zip(block, facts.T, strict=True):
        seen = np.flatnonzero(~np.isnan(y))
        assert fact[values.COUNT] == len(seen)
        assert fact[values.VARIES] == (len(set(y[seen])) > 1)
        assert fact[values.FINITE] == (not np.isinf(y).any())
        assert fact[values.LENGTH] == (np.ptp(seen) + 1 if len(seen) else 0)
        if len(seen):
            assert fact[values.FIRST] == seen[0]


def test_gather():
    source = np.arange(12.0).reshape(2, 6)
    out = np.zeros((3, 3))
    values.gather(source, np.array([1, 0, 1]), np.array([3, 1, 0]), np.array([3, 2, 0]), out)
    np.testing.assert_equal(out, [[9, 10, 11], [1, 2, np.nan], [np.nan] * 3])


@pytest.mark.parametrize("linear", [True, False])
def test_fill_leaves_the_ends_missing(linear):
    block = gappy_block(29)
    frame = pd.DataFrame(block.T, copy=True)
    expected = frame.interpolate() if linear else frame.ffill()
    values.fill(block, linear)
    np.testing.assert_allclose(block.T, expected.where(frame.bfill().notna()), atol=1e-14)
