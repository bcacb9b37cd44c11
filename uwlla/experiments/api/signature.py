"""A hash of a Python object with its code, so that a record is reused only while the object is the same.

Pickling would not do: it names a class and leaves its code out, and cloudpickle's bytes differ between processes.
"""

import sys
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import joblib
from sklearn.base import BaseEstimator

from uwlla.experiments.plan.fingerprints import code_fingerprint, settings_fingerprint

# Python's and scikit-learn's bookkeeping on a class, which holds addresses and line numbers.
BOOKKEEPING = ("_abc_", "__dataclass_", "__firstlineno__", "__doc__", "__dict__", "__weakref__", "__slotnames__")


def signature(value: Any) -> str:
    return settings_fingerprint(list(_parts(value, {})))


def _parts(value: Any, seen: dict[int, Any]) -> Iterator[Any]:
    if isinstance(value, str | bytes | int | float | complex | None):
        yield repr(value)
    elif id(value) in seen:
        yield "again"
    else:
        # Kept, so that no later object takes its id.
        seen[id(value)] = value
        for member in _members(value):
            yield from _parts(member, seen)


def _members(value: Any) -> list[Any]:
    if isinstance(value, ModuleType):
        return [value.__name__, _installed_code(value.__name__)]
    if isinstance(value, type | FunctionType):
        return _members_of_code(value)
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, dict):
        return [member for pair in value.items() for member in pair]
    if isinstance(value, list | tuple):
        return [len(value), *value]
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    return _members_of_object(value)


def _members_of_code(value: type | FunctionType) -> list[Any]:
    """A module's file may have been edited since it was imported, so the code in memory counts as well."""
    module = value.__module__ or ""
    name = [module, value.__qualname__, _installed_code(module)]
    if _is_installed(module):
        return name
    if isinstance(value, type):
        attributes = {key: member for key, member in vars(value).items() if not key.startswith(BOOKKEEPING)}
        return [*name, value.__bases__, attributes]
    used = {key: value.__globals__[key] for key in _names(value.__code__) if key in value.__globals__}
    closure = [cell.cell_contents for cell in value.__closure__ or ()]
    return [*name, value.__code__, value.__defaults__, value.__kwdefaults__, closure, used]


def _members_of_object(value: Any) -> list[Any]:
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType | staticmethod | classmethod):
        return [value.__func__, getattr(value, "__self__", None)]
    if isinstance(value, property | cached_property):
        return [value.fget if isinstance(value, property) else value.func]
    if isinstance(value, BaseEstimator):
        # Its state counts too, because a frozen step keeps it.
        return [type(value), vars(value)]
    if not _is_installed(type(value).__module__):
        return [type(value), getattr(value, "__dict__", None) or _content(value)]
    return [type(value), getattr(value, "__wrapped__", None) or _content(value)]


def _content(value: Any) -> str:
    try:
        return joblib.hash(value)
    except Exception:
        # It mostly holds an address, and then no record is reused.
        return repr(value)


def _names(code: CodeType) -> list[str]:
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return [*code.co_names, *inner]


def _is_installed(module: str) -> bool:
    top = module.partition(".")[0]
    folders = Path(getattr(sys.modules.get(top), "__file__", None) or "").parts
    return top in ("uwlla", *sys.stdlib_module_names) or bool({"site-packages", "dist-packages"} & set(folders))


def _installed_code(module: str) -> str | None:
    has_file = module != "__main__" and getattr(sys.modules.get(module), "__file__", None)
    return code_fingerprint({"_target_": module if "." in module else f"{module}.__name__"}) if has_file else None
