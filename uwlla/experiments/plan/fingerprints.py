"""Hashes of a cell's pixels and of the code that it runs.

Of this project, just the modules that the method imports count. Of anyone else's code the whole package does,
because an import can hide in too many ways, and a needless run costs less than a stale result.
"""

import ast
import hashlib
import importlib
import importlib.util
import json
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.config.settings import Config
from uwlla.io.checksums import checksum
from uwlla.utils.paths import user_path

# These only refuse input or say how a run goes.
NOT_NUMERICAL = {"uwlla.checks", "uwlla.errors", "uwlla.utils.messages", "uwlla.utils.progress"}
EVALUATION = "uwlla.experiments.evaluation"
# A record lists these libraries' versions. They count only where a YAML names one of their classes or functions.
LIBRARIES = {
    *("numpy", "scipy", "sklearn", "numba", "joblib", "PIL", "pandas", "matplotlib", "hydra", "omegaconf"),
    *("threadpoolctl", "tqdm", "h5py", "yaml", "psutil"),
}
DOTTED_NAME = re.compile(r"[^\W\d]\w*(\.[^\W\d]\w*)+")
CODE_SUFFIXES = (".py", ".so", ".pyd")


def data_fingerprint(*arrays: np.ndarray) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        if array.dtype == object and isinstance(array[0], np.ndarray):
            # Photographs of various sizes.
            digest.update(data_fingerprint(*array).encode())
            continue
        content = array.tobytes() if array.dtype == np.uint8 else repr(array.tolist()).encode()
        digest.update(repr(array.shape).encode() + content)
    return digest.hexdigest()[:16]


def settings_fingerprint(settings: object) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True, default=str).encode()).hexdigest()[:16]


def named_files(method: Config, output: Path) -> dict[str, str]:
    """A hash of the content of each file or folder that a setting names, from here or from beside the method's code."""
    top = str(method.get("_target_")).split(".")[0]
    found = {}
    homes = [] if top == "uwlla" or top in LIBRARIES else [place.parent for place in _files(top)[:1]]
    for text in _texts({**method, "meta": None, "_target_": None}):
        # A separator such as "/" or "." names no folder.
        places = [home / user_path(text) for home in (Path(), *homes)] if re.search(r"\w", text) else []
        if place := next(filter(os.path.exists, places), None):
            found[text] = checksum(place) if place.is_file() else _folder_checksum(place, output.resolve())
    return found


def _folder_checksum(folder: Path, output: Path) -> str:
    files = (Path(inner, name) for inner, _, names in os.walk(folder, followlinks=True) for name in names)
    kept = [file for file in files if file.is_file() and file.suffix != ".pyc" and output not in file.resolve().parents]
    return settings_fingerprint({file.relative_to(folder).as_posix(): checksum(file) for file in kept})


def code_fingerprint(method: Config) -> str:
    """Covers all the code that the method's YAML names. Comments, layout and Python's version do not count."""
    return _fingerprint(tuple(sorted(set(filter(DOTTED_NAME.fullmatch, _texts({**method, "meta": None}))))))


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _texts(child)


@cache
def _fingerprint(named: tuple[str, ...]) -> str:
    tops = {name.split(".")[0] for name in named}
    parts = {top: importlib.import_module(top).__version__ for top in tops & LIBRARIES}
    waiting = [EVALUATION, *named]
    while waiting:
        name = waiting.pop()
        top = name.split(".")[0]
        if top == "uwlla":
            module = _defining_module(name)
            if module not in parts and module not in NOT_NUMERICAL:
                parts[module], imported = _read(_files(module)[0], module)
                waiting += [other for other in imported if other.split(".")[0] == "uwlla"]
                parts |= _packages_above(module)
        elif top not in parts and top not in LIBRARIES and top not in sys.stdlib_module_names:
            parts[top], imported = _read_package(top)
            waiting += imported
    return settings_fingerprint(parts)


def _packages_above(module: str) -> dict[str, str]:
    """Their __init__ files ran too, and may have patched it."""
    packages = [module.rsplit(".", depth)[0] for depth in range(1, module.count(".") + 1)]
    return {f"{name}.__init__": _read(_files(name)[0], name)[0] for name in packages}


def _defining_module(name: str) -> str:
    """Through a package's __init__, follow the one name: its siblings did not run."""
    if _files(name):
        return name
    parent, _, member = name.rpartition(".")
    module = _defining_module(parent)
    if _files(module)[0].name != "__init__.py":
        return module
    home = getattr(getattr(importlib.import_module(module), member, None), "__module__", None) or module
    return home if home.startswith("uwlla.") else module


@cache
def _files(module: str) -> tuple[Path, ...]:
    """A module's own file first, and then the folders of a package. Empty if there is no such module."""
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return ()
    places = [spec.origin if spec.has_location else None, *(spec.submodule_search_locations or [])]
    return tuple(Path(place) for place in places if place)


def _read_package(top: str) -> tuple[str, list[str]]:
    digests = {}
    imported = []
    for place in _files(top):
        is_installed = bool({"site-packages", "dist-packages"} & set(place.parts))
        for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
            if path.suffix not in CODE_SUFFIXES or not path.is_file():
                continue
            relative = path.relative_to(place if place.is_dir() else place.parent)
            if path.suffix != ".py":
                digests[relative.as_posix()] = f"{path.stat().st_size} {path.stat().st_mtime_ns}"
            elif is_installed:
                # Following an installed package's imports would take in the whole environment.
                digests[relative.as_posix()] = hashlib.sha256(path.read_bytes()).hexdigest()
                imported += re.findall(r"uwlla(?:\.\w+)+", path.read_text("latin-1"))
            else:
                digests[relative.as_posix()], names = _read(path, ".".join([top, *relative.parent.parts, path.stem]))
                imported += names
    return settings_fingerprint(digests), imported


def _read(path: Path, module: str) -> tuple[str, list[str]]:
    """A hash of a source file's meaning, and the dotted names that it imports anywhere."""
    package = module.removesuffix(".__init__") if path.name == "__init__.py" else module.rpartition(".")[0]
    return _parsed(path.read_bytes(), package)


@cache
def _parsed(source: bytes, package: str) -> tuple[str, list[str]]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return hashlib.sha256(source).hexdigest(), []
    return settings_fingerprint(_meaning(tree)), list(_imports(tree, package))


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            yield from (".".join(filter(None, [*start, node.module, alias.name])) for alias in node.names)
        elif isinstance(node, ast.Call) and re.search(r"import_module$|^__import__$", ast.unparse(node.func)):
            yield from (str(name.value) for name in node.args[:1] if isinstance(name, ast.Constant))


def _meaning(node: Any) -> Any:
    """The syntax tree without docstrings, and without the empty fields that newer Pythons add."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return [_meaning(part) for part in node.values if getattr(part, "value", None) != ""]
    if isinstance(node, list):
        return [_meaning(n) for n in node if not (isinstance(n, ast.Expr) and isinstance(n.value, ast.Constant))]
    if isinstance(node, ast.AST):
        fields = {name: _meaning(value) for name, value in ast.iter_fields(node)}
        return [type(node).__name__, {name: value for name, value in fields.items() if value not in (None, [])}]
    return node
