"""``precompile``, apart from its workings so that ``import lrdframe`` stays light."""

from collections.abc import Iterable


def precompile(
    methods: str | Iterable[str] | None = None,
    *,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> int:
    """Compile ahead of time, on all cores, so that first calls need not.

    This fills numba's cache on disk, which later processes read. It is meant for container images
    and clusters, and ``python -m lrdframe precompile [methods]`` does the same from a shell.

    Parameters
    ----------
    methods : str or list of str, optional
        Names from ``lrdframe.methods()``, for their estimates, fits and predictions. By default
        everything is compiled, tests and transforms too.
    n_jobs : int, optional
        The number of processes, of which at most 8 are started. By default it is every usable
        core, but 1 inside a worker thread or process, such as dask's.
    progress : bool, optional
        Whether to count the kernels on standard error. By default that is done in a terminal or
        notebook.

    Returns
    -------
    int
        The number of kernels that were compiled: 0 if the cache held them all.

    Raises
    ------
    PermissionError
        If ``NUMBA_CACHE_DIR`` is not writable, or is not set and no other cache folder is.

    Notes
    -----
    A cache serves one kind of processor. To build it for another machine, set ``NUMBA_CPU_NAME``
    and ``NUMBA_CPU_FEATURES`` alike in both places.

    Examples
    --------
    >>> import lrdframe
    >>> compiled = lrdframe.precompile("gph", n_jobs=1)
    """
    from lrdframe.api.precompiling.launch import fill_cache

    return fill_cache(methods, n_jobs, progress)
