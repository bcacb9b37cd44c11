"""A solver's state for many probes, and the bookkeeping that lets each probe stop on its own."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np


@dataclass
class Rows:
    """Every field is an array with a row for each probe, or more ``Rows``, or None."""

    def arrays(self) -> Iterator[np.ndarray]:
        for value in vars(self).values():
            if isinstance(value, Rows):
                yield from value.arrays()
            elif value is not None:
                yield value

    def mapped(self: "SomeRows", change: Callable[[np.ndarray], np.ndarray]) -> "SomeRows":
        result = copy.copy(self)
        for name, value in vars(self).items():
            if value is not None:
                setattr(result, name, value.mapped(change) if isinstance(value, Rows) else change(value))
        return result


@dataclass
class State(Rows):
    x: np.ndarray
    """The coefficients."""
    probe: np.ndarray = field(init=False)
    """Which probe a row holds, since a ``Batch`` reorders the rows."""
    steps: np.ndarray = field(default_factory=lambda: np.zeros(0, int), kw_only=True)
    """Inner steps taken."""
    converged: np.ndarray = field(init=False)
    """Whether the stopping rule is met."""

    def __post_init__(self) -> None:
        count = len(self.x)
        self.probe, self.converged = np.arange(count), np.zeros(count, bool)
        self.steps = self.steps if len(self.steps) else np.zeros(count, int)


@dataclass
class Weighted(State):
    """What a ``Gallery`` needs to make a result."""

    w: np.ndarray
    """The pixels' weights."""

    @staticmethod
    def in_one_step(x: np.ndarray, w: np.ndarray) -> "Weighted":
        """The final state of a method that does not iterate."""
        state = Weighted(x, w)
        state.steps[:] = state.converged[:] = 1
        return state


SomeRows = TypeVar("SomeRows", bound=Rows)
SomeState = TypeVar("SomeState", bound=State)


class Batch(Generic[SomeState]):
    """Yields the state of the probes that still run, so that matrix products shrink as probes finish.

        batch = Batch(state)
        for s in batch:
            step(s)
            batch.retire(s.converged)
        final = batch.final()

    It takes over the arrays of ``state``, and moves finished probes to their last rows.
    """

    def __init__(self, state: SomeState) -> None:
        self._whole, self._running = state, state.mapped(lambda rows: rows)

    def __iter__(self) -> Iterator[SomeState]:
        while len(self._running.x):
            yield self._running

    def retire(self, done: np.ndarray) -> None:
        left = len(done) - int(done.sum())
        if left == len(done):
            return
        early, late = np.flatnonzero(done[:left]), left + np.flatnonzero(~done[left:])
        for whole, running in zip(self._whole.arrays(), self._running.arrays()):
            if not np.may_share_memory(whole, running):
                whole[: len(running)] = running
            if len(early):
                whole[early], whole[late] = whole[late], whole[early]
        self._running = self._whole.mapped(lambda rows: rows[:left])

    def final(self) -> SomeState:
        """Every probe's last state, in the first order."""
        order = np.argsort(self._whole.probe)
        return self._whole.mapped(lambda rows: rows[order])
