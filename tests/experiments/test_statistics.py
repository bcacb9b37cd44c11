"""The stated error rates, in seeded simulations in which some subjects are harder than others."""

from itertools import product

import numpy as np
import pytest
from scipy.special import expit, logit
from scipy.stats import binomtest
from statsmodels.stats.multitest import multipletests

from uwlla.experiments.statistics import (
    difference_interval,
    holm,
    least_p,
    not_behind,
    paired_p_values,
    subject_interval,
)

SUBJECTS, PROBES = 25, 8


def simulated_hits(rng, accuracies):
    """(methods, subjects). A subject is hard for all methods, and a little harder for some."""
    ease = rng.normal(0, 0.8, SUBJECTS) + rng.normal(0, 0.4, (len(accuracies), SUBJECTS))
    return rng.binomial(PROBES, expit(1.15 * logit(accuracies)[:, None] + ease)).astype(float)


@pytest.mark.parametrize("accuracy", [0.6, 0.95])
def test_equal_methods_seldom_lose_a_mark(accuracy):
    rng = np.random.default_rng(0)
    assert np.mean([not not_behind(simulated_hits(rng, [accuracy] * 14), 299).all() for _ in range(500)]) <= 0.07


def test_a_method_that_is_15_points_behind_usually_loses_its_mark():
    rng = np.random.default_rng(0)
    runs = np.array([simulated_hits(rng, [0.7] + [0.85] * 13) for _ in range(150)])
    assert 100 * (runs[:, 1:].mean() - runs[:, 0].mean()) / PROBES == pytest.approx(15, abs=1)
    assert np.mean([not not_behind(hits, 299)[0] for hits in runs]) > 0.5


def test_p_counts_the_sign_flips_of_subjects():
    differences = np.array([3, 1, -1, 2, 0, 4, 2, -2, 1.5])
    sums = np.array(list(product([-1, 1], repeat=9))) @ differences
    assert paired_p_values([differences])[0] == pytest.approx(np.mean(abs(sums) >= differences.sum()))
    assert paired_p_values([np.array([40.0, 0, 0, 0]), np.zeros(4)]).tolist() == [1, 1]


@pytest.mark.parametrize("correct", [0, 1, 29, 39, 40])
def test_with_one_probe_a_subject_the_interval_is_clopper_and_pearsons(correct):
    exact = binomtest(correct, 40).proportion_ci()
    assert subject_interval(np.arange(40) < correct, np.arange(40)) == pytest.approx([100 * end for end in exact])


@pytest.mark.parametrize(("accuracy", "likeness"), list(product([0.5, 0.9, 0.98, 0.997], [0.5, 10])))
def test_the_interval_covers_and_has_a_width(accuracy, likeness):
    rng, subjects = np.random.default_rng(0), np.arange(SUBJECTS).repeat(PROBES)
    shares = rng.beta(likeness * accuracy, likeness * (1 - accuracy), (600, SUBJECTS))
    low, high = np.transpose([subject_interval(rng.random(len(subjects)) < own[subjects], subjects) for own in shares])
    assert np.mean((low <= 100 * accuracy) & (100 * accuracy <= high)) >= 0.94 and (high - low).min() > 1


def test_few_subjects_get_the_exact_p_even_beside_many():
    few, many = np.array([3.0, 1, 2, 5, 1]), np.random.default_rng(0).normal(size=40)
    assert paired_p_values([few, many])[0] == 2 / 2**5 == least_p(5)
    for row in np.random.default_rng(1).integers(-3, 4, (10, 9)):
        sums = np.abs(np.array(list(product((-1, 1), repeat=9))) @ row)
        assert paired_p_values([row]) == pytest.approx([np.mean(sums >= abs(row.sum()))])


def test_holm_s_correction_is_that_of_statsmodels():
    p_values = np.random.default_rng(0).random(12) ** 4
    np.testing.assert_allclose(holm(p_values), multipletests(p_values, method="holm")[1])


@pytest.mark.parametrize("seed", range(5))
def test_a_difference_s_interval_ends_where_the_paired_test_rejects(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(3, 12, 11)
    leads = rng.normal(0.1, 0.3, 11) * counts
    low, high = difference_interval(leads, counts)
    p_values = paired_p_values(
        [leads - end / 100 * counts for end in (low - 1e-4, low + 1e-4, high - 1e-4, high + 1e-4)]
    )
    assert (p_values < 0.05).tolist() == [True, False, False, True]


def test_a_difference_s_interval_covers_the_truth():
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(400):
        ease = rng.beta(4, 2, 25)
        leads = rng.binomial(12, 0.2 + 0.8 * ease) - rng.binomial(12, ease)
        low, high = difference_interval(leads.astype(float), np.full(25, 12))
        covered.append(low <= 100 * 0.2 / 3 <= high)
    assert np.mean(covered) > 0.93 and difference_interval(np.ones(5), np.ones(5)) == (-100, 100)
