"""Whom a setting is for: method.mine.lam is one method's, and method.all.lam that of every method that has a lam.

Plain method.lam is for the only method that has one.
"""

import copy
from collections.abc import Mapping
from typing import Any

from uwlla.checks import check_keys
from uwlla.config.settings import Config, arguments_of
from uwlla.config.targets import parameters_of
from uwlla.errors import InputError

EVERY = "all"
# These mean the same in every method.
COMMON = ("dtype", "n_jobs")


def is_of_methods(key: str) -> bool:
    return key.lstrip("+~").startswith("method.")


def path_for(key: str, method: str, node: Config) -> list[str] | None:
    """Where the key leads in that method's YAML. None if it is not for that method."""
    _, first, *rest = key.split(".")
    if rest and first == method:
        if not _has(node, rest[0], key):
            check_keys(f"method.{method}.", [rest[0]], _settings(node))
        return rest
    path = rest if rest and first == EVERY else [first, *rest]
    return path if _has(node, path[0], key) else None


def takers(key: str, nodes: Mapping[str, Config]) -> list[str]:
    """The methods that the key is for. One that would reach several without saying so is refused."""
    methods = [method for method, node in nodes.items() if path_for(key, method, node)]
    name = key.lstrip("+~").removeprefix("method.")
    if len(methods) > 1 and not name.startswith(f"{EVERY}.") and name not in COMMON:
        raise InputError(
            f"method.{name} is a setting of {', '.join(methods)}: write method.{methods[0]}.{name} for one of them, "
            f"or method.{EVERY}.{name} for all"
        )
    return methods


def refuse_unused(key: str, nodes: Mapping[str, Config]) -> None:
    """For a key that no method takes."""
    name = key.lstrip("+~").removeprefix("method.").removeprefix(f"{EVERY}.")
    settings = sorted({setting for node in nodes.values() for setting in _settings(node)})
    check_keys("method.", [name.partition(".")[0]], [*settings, *(nodes if "." in name else ())])


def changed(method: str, node: Config, changes: Mapping[str, Any]) -> Config:
    """With those of the changes that are for it. One that names the method comes last, and so wins."""
    node = copy.deepcopy(node) if changes else node
    for key in sorted(changes, key=lambda key: key.split(".")[1] == method):
        if path := path_for(key, method, node):
            inner: Any = node
            for name in path[:-1]:
                members = members_of(inner)
                check_keys(f"in {key}, ", [name], [member for member in members if members_of(members[member])])
                inner = members[name]
            if not isinstance(inner, dict):
                raise InputError(f"{key} names a member of a list: set the whole list, or a key of that member")
            if key.startswith("~"):
                inner.pop(path[-1], None)
            else:
                inner[path[-1]] = changes[key]
    return node


def members_of(node: Any) -> Config:
    """A list's are named by their places, as the steps of a pipeline are in method.mine._args_.0.n_components."""
    if isinstance(node, list):
        return {str(place): member for place, member in enumerate(node)}
    return node if isinstance(node, dict) else {}


def _has(node: Config, name: str, key: str) -> bool:
    """With a +, a class that takes any keyword has it."""
    if name in node:
        return True
    parameters = parameters_of(node)
    return key.startswith("+") if parameters is None else name in parameters


def _settings(node: Config) -> list[str]:
    return parameters_of(node) or list(arguments_of(node))
