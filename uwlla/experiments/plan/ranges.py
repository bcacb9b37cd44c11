"""The ranges in a method's YAML, and the settings that a search tries within them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.stats import qmc

from uwlla.checks import check_choice, check_number
from uwlla.config.settings import Config, arguments_of, meta_of
from uwlla.errors import InputError

MOST_SETTINGS = 4
# As shares of a range: a value this near to an end is at the edge, and that end then moves out by so much.
EDGE = 0.1
WIDENING = 0.2
FORMS = "write {low: 0.1, high: 10, log: true} or {choices: [a, b]}"


@dataclass(frozen=True)
class Range:
    name: str
    default: Any
    low: float = 0
    high: float = 0
    log: bool = False
    choices: Sequence[Any] = ()
    least: float | None = None
    most: float | None = None
    """Widening stops at these two."""

    def at(self, share: float) -> Any:
        if self.choices:
            return self.choices[int(share * len(self.choices))]
        return min(max(self._unbounded(share), self.low), self.high)

    def edge_of(self, value: Any) -> Literal["low", "high"] | None:
        """The end that a value is near, unless the setting can go no further there."""
        if self.choices or not isinstance(value, int | float):
            return None
        low, high, place = map(self._scaled, (self.low, self.high, max(value, self.low)))
        share = (place - low) / (high - low)
        if share <= EDGE and self.low <= value and self.widened("low").low < self.low:
            return "low"
        return "high" if share >= 1 - EDGE and value <= self.high < self.widened("high").high else None

    def widened(self, end: str) -> "Range":
        """Unless its limits say otherwise, a positive setting stays positive, and a share stays at most 1."""
        if end == "low":
            floor = min(self.low, 1) if self._is_whole else 0 if self.log else self.low / 2
            floor = floor if self.low >= 0 else -math.inf
            return replace(self, low=max(self._unbounded(-WIDENING), floor if self.least is None else self.least))
        ceiling = 1.0 if self.low >= 0 and self.high <= 1 and not self.log else math.inf
        return replace(self, high=min(self._unbounded(1 + WIDENING), ceiling if self.most is None else self.most))

    @property
    def _is_whole(self) -> bool:
        return all(isinstance(number, int) for number in (self.default, self.low, self.high))

    def _unbounded(self, share: float) -> float:
        low = self._scaled(self.low)
        high = self._scaled(self.high)
        value = math.exp(low + share * (high - low)) if self.log else low + share * (high - low)
        return round(value) if self._is_whole else float(f"{value:.3g}")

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
    given = set(node) - {"default", "least", "most"} if isinstance(node, dict) else None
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
        if found.least is not None:
            check_number(f"{where}.least", found.least, above=0 if found.log else -math.inf, most=found.low)
        if found.most is not None:
            check_number(f"{where}.most", found.most, least=found.high)
    return found


def read_thorough(name: str, method: Config) -> Config:
    """The method's tighter stopping rule, if its YAML gives one."""
    thorough = meta_of(method).get("thorough", {})
    if not isinstance(thorough, dict) or not thorough.keys() <= arguments_of(method).keys():
        raise InputError(f"meta.thorough of method={name} must give settings of its YAML, as in {{tol: 0.01}}")
    return thorough


def trial_settings(ranges: Sequence[Range], count: int) -> list[Config]:
    """The defaults, and then a Sobol sample. Its seeded shift gives the same points in every version of SciPy."""
    defaults = {setting.name: setting.default for setting in ranges}
    if not ranges:
        return [defaults]
    points = qmc.Sobol(len(ranges), scramble=False).random_base2(math.ceil(math.log2(count)))[1:count]
    points = (points + np.random.default_rng(0).random(len(ranges))) % 1
    return [defaults, *({r.name: r.at(float(share)) for r, share in zip(ranges, point)} for point in points)]
