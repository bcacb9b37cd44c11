import signal
import threading
import time

import pytest
from threadpoolctl import threadpool_info

from uwlla.utils.threads import map_chunks, map_in_rounds


def blas_limits(_=None):
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_chunks_come_back_in_order():
    assert list(map_chunks(lambda n: n * n, range(20), threads=3)) == [n * n for n in range(20)]


def test_blas_is_limited_while_our_work_runs_and_not_between_its_results():
    before = blas_limits()
    first, second = (map_in_rounds(blas_limits, range(5), threads=2) for _ in range(2))
    assert set(next(first)) == set(next(second)) == {1}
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
