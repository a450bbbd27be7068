"""The autoregressions of every order that some autocovariances imply."""

from lrdframe.kernels.jit import Floats, compile_compactly, kernel


@kernel
def levinson(covariances: Floats, filters: Floats, variances: Floats) -> None:
    """Solve Yule and Walker's equations for each row of ``covariances``, by Levinson's recursion.

    ``filters`` is row x order x lag, and must be zero. It gets each polynomial 1, -ar1, ... in
    reverse, with the 1 on the diagonal. ``variances`` is row x order, and gets those of the errors.
    """
    compile_compactly()
    rows, size = covariances.shape
    for i in range(rows):
        filters[i, 0, 0] = 1.0
        variances[i, 0] = covariances[i, 0]
        for p in range(1, size):
            unexplained = 0.0
            for k in range(p):
                unexplained += filters[i, p - 1, k] * covariances[i, k + 1]
            partial = unexplained / variances[i, p - 1]
            variances[i, p] = variances[i, p - 1] * (1 - partial * partial)
            for k in range(p):
                filters[i, p, k] -= partial * filters[i, p - 1, p - 1 - k]
                filters[i, p, k + 1] = filters[i, p - 1, k]
