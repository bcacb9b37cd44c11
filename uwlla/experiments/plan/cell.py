"""A cell: one method on one data set, under one corruption, level and seed."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from uwlla.checks import check_choice, check_count, check_keys
from uwlla.config.methods import changed_settings
from uwlla.config.settings import META_KEYS, Config, arguments_of, as_overrides, meta_of
from uwlla.config.targets import build_method, parameters_of, target_of
from uwlla.corruptions import check_level
from uwlla.errors import InputError, MissingExtraError
from uwlla.estimator import RobustClassifier
from uwlla.experiments.plan.abilities import RunsModels
from uwlla.experiments.plan.corrupting import corruption_of
from uwlla.experiments.plan.fingerprints import code_fingerprint, named_files, settings_fingerprint
from uwlla.experiments.plan.problem import Facts, Problem, check_loader, facts_of, problem_of
from uwlla.experiments.plan.scopes import members_of
from uwlla.io.checksums import checksum
from uwlla.utils.paths import user_path

PLACE_KEYS = ("path", "train", "test", "label_file", "split_file")


@dataclass(frozen=True)
class Cell:
    """The names of the three choices, and the resolved config."""

    method: str
    dataset: str
    corruption: str
    config: Config
    set_keys: tuple[str, ...] = field(default=(), compare=False)
    """Those that were set beside the three YAML files. They are only for showing: the config says what the cell is."""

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
        for group, keys in META_KEYS.items():
            check_keys(f"{group}.meta.", meta_of(config[group]), keys)
        config = _without_defaults(config)
        damage = corruption_of(config["corruption"])
        if damage.disguise and "disguise" not in config["dataset"]:
            raise InputError(
                f"corruption={corruption} needs shots with a real disguise, which dataset={dataset} lacks: "
                "use dataset=ar or synthetic, or corruption=block, pixel or mix"
            )
        if builds:
            check_loader(config["dataset"])
            _check_method(method, config["method"], must_explain=bool(config.get("keeps")))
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
        cell = replace(self, config={**self.config, "method": method})
        return cell.with_set_keys(f"method.{key}" for key in settings)

    def with_set_keys(self, keys: Iterable[str]) -> "Cell":
        return replace(self, set_keys=tuple(dict.fromkeys([*self.set_keys, *(key.lstrip("+~") for key in keys)])))

    @property
    def settings_text(self) -> str:
        """The keys that were set, with their resolved values."""
        return " ".join(as_overrides({key: _value_at(self.config, key) for key in self.set_keys}))

    @cached_property
    def changed_settings(self) -> Config:
        """Those of a shipped method that are not the published ones."""
        return changed_settings(self.method, self.config["method"], self.config["corruption"])

    @property
    def session(self) -> str:
        return str(self.config["dataset"].get("session", ""))

    @property
    def subjects(self) -> str:
        return self.config.get("subjects", "all")

    @property
    def keeps(self) -> Config:
        """What its record holds beside the answers: a "history", or the pictures of one "probe"."""
        return self.config.get("keeps", {})

    @property
    def variant(self) -> str:
        """How the data set's settings leave the paper's protocol, or "" if they follow it."""
        node = self.config["dataset"]
        if node.get("protocol") == "wright":
            return "wright"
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
        settings["probe"] = self.keeps.get("probe")
        return json.dumps({**settings, "subjects": self.subjects, "pooled": self.config.get("pooled")}, sort_keys=True)

    def problem(self) -> Problem:
        return problem_of(self._problem_settings)

    @cached_property
    def facts(self) -> Facts:
        return facts_of(self._problem_settings)

    @property
    def _identity(self) -> Config:
        method = {key: value for key, value in self.config["method"].items() if key not in ("meta", "n_jobs")}
        return {"name": self.name, "method": method, **self.keeps}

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
        return build_method(node).model_files() if isinstance(target_of(node), RunsModels) else []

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


def _value_at(node: Any, key: str) -> Any:
    for name in key.split("."):
        node = members_of(node).get(name)
    return node


def _without_defaults(config: Config) -> Config:
    """An unlisted key at its default gives the very cell that leaving it out does."""
    dataset = dict(config["dataset"])
    corruption = dict(config["corruption"])
    if corruption.get("gallery") in (0, None):
        corruption.pop("gallery", None)
    if dataset.get("protocol") == "paper" and str(dataset.get("_target_")).startswith("uwlla."):
        del dataset["protocol"]
    if dataset.get("train_per_class") is not None:
        check_count("dataset.train_per_class", dataset["train_per_class"])
    elif "train_per_class" in dataset and "train_per_class" not in (parameters_of(dataset) or []):
        del dataset["train_per_class"]
    return {**config, "dataset": dataset, "corruption": corruption}


def _check_method(name: str, node: Config, must_explain: bool = False) -> None:
    if (known := parameters_of(node)) is not None:
        # Hydra's own keys, such as _args_, start with an underscore.
        check_keys("method.", [key for key in arguments_of(node) if not key.startswith("_")], known)
    model = build_method(node)
    if not (hasattr(model, "fit") and hasattr(model, "predict")):
        raise InputError(f"method={name} has no fit and predict: name a classifier as its _target_")
    try:
        getattr(model, "check_settings", lambda: None)()
    except MissingExtraError:
        raise
    except InputError as error:
        raise InputError(f"method.{error}") from None
    if must_explain and not isinstance(model, RobustClassifier):
        raise InputError(
            f"method={name} gives no weights and no iterations: leave it out of this report, or make it a "
            "subclass of uwlla.RobustClassifier"
        )
