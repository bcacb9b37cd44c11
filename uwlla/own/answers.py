"""What a gallery says of one face."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uwlla.own.explanation import Tile
from uwlla.own.sightings import Sighting


@dataclass(frozen=True)
class Answer:
    sighting: Sighting = field(repr=False)
    label: Any = None
    """None for a stranger, and for a picture that was refused."""
    score: float | None = None
    """Of the nearest person; higher is more alike. With a network it is the cosine."""
    threshold: float | None = None
    """The score that a name needed, if strangers were expected."""
    classes: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    errors: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    tiles: Callable[[], list[Tile]] = field(default=list, repr=False)
    """The pictures that explain it."""
    evidence: dict[str, np.ndarray] = field(default_factory=dict, repr=False)
    """The scores of each half of the hybrid."""

    @property
    def probe(self) -> str:
        return self.sighting.picture.name

    @property
    def box(self) -> list[int] | None:
        """Left, top, right and bottom, in the pixels of the photograph as its EXIF tag turns it."""
        return self.sighting.box

    @property
    def refused(self) -> str | None:
        """Why the picture gave no face."""
        return self.sighting.refusal and str(self.sighting.refusal) or None

    def summary(self, n_runners_up: int = 2) -> dict[str, Any]:
        """As ``--json`` prints it. For a stranger the runners-up start with the nearest person."""
        order = np.argsort(self.errors, kind="stable")[: max(2, n_runners_up + 1)]
        ranked = [{"label": self.classes[c].item(), "error": float(self.errors[c])} for c in order]
        best, second, *_ = *(entry["error"] for entry in ranked), None, None
        margin = None if best is None or second is None else (second - best) / max(abs(best), abs(second), 1e-300)
        runners_up = ranked[self.label is not None :][:n_runners_up]
        entry = {"probe": self.probe, "label": self.label, "error": best, "margin": margin, "runners_up": runners_up}
        optional = {"box": self.box, "threshold": self.threshold, "refused": self.refused}
        return entry | {"score": self.score} | {key: value for key, value in optional.items() if value is not None}
