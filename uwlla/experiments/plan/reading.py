"""Read an experiment's YAML file, and refuse any slip in it before a cell runs."""

import math
from importlib import resources
from pathlib import Path
from typing import Any, cast

from omegaconf import OmegaConf

from uwlla.checks import check_choice, check_count, check_keys
from uwlla.config.choices import CONFIG_MODULE, options
from uwlla.config.settings import GROUPS, Config, misnamed_yaml, plain_errors, refuse_unread, resolved, typed_value
from uwlla.corruptions import check_level
from uwlla.errors import InputError
from uwlla.experiments.plan.conditions import Spec, as_list, full_key
from uwlla.experiments.plan.kinds import KINDS
from uwlla.experiments.plan.look import check_look
from uwlla.experiments.plan.published import PAPER, SOURCES

MOST_CELLS = 20_000
MOST_SEEDS = 1_000
CONDITION_KEYS = ("label", "dataset", "corruption", "levels", "settings", "limit")
CONDITION_FLAGS = ("in_paper", "optional", "with_interval")
FLAGS = ("tuned", "takes_extra_methods", "methods_as_rows", "show_failures", "time_row", "differences")


def user_experiments(config_dir: Path | None) -> dict[str, Path]:
    return {path.stem: path for path in (sorted(config_dir.glob("experiment/[!.]*.yaml")) if config_dir else [])}


def file_of(name: str, config_dir: Path | None) -> Any:
    shipped = {
        option: resources.files(CONFIG_MODULE) / "experiment" / f"{option}.yaml" for option in options("experiment")
    }
    files: dict[str, Any] = {**shipped, **user_experiments(config_dir)}
    if name not in files and (fix := misnamed_yaml(config_dir, "experiment", name)):
        raise InputError(fix)
    check_choice("experiment", name, files)
    return files[name]


def read_spec(name: str, config_dir: Path | None) -> Spec:
    file = file_of(name, config_dir)
    node = OmegaConf.create(file.read_text(encoding="utf-8-sig"))
    try:
        with plain_errors([]):
            refuse_unread(cast(Config, OmegaConf.to_container(node)), Spec.__annotations__)
            spec = checked_spec(resolved(node))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    spec.setdefault("takes_extra_methods", name in user_experiments(config_dir) or "methods" not in spec)
    return spec


def checked_spec(written: Config) -> Spec:
    spec = {key: value for key, value in written.items() if value is not None}
    spec |= {key: as_list(spec[key]) for key in ("methods", "seeds", "notes") if key in spec}
    for check in (_check_conditions, _check_values, _check_report, _check_vary):
        check(spec)
    if "notes" in spec:
        spec["notes"] = [str(note) for note in spec["notes"] if note not in (None, "")]
    return cast(Spec, spec)


def check_seeds(seeds: list[Any]) -> None:
    if len(seeds) > MOST_SEEDS:
        raise InputError(f"seeds has {len(seeds):,} values, and the limit is {MOST_SEEDS:,}: list fewer")
    for seed in seeds:
        check_count("seeds", seed, least=0)


def check_cell_count(*factors: int) -> None:
    if (count := math.prod(factors)) > MOST_CELLS:
        raise InputError(f"it has {count:,} cells, and the limit is {MOST_CELLS:,}: shorten vary, levels or seeds")


def _check_conditions(spec: Config) -> None:
    conditions = spec.get("conditions") or []
    if not isinstance(conditions, list) or not all(isinstance(condition, dict) for condition in conditions):
        raise InputError("conditions is no list of settings: write a line `- {label: …, dataset: …, corruption: …}`")
    for key in ("title", "report", "conditions"):
        if not spec.get(key):
            raise InputError(f"it lacks a {key}: add it, as in table1.yaml")
    for condition in conditions:
        _check_condition(condition)


def _check_condition(condition: Config) -> None:
    check_keys("in a condition, ", list(map(str, condition)), [*CONDITION_KEYS, *CONDITION_FLAGS])
    for key in ("label", "dataset", "corruption"):
        if condition.get(key) in (None, []):
            raise InputError(f"it lacks a {key}: add it, as in table1.yaml")
    _check_names("dataset", as_list(condition["dataset"]))
    _check_names("corruption", [condition["corruption"]])
    if not as_list(condition.get("levels", 0)):
        raise InputError("a condition's levels are empty: write [0.3], for example")
    for level in as_list(condition.get("levels")):
        check_level(level)
    if condition.get("limit") is not None:
        check_count("a condition's limit", condition["limit"])
    _check_flags(condition, CONDITION_FLAGS)
    if isinstance(words := condition.get("settings"), str) and all("=" in word for word in words.split()):
        # As uwlla-tune prints them.
        condition["settings"] = {word.partition("=")[0]: typed_value(word) for word in words.split()}
    settings = condition.get("settings", {})
    if not isinstance(settings, dict):
        raise InputError("a condition's settings are no mapping: write {dataset.size: [32, 28]}, for example")
    for key in settings:
        if not str(key).lstrip("+~").startswith(tuple(f"{group}." for group in GROUPS)):
            raise InputError(f"a condition's settings cannot hold {key}: they start with {'., '.join(GROUPS)}.")


def _check_names(key: str, names: list[Any]) -> None:
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"{key} holds {name}, which is no name of a YAML file: write the name, in quotes if need be"
            )


def _check_flags(node: Config, keys: tuple[str, ...]) -> None:
    for key in keys:
        check_choice(key, node.get(key, False), [True, False])


def _check_values(spec: Config) -> None:
    _check_flags(spec, FLAGS)
    _check_names("methods", spec.get("methods", []))
    _check_names("report", [spec["report"]])
    check_seeds(spec.get("seeds", []))
    for key in ("methods", "seeds"):
        if spec.get(key) == []:
            raise InputError(f"{key} is empty: list some, or leave it out")
    if "limit" in spec:
        check_count("limit", spec["limit"])
    check_choice("subjects", spec.get("subjects", "all"), ["all", "development", "test"])
    check_choice("spread", spec.get("spread", "interval"), ["interval", "std", "none"])
    check_count("probe", spec.get("probe", 0), least=0)
    check_look(spec.get("figure", {}), spec.get("methods"))
    check_choice("published", spec.get("published", PAPER), [*SOURCES, True, False])
    probes = spec.get("tuning_probes", {})
    if not isinstance(probes, dict):
        raise InputError("tuning_probes is no mapping: write {exyaleb: 60}, for example")
    for count in probes.values():
        check_count("tuning_probes", count)


def _check_report(spec: Config) -> None:
    report = spec["report"]
    check_choice("report", report, list(KINDS))
    if "reference" in spec and "methods" in spec:
        check_choice("reference", spec["reference"], spec["methods"])
    for key in spec:
        readers = [name for name, kind in KINDS.items() if key in kind.reads]
        if readers and report not in readers:
            raise InputError(f"report: {report} does not read {key}: leave it out, or choose {' or '.join(readers)}")
    if "figure" in spec and not KINDS[report].has_figure:
        raise InputError(f"report: {report} draws no figure: leave figure out, or choose curves")
    if "tuning_probes" in spec and not (spec.get("tuned") or KINDS[report].is_tuned):
        raise InputError("tuning_probes is read only with tuned: true: add that, or leave it out")
    if spec.get("tuned") and spec.get("subjects", "test") != "test":
        raise InputError("tuned: true reports the test subjects: leave subjects out")


def _check_vary(spec: Config) -> None:
    vary = spec.get("vary", {})
    if not isinstance(vary, dict) or not all(
        isinstance(key, str) and isinstance(vary[key], list) and vary[key] for key in vary
    ):
        raise InputError("vary needs a list of values for each key, as in `dataset.train_per_class: [2, 4]`")
    least, most = KINDS[spec["report"]].varies
    if not least <= len(vary) <= most:
        bound = f"at least {least}" if len(vary) < least else f"at most {most}"
        raise InputError(
            f"report: {spec['report']} varies {bound} keys, and vary has {len(vary)}: change one of the two"
        )
    if "method" in vary:
        raise InputError("vary cannot hold method: list them under methods")
    keys = list(map(full_key, vary))
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"vary has {key} twice, in two spellings: keep one")
        if other := _also_set(key, spec):
            raise InputError(f"vary has {key}, and {other} sets it too: keep one of the two")


def _also_set(key: str, spec: Config) -> str | None:
    if plain := {"seed": "seeds", "limit": "limit", "subjects": "subjects"}.get(key):
        return plain if plain in spec else None
    for condition in spec["conditions"]:
        if key == "level" and "levels" in condition:
            return f"levels under {condition['label']!r}"
        if key in condition.get("settings", {}):
            return f"settings under {condition['label']!r}"
    return None
