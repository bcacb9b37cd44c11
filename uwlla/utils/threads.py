"""Threads over chunks of probes, and worker processes, without oversubscribing BLAS."""

import ctypes
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

import joblib
import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the controller finds it)
from joblib.externals.loky import ProcessPoolExecutor
from threadpoolctl import ThreadpoolController

from uwlla.utils.memory import collect_seldom

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")

# For a new process. Apple's Accelerate can be limited in no other way.
ONE_THREAD = {f"{library}_THREADS": "1" for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")}

_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


def thread_count(n_jobs: int | None) -> int:
    """Threads for ``n_jobs`` as scikit-learn reads it: None is 1, -1 all cores, -2 all but one."""
    if n_jobs is None:
        return 1
    return n_jobs if n_jobs > 0 else max(1, joblib.cpu_count() + 1 + n_jobs)


def worker_pool(workers: int, **environment: str) -> ProcessPoolExecutor:
    """New processes of one thread each."""
    return ProcessPoolExecutor(workers, env=ONE_THREAD | environment, initializer=collect_seldom)


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Limit BLAS. The limit is global, so the first of overlapping callers sets it and the last lifts it."""
    global _holders
    with _lock:
        if _holders == 0:
            # Never above a limit that is already set, as by OMP_NUM_THREADS.
            blas = _controller().select(user_api="blas")
            _limit.enter_context(blas.limit(limits=min([count, *(pool["num_threads"] for pool in blas.info())])))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                _limit.close()


def map_chunks(work: Callable[[Chunk], Result], chunks: Iterable[Chunk], threads: int) -> Iterator[Result]:
    """Yield ``work(chunk)`` in order, working a few chunks ahead. For work that makes no large matrix product."""
    if threads == 1 or (isinstance(chunks, Sized) and len(chunks) == 1):
        yield from map(work, chunks)
        return
    pool = ThreadPoolExecutor(threads)
    stoppable = _Stoppable()
    try:
        pending: deque[Future[Result]] = deque()
        for chunk in chunks:
            pending.append(pool.submit(stoppable.run, work, chunk))
            if len(pending) >= 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        stoppable.stop()
        pool.shutdown(cancel_futures=True)


def map_in_rounds(work: Callable[[Chunk], Result], chunks: Sequence[Chunk], threads: int) -> Iterator[Result]:
    """As ``map_chunks``, with one BLAS thread for each. Nothing runs between rounds, so the caller keeps its own."""
    for start in range(0, len(chunks), threads):
        with blas_threads(1):
            results = list(map_chunks(work, chunks[start : start + threads], threads))
        yield from results


class _Stoppable:
    """Ctrl-C reaches only the main thread. This passes it on, so that no solver, ours or a user's, need look for it."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.is_stopped = False
        self.running: set[int] = set()

    def run(self, work: Callable[[Chunk], Result], chunk: Chunk) -> Result:
        thread = threading.get_ident()
        try:
            with self.lock:
                if self.is_stopped:
                    raise CancelledError
                self.running.add(thread)
            return work(chunk)
        finally:
            with self.lock:
                self.running.discard(thread)

    def stop(self) -> None:
        with self.lock:
            self.is_stopped = True
            for thread in self.running:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt))
