"""A user's estimator, Split or corruption as the node of a cell, in place of a YAML file. It lives in this process."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, clone

from uwlla.config.settings import Config
from uwlla.experiments.api.signature import signature
from uwlla.io.labelled.split import Split

_objects: dict[str, Any] = {}
"""By signature, those of the evaluation that is running."""


@contextmanager
def holding() -> Iterator[None]:
    """Nodes that are made within it can be built until it ends."""
    before = set(_objects)
    try:
        yield
    finally:
        for token in _objects.keys() - before:
            del _objects[token]


def node_of(value: Any, target: Callable[..., Any], **meta: Any) -> Config:
    token = signature(value)
    _objects[token] = value
    return {"_target_": f"{__name__}.{target.__name__}", "meta": meta, "signature": token}


def method_node(model: Any, **meta: Any) -> Config:
    """Its plain settings are listed, so that a search or ``vary`` can change them."""
    plain = {name: value for name, value in _settings(model).items() if _is_plain(value)}
    return node_of(model, estimator, **meta) | plain


def _settings(model: Any) -> Config:
    settings = model.get_params() if hasattr(model, "get_params") else {}
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in settings.items()}


def _is_plain(value: Any) -> bool:
    return value is None or type(value) in (bool, int, float) or (type(value) is str and value.isidentifier())


def estimator(signature: str, **settings: Any) -> Any:
    """A fresh copy, so that the user's own is never fitted."""
    original = _objects[signature]
    model = clone(original) if isinstance(original, BaseEstimator) else copy.deepcopy(original)
    usual = _settings(model)
    if changed := {name: value for name, value in settings.items() if repr(value) != repr(usual.get(name))}:
        model.set_params(**changed)
    return model


def split(signature: str) -> Split:
    """A copy, because a cell makes its arrays read-only."""
    return copy.deepcopy(_objects[signature])


def corruption(image: np.ndarray, level: float, rng: np.random.Generator, signature: str) -> np.ndarray:
    return _objects[signature](image, level, rng)
