"""Tune each method for each data set on the development subjects, and then test it on the others."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from uwlla.config.settings import Config, compose, resolved
from uwlla.errors import InputError, MissingDataError
from uwlla.experiments.plan.conditions import Condition, Spec
from uwlla.experiments.plan.experiment import Entry, Experiment, Planner
from uwlla.experiments.plan.kinds import KINDS
from uwlla.experiments.plan.reading import file_of, read_spec, user_experiments
from uwlla.experiments.plan.search import ScoreFinder, Search, Trial, overrides_text
from uwlla.experiments.plan.tuning import plan_search


def conditions_by_dataset(spec: Spec, replacement: str | None = None) -> dict[str, list[Condition]]:
    """``replacement`` is the command's dataset=."""
    groups = defaultdict(list)
    for condition in map(Condition.read, spec["conditions"]):
        datasets = (replacement,) if replacement else condition.datasets
        groups[datasets[0]].append(replace(condition, datasets=datasets))
    return dict(groups)


def plan(
    planner: Planner,
    name: str,
    wanted: Callable[[str], bool] = lambda method: True,
    is_here: Callable[[Condition], bool] = lambda condition: True,
) -> Experiment:
    """Any experiment, from its YAML file.

    It does without a condition that is marked ``optional``, unless that ``is_here``. All of a leaderboard's are.
    """
    spec = read_spec(name, planner.config_dir)
    kind = KINDS[spec["report"]]
    spec["conditions"] = [
        node for node in spec["conditions"] if not node.get("optional", kind.is_tuned) or is_here(Condition.read(node))
    ]
    if not spec["conditions"]:
        raise MissingDataError(f"none of the data sets of {name} was found: `uwlla-data` says where they belong")
    if planner.settings["tuned"] and "tuned" in kind.reads and not (kind.studies_own_methods and "vary" in spec):
        spec["tuned"] = True
    try:
        return plan_spec(planner, name, spec, wanted)
    except InputError as error:
        is_users = name in user_experiments(planner.config_dir)
        raise type(error)(f"{file_of(name, planner.config_dir)}: {error}" if is_users else str(error)) from None


def plan_spec(planner: Planner, name: str, spec: Spec, wanted: Callable[[str], bool]) -> Experiment:
    """One that is tuned has only the ``wanted`` methods, and their defaults until ``collect_trials``."""
    if not Experiment(name, spec).is_tuned:
        return planner.experiment(name, spec)
    methods = list(filter(wanted, planner.methods(spec)))
    experiment = planner.experiment(name, spec, methods)
    for conditions, source in _tuning_plans(planner, experiment):
        experiment.searches += [plan_search(planner, method, conditions, source) for method in methods]
    return experiment


def _tuning_plans(planner: Planner, experiment: Experiment) -> Iterator[tuple[list[Condition], Spec]]:
    """For each data set, the conditions of its search. The leaderboard's own trials may then come from the store."""
    spec = experiment.spec
    if "dataset" in spec.get("vary", {}):
        raise InputError("tuned: true searches each data set apart: give each a condition, and do not vary dataset")
    board = spec if KINDS[spec["report"]].is_tuned else read_spec("leaderboard", planner.config_dir)
    usual = conditions_by_dataset(board)
    for dataset, conditions in conditions_by_dataset(spec, planner.settings["dataset"]).items():
        if dataset in usual and board is not spec:
            yield _like_the_board(conditions, usual[dataset]), board
        else:
            levels = tuple(spec.get("vary", {}).get("level", ()))
            yield [replace(condition, levels=levels or condition.levels) for condition in conditions], spec


def _like_the_board(conditions: list[Condition], usual: list[Condition]) -> list[Condition]:
    """The leaderboard's conditions, on the copy of the data set that the experiment names."""
    place = {key: value for key, value in conditions[0].settings.items() if key == "dataset.path"}
    return [replace(condition, settings={**condition.settings, **place}) for condition in usual]


Runner = Callable[[Sequence[Trial]], object]


def finish_searches(planner: Planner, searches: Sequence[Search], find: ScoreFinder, run: Runner) -> None:
    """In rounds, because a trial may depend on the scores before it."""
    trials = [trial for search in searches for trial in search.trials]
    while trials:
        run(trials)
        for search in searches:
            search.collect(find)
        trials = [search.plan_next(planner.builds) for search in searches if search.reserve]


def collect_trials(
    planner: Planner, experiment: Experiment, find: ScoreFinder, run: Runner = lambda trials: None
) -> None:
    """Finish the searches, and give each entry its method's chosen setting."""
    if not experiment.searches:
        return
    finish_searches(planner, experiment.searches, find, run)
    chosen = {(search.method, search.dataset): search.chosen for search in experiment.searches}
    groups = conditions_by_dataset(experiment.spec, planner.settings["dataset"])
    datasets = {condition.label: dataset for dataset, conditions in groups.items() for condition in conditions}
    experiment.entries = [
        _tuned(entry, chosen[entry.cell.method, datasets[entry.condition]], planner.builds)
        for entry in experiment.entries
    ]


def _tuned(entry: Entry, settings: Config, builds: bool) -> Entry:
    return replace(entry, cell=entry.cell.with_settings(settings, builds), chosen=overrides_text(settings))


def tuning_conditions(spec: Spec, dataset: str, corruption: str | None, level: str | None) -> list[Condition]:
    """The one that a user names; or the leaderboard's for the data set; or three that suit any images."""
    if corruption is None and level is not None:
        raise InputError(f"level={level} needs a corruption: add corruption=block, for example")
    if corruption is None:
        general = [Condition((dataset,), kind, levels=(0.4,)) for kind in ("none", "block", "mix")]
        return conditions_by_dataset(spec).get(dataset, general)
    levels = resolved(compose("config", [f"level=[{level or 0.4}]"]))["level"]
    return [Condition((dataset,), corruption, levels=tuple(levels))]
