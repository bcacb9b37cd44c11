"""``evaluate``: an experiment from Python."""

import os
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd

from uwlla.checks import check_keys
from uwlla.config.choices import options
from uwlla.config.config_dir import use_config_dir
from uwlla.config.settings import Config, as_overrides, quote
from uwlla.errors import InputError, note, warn
from uwlla.experiments.api import objects
from uwlla.experiments.api.frames import public_frame
from uwlla.experiments.plan.conditions import as_list
from uwlla.experiments.plan.experiment import Planner
from uwlla.experiments.plan.leaderboard import plan_spec
from uwlla.experiments.plan.reading import checked_spec
from uwlla.experiments.run.campaign import Campaign
from uwlla.io.labelled.split import Split
from uwlla.utils.paths import user_path

Place = str | os.PathLike[str]
USUAL_LEVEL = 0.4


def evaluate(
    methods: Mapping[str, Any] | Sequence[Any] | Any,
    dataset: str | Split = "synthetic",
    corruption: str | Callable[..., np.ndarray] = "none",
    levels: Sequence[float] | float | None = None,
    seeds: Sequence[int] | int = 0,
    *,
    stored: bool = False,
    tuned: bool = False,
    output: Place | None = None,
    limit: int | None = None,
    subjects: str | None = None,
    settings: Mapping[str, Any] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    ranges: Mapping[str, Mapping[str, Any]] | None = None,
    config_dir: Place | None = None,
) -> pd.DataFrame:
    """Run methods on the same probes, as `uwlla-paper` does.

    Parameters
    ----------
    methods : dict or list
        Estimators, or names such as "nmr". A dict's keys name them in the result. A list is named after them.
    dataset : str or Split, default="synthetic"
    corruption : str or callable, default="none"
        A function takes ``(image, level, rng)``, and returns the corrupted image.
    levels : list of float, default=None
        None is 0.4, if the corruption has a level.
    seeds : list of int, default=0
    stored : bool, default=False
        Take the named methods' cells from the shipped store where it has them.
    tuned : bool, default=False
        Give every method the leaderboard's search, and report the test subjects.
    output : path, default=None
        Keep the records here, and reuse them while an estimator's settings and code are the same. None keeps nothing.
    limit : int, default=None
        At most so many probes in a cell.
    subjects : {"all", "development", "test"}, default=None
        Whose probes. None is all, or the test subjects if ``tuned``.
    settings : dict, default=None
        Other keys of the cells, such as ``{"dataset.session": 1}``.
    vary : dict, default=None
        Lists of values by key, such as ``{"method.all.lam": [0.1, 1]}``. Each key becomes a column.
    ranges : dict, default=None
        What ``tuned`` searches for an estimator, such as ``{"mine": {"lam": {"low": 0.01, "high": 1, "log": True}}}``.
    config_dir : path, default=None
        A folder of your own YAML files, whose names can then be used.

    Returns
    -------
    pandas.DataFrame
        A row for each cell: the columns of cells.csv, the 95% interval (``low``, ``high``), whether it was ``stored``,
        and each probe's answer. A cell that fails gives a warning, and has no accuracy.

    Examples
    --------
    >>> from uwlla import evaluate
    >>> from uwlla.baselines import CRC
    >>> frame = evaluate({"mine": CRC(lam=0.1), "IGO": "igo"}, corruption="block", levels=[0.2, 0.4])
    >>> frame[["method", "level"]].to_numpy().tolist()
    [['mine', 0.2], ['IGO', 0.2], ['mine', 0.4], ['IGO', 0.4]]
    """
    named = _named(methods)
    with objects.holding(), ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if output is None else str(user_path(output))
        words = [*as_overrides({"stored": stored, "launcher": "basic"}), f"output={quote(folder)}"]
        campaign = Campaign(words, use_config_dir(os.fspath(config_dir)) if config_dir else None, say=note)
        planner = campaign.planner
        names = _method_names(planner, named, ranges or {})
        varied = {key: as_list(_plain(values)) for key, values in (vary or {}).items()}
        condition = {
            "dataset": _dataset_name(planner, dataset),
            "corruption": _corruption_name(planner, corruption),
            "settings": _plain(settings or {}),
        }
        condition["label"] = condition["corruption"]
        if levels is not None or not ("level" in varied or _has_no_level(planner, condition)):
            condition["levels"] = _plain(USUAL_LEVEL if levels is None else levels)
        spec = {"title": "evaluation", "report": "table", "methods": list(names), "conditions": [condition]}
        spec |= _plain({"seeds": seeds, "tuned": tuned, "limit": limit, "subjects": subjects, "vary": varied})
        experiment = plan_spec(planner, "evaluation", checked_spec(spec), lambda method: True)
        campaign.run_experiments([experiment])
        frame = public_frame(experiment, campaign.find)
    _tell_failures(campaign.failures, has_results=bool(frame["accuracy"].notna().any()))
    return frame.assign(method=frame["method"].map(names))


def _plain(value: Any) -> Any:
    """As a YAML file would give it."""
    if isinstance(value, Mapping):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series):
        return [_plain(member) for member in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    value = value.item() if isinstance(value, np.generic) else value
    # So that the 0.30000000000000004 of np.arange finds the stored 0.3.
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _named(methods: Any) -> dict[str, Any]:
    if isinstance(methods, Mapping):
        pairs = [(str(name), method) for name, method in methods.items()]
    else:
        listed = methods if isinstance(methods, list | tuple) else [methods]
        pairs = [(method if isinstance(method, str) else type(method).__name__, method) for method in listed]
    for name, method in pairs:
        if isinstance(method, type):
            raise InputError(f"methods holds the class {method.__name__}: give an instance, as in {method.__name__}()")
        if not isinstance(method, str) and not (hasattr(method, "fit") and hasattr(method, "predict")):
            raise InputError(f"the method {name} has no fit and predict: give a classifier, or a name such as 'nmr'")
    if twice := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
        raise InputError(f"methods has two that are named {twice[0]}: give a dict, with a name for each")
    return dict(pairs)


def _method_names(planner: Planner, named: Config, ranges: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """The user's names by those of the cells. An estimator never takes a shipped method's, or its published values."""
    check_keys("ranges.", ranges, [name for name, method in named.items() if not isinstance(method, str)])
    taken = [*options("method"), *(method for method in named.values() if isinstance(method, str))]
    names: dict[str, str] = {}
    for name, method in named.items():
        if not isinstance(method, str):
            searched = _plain(ranges.get(name, {}))
            node = objects.method_node(method, label=f"{name} (estimator)", ranges=searched)
            method = f"{name}_estimator" if name in taken else name
            planner.given["method", method] = node
        if names.setdefault(method, name) != name:
            raise InputError(f"methods has {method} twice, as {names[method]} and {name}: keep one")
    return names


def _dataset_name(planner: Planner, dataset: Any) -> str:
    if isinstance(dataset, str):
        return dataset
    if not isinstance(dataset, Split):
        raise InputError(f"dataset is a {type(dataset).__name__}: give a name, or a uwlla.datasets.Split")
    planner.given["dataset", "split"] = objects.node_of(dataset, objects.split, label="your split")
    return "split"


def _corruption_name(planner: Planner, corruption: Any) -> str:
    if isinstance(corruption, str):
        return corruption
    if not callable(corruption):
        raise InputError(f"corruption is a {type(corruption).__name__}: give a name, or a function(image, level, rng)")
    name = re.sub(r"\W", "", getattr(corruption, "__name__", "function"))
    name = f"{name}_function" if name in options("corruption") else name
    planner.given["corruption", name] = objects.node_of(corruption, objects.corruption)
    return name


def _has_no_level(planner: Planner, condition: Config) -> bool:
    return not planner.cell("crc", condition | {"settings": {}}, {"level": USUAL_LEVEL}).config["level"]


def _tell_failures(failures: Mapping[str, str], has_results: bool) -> None:
    if not failures:
        return
    line, traceback = next(iter(failures.items()))
    message = f"{len(failures)} cells failed. The first is {line.rpartition(' (see ')[0]}\n\n{traceback}"
    if not has_results:
        raise InputError(message)
    warn(message)
