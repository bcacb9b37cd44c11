"""Whether the shipped store still describes this code and its YAML files."""

from collections.abc import Sequence
from dataclasses import dataclass

from uwlla.config.choices import in_reading_order
from uwlla.config.settings import compose, resolved
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.experiment import Experiment, Planner
from uwlla.experiments.plan.leaderboard import collect_trials, plan
from uwlla.experiments.store.shipped import UNCHECKED, Store, cell_of


@dataclass(frozen=True)
class Finding:
    experiment: str
    cell: Cell
    reason: str


def stored_experiments(store: Store) -> list[Experiment]:
    """Every shipped experiment as its YAML file now gives it, with the leaderboard's choices from the stored trials."""
    planner = Planner(resolved(compose("paper", [])), [], None, builds=False)
    experiments = [plan(planner, name) for name in in_reading_order()]
    for experiment in experiments:
        collect_trials(planner, experiment, store.find)
    return experiments


def check(store: Store, experiments: Sequence[Experiment]) -> list[Finding]:
    """The cells that are stale, missing or no longer wanted."""
    cells = [cell for experiment in experiments for cell in experiment.cells]
    stale = store.stale(cells)
    findings = []
    for experiment in experiments:
        planned = {cell.settings_key: cell for cell in experiment.cells}
        for key, cell in planned.items():
            if key in stale or key not in store.records:
                reason = stale.get(key, f"no record of method={cell.method} has the settings that conf/ now gives")
                findings.append(Finding(experiment.name, cell, reason))
        if planned.keys() <= store.records.keys():
            unwanted = [
                cell_of(store.records[k]) for k in store.experiments.get(experiment.name, []) if k not in planned
            ]
            findings += [Finding(experiment.name, cell, "conf/ no longer asks for them") for cell in unwanted]
    return findings


def advice(findings: Sequence[Finding]) -> str:
    stale = [finding.experiment for finding in findings if UNCHECKED not in finding.reason]
    lines = [f"To renew just these cells: {renewing(stale)} ARGS=stored=true"] if stale else []
    if len(stale) < len(findings):
        lines.append(f"{len(findings) - len(stale)} cells were not checked: run `pip install '.[photos]'` first.")
    return " ".join(lines)


def renewing(experiments: Sequence[str]) -> str:
    return " ".join(["make", *(f"renew-{name}" for name in dict.fromkeys(experiments))])
