from dataclasses import dataclass

import numpy as np
import pytest

from uwlla.numerics.batch import Batch, State


@dataclass
class Counting(State):
    goal: np.ndarray


@pytest.mark.parametrize("seed", range(5))
def test_each_probe_stops_at_its_own_step_and_keeps_its_place(seed):
    goals = np.random.default_rng(seed).integers(1, 8, 20)
    batch = Batch(Counting(np.zeros((20, 2)), goals.copy()))
    for s in batch:
        s.x = s.x + s.goal[:, None]
        s.steps += 1
        batch.retire(s.steps == s.goal)
    final = batch.final()
    assert (final.steps == goals).all() and (final.x[:, 1] == goals**2).all()
