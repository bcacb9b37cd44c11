"""Keeps the import paths and names of earlier releases working. Nothing in the package uses them.

A line of homes.csv gives a released module, and the modules in which its names now live. Using one warns.
"""

import importlib
import importlib.util
import sys
import warnings
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

HOMES = {
    f"uwlla.{old}": [f"uwlla.{home}" for home in homes.split()]
    for old, homes in (line.split(",") for line in Path(__file__).with_name("homes.csv").read_text().splitlines())
}


def keep_old_names(namespace: dict[str, Any]) -> None:
    """Let a module find, on first use, its submodules and the names that have left it."""
    module, own = namespace["__name__"], namespace.get("__getattr__")

    def find(name: str) -> Any:
        if own and name in namespace["__all__"]:
            return own(name)
        if not name.startswith("__") or name == "__all__" and "__file__" not in namespace:
            if "__path__" in namespace and importlib.util.find_spec(f"{module}.{name}"):
                return importlib.import_module(f"{module}.{name}")
            homes = (vars(importlib.import_module(home)) for home in HOMES.get(module, []))
            if name == "__all__":
                return [key for home in homes for key in home if not key.startswith("_")]
            for home in (home for home in homes if name in home):
                where = home["__name__"]
                mend = "is kept only for earlier programs" if ".released." in where else f"is now {where}.{name}"
                warnings.warn(f"{module}.{name} {mend}", DeprecationWarning, stacklevel=2)
                return home[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    namespace["__getattr__"] = find


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        keep_old_names(vars(module))


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in HOMES:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        if spec.origin is None and any(other.startswith(f"{name}.") for other in HOMES):
            spec.submodule_search_locations = []
        spec.loader = _Loader(name, spec.origin or "")
        return spec


sys.meta_path.insert(0, _Finder)
