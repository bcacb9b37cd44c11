"""A shipped method's settings, as the tables run it."""

import json
from functools import lru_cache
from typing import Any

from uwlla.checks import check_choice
from uwlla.config.choices import options
from uwlla.config.settings import Config, interpolated, shipped_node
from uwlla.config.targets import build_method

# What a method that is never told the corruption sees in its place.
UNTOLD = {"kind": "default", "blocks": 0, "noise": False, "occluder": "baboon", "disguise": None}
# These change no method: float64 only rounds less.
NEUTRAL_KEYS = ("meta", "dtype", "n_jobs")


def make_method(name: str, corruption: str | None = None) -> Any:
    """Build a method as the tables run it.

    Parameters
    ----------
    name : str
        As in ``method=``, such as "hq_a" or "nmr".
    corruption : str, default=None
        As in ``corruption=``. Some methods have other published constants under noise. None gives the defaults.

    Returns
    -------
    RobustClassifier

    Examples
    --------
    >>> from uwlla import make_method
    >>> make_method("uwlla").beta1, make_method("uwlla", corruption="mix").beta1
    (0.07, 0.11)
    """
    check_choice("name", name, options("method"))
    check_choice("corruption", corruption, [None, *options("corruption")])
    told = shipped_node("corruption", corruption) if corruption else None
    return build_method(_shipped(name, json.dumps(told or UNTOLD)))


def changed_settings(name: str, method: Config, corruption: Config) -> Config:
    """Those that differ from the shipped method's of that name, under that corruption. A user's own has none."""
    if shipped_node("method", name) is None:
        return {}
    shipped = _shipped(name, json.dumps(corruption))
    keys = [key for key in shipped | method if key not in NEUTRAL_KEYS]
    return {key: method.get(key) for key in keys if method.get(key) != shipped.get(key)}


@lru_cache(maxsize=1000)
def _shipped(name: str, corruption_json: str) -> Config:
    return interpolated({"method": shipped_node("method", name), "corruption": json.loads(corruption_json)})["method"]
