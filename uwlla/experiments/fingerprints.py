"""Hashes of a cell's pixels and of the numerical code that it runs."""

import ast
import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from uwlla.experiments.settings import Config, target_of

# These refuse input or schedule work. They cannot change a result.
NOT_NUMERICAL = {"uwlla.checks", "uwlla.errors", "uwlla.threads"}
EVALUATION = "uwlla.experiments.evaluation"


def data_fingerprint(*arrays: np.ndarray) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        content = array.tobytes() if array.dtype == np.uint8 else repr(array.tolist()).encode()
        digest.update(repr(array.shape).encode() + content)
    return digest.hexdigest()[:16]


def code_fingerprint(method: Config) -> str:
    """Covers the method's module and what it imports, except libraries. Comments and layout do not count."""
    modules = sorted({target_of({"_target_": name}).__module__ for name in _targets(method)})
    return _modules_fingerprint(tuple(modules))


def _targets(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        if "_target_" in node:
            yield node["_target_"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _targets(child)


@cache
def _modules_fingerprint(roots: tuple[str, ...]) -> str:
    packages = {root.split(".")[0] for root in roots}
    # A third party's classifier may be compiled, so its version stands in for what cannot be read.
    sources = {name: str(getattr(sys.modules[name], "__version__", "")) for name in packages - {"uwlla"}}
    sources = {f"version of {name}": version for name, version in sources.items()}
    waiting = [EVALUATION, *roots]
    while waiting:
        name = waiting.pop()
        path = _source_file(name)
        if name in sources or name in NOT_NUMERICAL or path is None:
            continue
        is_library = _is_installed(path) and name.split(".")[0] != "uwlla"
        if is_library and (name.split(".")[0] not in packages or name.startswith("sklearn")):
            continue
        tree = ast.parse(path.read_bytes())
        waiting += _imports(tree, name if path.name == "__init__.py" else name.rpartition(".")[0])
        sources[name] = _without_docstrings(tree)
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _source_file(name: str) -> Path | None:
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None
    return Path(spec.origin) if spec and spec.origin and spec.origin.endswith(".py") else None


def _is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or path.is_relative_to(
        sysconfig.get_path("stdlib")
    )


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            name = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            module = sys.modules.get(name)
            for alias in node.names:
                # Through a package's __init__, follow the one name: its siblings did not run.
                member = getattr(module, alias.name, None) if hasattr(module, "__path__") else None
                yield getattr(member, "__module__", None) or getattr(member, "__name__", name)


def _without_docstrings(tree: ast.Module) -> str:
    class Strip(ast.NodeTransformer):
        def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
            return None if isinstance(node.value, ast.Constant) else node

    return ast.unparse(Strip().visit(tree))
