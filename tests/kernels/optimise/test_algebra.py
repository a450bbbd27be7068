import numba
import numpy as np
import pytest

from lrdframe.kernels.optimise import clip, solve


@numba.njit
def solved(matrix, rhs):
    return solve(matrix, rhs, len(rhs))


@pytest.mark.parametrize("k", [1, 2, 7])
def test_solve_reads_the_lower_triangle_and_leaves_its_factors(k):
    rng = np.random.default_rng(k)
    root = rng.standard_normal((k, k + 2))
    matrix = root @ root.T
    rhs = rng.standard_normal(k)
    factors = np.where(np.tri(k), matrix, np.nan)
    solution = rhs.copy()
    assert solved(factors.ravel(), solution)
    np.testing.assert_allclose(solution, np.linalg.solve(matrix, rhs), rtol=1e-10)
    cholesky = np.linalg.cholesky(matrix)
    np.testing.assert_allclose(np.tril(factors), cholesky * np.diag(cholesky), rtol=1e-10)


@pytest.mark.parametrize("off_diagonal", [1.0, 2.0, np.nan])
def test_solve_refuses_a_matrix_that_is_not_positive_definite(off_diagonal):
    assert not solved(np.array([1.0, off_diagonal, off_diagonal, 1.0]), np.ones(2))


def test_clip():
    x = [-np.inf, -1.0, 0.5, 2.0, 3.0, np.nan]
    np.testing.assert_equal([clip.py_func(one, -1.0, 2.0) for one in x], np.clip(x, -1, 2))
