"""Numba's compiler, set up once for every kernel."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


def kernel(function: Function, fast_math: bool = True) -> Function:
    """Compiled on first use, and cached on disk where there is a place for it."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": FAST_MATH if fast_math else False}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:
        # A read-only install with no writable home.
        return cast(Function, njit(**options)(function))


def strict_kernel(function: Function) -> Function:
    """A kernel whose arithmetic is not reordered."""
    return kernel(function, fast_math=False)


class _FirstCompilation(event.Listener):
    """Numba sends this event only when its cache has nothing."""

    has_spoken = False

    def on_start(self, started: event.Event) -> None:
        if not self.has_spoken and started.data["dispatcher"].py_func.__module__.startswith("uwlla."):
            self.has_spoken = True
            logging.getLogger("uwlla").info("compiling the solver on its first run, which takes up to a minute")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
