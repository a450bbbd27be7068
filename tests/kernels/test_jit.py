from lrdframe.kernels import jit


def test_the_cache_digest_follows_imports_across_folders():
    reached = jit.dependencies("lrdframe.kernels.statespace.kalman")
    assert {"lrdframe.kernels.simd.lanes", "lrdframe.kernels.optimise"} <= reached
    assert not any("sampling" in name for name in reached)
