"""Tune each method for each data set on the development subjects, and then test it on the others."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product

from uwlla.config.settings import compose, resolved
from uwlla.errors import InputError, MissingDataError
from uwlla.experiments.plan.conditions import Condition, Spec, read_spec
from uwlla.experiments.plan.experiment import Entry, Experiment, Planner
from uwlla.experiments.plan.search import ScoreFinder, Search, Trial
from uwlla.experiments.plan.tuning import plan_search

QUICK_PROBES = 8


def conditions_by_dataset(spec: Spec) -> dict[str, list[Condition]]:
    groups = defaultdict(list)
    for condition in map(Condition.read, spec["conditions"]):
        groups[condition.datasets[0]].append(condition)
    return dict(groups)


def plan(
    planner: Planner,
    name: str,
    wanted: Callable[[str], bool] = lambda method: True,
    is_here: Callable[[Condition], bool] = lambda condition: True,
) -> Experiment:
    """Any experiment. A leaderboard has only its searches, of the ``wanted`` methods, until ``collect_trials``.

    It does without a condition that is marked ``optional``, unless that ``is_here``.
    """
    spec = read_spec(name, planner.config_dir)
    spec["conditions"] = [c for c in spec["conditions"] if not c.get("optional") or is_here(Condition.read(c))]
    if not spec["conditions"]:
        raise MissingDataError(f"none of the data sets of {name} was found: `uwlla-data` says where they belong")
    if spec["report"] != "leaderboard":
        return planner.experiment(name, spec)
    groups, methods = conditions_by_dataset(spec).values(), list(filter(wanted, planner.methods(spec)))
    return Experiment(name, spec, [], [plan_search(planner, m, group, spec) for group in groups for m in methods])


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
    """Finish the searches, and add an entry for each method's chosen setting in each condition."""
    finish_searches(planner, experiment.searches, find, run)
    spec = experiment.spec
    limit = planner.limit({"limit": QUICK_PROBES} if planner.settings["quick"] else spec)
    for dataset, conditions in conditions_by_dataset(spec).items():
        searches = [search for search in experiment.searches if search.dataset == dataset]
        for condition in conditions:
            own_limit = min(filter(None, [limit, condition.limit]), default=None)
            for level, seed, search in product(condition.levels, planner.seeds(spec), searches):
                values = {"level": level, "seed": seed, "limit": own_limit, "subjects": "test"}
                cell = planner.cell(search.method, condition, values, told=False)
                experiment.entries.append(Entry(condition.label, cell.with_settings(search.chosen, planner.builds)))


def tuning_conditions(spec: Spec, dataset: str, corruption: str | None, level: str | None) -> list[Condition]:
    """The one that a user names; or the leaderboard's for the data set; or three that suit any images."""
    if corruption is None and level is not None:
        raise InputError(f"level={level} needs a corruption: add corruption=block, for example")
    if corruption is None:
        general = [Condition((dataset,), kind, levels=(0.4,)) for kind in ("none", "block", "mix")]
        return conditions_by_dataset(spec).get(dataset, general)
    levels = resolved(compose("config", [f"level=[{level or 0.4}]"]))["level"]
    return [Condition((dataset,), corruption, levels=tuple(levels))]
