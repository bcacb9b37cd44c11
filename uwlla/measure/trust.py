"""Fit the constants of hybrid/trust.py on development subjects, and test them in galleries of every size."""

from collections import defaultdict

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from uwlla.experiments.reports.formats import Table
from uwlla.measure.hybrid_scores import Scores, hybrid_scores
from uwlla.methods.hybrid import trust

# Which of the constant and the eight signs each of the three weights may follow.
IS_FREE = np.array([[1, 1, 1, 1, 1, 1, 1, 1, 0], [1, 0, 0, 0, 1, 0, 0, 1, 1], [1, 0, 0, 1, 1, 1, 0, 1, 0]], bool)
# A probe that the better half names correctly counts so many times, so that fusing seldom does harm.
CARE = 10
RIDGE = 0.03


class Probes:
    """All probes as arrays. A small gallery is padded with people who are ruled out."""

    def __init__(self, groups: list[Scores]) -> None:
        rows = [(group, row) for group in groups for row in range(len(group.truth))]
        self.terms = np.zeros((len(rows), 3, max(group.mixture.shape[1] for group in groups)))
        self.padding = np.full(self.terms[:, 0].shape, -1e9)
        signs = []
        is_right = []
        for number, (group, row) in enumerate(rows):
            scores = group.mixture[row], group.plain[row], group.repaired[row]
            self.terms[number, :, : len(scores[0])] = trust.terms(*scores)
            self.padding[number, : len(scores[0])] = 0
            signs.append([1, *trust.signs_of(*scores, group.trusted[row], group.singles, group.is_colour)])
            is_right.append([half.argmax() == group.truth[row] for half in scores[:2]])
        self.signs = np.array(signs)
        self.truth = np.array([group.truth[row] for group, row in rows])
        self.sources, self.sizes = np.array([(group.source, group.size or "all") for group, _ in rows]).T
        self.seen = np.array([group.seen[row] for group, row in rows])
        conditions = defaultdict(list)
        for number, (group, _) in enumerate(rows):
            conditions[group.source, group.condition].append(number)
        halves = np.array(is_right)
        self.by_better_half = np.zeros(len(rows), bool)
        for members in conditions.values():
            self.by_better_half[members] = halves[members, halves[members].sum(axis=0).argmax()]

    def fused(self, log_weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each probe's weights, and its scores."""
        weights = np.exp(self.signs @ log_weights.T)
        return weights, np.einsum("pk,pkc->pc", weights, self.terms) + self.padding


def fit(probes: Probes, is_free: np.ndarray) -> np.ndarray:
    """The log-weights under which the right names are likeliest, if the scores are log-probabilities."""
    counts = np.where(probes.by_better_half, CARE, 1)
    rows = np.arange(len(probes.truth))
    constants = 0.0 * is_free

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        constants[is_free] = values
        weights, scores = probes.fused(constants)
        logs = log_softmax(scores, axis=1)
        slopes = constants * (np.arange(is_free.shape[1]) > 0)
        excess = np.einsum("pc,pkc->pk", np.exp(logs), probes.terms) - probes.terms[rows, :, probes.truth]
        gradient = (counts[:, None] * weights * excess).T @ probes.signs + 2 * RIDGE * slopes
        return RIDGE * (slopes**2).sum() - counts @ logs[rows, probes.truth], gradient[is_free]

    constants[:, 0] = 3
    constants[is_free] = minimize(loss, constants[is_free], jac=True, method="L-BFGS-B", tol=1e-12).x
    return constants


def fitted_constants(quick: bool) -> Table:
    probes = Probes(hybrid_scores("development", quick))
    judged = fit(probes, IS_FREE)
    fixed = np.exp(fit(probes, IS_FREE * (np.arange(IS_FREE.shape[1]) == 0))[:, 0])
    groups = [
        [[name, *(f"{value:.2f}" for value in row), f"{weight:.0f}"]]
        for name, row, weight in zip(("w_m", "w_c", "w_r"), judged, fixed)
    ]
    gap = np.abs(judged - trust.LOG_WEIGHTS).max()
    note = f"From {len(probes.truth)} probes. LOG_WEIGHTS in hybrid/trust.py differ from these by up to {gap:.2f}."
    return Table("The hybrid's trust", ["", "constant", *trust.Signs._fields, "Fixed weight"], groups, 1, [note])


def sizes(quick: bool) -> Table:
    probes = Probes(hybrid_scores("test", quick))
    probes.terms[:, 1] *= probes.seen[:, None]
    is_right = probes.fused(trust.LOG_WEIGHTS)[1].argmax(axis=1) == probes.truth
    columns = list(dict.fromkeys(probes.sizes))

    def cells(chosen: np.ndarray) -> list[str]:
        parts = [*(chosen & (probes.sizes == size) for size in columns), chosen]
        return [f"{100 * is_right[part].mean():.1f} / {100 * probes.by_better_half[part].mean():.1f}" for part in parts]

    groups = [[[source, *cells(probes.sources == source)]] for source in dict.fromkeys(probes.sources)]
    groups.append([["All sources", *cells(np.ones(len(is_right), bool))]])
    note = (
        f"Accuracy in %, of the hybrid / of the half that is better in each condition, on {len(is_right)} probes of "
        "the test subjects. A cell of one source and size has about 24 to 200 probes."
    )
    return Table("The hybrid by the number of people", ["", *columns, "Every size"], groups, 1, [note])
