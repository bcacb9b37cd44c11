"""What a solver did in each iteration. Unless it is asked for, nothing is computed or kept."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from uwlla.numerics.rows import TINY

QUANTITIES = ("objective", "residual")
History = dict[str, np.ndarray]
"""Of one probe: by quantity, a value for each iteration."""


class _Recorder:
    def __init__(self) -> None:
        self.values: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        self.last_x: dict[int, np.ndarray] = {}

    def add(self, probe: int, x: np.ndarray, objective: float | None) -> None:
        before = self.last_x.get(probe, np.zeros_like(x))
        size = max(float(np.linalg.norm(x)), float(np.linalg.norm(before)))
        self.values[probe]["residual"].append(float(np.linalg.norm(x - before)) / size if size > TINY else 1.0)
        self.last_x[probe] = x
        if objective is not None:
            self.values[probe]["objective"].append(objective)

    def history(self, probe: int) -> History:
        return {quantity: np.array(values) for quantity, values in self.values[probe].items()}


_recorder: ContextVar[_Recorder | None] = ContextVar("recorder", default=None)


@contextmanager
def recording() -> Iterator[_Recorder]:
    """Of the solvers that run on this thread."""
    recorder = _Recorder()
    token = _recorder.set(recorder)
    try:
        yield recorder
    finally:
        _recorder.reset(token)


def record(x: np.ndarray, probes: np.ndarray | None = None, objective: Callable[[], np.ndarray] | None = None) -> None:
    """One iteration. ``probes`` says which probe each row of x is, if they are not all there and in order."""
    if (recorder := _recorder.get()) is None:
        return
    objectives = [None] * len(x) if objective is None else np.asarray(objective(), float).tolist()
    for probe, row, value in zip(range(len(x)) if probes is None else probes.tolist(), x, objectives, strict=True):
        recorder.add(probe, np.array(row, float), value)
