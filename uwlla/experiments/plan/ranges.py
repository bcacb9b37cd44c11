"""The ranges in a method's YAML, and the settings that a search tries within them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from uwlla.checks import check_choice, check_number
from uwlla.errors import InputError
from uwlla.experiments.plan.settings import Config, arguments_of, meta_of

MOST_SETTINGS = 4
# A value in this share at either end of its range is at the edge.
EDGE = 0.1
FORMS = "write {low: 0.1, high: 10, log: true} or {choices: [a, b]}"


@dataclass(frozen=True)
class Range:
    name: str
    default: Any
    low: float = 0
    high: float = 0
    log: bool = False
    choices: Sequence[Any] = ()

    def at(self, share: float) -> Any:
        if self.choices:
            return self.choices[int(share * len(self.choices))]
        low, high = self._scaled(self.low), self._scaled(self.high)
        value = math.exp(low + share * (high - low)) if self.log else low + share * (high - low)
        is_whole = all(isinstance(number, int) for number in (self.default, self.low, self.high))
        return round(value) if is_whole else min(max(float(f"{value:.3g}"), self.low), self.high)

    def is_at_edge(self, value: Any) -> bool:
        if self.choices or not isinstance(value, int | float):
            return False
        low, high, place = map(self._scaled, (self.low, self.high, max(value, self.low)))
        return not EDGE < (place - low) / (high - low) < 1 - EDGE

    def _scaled(self, value: float) -> float:
        return math.log(value) if self.log else value


def read_ranges(name: str, method: Config) -> list[Range]:
    ranges = meta_of(method).get("ranges") or {}
    if not isinstance(ranges, dict) or len(ranges) > MOST_SETTINGS:
        raise InputError(f"meta.ranges of method={name} must give a range for each of at most {MOST_SETTINGS} settings")
    return [_read_range(f"method={name}: meta.ranges.{key}", key, node, method) for key, node in ranges.items()]


def _read_range(where: str, key: str, node: Any, method: Config) -> Range:
    if key not in arguments_of(method):
        raise InputError(f"{where} is no setting of its YAML: add a line `{key}: DEFAULT` there")
    given = set(node) - {"default"} if isinstance(node, dict) else None
    if given not in [{"choices"}, {"low", "high"}, {"low", "high", "log"}]:
        raise InputError(f"{where} is {node}: {FORMS}")
    found = Range(key, **{"default": method[key], **node})
    if "choices" in node:
        if not isinstance(found.choices, list) or not found.choices:
            raise InputError(f"{where} has no list of choices: {FORMS}")
    else:
        check_choice(f"{where}.log", found.log, [True, False])
        check_number(f"{where}.low", found.low, above=0 if found.log else -math.inf)
        check_number(f"{where}.high", found.high, above=found.low)
    return found


def trial_settings(ranges: Sequence[Range], count: int) -> list[Config]:
    """The defaults, and then a Sobol sample. Its seeded shift gives the same points in every version of SciPy."""
    defaults = {setting.name: setting.default for setting in ranges}
    if not ranges:
        return [defaults]
    points = qmc.Sobol(len(ranges), scramble=False).random_base2(math.ceil(math.log2(count)))[1:count]
    points = (points + np.random.default_rng(0).random(len(ranges))) % 1
    return [defaults, *({r.name: r.at(float(share)) for r, share in zip(ranges, point)} for point in points)]
