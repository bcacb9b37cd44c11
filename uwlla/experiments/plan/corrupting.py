"""A corruption's YAML as a ``Corruption``, and what it does to the gallery."""

import inspect
from dataclasses import fields, replace
from functools import partial

import numpy as np

from uwlla.checks import check_keys, check_number
from uwlla.config.settings import Config, arguments_of
from uwlla.config.targets import no_exit, parameters_of, target_of
from uwlla.corruptions import Corruption
from uwlla.errors import InputError, warn

BUILT_IN = [field.name for field in fields(Corruption) if field.name != "function"]
# A training image draws as a probe of this index plus its own would, which no probe has.
GALLERY_DRAWS = 2**32


def corruption_of(node: Config) -> Corruption:
    """A key goes to the function of ``_target_`` if that names it, and otherwise to the built-in steps."""
    settings = arguments_of(node)
    function = None
    share = settings.pop("gallery", 0)
    check_number("corruption.gallery", share, least=0, most=1)
    known = [*BUILT_IN, "kind", "gallery"]
    if "_target_" in node:
        target = target_of(node)
        named = parameters_of(node)
        function_keys = [key for key in settings if key not in known] if named is None else named[3:]
        arguments = {key: settings.pop(key) for key in function_keys if key in settings and key != "disguise"}
        check_keys("corruption.", settings, [*function_keys, *known])
        try:
            inspect.signature(target).bind("image", "level", "rng", **arguments)
        except TypeError as error:
            raise InputError(
                f"{node['_target_']} does not fit its YAML ({error}): "
                "write a function of (image, level, rng), and give each further argument a key"
            ) from None
        function = partial(target, **arguments)
    check_keys("corruption.", settings, known)
    settings = {key: str(value) if key == "occluder" else value for key, value in settings.items() if key != "kind"}
    corruption = Corruption(**settings, function=function)
    if share and not (corruption.has_level or corruption.shift or corruption.turn):
        raise InputError(
            "corruption.gallery needs a corruption that changes pixels: choose block or pixel, for example"
        )
    return corruption


def corrupted(node: Config, images: np.ndarray, level: float, seed: int, indices: np.ndarray) -> np.ndarray:
    # The loader has seen to the disguise.
    corruption = replace(corruption_of(node), disguise=None)
    name = node.get("_target_")
    if images.ndim == 1:
        if corruption != Corruption():
            raise InputError("these photographs differ in size: set corruption=none, and use dataset.damage")
        return images
    if name is None:
        return corruption.apply(images, level, seed, indices)
    with no_exit(name):
        try:
            result = corruption.apply(images, level, seed, indices)
        except Exception as error:
            reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"the corruption {name} failed: {reason}") from error
    if not np.array_equal(result[:3], corruption.apply(images[:3], level, seed, indices[:3])):
        raise InputError(f"{name} gives other pixels each time, so the methods would not meet the same: draw from rng")
    if level and len(images) > 3 and np.array_equal(result, images):
        warn(f"{name} changes no pixel at level={level:g}: these images are clean")
    return result


def corrupted_gallery(node: Config, train: np.ndarray, level: float, seed: int) -> np.ndarray:
    """The seed picks the share ``gallery`` of the images, and a larger share includes a smaller one."""
    if not (count := round(node.get("gallery", 0) * len(train))):
        return train
    rows = np.random.default_rng([seed, GALLERY_DRAWS]).permutation(len(train))[:count]
    train = train.copy()
    train[rows] = corrupted(node, train[rows], level, seed, GALLERY_DRAWS + rows)
    return train
