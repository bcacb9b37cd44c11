"""Numba's compiler, set up once for every kernel."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from numbers import Number
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache

from uwlla.errors import note

Function = TypeVar("Function", bound=Callable[..., Any])
FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


class _Cache(FunctionCache):
    """Numba watches only the function's own file, though the functions and constants that it uses are compiled in."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function)
        self.options = sorted(
            (key, sorted(value) if isinstance(value, set) else value) for key, value in options.items()
        )

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        parts = repr([self.options, *_compiled_in(self._py_func, set())])
        return super()._index_key(signature, codegen), hashlib.sha256(parts.encode()).hexdigest()


def _compiled_in(value: Any, seen: set[Any]) -> Iterator[Any]:
    """The code and the constants that a function reaches through its global names."""
    if hasattr(value, "py_func"):
        yield bool(value.targetoptions.get("fastmath"))
        value = value.py_func
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        yield from _compiled_in(value.__defaults__, seen)
        codes = [value.__code__]
        for code in codes:
            codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
            yield code.co_code, code.co_names, [c for c in code.co_consts if not isinstance(c, CodeType)]
            used = [value.__globals__.get(name) for name in code.co_names]
            ours = [vars(m) for m in used if isinstance(m, ModuleType) and m.__name__.startswith("uwlla")]
            for other in [*used, *(module.get(name) for module in ours for name in code.co_names)]:
                yield from _compiled_in(other, seen)
    elif isinstance(value, Number | str | tuple | np.ndarray):
        yield np.asarray(value, object).tolist()


def kernel(function: Function, fast_math: bool = True) -> Function:
    """Compiled on first use, and cached on disk where there is a place for it."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": FAST_MATH if fast_math else False}
    compiled = njit(**options)(function)
    # A read-only install with no writable home has no such place.
    with suppress(RuntimeError):
        compiled._cache = _Cache(function, options)
    return cast(Function, compiled)


def strict_kernel(function: Function) -> Function:
    """A kernel whose arithmetic is not reordered."""
    return kernel(function, fast_math=False)


class _FirstCompilation(event.Listener):
    """Numba sends this event only when its cache has nothing."""

    has_spoken = False

    def on_start(self, started: event.Event) -> None:
        if not self.has_spoken and started.data["dispatcher"].py_func.__module__.startswith("uwlla."):
            self.has_spoken = True
            note("compiling the solver on its first run, which takes up to a minute")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
