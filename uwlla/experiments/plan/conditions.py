"""What an experiment's YAML holds: its conditions, and how it is run and reported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any, TypedDict, cast

from omegaconf import OmegaConf

from uwlla.checks import check_choice, check_keys
from uwlla.config.choices import CONFIG_MODULE, options
from uwlla.config.settings import GROUPS, Config, misnamed_yaml, plain_errors, refuse_unread, resolved
from uwlla.errors import InputError
from uwlla.experiments.plan.published import PAPER, SOURCES

# Each kind of report, with the least and the most keys that it can vary.
ANY = 99
VARIES = {
    "table": (0, ANY),
    "curves": (0, 2),
    "grid": (2, 2),
    "ranks": (0, ANY),
    "sensitivity": (1, ANY),
    "convergence": (1, 1),
    "leaderboard": (0, 0),
    "candidates": (0, 0),
    "photographs": (0, 0),
}
REPORTS = list(VARIES)
# These study the constants of their own methods, and change one key at a time.
ONE_AT_A_TIME = ("sensitivity", "convergence")
# Keys that only some reports read.
READ_BY = {
    "tuning_probes": ["leaderboard"],
    "reference": ["table", "curves", "grid", "ranks"],
    "spread": ["table", "curves", "grid", "ranks", "sensitivity", "convergence"],
    "time_row": ["table", "curves", "grid"],
    "methods_as_rows": ["table", "curves", "grid"],
}
CONDITION_KEYS = [
    *("label", "dataset", "corruption", "levels", "settings", "limit"),
    *("in_paper", "optional", "with_interval"),
]
CELL_KEYS = ("level", "seed", "limit", "subjects")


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
    """The values of each key of a cell that changes. A bare name such as beta1 is the method's."""
    reference: str
    """The method of the paired tests."""
    spread: str
    """It is "interval", or "std" for the standard deviation over the seeds."""
    published: str
    """The file of assets/ that holds the published cells, if they are not the paper's."""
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
    limit: int | None = None

    @classmethod
    def read(cls, node: Mapping[str, Any]) -> "Condition":
        return cls(
            tuple(as_list(node["dataset"])),
            node["corruption"],
            str(node.get("label", "")),
            tuple(as_list(node.get("levels", 0))),
            node.get("settings", {}),
            node.get("in_paper", True),
            node.get("limit"),
        )


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def full_key(key: str) -> str:
    """Of a key under ``vary``."""
    return key if key.partition(".")[0] in (*GROUPS, *CELL_KEYS) else f"method.{key}"


def own_experiments(config_dir: Path | None) -> dict[str, Path]:
    return {path.stem: path for path in (sorted(config_dir.glob("experiment/[!.]*.yaml")) if config_dir else [])}


def read_spec(name: str, config_dir: Path | None) -> Spec:
    files: dict[str, Any] = {
        o: resources.files(CONFIG_MODULE) / "experiment" / f"{o}.yaml" for o in options("experiment")
    }
    files |= (own := own_experiments(config_dir))
    if name not in files and (mend := misnamed_yaml(config_dir, "experiment", name)):
        raise InputError(mend)
    check_choice("experiment", name, files)
    node = OmegaConf.create(files[name].read_text(encoding="utf-8-sig"))
    try:
        with plain_errors([]):
            refuse_unread(cast(Config, OmegaConf.to_container(node)), Spec.__annotations__)
            spec = {key: value for key, value in resolved(node).items() if value is not None}
        _check_conditions(spec)
        _check_report(spec)
    except InputError as error:
        raise InputError(f"{files[name]}: {error}") from None
    lists = {key: as_list(spec[key]) for key in ("methods", "seeds", "notes") if key in spec}
    return cast(Spec, {"takes_extra_methods": name in own or "methods" not in spec} | spec | lists)


def _check_conditions(spec: Config) -> None:
    conditions = spec.get("conditions") or []
    if not isinstance(conditions, list) or not all(isinstance(condition, dict) for condition in conditions):
        raise InputError("conditions is no list of settings: write a line `- {label: …, dataset: …, corruption: …}`")
    for condition in conditions:
        check_keys("in a condition, ", condition, CONDITION_KEYS)
        if not isinstance(condition.get("settings", {}), dict):
            raise InputError("a condition's settings are no mapping: write {dataset.size: [32, 28]}, for example")
        for key in condition.get("settings", {}):
            if not key.lstrip("+~").startswith(tuple(f"{group}." for group in GROUPS)):
                raise InputError(f"a condition's settings cannot hold {key}: they start with {'., '.join(GROUPS)}.")
    missing = [key for key in ("title", "report", "conditions") if not spec.get(key)]
    missing += [k for c in conditions for k in ("label", "dataset", "corruption") if k not in c]
    if missing:
        raise InputError(f"it lacks a {missing[0]}: add it, as in table1.yaml")


def _check_report(spec: Config) -> None:
    report, vary = spec["report"], spec.get("vary", {})
    check_choice("report", report, REPORTS)
    check_choice("spread", spec.get("spread", "interval"), ["interval", "std"])
    check_choice("published", spec.get("published", PAPER), SOURCES)
    if "reference" in spec and "methods" in spec:
        check_choice("reference", spec["reference"], as_list(spec["methods"]))
    for key in [key for key, reports in READ_BY.items() if key in spec and report not in reports]:
        raise InputError(f"report: {report} does not read {key}: leave it out, or choose {' or '.join(READ_BY[key])}")
    if not isinstance(vary, dict) or not all(isinstance(values, list) and values for values in vary.values()):
        raise InputError("vary needs a list of values for each key, as in `dataset.train_per_class: [2, 4]`")
    least, most = VARIES[report]
    if not least <= len(vary) <= most:
        bound = f"at least {least}" if len(vary) < least else f"at most {most}"
        raise InputError(f"report: {report} varies {bound} keys, and vary has {len(vary)}: change one of the two")
    if "method" in vary:
        raise InputError("vary cannot hold method: list them under methods")
