"""The search that every method gets: the same number of trials, scored on the same development probes."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from uwlla.config.settings import meta_of
from uwlla.errors import InputError
from uwlla.experiments.plan.cell import Cell
from uwlla.experiments.plan.conditions import Condition, Spec
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.plan.ranges import read_ranges, read_thorough, trial_settings
from uwlla.experiments.plan.search import Search, Trial

TRIALS = 16
QUICK_TRIALS = 2
# The first so many never give way to a follow-up.
FIXED_TRIALS = 12
DEFAULT_PROBES = 60
QUICK_PROBES = 4
# Settings of a data set that choose the probes and leave the gallery as it is.
PROBE_KEYS = ("subset", "disguise")


def plan_search(
    planner: Planner, method: str, conditions: Sequence[Condition], spec: Spec, unsourced_only: bool = False
) -> Search:
    """For conditions of one data set. A method without ranges has one trial, and that has no cells."""
    dataset = conditions[0].datasets[0]
    is_quick = planner.settings["quick"]
    usual = QUICK_PROBES if is_quick else spec.get("tuning_probes", {}).get(dataset, DEFAULT_PROBES)
    values = {"seed": planner.seeds(spec)[0], "limit": planner.limit({"limit": usual}), "subjects": "development"}
    by_gallery = defaultdict(list)
    for condition in conditions:
        for level in condition.levels:
            cell = planner.cell(method, condition, {**values, "level": level}, told=False)
            gallery = {key: value for key, value in cell.config["dataset"].items() if key not in PROBE_KEYS}
            if cell.config["corruption"].get("gallery"):
                gallery |= {"corruption": cell.config["corruption"], "level": level}
            by_gallery[json.dumps(gallery)].append((condition, cell))
    ordered = [pair for group in by_gallery.values() for pair in group]
    pools = [Cell.pooled([cell for _, cell in group]) for group in by_gallery.values()]

    node = pools[0].config["method"]
    ranges = read_ranges(method, node)
    if unsourced_only:
        ranges = [setting for setting in ranges if setting.name in meta_of(node).get("unsourced", [])]
    try:
        trials = [
            Trial(settings, [pool.with_settings(settings, planner.builds) for pool in pools if ranges])
            for settings in trial_settings(ranges, QUICK_TRIALS if is_quick else TRIALS)
        ]
    except InputError as error:
        raise InputError(f"meta.ranges of method={method} are too wide: {error}") from None
    # The constants of the paper's tables are chosen over several data sets, which must then share their trials.
    fixed = len(trials) if unsourced_only else FIXED_TRIALS
    return Search(method, dataset, ranges, ordered, trials[:fixed], trials[fixed:], read_thorough(method, node))


def scores_in_paper(searches: Sequence[Search], noise: bool) -> list[float]:
    """Each trial's mean over those conditions that the paper has, with pixel noise or without."""
    kinds = [(c.in_paper, cell.config["corruption"]["noise"]) for search in searches for c, cell in search.conditions]
    wanted = [kind == (True, noise) for kind in kinds]
    rows = ([a for trial in trials for a in trial.accuracies] for trials in zip(*(s.trials for s in searches)))
    return [float(np.mean(row, where=wanted)) if len(row) == len(wanted) and any(wanted) else math.nan for row in rows]
