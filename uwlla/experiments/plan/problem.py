"""The pixels of a cell: its data set, loaded and corrupted. Cells that differ only in their method share them."""

import json
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from uwlla.checks import check_keys
from uwlla.config.settings import Config, arguments_of
from uwlla.config.targets import no_exit, parameters_of, target_of
from uwlla.errors import InputError
from uwlla.experiments.plan.corrupting import corrupted, corrupted_gallery
from uwlla.experiments.plan.fingerprints import data_fingerprint
from uwlla.io.labelled.split import Split, spread_over_classes
from uwlla.io.pixels import in_8_bits


@dataclass(frozen=True)
class Problem:
    """What a method is given, and the answers."""

    train: np.ndarray
    train_labels: np.ndarray
    probes: np.ndarray
    labels: np.ndarray
    indices: np.ndarray
    """Of the probes in the whole test set."""
    differences: tuple[str, ...]
    fingerprint: str
    description: str = ""
    part_sizes: tuple[int, ...] = ()
    """The probes of each condition, if several are pooled."""
    faceless: tuple[int, ...] = ()
    """The probes in which no face was found."""
    models: tuple[str, ...] = ()


@dataclass(frozen=True)
class Facts:
    """What a plan remembers of a problem, so that it need not keep or rebuild the pixels."""

    fingerprint: str
    differences: tuple[str, ...]
    size: int
    description: str = ""


def check_loader(node: Config) -> None:
    if (known := parameters_of(node)) is not None:
        check_keys("dataset.", arguments_of(node), list(dict.fromkeys([*known, "train_per_class"])))


def _split_for(settings: Config) -> Split:
    """A loader that names ``train_per_class`` sees to it itself. Any other's gallery is thinned here."""
    node = dict(settings["dataset"])
    count = None if "train_per_class" in (parameters_of(node) or []) else node.pop("train_per_class", None)
    split = _loaded(json.dumps(node))
    return split if count is None else split.thinned(count, settings["seed"])


@lru_cache(maxsize=12)
def _loaded(dataset_json: str) -> Split:
    node = json.loads(dataset_json)
    check_loader(node)
    with no_exit(node["_target_"]):
        split = target_of(node)(**arguments_of(node))
    if not isinstance(split, Split):
        raise InputError(f"{node['_target_']} returned a {type(split).__name__}: return a uwlla.datasets.Split")
    subject = f"the images that {node['_target_']} returned"
    if _are_photographs_of_many_sizes(split.train):
        train = split.train
        test = split.test
    else:
        train, test = in_8_bits([split.train, split.test], subject)
    train_labels = np.asarray(split.train_labels)
    test_labels = np.asarray(split.test_labels)
    if (train_labels.shape, test_labels.shape) != (train.shape[:1], test.shape[:1]):
        shapes = ", ".join(str(array.shape) for array in (train, train_labels, test, test_labels))
        raise InputError(f"{node['_target_']} returned the shapes {shapes}: give one label for each image")
    return replace(split, train=train, train_labels=train_labels, test=test, test_labels=test_labels)


def _are_photographs_of_many_sizes(images: object) -> bool:
    if not isinstance(images, np.ndarray) or images.dtype != object:
        return False
    return all(np.ndim(image) == 3 and image.dtype == np.uint8 for image in images)


@lru_cache(maxsize=16)
def problem_of(settings_json: str) -> Problem:
    settings = json.loads(settings_json)
    parts = [_probes(settings), *(_probes(settings | part) for part in settings["pooled"] or [])]
    split = parts[0][0]
    if not all(other is split or np.array_equal(other.train, split.train) for other, *_ in parts):
        raise InputError("conditions that differ only in dataset.subset or dataset.disguise must share their gallery")
    probes, labels, indices = (np.concatenate(arrays) for arrays in zip(*(part[1:] for part in parts)))
    train = corrupted_gallery(settings["corruption"], split.train, settings["level"], settings["seed"])
    arrays = train, split.train_labels, probes, labels
    for array in arrays:
        # Cells share these arrays, so a method that wrote to them would change its rivals' input.
        array.flags.writeable = False
    differences = tuple(dict.fromkeys(difference for part in parts for difference in part[0].differences))
    sizes = tuple(len(part[1]) for part in parts)
    faceless = tuple(np.flatnonzero(np.concatenate([np.isin(part[3], part[0].faceless) for part in parts])).tolist())
    fingerprint = data_fingerprint(*arrays, *[np.array(faceless)] * bool(faceless))
    return Problem(*arrays, indices, differences, fingerprint, split.describe(), sizes, faceless, split.models)


def _probes(settings: Config) -> tuple[Split, np.ndarray, np.ndarray, np.ndarray]:
    """One condition's split, and its corrupted probes with their labels and indices."""
    split = _split_for(settings)
    indices = split.probes_of(settings["subjects"])
    indices = indices[spread_over_classes(split.test_labels[indices], settings["limit"])]
    if (probe := settings["probe"]) is not None:
        if probe >= len(indices):
            raise InputError(f"probe: {probe} is not among the {len(indices)} probes: give 0 to {len(indices) - 1}")
        indices = indices[[probe]]
    probes = corrupted(settings["corruption"], split.test[indices], settings["level"], settings["seed"], indices)
    return split, probes, split.test_labels[indices], indices


@cache
def facts_of(settings_json: str) -> Facts:
    problem = problem_of(settings_json)
    size = sum(image.size for image in problem.train) * len(problem.probes)
    return Facts(problem.fingerprint, problem.differences, size, problem.description)


def forget_data() -> None:
    """Make the next cell read its files again."""
    _loaded.cache_clear()
    problem_of.cache_clear()
    facts_of.cache_clear()
