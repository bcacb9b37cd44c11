"""Whether the shipped store still describes this code and its YAML files."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.choices import in_reading_order
from uwlla.experiments.plan.experiment import Experiment, Planner
from uwlla.experiments.plan.leaderboard import collect_trials, plan
from uwlla.experiments.plan.settings import compose, resolved
from uwlla.experiments.store import Store, cell_of
from uwlla.files.cache import cache_folder
from uwlla.files.writing import write_atomically

SEAL = Path(str(resources.files("uwlla.assets"))) / "seal.txt"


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


def check(store: Store, experiments: Sequence[Experiment], trusts_seal: bool = False) -> list[Finding]:
    """The cells that are stale, missing or no longer wanted."""
    cells = [cell for experiment in experiments for cell in experiment.cells]
    stale, findings = stale_cells(store, cells) if trusts_seal else store.stale(cells), []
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
    return f"To renew just these cells: make {' '.join(dict.fromkeys(f.experiment for f in findings))} ARGS=stored=true"


def stale_cells(store: Store, cells: Sequence[Cell]) -> dict[str, str]:
    """As ``Store.stale``, but with no replay if this very source has already passed with these witnesses."""
    digest = _digest(store)
    is_sealed = (SEAL.is_file() and SEAL.read_text().strip() == digest) or (cache_folder() / "seals" / digest).exists()
    return store.stale(cell for cell in cells if not (is_sealed and cell.settings_key in store.vouchers))


def seal(store: Store, ships: bool) -> None:
    """Note that the whole check has passed: in the user's cache, or in the package for all who install it."""
    if ships:
        write_atomically(SEAL, _digest(store) + "\n")
    with suppress(OSError):
        write_atomically(cache_folder() / "seals" / _digest(store), "")


def _digest(store: Store) -> str:
    """Of every file of the package, in whichever folder it installs from."""
    files = {}
    for package in ("uwlla", "uwlla.baselines", "uwlla.conf"):
        root = Path(str(resources.files(package)))
        for path in root.rglob("*"):
            if path.suffix in (".py", ".pyi", ".yaml", ".csv", ".json", ".png"):
                files[".".join([package, *path.relative_to(root).parts])] = path.read_bytes().replace(b"\r\n", b"\n")
    return hashlib.sha256(repr([sorted(files.items()), sorted(store.witnesses)]).encode()).hexdigest()[:32]
