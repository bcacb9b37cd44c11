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
from uwlla.experiments.store import UNCHECKED, Store, cell_of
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
    stale = [finding.experiment for finding in findings if UNCHECKED not in finding.reason]
    lines = [f"To renew just these cells: make {' '.join(dict.fromkeys(stale))} ARGS=stored=true"] if stale else []
    if len(stale) < len(findings):
        lines.append(f"{len(findings) - len(stale)} cells were not checked: run `pip install '.[photos]'` first.")
    return " ".join(lines)


def stale_cells(store: Store, cells: Sequence[Cell]) -> dict[str, str]:
    """As ``Store.stale``, but a cell that has passed with this very source is not replayed again."""
    digest = _digest(store)
    is_shipped = SEAL.is_file() and SEAL.read_text().strip() == digest
    passed = set(store.golden_of) if is_shipped else _passed(digest)
    stale = store.stale(cell for cell in cells if cell.settings_key not in passed)
    if fresh := ({cell.settings_key for cell in cells} & store.golden_of.keys()) - passed - stale.keys():
        _note(digest, passed | fresh)
    return stale


def seal(store: Store, ships: bool) -> None:
    """Note that the whole check has passed: in the user's cache, and if it ``ships`` for all who get this package."""
    if ships:
        write_atomically(SEAL, _digest(store) + "\n")
    _note(_digest(store), set(store.golden_of))


def _passed(digest: str) -> set[str]:
    try:
        return set((cache_folder() / "seals" / digest).read_text().split())
    except (OSError, ValueError):
        return set()


def _note(digest: str, passed: set[str]) -> None:
    with suppress(OSError):
        write_atomically(cache_folder() / "seals" / digest, "\n".join(sorted(passed)))


def _digest(store: Store) -> str:
    """Of every file of the package, in whichever folder it installs from."""
    files = {}
    for package in ("uwlla", "uwlla.baselines", "uwlla.conf"):
        root = Path(str(resources.files(package)))
        for path in root.rglob("*"):
            if path.suffix in (".py", ".pyi", ".yaml", ".csv", ".json", ".png"):
                files[".".join([package, *path.relative_to(root).parts])] = path.read_bytes().replace(b"\r\n", b"\n")
    return hashlib.sha256(repr([sorted(files.items()), sorted(store.golden)]).encode()).hexdigest()[:32]
