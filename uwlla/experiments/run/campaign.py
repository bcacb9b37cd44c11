"""What one command runs: its settings, its launcher, and where it finds records."""

from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from functools import partial
from pathlib import Path

from uwlla.checks import check_choice, check_jobs, check_keys
from uwlla.config.choices import options
from uwlla.config.settings import GROUPS, compose, quote_paths, resolved, top_level_keys
from uwlla.errors import InputError, MissingDataError, MissingExtraError, warn
from uwlla.experiments.plan import leaderboard
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import Condition
from uwlla.experiments.plan.experiment import Experiment, Planner
from uwlla.experiments.plan.problem import forget_data
from uwlla.experiments.plan.reading import read_spec, user_experiments
from uwlla.experiments.plan.search import Search, Trial
from uwlla.experiments.plan.tuning import plan_search
from uwlla.experiments.provenance import is_dirty
from uwlla.experiments.records import Record, finished_record, record_path
from uwlla.experiments.run.launchers import LAUNCHERS, Launcher
from uwlla.experiments.run.sweep import run_missing
from uwlla.experiments.store.serving import StoredCells
from uwlla.experiments.store.shipped import Store
from uwlla.io.writing import ensure_folder
from uwlla.utils.messages import print_now
from uwlla.utils.paths import user_path

# A leaderboard does without these where the models are missing.
NEED_MODELS = ("network", "filtered_network", "hybrid")

LeftOut = dict[str, list[str]]
"""By the reason, the methods and conditions that cannot run here."""


class Campaign:
    """``words`` are a user's key=value settings: of paper.yaml, of the cells, and of the launcher.

    ``say`` takes the lines that tell how the run goes.
    """

    def __init__(self, words: Sequence[str], config_dir: Path | None, say: Callable[[str], object] = print_now) -> None:
        self.say = say
        of_campaign, of_cells, of_launcher = _sort_words(words)
        # Hydra would take dataset= for a choice in its group of that name, which paper.yaml does not have.
        chosen = [word for word in of_campaign if word.startswith("dataset=")]
        self.settings = settings = resolved(compose("paper", [word for word in of_campaign if word not in chosen]))
        for word in chosen:
            settings["dataset"] = word.removeprefix("dataset=")
        check_keys("", settings, top_level_keys("paper"))
        check_choice("launcher", settings["launcher"], LAUNCHERS)
        for key in ("quick", "stored", "tuned"):
            check_choice(key, settings[key], [True, False])
        check_jobs(settings["workers"])
        self.planner = Planner(settings, of_cells, config_dir)
        self.launcher = Launcher(settings["launcher"], settings["workers"], of_launcher)
        self.output = user_path(settings["output"])
        if of_launcher:
            self.launcher.settings(self.output)
        # What goes into a store must have been computed as it stands.
        self.stored = StoredCells(Store.read() if settings["stored"] else Store(), serves_subsets=not settings["store"])
        self.failures: dict[str, str] = {}
        """A line for each cell that failed, with its traceback."""
        self._described: set[str] = set()
        self._left_out = False
        forget_data()

    @property
    def is_partial(self) -> bool:
        changed = [override for override in self.planner.overrides if not override.startswith("dataset.path=")]
        keys = ("methods", "extra_methods", "dataset", "seeds", "limit")
        narrowed = any(self.settings[key] not in (None, []) for key in keys)
        replaced = user_experiments(self.planner.config_dir).keys() & options("experiment")
        return bool(
            changed or narrowed or replaced or self._left_out or self.settings["quick"] or self.settings["tuned"]
        )

    def plan(self, name: str) -> Experiment:
        """A tuned experiment gets its methods' settings from ``run_experiments``, once its trials have run."""
        left_out: LeftOut = defaultdict(list)
        try:
            return leaderboard.plan(
                self.planner, name, partial(self._can_run, left_out), partial(self._is_here, left_out)
            )
        finally:
            self._left_out |= bool(left_out)
            for reason, names in left_out.items():
                warn(f"{'; '.join(names)} {'is' if len(names) == 1 else 'are'} left out, because {reason}")

    def _can_run(self, left_out: LeftOut, method: str) -> bool:
        may_skip = not self.settings["methods"] and (self.settings["quick"] or method in NEED_MODELS)
        return not may_skip or _works(
            left_out, method, lambda: self.planner.cell(method, Condition(("synthetic",), "none"), {})
        )

    def _is_here(self, left_out: LeftOut, condition: Condition) -> bool:
        return _works(left_out, condition.label, lambda: self.planner.cell("crc", condition, {}).facts)

    def run_experiments(self, experiments: Sequence[Experiment]) -> None:
        if any(search.cells for experiment in experiments for search in experiment.searches):
            self.say("Tuning on the development subjects.")
        for experiment in experiments:
            leaderboard.collect_trials(self.planner, experiment, self.find, self._run_trials)
        ranked = [experiment for experiment in experiments if experiment.spec["report"] == "ranks"]
        self.stored.needing_ranks = {entry.cell.settings_key for one in ranked for entry in one.entries}
        cells = [entry.cell for experiment in experiments for entry in experiment.entries]
        self.run(cells)
        records = filter(None, map(self.find, cells))
        for message in dict.fromkeys(
            f"method={one['method']}: {one['warning']}" for one in records if "warning" in one
        ):
            warn(message)

    def tune(
        self,
        method: str = "uwlla",
        dataset: str | None = None,
        corruption: str | None = None,
        level: str | None = None,
        *,
        unsourced: bool = False,
    ) -> list[Search]:
        """The leaderboard's search for one method, with its scores. ``unsourced`` searches the paper's three sets."""
        spec = read_spec("leaderboard", self.planner.config_dir)
        datasets = [dataset] if dataset else ["exyaleb", "ar", "lfwa"] if unsourced else ["synthetic"]
        groups = [leaderboard.tuning_conditions(spec, name, corruption, level) for name in datasets]
        searches = [plan_search(self.planner, method, group, spec, unsourced) for group in groups]
        self.planner.refuse_unused_settings()
        if not searches[0].ranges:
            wanted = "meta.unsourced" if unsourced else "meta.ranges"
            raise InputError(
                f"method={method} has nothing to tune: add {wanted} to its YAML, as in conf/method/nmr.yaml"
            )
        leaderboard.finish_searches(self.planner, searches, self.find, self._run_trials)
        return searches

    def _run_trials(self, trials: Sequence[Trial]) -> None:
        if cells := [cell for trial in trials for cell in trial.cells]:
            self.run(cells, {cell.key for trial in trials if trial.may_fail for cell in trial.cells})

    def run(self, cells: Sequence[Cell], may_fail: Container[str] = ()) -> None:
        """``may_fail`` has the keys of the cells whose failure is an answer, and no fault."""
        for description in dict.fromkeys(f"{cell.protocol}: {cell.facts.description}" for cell in cells):
            if description not in self._described:
                self._described.add(description)
                self.say(description)
        self.stored.judge(cells)
        missing = {cell.key: cell for cell in cells if not self.stored.find(cell)}
        if self.settings["stored"]:
            self.say(f"{len({cell.key for cell in cells} - missing.keys())} cells come from the store.")
        for cell in missing.values() if self.settings["store"] else ():
            # Such a record could never be stored, so its cell runs again.
            if (record := finished_record(cell)) and is_dirty(record["commit"]):
                record_path(cell).unlink(missing_ok=True)
        failures = run_missing(list(missing.values()), ensure_folder(self.output), self.launcher, self.say)
        for key in [key for key in failures if key not in may_fail]:
            self.failures[f"{missing[key].name}: {failures[key].reason}"] = failures[key].details

    def find(self, cell: Cell) -> Record | None:
        """The stored record if it is current, and otherwise the cell's own."""
        return self.stored.find(cell) or finished_record(cell)


def _works(left_out: LeftOut, what: str, attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except (MissingDataError, MissingExtraError) as error:
        left_out[str(error)].append(what)
        return False
    return True


def _sort_words(words: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    of_campaign: list[str] = []
    of_cells: list[str] = []
    of_launcher: list[str] = []
    for word in map(quote_paths, words):
        word = word.replace("hydra/launcher=", "launcher=")
        key = word.lstrip("+~").split("=")[0]
        if key in ("method", "corruption", "level", "seed", "subjects"):
            raise InputError(
                f"{key} is set by the experiment: use methods=[...] or seeds=[...], or `uwlla` for one cell"
            )
        is_of_cells = key.startswith(tuple(f"{group}." for group in GROUPS))
        (of_launcher if key.startswith("hydra.") else of_cells if is_of_cells else of_campaign).append(word)
    return of_campaign, of_cells, of_launcher
