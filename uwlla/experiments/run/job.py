"""One job of `uwlla`: run the cell that Hydra composed, and print its result."""

import os
import re
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from uwlla.config.settings import GROUPS, Config, own_keys, plain_errors, refuse_unread, resolved
from uwlla.errors import FailedSweep, InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.labels import dataset_label, method_label
from uwlla.experiments.records import Record, correct_in, finished_record, record_path
from uwlla.experiments.run.execution import run_cell
from uwlla.experiments.run.worker import reason_of
from uwlla.experiments.statistics import subject_interval
from uwlla.utils.messages import complain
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


def run_and_print(config: DictConfig) -> float:
    run = HydraConfig.get()
    is_sweep = run.mode == RunMode.MULTIRUN
    method, dataset, corruption = (run.runtime.choices[group] for group in GROUPS)
    refuse_unread(cast(Config, OmegaConf.to_container(config)), [*GROUPS, *own_keys("config")])
    with open_dict(config):
        # Data sets refer to it, and a user's own corruption need not name it.
        config.corruption.setdefault("disguise", None)
    settings, start = resolved(config), Path(run.runtime.cwd)
    cell = Cell.checked(method, dataset, corruption, settings if start == Path.cwd() else _from_start(settings, start))
    if config.level and not cell.config["level"] and any(o.startswith("level=") for o in run.overrides.task):
        complain("warning", f"corruption={corruption} has no level, so level={config.level} is ignored")
    record = finished_record(cell) if is_sweep else None
    if record is None:
        # Other launchers run several cells at once.
        is_alone = not is_sweep or run.runtime.choices["hydra/launcher"] == "basic"
        total = len(cell.problem().probes)
        name = cell.name if is_sweep else method
        with progress(None, name, total=total, unit="probe", disable=not is_alone) as bar, ticking(bar, lambda: name):
            record = run_cell(cell, None if is_alone else 1, bar.update)
    print(summary(cell, record, run.overrides.task), flush=True)
    return record["accuracy"]


def run_job(config: DictConfig) -> float:
    """Returns the accuracy, which is what a sweeper such as Optuna's optimises."""
    try:
        with plain_errors(HydraConfig.get().overrides.task):
            return run_and_print(config)
    except Exception as error:
        is_sweep, is_input = HydraConfig.get().mode == RunMode.MULTIRUN, isinstance(error, InputError)
        if is_sweep:
            # Hydra finishes a multirun and then raises only the first error, so each is shown as it comes.
            frame = traceback.extract_tb(error.__traceback__)[-1]
            where = "" if is_input else f" (in {frame.filename}, line {frame.lineno})"
            complain("failed", f"{' '.join(HydraConfig.get().overrides.task)}: {reason_of(error)}{where}")
            raise FailedSweep(2 if is_input else 1) from None
        if not is_input:
            raise
        # Hydra would add a line of its own to any other exception.
        complain("error", error)
        sys.exit(2)
