"""Small numerical pieces that compile much faster than numpy's versions of them."""

from lrdframe.kernels.jit import Floats, leaf


@leaf
def clip(x: float, low: float, high: float) -> float:
    """The point of [low, high] that is nearest to x. NaN stays NaN."""
    capped = high if x > high else x
    return low if x < low else capped


@leaf
def solve(matrix: Floats, rhs: Floats, k: int) -> bool:
    """Solve a symmetric system by elimination; False unless the matrix is positive definite.

    ``matrix`` is k x k, flat and row by row, and only its lower triangle is read. That triangle is
    overwritten by L D, where matrix = L D L' and L has a unit diagonal, and ``rhs`` by the
    solution.
    """
    for i in range(k):
        pivot = matrix[i * k + i]
        if not pivot > 0.0:
            return False
        for j in range(i + 1, k):
            factor = matrix[j * k + i] / pivot
            rhs[j] -= factor * rhs[i]
            for c in range(i + 1, j + 1):
                matrix[j * k + c] -= factor * matrix[c * k + i]
    for i in range(k - 1, -1, -1):
        for j in range(i + 1, k):
            rhs[i] -= matrix[j * k + i] * rhs[j]
        rhs[i] /= matrix[i * k + i]
    return True
