"""An experiment, expanded into its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from uwlla.checks import check_count
from uwlla.datasets.catalog import locate
from uwlla.errors import MissingDataError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import Condition, Spec, as_list, read_spec
from uwlla.experiments.plan.search import Search
from uwlla.experiments.plan.settings import Config, as_overrides, compose, interpolated, plain_errors, shipped_node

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
# What a method that is never told the corruption sees in its place.
UNTOLD = {"kind": "default", "blocks": 0, "noise": False, "occluder": "baboon", "disguise": None}


@dataclass(frozen=True)
class Entry:
    """A cell and its place in an experiment."""

    condition: str
    cell: Cell
    varied: tuple[str, Any] | None = None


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
        self._composed: dict[tuple[str, ...], Any] = {}

    def experiment(self, name: str) -> Experiment:
        spec = read_spec(name, self.config_dir)
        experiment = Experiment(name, spec)
        variations: list[Any] = [(key, v) for key, values in spec.get("vary", {}).items() for v in self._thin(values)]
        for condition in map(Condition.read, spec["conditions"]):
            levels = self._thin(list(condition.levels))
            for level, seed, method, varied in product(
                levels, self.seeds(spec), self.methods(spec), variations or [None]
            ):
                values = {
                    "level": level,
                    "seed": seed,
                    "limit": self.limit(spec),
                    "subjects": spec.get("subjects", "all"),
                }
                experiment.entries.append(Entry(condition.label, self.cell(method, condition, values, varied), varied))
        return experiment

    def methods(self, spec: Spec) -> list[str]:
        if "vary" in spec:
            return spec["methods"]
        methods = as_list(self.settings["methods"]) or spec.get("methods", DEFAULT_METHODS)
        takes_extra = "methods" not in spec or spec.get("takes_extra_methods")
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
        varied: tuple[str, Any] | None = None,
        told: bool = True,
    ) -> Cell:
        """Unless it is ``told`` the corruption, the method has the ``default`` of each ``by_corruption``."""
        condition = condition if isinstance(condition, Condition) else Condition.read(condition)
        dataset, settings = self._dataset(condition)
        of_method = [o for o in self.overrides if o.lstrip("+~").startswith("method.")]
        others = [o for o in self.overrides if o not in of_method]
        data = self._compose({"dataset": dataset, "corruption": condition.corruption}, settings, others)
        parts = {**data, **values, "output": self.settings["output"]}
        parts["method"] = self._compose({"method": method}, {}, of_method)["method"] | dict([varied] if varied else [])
        with plain_errors(self.overrides):
            config = interpolated(parts)
            if not told:
                config["method"] = interpolated({**parts, "corruption": UNTOLD, "level": 0.0})["method"]
            return Cell.checked(str(method), dataset, condition.corruption, config, self.builds)

    def _dataset(self, condition: Condition) -> tuple[str, Mapping[str, Any]]:
        names = condition.datasets
        if self.settings["quick"] and names == ("photographs",):
            return names[0], {**condition.settings, "dataset.source": "synthetic"}
        if self.settings["quick"] and names != ("synthetic",):
            others = {key: value for key, value in condition.settings.items() if "dataset." not in key}
            return "synthetic", QUICK_FACES | QUICK_LIKENESS.get(names[0], {}) | others
        name = names[0] if len(names) == 1 else next((name for name in names if _is_present(name)), names[0])
        return name, condition.settings

    def _compose(self, choices: Mapping[str, str], settings: Mapping[str, Any], typed: list[str]) -> Config:
        """The experiment's own choices among shipped files need no Hydra, which takes a tenth of a second."""
        if not typed and self.config_dir is None:
            nodes = {group: dict(shipped_node(group, str(name)) or {}) for group, name in choices.items()}
            paths = [(*key.partition(".")[::2], value) for key, value in settings.items()]
            if all(nodes.values()) and all(key in nodes.get(group, ()) for group, key, _ in paths):
                for group, key, value in paths:
                    nodes[group][key] = value
                return self._by_hydra() | nodes
        return self._by_hydra(*(f"{group}={name}" for group, name in choices.items()), *as_overrides(settings), *typed)

    def _by_hydra(self, *overrides: str) -> Config:
        if overrides not in self._composed:
            self._composed[overrides] = OmegaConf.to_container(compose("config", overrides, self.config_dir))
        return self._composed[overrides]

    def _thin(self, values: list[Any]) -> list[Any]:
        if not self.settings["quick"] or len(values) <= QUICK_POINTS:
            return values
        return [values[0], values[(len(values) - 1) // 2], values[-2]]


def _is_present(dataset: str) -> bool:
    try:
        locate(dataset)
    except MissingDataError:
        return False
    return True
