"""What an experiment's YAML holds: its conditions, and how it is run and reported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any, TypedDict, cast

from omegaconf import OmegaConf

from uwlla.checks import check_choice
from uwlla.errors import InputError
from uwlla.experiments.plan.settings import CONFIG_MODULE, Config, misnamed_yaml, options, resolved

REPORTS = ["table", "curves", "sensitivity", "convergence", "leaderboard", "candidates", "photographs"]
RENAMED = {"whole_photographs": "photographs"}


class Spec(TypedDict, total=False):
    title: str
    report: str
    conditions: list[Config]
    methods: list[str]
    takes_extra_methods: bool
    seeds: list[int]
    limit: int
    subjects: str
    vary: dict[str, list[Any]]
    """Settings of the method that change, one at a time."""
    tuning_probes: dict[str, int]
    """By data set: development probes for each condition of a trial."""
    notes: list[str]
    methods_as_rows: bool
    show_failures: bool
    time_row: bool


@dataclass(frozen=True)
class Condition:
    datasets: tuple[str, ...]
    """The first that is present is used."""
    corruption: str
    label: str = ""
    levels: tuple[float, ...] = (0.0,)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Other keys of the cell, such as "dataset.subset"."""
    in_paper: bool = True

    @classmethod
    def read(cls, node: Mapping[str, Any]) -> "Condition":
        """``session: 1`` and ``overrides: [key=value]`` are other ways to write ``settings``."""
        settings = {"dataset.session": node["session"]} if "session" in node else {}
        for override in node.get("overrides", []):
            key, _, value = override.partition("=")
            settings[key] = cast(Config, OmegaConf.to_container(OmegaConf.from_dotlist([f"value={value}"])))["value"]
        return cls(
            tuple(as_list(node["dataset"])),
            node["corruption"],
            str(node.get("label", "")),
            tuple(as_list(node.get("levels", 0))),
            settings | node.get("settings", {}),
            node.get("in_paper", True),
        )


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def read_spec(name: str, config_dir: Path | None) -> Spec:
    files: dict[str, Any] = {
        o: resources.files(CONFIG_MODULE) / "experiment" / f"{o}.yaml" for o in options("experiment")
    }
    files |= {path.stem: path for path in (sorted(config_dir.glob("experiment/*.yaml")) if config_dir else [])}
    if name not in files and (mend := misnamed_yaml(config_dir, "experiment", name)):
        raise InputError(mend)
    check_choice("experiment", name, files)
    spec = resolved(OmegaConf.create(files[name].read_text(encoding="utf-8-sig")))
    missing = [key for key in ("title", "report", "conditions") if not spec.get(key)]
    missing += [k for c in spec.get("conditions") or [] for k in ("label", "dataset", "corruption") if k not in c]
    if missing:
        raise InputError(f"{files[name]} lacks a {missing[0]}: add it, as in table1.yaml")
    check_choice(f"{files[name]}: report", spec["report"], REPORTS)
    return cast(Spec, spec)
