from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pytest

from uwlla.baselines import CRC
from uwlla.errors import InputError
from uwlla.parameters import Positive

if TYPE_CHECKING:
    from collections.abc import Sequence


@dataclass(kw_only=True)
class Postponed(CRC):
    names: Sequence[str] = ()
    knee: Positive = 1.0
    first: None | Positive = None
    last: Positive | None = None


@pytest.mark.parametrize("name", ["knee", "first", "last", "lam"])
def test_each_annotation_is_evaluated_alone(name):
    Postponed().check_settings()
    with pytest.raises(InputError, match=f"{name}=-5"):
        Postponed(**{name: -5}).check_settings()
