"""A cell: one method on one data set, under one corruption, level and seed."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from uwlla.checks import check_choice, check_count
from uwlla.corruptions import Corruption, check_level
from uwlla.errors import InputError, MissingExtraError
from uwlla.experiments.plan.fingerprints import code_fingerprint, data_fingerprint, named_files, settings_fingerprint
from uwlla.experiments.plan.settings import Config, arguments_of, build_method, meta_of, target_of
from uwlla.files.checksums import checksum
from uwlla.files.sources import user_path
from uwlla.split import Split, spread_over_classes

PLACE_KEYS = ("path", "train", "test", "label_file", "split_file")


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


@dataclass(frozen=True)
class Cell:
    """The names of the three choices, and the resolved config."""

    method: str
    dataset: str
    corruption: str
    config: Config

    @classmethod
    def checked(cls, method: str, dataset: str, corruption: str, config: Config, builds: bool = True) -> "Cell":
        """Refuse wrong settings before any data is read."""
        check_level(config["level"])
        check_count("seed", config["seed"], least=0)
        check_choice("subjects", config.get("subjects", "all"), ["all", "development", "test"])
        if config["limit"] is not None:
            check_count("limit", config["limit"])
        if not isinstance(config["output"], str) or not config["output"]:
            raise InputError(f"output={config['output']} is not a folder: give a path")
        damage = _corruption(config["corruption"])
        if damage.disguise and "disguise" not in config["dataset"]:
            raise InputError(
                f"corruption={corruption} needs shots with a real disguise, which dataset={dataset} lacks: "
                "use dataset=ar or synthetic, or corruption=block, pixel or mix"
            )
        if builds:
            _check_method(method, config["method"])
        level = float(config["level"]) if damage.has_level else 0.0
        return cls(method, dataset, corruption, {**config, "level": level})

    @classmethod
    def pooled(cls, cells: Sequence["Cell"]) -> "Cell":
        """One cell with the probes of all these, which differ in their condition and not in their gallery."""
        first, *others = cells
        if not others:
            return first
        parts = [{key: cell.config[key] for key in ("dataset", "corruption", "level")} for cell in others]
        return cls(first.method, first.dataset, "pooled", {**first.config, "pooled": parts})

    def with_settings(self, settings: Config, builds: bool = True) -> "Cell":
        """The same, with other settings of the method."""
        method = self.config["method"] | settings
        if builds and settings:
            _check_method(self.method, method)
        return replace(self, config={**self.config, "method": method})

    @property
    def session(self) -> str:
        return str(self.config["dataset"].get("session", ""))

    @property
    def subjects(self) -> str:
        return self.config.get("subjects", "all")

    @property
    def variant(self) -> str:
        """How the data set's settings leave the paper's protocol, or "" if they follow it."""
        node = self.config["dataset"]
        if node.get("landmarks"):
            return "warped"
        if node.get("subset", 3) != 3:
            return f"subset{node['subset']}"
        is_across = str(node.get("gallery_session")) not in ("None", self.session)
        return f"gallery{node['gallery_session']}" if is_across else ""

    @property
    def protocol(self) -> str:
        return f"{self.dataset}_{self.variant}" if self.variant else self.dataset

    @property
    def name(self) -> str:
        level = f"{self.config['level']:g}" if self.config["level"] else ""
        parts = [
            self.method,
            self.protocol,
            self.session,
            self.corruption,
            level,
            f"seed{self.config['seed']}",
            "" if self.subjects == "all" else self.subjects,
        ]
        return re.sub(r"[^\w.-]", "_", "-".join(part[:40] for part in parts if part))

    @property
    def _problem_settings(self) -> str:
        settings = {key: self.config[key] for key in ("dataset", "corruption", "level", "seed", "limit")}
        return json.dumps({**settings, "subjects": self.subjects, "pooled": self.config.get("pooled")}, sort_keys=True)

    def problem(self) -> Problem:
        return _problem(self._problem_settings)

    @cached_property
    def facts(self) -> Facts:
        return _facts(self._problem_settings)

    @property
    def _identity(self) -> Config:
        method = {key: value for key, value in self.config["method"].items() if key not in ("meta", "n_jobs")}
        return {"name": self.name, "method": method}

    @cached_property
    def key(self) -> str:
        """Changes with the method's settings, the pixels, the numerical code and its files, and with nothing else."""
        data = [self.facts.fingerprint, self.facts.differences]
        code = [code_fingerprint(self.config["method"]), *map(checksum, self.model_files()), *self.named_files.values()]
        return settings_fingerprint({**self._identity, "data": data, "code": code})

    @cached_property
    def named_files(self) -> dict[str, str]:
        """As they were when this was first asked, because a method may also write to a place that it names."""
        return named_files(self.config["method"], user_path(self.config["output"]))

    def model_files(self) -> list[Path]:
        """The trained models that its method runs."""
        node = self.config["method"]
        return build_method(node).model_files() if hasattr(target_of(node), "model_files") else []

    @cached_property
    def settings_key(self) -> str:
        """Changes with any setting but a place on disk. It needs neither the data nor the method's code."""
        conditions = [
            [
                {k: v for k, v in arguments_of(part["dataset"]).items() if k not in PLACE_KEYS},
                part["corruption"],
                part["level"],
            ]
            for part in (self.config, *self.config.get("pooled", []))
        ]
        return settings_fingerprint({**self._identity, "conditions": conditions, "limit": self.config["limit"]})


def _check_method(name: str, node: Config) -> None:
    meta_of(node)
    model = build_method(node)
    if not (hasattr(model, "fit") and hasattr(model, "predict")):
        raise InputError(f"method={name} has no fit and predict: name a classifier as its _target_")
    try:
        getattr(model, "check_settings", lambda: None)()
    except MissingExtraError:
        raise
    except InputError as error:
        raise InputError(f"method.{error}") from None


def _corruption(node: Config) -> Corruption:
    pose = node.get("shift", 0.0), node.get("turn", 0.0)
    return Corruption(node["blocks"], node["noise"], str(node["occluder"]), node["disguise"], *pose)


@lru_cache(maxsize=12)
def _split(dataset_json: str) -> Split:
    node = json.loads(dataset_json)
    try:
        return target_of(node)(**arguments_of(node))
    except TypeError as error:
        if "unexpected keyword" not in str(error):
            raise
        raise InputError(f"dataset: {error}; remove that setting") from None


@lru_cache(maxsize=16)
def _problem(settings_json: str) -> Problem:
    settings = json.loads(settings_json)
    parts = [_probes(settings), *(_probes(settings | part) for part in settings["pooled"] or [])]
    split = parts[0][0]
    if not all(other is split or np.array_equal(other.train, split.train) for other, *_ in parts):
        raise InputError("conditions that differ only in dataset.subset or dataset.disguise must share their gallery")
    probes, labels, indices = (np.concatenate(arrays) for arrays in zip(*(part[1:] for part in parts)))
    arrays = split.train, split.train_labels, probes, labels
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
    split = _split(json.dumps(settings["dataset"]))
    indices = split.probes_of(settings["subjects"])
    indices = indices[spread_over_classes(split.test_labels[indices], settings["limit"])]
    probes = _corruption(settings["corruption"]).apply(
        split.test[indices], settings["level"], settings["seed"], indices
    )
    return split, probes, split.test_labels[indices], indices


@cache
def _facts(settings_json: str) -> Facts:
    problem = _problem(settings_json)
    size = problem.train.size * len(problem.probes)
    return Facts(problem.fingerprint, problem.differences, size, problem.description)


def forget_data() -> None:
    """Make the next cell read its files again."""
    _split.cache_clear()
    _problem.cache_clear()
    _facts.cache_clear()
