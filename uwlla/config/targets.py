"""Import and build what the ``_target_`` of a YAML file names."""

import inspect
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import hydra
from hydra.errors import InstantiationException

from uwlla.config.settings import Config, arguments_of
from uwlla.errors import InputError


@contextmanager
def no_exit(what: str) -> Iterator[None]:
    """A user's sys.exit(0) would end a sweep as if all were well. submitit's own, after a requeue, must pass."""
    try:
        yield
    except SystemExit as stop:
        *_, (frame, _) = traceback.walk_tb(stop.__traceback__)
        if frame.f_globals.get("__name__", "").startswith("submitit"):
            raise
        raise InputError(f"{what} called sys.exit({stop.code!r}): return an answer, or raise an error") from None


def parameters_of(node: Config) -> list[str] | None:
    """The names that its target takes. None if it takes any."""
    try:
        parameters = inspect.signature(target_of(node)).parameters.values()
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        return None
    return (
        None
        if any(p.kind is p.VAR_KEYWORD for p in parameters)
        else [p.name for p in parameters if p.kind is not p.VAR_POSITIONAL]
    )


def target_of(node: Config) -> Any:
    if "_target_" not in node:
        raise InputError("the YAML names no _target_: add a line such as `_target_: my_module.MyClass`")
    try:
        with no_exit(node["_target_"]):
            return hydra.utils.get_object(node["_target_"])
    except (ImportError, ValueError) as error:
        raise InputError(
            f"_target_ {node['_target_']} cannot be imported ({error.__cause__ or error}): "
            "put its module beside the YAML's folder, in the current folder or on PYTHONPATH"
        ) from None


def _with_tuples(node: Any) -> Any:
    """YAML has only lists. One becomes a tuple where the parameter's default or annotation is a tuple."""
    if isinstance(node, list):
        return list(map(_with_tuples, node))
    if not isinstance(node, dict):
        return node
    node = {key: _with_tuples(value) for key, value in node.items()}
    if "_target_" in node and any(isinstance(value, list) for value in node.values()):
        with suppress(TypeError, ValueError):
            for name, parameter in inspect.signature(target_of(node)).parameters.items():
                is_tuple = isinstance(parameter.default, tuple) or "tuple" in str(parameter.annotation).lower()
                if is_tuple and isinstance(node.get(name), list):
                    node[name] = {"_target_": "builtins.tuple", "_args_": [node[name]]}
    return node


def build_method(node: Config) -> Any:
    target = target_of(node)
    arguments = arguments_of(node)
    try:
        with no_exit(node["_target_"]):
            if all(
                not str(key).startswith("_") and not isinstance(value, dict | list) for key, value in arguments.items()
            ):
                # Hydra takes milliseconds, and a leaderboard checks thousands of settings.
                return target(**arguments)
            return hydra.utils.instantiate(_with_tuples({"_target_": node["_target_"], **arguments}), _convert_="all")
    except InputError:
        raise
    except Exception as error:
        cause = error.__cause__ if isinstance(error, InstantiationException) and error.__cause__ else error
        raise InputError(f"{node['_target_']} cannot be built ({cause}): fix its YAML") from None
