"""When to answer "unknown"."""

import numpy as np
from scipy.special import stdtrit

from uwlla.faces.viewer import Likeness

# The cosines between different people in assorted photographs, and as how many people that prior counts.
PRIOR_MEAN, PRIOR_DEVIATION, PRIOR_PEOPLE = 0.1, 0.095, 3
# Degrees of freedom of their tail: look-alikes are commoner than a normal distribution allows.
TAIL = 60
MOST_SAMPLED = 1500
RIVALS = 10


def least_cosine(likeness: Likeness, rate: float) -> float:
    """The cosine that a stranger's best match exceeds with probability ``rate``, by the gallery's own pairs."""
    n_people, step = len(likeness.means), -(-len(likeness.embeddings) // MOST_SAMPLED)
    cosines = likeness(likeness.embeddings[::step])
    others = cosines[likeness.class_index[::step, None] != np.arange(n_people)]
    mean, variance = (float(others.mean()), float(others.var())) if n_people > 1 else (0.0, 0.0)
    share = (n_people - 1) / (n_people - 1 + PRIOR_PEOPLE)
    # A few people who look alike may share a camera and a room, and strangers there would share them too.
    mean = max(mean, share * mean + (1 - share) * PRIOR_MEAN)
    deviation = np.sqrt(share * variance + (1 - share) * PRIOR_DEVIATION**2)
    return float(mean + deviation * np.sqrt(1 + 1 / n_people) * stdtrit(TAIL, (1 - rate) ** (1 / n_people)))


def chance_of_lead(scores: np.ndarray) -> float:
    """How often the best of these scores would lead the second by so much, if all were those of wrong people.

    In an exponential tail the i-th gap from the top, times i, has one exponential distribution for every i.
    """
    gaps = -np.diff(np.sort(scores)[::-1][: RIVALS + 1])
    if len(gaps) < 3:
        return 1.0
    others = float(np.arange(2, len(gaps) + 1) @ gaps[1:])
    return float((1 + gaps[0] / max(others, 1e-12)) ** (1 - len(gaps)))
