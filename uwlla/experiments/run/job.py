"""One job of `uwlla`: run the cell that Hydra composed, and print its result."""

import sys

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.labels import dataset_label, method_label
from uwlla.experiments.plan.settings import GROUPS, plain_errors, resolved
from uwlla.experiments.records import Record, correct_in, finished_record, record_path, run_cell
from uwlla.experiments.statistics import subject_interval
from uwlla.messages import complain
from uwlla.progress import progress


def summary(cell: Cell, record: Record) -> str:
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
    if faceless := record["predictions"].count(None):
        lines.append(f"  no face    in {faceless} of these probes, which count as wrong")
    if record["published"] is not None:
        lines.append(f"  published  {record['published']:.2f}%" + ("  (on all probes)" if cell.config["limit"] else ""))
    lines.append(f"  time       {record['seconds_per_probe']:.3g} s a probe")
    lines.append(f"  record     {record_path(cell)}")
    return "\n".join(lines)


def run_and_print(config: DictConfig) -> None:
    run = HydraConfig.get()
    is_sweep = run.mode == RunMode.MULTIRUN
    method, dataset, corruption = (run.runtime.choices[group] for group in GROUPS)
    cell = Cell.checked(method, dataset, corruption, resolved(config))
    if config.level and not cell.config["level"] and any(o.startswith("level=") for o in run.overrides.task):
        complain("warning", f"corruption={corruption} has no level, so level={config.level} is ignored")
    record = finished_record(cell) if is_sweep else None
    if record is None:
        # Other launchers run several cells at once.
        is_alone = not is_sweep or run.runtime.choices["hydra/launcher"] == "basic"
        total = len(cell.problem().probes)
        with progress(None, method, total=total, unit="probe", disable=not is_alone) as bar:
            record = run_cell(cell, None if is_alone else 1, bar.update)
    print(summary(cell, record), flush=True)


def run_job(config: DictConfig) -> None:
    try:
        with plain_errors(HydraConfig.get().overrides.task):
            run_and_print(config)
    except InputError as error:
        if HydraConfig.get().mode == RunMode.RUN:
            # Hydra would add a line of its own to any other exception.
            complain("error", error)
            sys.exit(2)
        # Hydra finishes a multirun and then raises only the first error, so each is shown as it comes.
        complain("failed", f"{' '.join(HydraConfig.get().overrides.task)}: {error}")
        raise
