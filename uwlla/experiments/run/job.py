"""The cell that Hydra has composed for `uwlla`, and its result in words."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from uwlla.config.settings import GROUPS, Config, plain_errors, refuse_unread, resolved, top_level_keys
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.labels import dataset_label, method_label
from uwlla.experiments.records import Record, correct_in, read_record, record_path
from uwlla.experiments.run.execution import run_cell
from uwlla.experiments.run.launchers import Launcher
from uwlla.experiments.run.sweep import run_missing
from uwlla.experiments.statistics import subject_interval
from uwlla.utils.messages import log_line
from uwlla.utils.paths import user_path
from uwlla.utils.progress import progress, ticking

SHOWN_ELSEWHERE = (*GROUPS, "level", "seed", "subjects", "output")


def summary(cell: Cell, record: Record, overrides: Sequence[str] = ()) -> str:
    level = f" {100 * record['level']:g}%" if record["level"] else ""
    low, high = subject_interval(correct_in(record), record["labels"])
    correct = round(record["accuracy"] * record["n_test"] / 100)
    whose = "" if cell.subjects == "all" else f" of the {cell.subjects} subjects"
    lines = [
        f"{method_label(cell, spelled_out=True)} on {dataset_label(cell)}, "
        f"{cell.corruption}{level}, seed {record['seed']}",
        f"  data       {cell.facts.description}",
        f"  accuracy   {record['accuracy']:.2f}%  (95% interval {low:.1f} to {high:.1f}; "
        f"{correct} of {record['n_test']} probes{whose})",
    ]
    if settings := [word.removeprefix("++") for word in overrides if word.partition("=")[0] not in SHOWN_ELSEWHERE]:
        lines.insert(1, f"  settings   {' '.join(settings)}")
    if faceless := record["predictions"].count(None):
        lines.append(f"  no face    in {faceless} of these probes, or no answer; they count as wrong")
    if changed := cell.changed_settings:
        lines.append(f"  changed    {', '.join(changed)}: these are not the method's published settings")
    if record["published"] is not None:
        lines.append(f"  published  {record['published']:.2f}%" + ("  (on all probes)" if cell.config["limit"] else ""))
    lines.append(f"  time       {record['seconds_per_probe']:.3g} s a probe")
    lines.append(f"  record     {record_path(cell)}")
    return "\n".join(lines)


def _from_start(config: Config, start: Path) -> Config:
    """With hydra.job.chdir=true a job has a folder of its own. Paths still count from where the command was given."""

    def absolute(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: value if key in ("_target_", "meta") else absolute(value) for key, value in node.items()}
        if isinstance(node, list):
            return list(map(absolute, node))
        is_place = isinstance(node, str) and re.search(r"\w", node) and os.path.exists(start / node)
        return str(start / node) if is_place else node

    for name, default in (("UWLLA_DATA", "data"), ("UWLLA_MODELS", ""), ("UWLLA_CACHE", "")):
        if place := os.environ.get(name) or default:
            os.environ[name] = str(start / user_path(place))
    dataset = dict(config["dataset"])
    if dataset.get("path") or dataset.get("train"):
        dataset["path"] = str(start / user_path(dataset.get("path") or "."))
    dataset |= {key: absolute(dataset[key]) for key in ("label_file", "split_file") if key in dataset}
    words = {key: value for key, value in config["corruption"].items() if key in ("kind", "disguise")}
    corruption = absolute(config["corruption"]) | words
    places = {"dataset": dataset, "corruption": corruption, "output": str(start / user_path(config["output"]))}
    return config | places | {"method": absolute(config["method"])}


def cell_of_job(config: DictConfig, choices: Mapping[str, str], words: Sequence[str], start: Path) -> Cell:
    """``words`` are those that composed it, and ``start`` is where the command was given."""
    with plain_errors(words):
        refuse_unread(cast(Config, OmegaConf.to_container(config)), [*GROUPS, *top_level_keys("config")])
        with open_dict(config):
            # Data sets refer to it, and a user's own corruption need not name it.
            config.corruption.setdefault("disguise", None)
        settings = resolved(config)
        method, dataset, corruption = (choices[group] for group in GROUPS)
        cell = Cell.checked(
            method, dataset, corruption, settings if start == Path.cwd() else _from_start(settings, start)
        )
    if config.level and not cell.config["level"] and any(word.startswith("level=") for word in words):
        log_line("warning", f"corruption={corruption} has no level, so level={config.level} is ignored")
    return cell


def print_result(cell: Cell, record: Record, words: Sequence[str]) -> None:
    print(summary(cell, record, words), flush=True)
    if "warning" in record:
        log_line("warning", f"method={cell.method}: {record['warning']}")


def run_job(config: DictConfig) -> float:
    """For a single run, and for a sweeper such as Optuna's, which optimises the accuracy that this returns."""
    run = HydraConfig.get()
    words = list(run.overrides.task)
    cell = cell_of_job(config, run.runtime.choices, words, Path(run.runtime.cwd))
    if run.mode == RunMode.MULTIRUN:
        for failure in run_missing([cell], user_path(cell.config["output"]), Launcher("basic", 1)).values():
            raise InputError(f"{' '.join(words)}: {failure.reason}")
        record = read_record(record_path(cell))
    else:
        total = len(cell.problem().probes)
        with progress(None, cell.method, total=total, unit="probe") as bar, ticking(bar, lambda: cell.method):
            record = run_cell(cell, None, bar.update)
    print_result(cell, record, words)
    return record["accuracy"]
