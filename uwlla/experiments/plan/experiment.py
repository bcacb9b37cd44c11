"""An experiment, expanded into its cells."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any, cast

from omegaconf import OmegaConf

from uwlla.checks import check_count
from uwlla.config.methods import UNTOLD
from uwlla.config.settings import (
    UNLISTED_KEYS,
    Config,
    as_overrides,
    compose,
    interpolated,
    plain_errors,
    quick_node,
    shipped_node,
    typed_value,
)
from uwlla.datasets.catalog import locate
from uwlla.errors import InputError, MissingDataError
from uwlla.experiments.plan import scopes
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import CELL_KEYS, Condition, Spec, as_list, full_key
from uwlla.experiments.plan.corrupting import corruption_of
from uwlla.experiments.plan.kinds import KINDS
from uwlla.experiments.plan.labels import refuse_shared_labels, row_names
from uwlla.experiments.plan.reading import check_cell_count, check_seeds, read_spec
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
QUICK_TUNED_PROBES = 8

Varied = tuple[tuple[str, Any], ...]
"""Each key under ``vary``, as it is written there, with its value. A list is a tuple here."""


@dataclass(frozen=True)
class Entry:
    """A cell and its place in an experiment."""

    condition: str
    cell: Cell
    varied: Varied = ()
    chosen: str = ""
    """The overrides that a search chose for its method."""


@dataclass
class Experiment:
    name: str
    spec: Spec
    entries: list[Entry] = field(default_factory=list)
    searches: list[Search] = field(default_factory=list)
    """Those that chose the methods' settings, in an experiment that is tuned."""

    @property
    def cells(self) -> list[Cell]:
        return [entry.cell for entry in self.entries] + [cell for search in self.searches for cell in search.cells]

    @property
    def is_tuned(self) -> bool:
        return self.spec.get("tuned", False) or KINDS[self.spec["report"]].is_tuned


class Planner:
    """Expands experiments under the settings of paper.yaml and the user's overrides of cell settings.

    With ``builds=False`` no method is imported or checked, which is enough to look cells up in the store.
    ``given`` holds nodes that no YAML file has, by their group and name.
    """

    def __init__(
        self, settings: Config, overrides: Sequence[str], config_dir: Path | None, builds: bool = True
    ) -> None:
        self.settings = settings
        self.overrides = list(overrides)
        self.config_dir = config_dir
        self.builds = builds
        self.given: dict[tuple[str, str], Config] = {}
        self._node = cache(partial(quick_node, config_dir=config_dir))
        self._composed: dict[tuple[str, ...], Any] = {}
        self._typed = {word.partition("=")[0]: typed_value(word) for word in overrides if scopes.is_of_methods(word)}
        self._others = [word for word in overrides if not scopes.is_of_methods(word)]
        self._methods_met: dict[str, Config] = {}

    def experiment(self, name: str, spec: Spec | None = None, methods: Sequence[str] | None = None) -> Experiment:
        """In one that is tuned, the entries have the methods' defaults until the searches have chosen."""
        spec = spec or read_spec(name, self.config_dir)
        experiment = Experiment(name, spec)
        nodes = {method: self._method_node(method) for method in (self.methods(spec) if methods is None else methods)}
        self._check_keys(experiment, nodes)
        conditions = list(map(Condition.read, spec["conditions"]))
        lengths = [len(self._thin(values)) for values in spec.get("vary", {}).values()]
        n_variations = sum(lengths) if KINDS[spec["report"]].studies_own_methods else math.prod(lengths)
        check_cell_count(sum(len(one.levels) for one in conditions), len(self.seeds(spec)), len(nodes), n_variations)
        for node in spec["conditions"]:
            experiment.entries += self._entries(experiment, node, list(nodes))
        _refuse_collisions(experiment)
        return experiment

    def _entries(self, experiment: Experiment, node: Config, methods: list[str]) -> Iterator[Entry]:
        spec = experiment.spec
        keys = list(map(full_key, spec.get("vary", {})))
        condition = Condition.read(node)
        levels = [0.0] if "level" in keys else self._thin(list(condition.levels))
        asks_level = "level" in keys or (any(levels) and "corruption" not in keys)
        is_brief = experiment.is_tuned and self.settings["quick"]
        limits = [self.limit({"limit": QUICK_TUNED_PROBES} if is_brief else spec), condition.limit]
        subjects = "test" if experiment.is_tuned else spec.get("subjects", KINDS[spec["report"]].subjects)
        common = {"limit": min(filter(None, limits), default=None), "subjects": subjects} | _kept(spec)
        for level, seed, method, varied in product(levels, self.seeds(spec), methods, self._variations(spec)):
            changes = {full_key(key): _thawed(value) for key, value in varied}
            cell = self.cell(
                method, condition, {"level": level, "seed": seed, **common}, changes, not experiment.is_tuned
            )
            _check_level(cell, condition, "level" in keys or "levels" in node, asks_level)
            yield Entry(condition.label, cell, varied)

    def _variations(self, spec: Spec) -> list[Varied]:
        axes = [[(key, frozen(value)) for value in self._thin(values)] for key, values in spec.get("vary", {}).items()]
        if axes and KINDS[spec["report"]].studies_own_methods:
            return [(pair,) for axis in axes for pair in axis]
        return list(product(*axes))

    def _check_keys(self, experiment: Experiment, nodes: Mapping[str, Config]) -> None:
        """Every setting of a method must say whom it is for, and no two may set one thing."""
        spec = experiment.spec
        varied = list(map(full_key, spec.get("vary", {})))
        typed = [word.partition("=")[0] for word in self.overrides]
        typed += [key for key, setting in {"seed": "seeds", "limit": "limit"}.items() if self.settings[setting]]
        written = [key for condition in spec["conditions"] for key in condition.get("settings", {})]
        for key in filter(scopes.is_of_methods, [*varied, *written]):
            if not scopes.takers(key, nodes) and not self._is_for_absent_method(key, spec):
                scopes.refuse_unused(key, nodes)
        reach = {key: _reach(key, nodes) for key in [*varied, *typed, *written]}
        for key, other in product(varied, reach):
            if (other != key or other in typed) and reach[key] & reach[other]:
                raise InputError(f"{other} is varied by the experiment: leave it out, or change the list under vary")
        if experiment.is_tuned and any(map(scopes.is_of_methods, varied)):
            raise InputError("tuned: true chooses the methods' settings, so vary cannot hold one: leave out either")

    def _is_for_absent_method(self, key: str, spec: Spec) -> bool:
        """One of the experiment's, which the command's methods= has left out."""
        return any(scopes.path_for(key, name, self._method_node(name)) for name in spec.get("methods", []))

    def refuse_unused_settings(self) -> None:
        """Once all is planned: a typed setting may be for a method of only some of the experiments."""
        for key in self._typed:
            if not any(scopes.path_for(key, name, node) for name, node in self._methods_met.items()):
                scopes.refuse_unused(key, self._methods_met)

    def _method_node(self, method: str) -> Config:
        if method not in self._methods_met:
            self._methods_met[method] = self._compose({"method": method}, {}, [])["method"]
        return self._methods_met[method]

    def methods(self, spec: Spec) -> list[str]:
        if KINDS[spec["report"]].studies_own_methods:
            return spec.get("methods", ["uwlla"])
        methods = as_list(self.settings["methods"]) or spec.get("methods", DEFAULT_METHODS)
        takes_extra = spec.get("takes_extra_methods", "methods" not in spec)
        return list(dict.fromkeys([*methods, *(as_list(self.settings["extra_methods"]) if takes_extra else [])]))

    def seeds(self, spec: Spec) -> list[int]:
        check_seeds(as_list(self.settings["seeds"]))
        listed = [0] if self.settings["quick"] else spec.get("seeds", [0])
        return list(dict.fromkeys(as_list(self.settings["seeds"]) or listed))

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
        of_method = {key: changes.pop(key) for key in list(changes) if scopes.is_of_methods(key)}
        dataset, settings = self._dataset(replace(condition, datasets=tuple(datasets), settings=changes))
        data = self._compose({"dataset": dataset, "corruption": corruption}, settings, self._others)
        parts = {**data, **values, "output": self.settings["output"]}
        # Data sets refer to the disguise, and a user's own corruption need not name it.
        parts["corruption"] = {"disguise": None, **parts["corruption"]}
        typed = scopes.changed(method, self._method_node(method), self._typed)
        parts["method"] = scopes.changed(method, typed, of_method)
        with plain_errors(self.overrides):
            config = interpolated(parts)
            if not told:
                config["method"] = interpolated({**parts, "corruption": UNTOLD, "level": 0.0})["method"]
            cell = Cell.checked(str(method), dataset, corruption, config, self.builds)
        for_method = [scopes.path_for(key, method, parts["method"]) for key in [*self._typed, *of_method]]
        keys = [*settings, *(word.partition("=")[0] for word in self._others)]
        return cell.with_set_keys([*keys, *(".".join(["method", *path]) for path in for_method if path)])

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
        if given := {
            group: dict(self.given[group, name]) for group, name in choices.items() if (group, name) in self.given
        }:
            return self._with_given(given, choices, settings, typed)
        if not typed:
            nodes = {group: dict(self._node(group, str(name)) or {}) for group, name in choices.items()}
            paths = [(*key.partition(".")[::2], value) for key, value in settings.items()]
            is_known = (key in nodes.get(group, ()) or f"{group}.{key}" in UNLISTED_KEYS for group, key, _ in paths)
            if all(nodes.values()) and all(is_known):
                for group, key, value in paths:
                    nodes[group][key] = value
                return _defaults() | nodes
        return self._by_hydra(*(f"{group}={name}" for group, name in choices.items()), *as_overrides(settings), *typed)

    def _with_given(
        self, nodes: Config, choices: Mapping[str, str], settings: Mapping[str, Any], typed: list[str]
    ) -> Config:
        others = {}
        for key, value in settings.items():
            group, _, name = key.partition(".")
            if group in nodes:
                nodes[group][name] = value
            else:
                others[key] = value
        return self._compose({group: choices[group] for group in choices if group not in nodes}, others, typed) | nodes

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


def _kept(spec: Spec) -> Config:
    """What a cell must record beside its answers, for this report."""
    if spec["report"] == "weights":
        return {"keeps": {"probe": spec.get("probe", 0)}}
    return {"keeps": {"history": True}} if spec["report"] == "convergence" and "vary" not in spec else {}


def frozen(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError(f"vary cannot take the value {value}: vary one of its keys, as in method.inner.key")
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def _thawed(value: Any) -> Any:
    return list(map(_thawed, value)) if isinstance(value, tuple) else value


def _reach(key: str, nodes: Mapping[str, Config]) -> set[tuple[str, ...]]:
    """What a key sets, however it is spelled."""
    if not scopes.is_of_methods(key):
        return {(key.lstrip("+~"),)}
    return {(method, *(scopes.path_for(key, method, nodes[method]) or ())) for method in scopes.takers(key, nodes)}


def _refuse_collisions(experiment: Experiment) -> None:
    """Two cells in one place of a report would be pooled, or one would replace the other."""
    entries = experiment.entries
    refuse_shared_labels(entry.cell for entry in entries)
    labels = Counter(str(condition["label"]) for condition in experiment.spec["conditions"])
    names = row_names(entries, list(experiment.spec.get("vary", {})))
    places = Counter((name.row, entry.cell.method, entry.cell.config["seed"]) for name, entry in zip(names, entries))
    shared = [label for label, count in labels.items() if count > 1]
    shared += [place[0] for place, count in places.items() if count > 1]
    if shared:
        raise InputError(f"it has a cell twice under {shared[0]!r}: give each condition its own label and values")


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
