"""An experiment, expanded into its cells."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any, cast

from omegaconf import OmegaConf

from uwlla.checks import check_count, check_keys
from uwlla.config.settings import (
    UNLISTED_KEYS,
    Config,
    arguments_of,
    as_overrides,
    compose,
    interpolated,
    plain_errors,
    quick_node,
    shipped_node,
)
from uwlla.config.targets import parameters_of
from uwlla.datasets.catalog import locate
from uwlla.errors import InputError, MissingDataError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import CELL_KEYS, ONE_AT_A_TIME, Condition, Spec, as_list, full_key, read_spec
from uwlla.experiments.plan.corrupting import corruption_of
from uwlla.experiments.plan.search import Search

PAPER_METHODS = ["rrc_l1", "rrc_l2", "hq_a", "hq_m", "flr_irnnls", "irgsc", "nmr", "lum", "uwlla"]
DEFAULT_METHODS = [*PAPER_METHODS, "spatial_mixture"]
# How synthetic faces stand in for each data set in the quick form.
QUICK_FACES = {"dataset.n_classes": 12, "dataset.test_per_class": 3, "dataset.size": [32, 28]}
QUICK_LIKENESS: dict[str, Config] = {
    "ar": {"dataset.train_per_class": 2},
    "lfwa": {"dataset.train_per_class": 5, "dataset.jitter": 1},
    "lfw3d": {"dataset.train_per_class": 5, "dataset.jitter": 0.5},
}
QUICK_POINTS = 3
PHOTOGRAPHS = "uwlla.datasets.load_photographs"
# What a method that is never told the corruption sees in its place.
UNTOLD = {"kind": "default", "blocks": 0, "noise": False, "occluder": "baboon", "disguise": None}

Varied = tuple[tuple[str, Any], ...]
"""Each key under ``vary``, as it is written there, with its value. A list is a tuple here."""


@dataclass(frozen=True)
class Entry:
    """A cell and its place in an experiment."""

    condition: str
    cell: Cell
    varied: Varied = ()


@dataclass
class Experiment:
    name: str
    spec: Spec
    entries: list[Entry] = field(default_factory=list)
    searches: list[Search] = field(default_factory=list)
    """Those that chose the methods' settings, in a leaderboard."""

    @property
    def cells(self) -> list[Cell]:
        return [entry.cell for entry in self.entries] + [cell for search in self.searches for cell in search.cells]


class Planner:
    """Expands experiments under the settings of paper.yaml and the user's overrides of cell settings.

    With ``builds=False`` no method is imported or checked, which is enough to look cells up in the store.
    """

    def __init__(
        self, settings: Config, overrides: Sequence[str], config_dir: Path | None, builds: bool = True
    ) -> None:
        self.settings, self.overrides, self.config_dir, self.builds = settings, list(overrides), config_dir, builds
        self._node = cache(partial(quick_node, config_dir=config_dir))
        self._composed: dict[tuple[str, ...], Any] = {}

    def experiment(self, name: str, spec: Spec | None = None) -> Experiment:
        spec = spec or read_spec(name, self.config_dir)
        experiment = Experiment(name, spec)
        nodes = {method: self._compose({"method": method}, {}, [])["method"] for method in self.methods(spec)}
        keys = {full_key(key): key for key in spec.get("vary", {})}
        takers = {key: self._takers(key, nodes) for key in keys}
        seeds = [0] if "seed" in keys else self.seeds(spec)
        for node in spec["conditions"]:
            condition = Condition.read(node)
            levels = [0.0] if "level" in keys else self._thin(list(condition.levels))
            asks_level = "level" in keys or (any(levels) and "corruption" not in keys)
            limit = min(filter(None, [self.limit(spec), condition.limit]), default=None)
            for level, seed, method, varied in product(levels, seeds, nodes, self._variations(spec)):
                values = {"level": level, "seed": seed, "limit": limit, "subjects": spec.get("subjects", "all")}
                changes = {full_key(key): _thawed(value) for key, value in varied if method in takers[full_key(key)]}
                cell = self.cell(method, condition, values, changes)
                _check_level(cell, condition, "level" in keys or "levels" in node, asks_level)
                experiment.entries.append(Entry(condition.label, cell, varied))
        places = [
            (e.condition, e.varied, e.cell.method, e.cell.config["level"], e.cell.config["seed"])
            for e in experiment.entries
        ]
        if twice := [place[0] for place, count in Counter(places).items() if count > 1]:
            raise InputError(
                f"{name} has a cell twice under {twice[0]!r}: give each condition its own label and values"
            )
        return experiment

    def _variations(self, spec: Spec) -> list[Varied]:
        axes = [[(key, _frozen(value)) for value in self._thin(own)] for key, own in spec.get("vary", {}).items()]
        return [(pair,) for axis in axes for pair in axis] if spec["report"] in ONE_AT_A_TIME else list(product(*axes))

    def _takers(self, key: str, nodes: Mapping[str, Config]) -> list[str]:
        """The methods whose cells a varied key changes. A rival that lacks the setting stays as it is."""
        if key in (override.lstrip("+").partition("=")[0] for override in self.overrides):
            raise InputError(f"{key} is varied by the experiment: leave it out, or change the list under vary")
        if not key.startswith("method."):
            return list(nodes)
        name = key.split(".")[1]
        known = {m: [name] if name in node else parameters_of(node) or arguments_of(node) for m, node in nodes.items()}
        check_keys("vary: method.", [name], sorted({setting for own in known.values() for setting in own}))
        return [method for method in nodes if name in known[method]]

    def methods(self, spec: Spec) -> list[str]:
        if spec.get("report") in ONE_AT_A_TIME:
            return spec.get("methods", ["uwlla"])
        methods = as_list(self.settings["methods"]) or spec.get("methods", DEFAULT_METHODS)
        takes_extra = spec.get("takes_extra_methods", "methods" not in spec)
        return list(dict.fromkeys([*methods, *(as_list(self.settings["extra_methods"]) if takes_extra else [])]))

    def seeds(self, spec: Spec) -> list[int]:
        own = [0] if self.settings["quick"] else spec.get("seeds", [0])
        return list(dict.fromkeys(as_list(self.settings["seeds"]) or own))

    def limit(self, spec: Spec) -> int | None:
        if self.settings["limit"] is not None:
            check_count("limit", self.settings["limit"])
        return min(filter(None, [self.settings["limit"], spec.get("limit")]), default=None)

    def cell(
        self,
        method: str,
        condition: Condition | Mapping[str, Any],
        values: Config,
        changes: Mapping[str, Any] | None = None,
        told: bool = True,
    ) -> Cell:
        """``changes`` are by full key. A method that is not ``told`` the corruption has the ``default`` of each
        ``by_corruption``.
        """
        condition = condition if isinstance(condition, Condition) else Condition.read(condition)
        changes = {**condition.settings, **(changes or {})}
        values = values | {key: changes.pop(key) for key in CELL_KEYS if key in changes}
        datasets = as_list(changes.pop("dataset", None) or self.settings.get("dataset")) or condition.datasets
        corruption = changes.pop("corruption", condition.corruption)
        of_method = {key: changes.pop(key) for key in list(changes) if key.lstrip("+").startswith("method.")}
        dataset, settings = self._dataset(replace(condition, datasets=tuple(datasets), settings=changes))
        typed = [o for o in self.overrides if o.lstrip("+~").startswith("method.")]
        others = [o for o in self.overrides if o not in typed]
        data = self._compose({"dataset": dataset, "corruption": corruption}, settings, others)
        parts = {**data, **values, "output": self.settings["output"]}
        # Data sets refer to the disguise, and a user's own corruption need not name it.
        parts["corruption"] = {"disguise": None, **parts["corruption"]}
        parts["method"] = _changed(self._compose({"method": method}, {}, typed)["method"], of_method)
        with plain_errors(self.overrides):
            config = interpolated(parts)
            if not told:
                config["method"] = interpolated({**parts, "corruption": UNTOLD, "level": 0.0})["method"]
            return Cell.checked(str(method), dataset, corruption, config, self.builds)

    def _dataset(self, condition: Condition) -> tuple[str, Mapping[str, Any]]:
        names = condition.datasets
        if self.settings["quick"] and (shipped_node("dataset", names[0]) or {}).get("_target_") == PHOTOGRAPHS:
            return "photographs", {**condition.settings, "dataset.source": "synthetic"}
        if self.settings["quick"] and names != ("synthetic",):
            kept = ("dataset.train_per_class",)
            others = {key: value for key, value in condition.settings.items() if "dataset." not in key or key in kept}
            return "synthetic", QUICK_FACES | QUICK_LIKENESS.get(names[0], {}) | others
        name = names[0] if len(names) == 1 else next((name for name in names if _is_present(name)), names[0])
        return name, condition.settings

    def _compose(self, choices: Mapping[str, str], settings: Mapping[str, Any], typed: list[str]) -> Config:
        """The experiment's own choices among plain files need no Hydra, which takes a tenth of a second."""
        if not typed:
            nodes = {group: dict(self._node(group, str(name)) or {}) for group, name in choices.items()}
            paths = [(*key.partition(".")[::2], value) for key, value in settings.items()]
            is_known = (key in nodes.get(group, ()) or f"{group}.{key}" in UNLISTED_KEYS for group, key, _ in paths)
            if all(nodes.values()) and all(is_known):
                for group, key, value in paths:
                    nodes[group][key] = value
                return _defaults() | nodes
        return self._by_hydra(*(f"{group}={name}" for group, name in choices.items()), *as_overrides(settings), *typed)

    def _by_hydra(self, *overrides: str) -> Config:
        if overrides not in self._composed:
            self._composed[overrides] = OmegaConf.to_container(compose("config", overrides, self.config_dir))
        return self._composed[overrides]

    def _thin(self, values: list[Any]) -> list[Any]:
        if not self.settings["quick"] or len(values) <= QUICK_POINTS:
            return values
        return [values[0], values[(len(values) - 1) // 2], values[-2]]


@cache
def _defaults() -> Config:
    return cast(Config, OmegaConf.to_container(compose("config", [])))


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError(f"vary cannot take the value {value}: vary one of its keys, as in method.inner.key")
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _thawed(value: Any) -> Any:
    return list(map(_thawed, value)) if isinstance(value, tuple) else value


def _changed(method: Config, changes: Mapping[str, Any]) -> Config:
    method = copy.deepcopy(method) if changes else method
    for key, value in changes.items():
        node, (_, *path, last) = method, key.split(".")
        for name in path:
            check_keys(f"in {key}, ", [name], [own for own in node if isinstance(node[own], dict)])
            node = node[name]
        node[last] = value
    return method


def _check_level(cell: Cell, condition: Condition, is_given: bool, is_asked: bool) -> None:
    """Either mistake would report clean accuracy under another name."""
    has_level = corruption_of(cell.config["corruption"]).has_level
    start = f"under {condition.label!r}, {cell.corruption}"
    if has_level and not is_given:
        raise InputError(f"{start} needs a level: add `levels: [0.3]` to the condition, for example")
    if is_asked and not has_level:
        raise InputError(f"{start} has no level: leave the levels out, or choose another corruption")


def _is_present(dataset: str) -> bool:
    try:
        locate(dataset)
    except MissingDataError:
        return False
    return True
