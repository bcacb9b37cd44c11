from threadpoolctl import threadpool_info

from uwlla.threads import map_chunks


def blas_limits(_=None):
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_chunks_come_back_in_order():
    assert list(map_chunks(lambda n: n * n, range(20), threads=3)) == [n * n for n in range(20)]


def test_blas_is_limited_during_a_call_and_restored_after_overlapping_ones():
    before = blas_limits()
    first, second = (map_chunks(blas_limits, range(3), threads=2) for _ in range(2))
    assert set(next(first)) == set(next(second)) == {1}
    list(first), list(second)
    assert blas_limits() == before
