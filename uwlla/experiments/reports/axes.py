"""An axis that suits the values of a varied key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from uwlla.config.settings import meta_of
from uwlla.experiments.plan.conditions import full_key
from uwlla.experiments.plan.labels import value_text
from uwlla.experiments.plan.scopes import is_of_methods
from uwlla.experiments.reports.results import Point
from uwlla.utils.figures import literal

LABELS = {
    "level": "Level of corruption (%)",
    "dataset.train_per_class": "Training images of each person",
    "dataset.size": "Image size (height × width)",
    "corruption.gallery": "Corrupted share of the training images",
}
SETTINGS = {"n_components": "Number of dimensions", "max_passes": "Cap on passes", "max_steps": "Cap on steps"}
GREEK = re.compile(r"(alpha|beta|gamma|delta|lambda|lam|mu|rho|sigma|tau)_?(\d*)")
# Evenly spaced logarithms call for a logarithmic axis only if the values span this factor.
LEAST_SPAN = 4


def in_words(key: str) -> str:
    """Of a cell's key. A setting that is named after a Greek letter gets that letter."""
    name = re.split(r"\.|__", key)[-1]
    if greek := GREEK.fullmatch(name):
        letter = "lambda" if greek[1] == "lam" else greek[1]
        return f"Parameter $\\{letter}_{{{greek[2]}}}$" if greek[2] else f"Parameter $\\{letter}$"
    return LABELS.get(key) or SETTINGS.get(name) or literal(name.replace("_", " ").capitalize())


def value_of(point: Point, key: str) -> Any:
    return round(100 * point.level, 9) if key == "level" else dict(point.varied)[key]


@dataclass(frozen=True)
class Axis:
    key: str
    values: list[Any]
    scale: str
    """It is "linear" or "log", or "names" for values that stand evenly spaced in the order of the experiment."""

    @classmethod
    def of(cls, key: str, points: Sequence[Point]) -> "Axis":
        ranges = [meta_of(point.cell.config["method"]).get("ranges", {}) for point in points]
        setting = key.rpartition(".")[2] if is_of_methods(full_key(key)) else None
        is_tuned_so = any(tuned.get(setting, {}).get("log") for tuned in ranges)
        return cls.over(key, [value_of(point, key) for point in points], is_tuned_so)

    @classmethod
    def over(cls, key: str, values: Sequence[Any], is_tuned_so: bool = False) -> "Axis":
        """``is_tuned_so`` says that a search takes the key on a logarithmic scale."""
        values = list(dict.fromkeys(values))
        if not all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
            return cls(key, values, "names")
        values.sort()
        positive = [value for value in values if value > 0]
        if len(positive) > 1 and (is_tuned_so or (key != "level" and _are_geometric(positive))):
            # A logarithmic axis has no place for 0.
            return cls(key, values, "log" if positive == values else "names")
        return cls(key, values, "linear")

    @property
    def label(self) -> str:
        return in_words(self.key)

    @property
    def names(self) -> list[str]:
        return [literal(value_text(value)) for value in self.values]

    def place(self, value: Any) -> float:
        return self.values.index(value) if self.scale == "names" else value

    def mark(self, axes: Axes) -> None:
        """A tick at each value, but for those whose label would run into the last one."""
        axes.set(xlabel=self.label, xscale="log" if self.scale == "log" else "linear")
        places = np.array([self.place(value) for value in self.values], float)
        spots = np.log(places) if self.scale == "log" else places
        kept = [0]
        for index, name in enumerate(self.names):
            room = (len(name) + len(self.names[kept[-1]]) + 2) / 60
            if index and (self.scale == "names" or spots[index] - spots[kept[-1]] >= room * np.ptp(spots)):
                kept.append(index)
        is_crowded = sum(len(self.names[index]) + 2 for index in kept) > 40 and self.scale == "names"
        axes.set_xticks(places[kept], [self.names[index] for index in kept], rotation=30 * is_crowded)
        axes.xaxis.set_minor_locator(NullLocator())


def _are_geometric(values: list[float]) -> bool:
    def unevenness(steps: np.ndarray) -> float:
        return float(steps.std() / steps.mean())

    if values[-1] < LEAST_SPAN * values[0]:
        return False
    return unevenness(np.diff(np.log(values))) < unevenness(np.diff(values))
