import signal
import threading
import time

import pytest
from threadpoolctl import threadpool_info

from uwlla.utils.threads import map_chunks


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


def test_ctrl_c_reaches_the_threads(interruptible):
    ended, both_run = [], threading.Barrier(2)

    def endless(chunk):
        try:
            if both_run.wait() == 0:
                time.sleep(0.2)
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            for _ in range(3000):
                time.sleep(0.01)
        except KeyboardInterrupt:
            ended.append(chunk)

    with pytest.raises(KeyboardInterrupt):
        list(map_chunks(endless, [0, 1], 2))
    assert sorted(ended) == [0, 1]
