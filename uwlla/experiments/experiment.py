"""An experiment YAML, expanded into its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from uwlla.checks import check_choice, check_count
from uwlla.datasets.catalog import locate
from uwlla.errors import InputError, MissingDataError
from uwlla.experiments.cell import Cell
from uwlla.experiments.settings import CONFIG_MODULE, Config, compose, options, plain_errors, resolved

PAPER_METHODS = ["rrc_l1", "rrc_l2", "hq_a", "hq_m", "flr_irnnls", "irgsc", "nmr", "lum", "uwlla"]
DEFAULT_METHODS = [*PAPER_METHODS, "spatial_mixture"]
# How synthetic faces stand in for each data set in the quick form.
QUICK_FACES = [
    "dataset=synthetic",
    "dataset.n_classes=12",
    "dataset.test_per_class=3",
    "dataset.size=[32,28]",
]
QUICK_LIKENESS = {
    "ar": ["dataset.train_per_class=2"],
    "lfwa": ["dataset.train_per_class=5", "dataset.jitter=1"],
}
QUICK_POINTS = 3


@dataclass(frozen=True)
class Entry:
    """A cell and its place in an experiment."""

    condition: str
    cell: Cell
    varied: tuple[str, Any] | None = None


@dataclass
class Experiment:
    name: str
    spec: Config
    entries: list[Entry] = field(default_factory=list)


class Planner:
    """Expands experiments under the settings of paper.yaml and the user's overrides of cell settings."""

    def __init__(self, settings: Config, overrides: Sequence[str], config_dir: Path | None) -> None:
        self.settings, self.overrides, self.config_dir = settings, list(overrides), config_dir
        self._composed: dict[tuple[str, ...], DictConfig] = {}

    def experiment(self, name: str) -> Experiment:
        experiment = Experiment(name, self._read(name))
        spec, settings = experiment.spec, self.settings
        methods = _as_list(settings["methods"]) or spec.get("methods", DEFAULT_METHODS)
        if "vary" in spec:
            methods = spec["methods"]
        elif "methods" not in spec or spec.get("takes_extra_methods"):
            methods = list(dict.fromkeys([*methods, *_as_list(settings["extra_methods"])]))
        seeds = _as_list(settings["seeds"]) or ([0] if settings["quick"] else spec.get("seeds", [0]))
        if settings["limit"] is not None:
            check_count("limit", settings["limit"])
        limit = min(filter(None, [settings["limit"], spec.get("limit")]), default=None)
        variations: list[Any] = [
            (key, value) for key, values in spec.get("vary", {}).items() for value in self._thin(values)
        ]
        for condition in spec["conditions"]:
            for level in self._thin(condition.get("levels", [0])):
                for seed in dict.fromkeys(seeds):
                    for method in methods:
                        for varied in variations or [None]:
                            cell = self.cell(method, condition, {"level": level, "seed": seed, "limit": limit}, varied)
                            experiment.entries.append(Entry(str(condition["label"]), cell, varied))
        return experiment

    def cell(self, method: str, condition: Config, values: Config, varied: tuple[str, Any] | None = None) -> Cell:
        dataset, choices = self._dataset(condition)
        of_method = [o for o in self.overrides if o.lstrip("+~").startswith("method.")]
        others = [o for o in self.overrides if o not in of_method]
        config = self._compose(*choices, f"corruption={condition['corruption']}", *others)
        parts = {**OmegaConf.to_container(config), **values, "output": self.settings["output"]}  # type: ignore[dict-item]
        parts["method"] = OmegaConf.to_container(self._compose(f"method={method}", *of_method).method)
        if varied is not None:
            parts["method"][varied[0]] = varied[1]
        with plain_errors(self.overrides):
            return Cell.checked(str(method), dataset, condition["corruption"], resolved(OmegaConf.create(parts)))

    def _dataset(self, condition: Config) -> tuple[str, list[str]]:
        names = _as_list(condition["dataset"])
        if self.settings["quick"] and names != ["synthetic"]:
            return "synthetic", [*QUICK_FACES, *QUICK_LIKENESS.get(names[0], [])]
        name = names[0] if len(names) == 1 else next((name for name in names if _is_present(name)), names[0])
        session = [f"dataset.session={condition['session']}"] if "session" in condition else []
        return name, [f"dataset={name}", *session, *condition.get("overrides", [])]

    def _compose(self, *overrides: str) -> DictConfig:
        if overrides not in self._composed:
            self._composed[overrides] = compose("config", overrides, self.config_dir)
        return self._composed[overrides]

    def _thin(self, values: list[Any]) -> list[Any]:
        if not self.settings["quick"] or len(values) <= QUICK_POINTS:
            return values
        return [values[0], values[(len(values) - 1) // 2], values[-2]]

    def _read(self, name: str) -> Config:
        own = sorted(self.config_dir.glob("experiment/*.yaml")) if self.config_dir else []
        files: dict[str, Any] = {
            o: resources.files(CONFIG_MODULE) / "experiment" / f"{o}.yaml" for o in options("experiment")
        }
        files |= {path.stem: path for path in own}
        check_choice("experiment", name, files)
        spec = resolved(OmegaConf.create(files[name].read_text(encoding="utf-8")))
        missing = [key for key in ("title", "report", "conditions") if key not in spec]
        missing += [k for c in spec.get("conditions", []) for k in ("label", "dataset", "corruption") if k not in c]
        if missing:
            raise InputError(f"{files[name]} lacks a {missing[0]}: add it, as in table1.yaml")
        check_choice(f"{files[name]}: report", spec["report"], ["table", "curves", "sensitivity", "convergence"])
        return spec


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _is_present(dataset: str) -> bool:
    try:
        locate(dataset)
    except MissingDataError:
        return False
    return True
