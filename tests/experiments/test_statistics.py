import numpy as np
import pytest
from scipy.stats import binomtest

from uwlla.experiments.statistics import bootstrap_subjects, holm, mcnemar, paired_p, wilson_interval


@pytest.mark.parametrize("correct", [0, 1, 295, 455])
def test_wilson_interval(correct):
    expected = binomtest(correct, 455).proportion_ci(method="wilson")
    assert wilson_interval(100 * correct / 455, 455) == pytest.approx(
        (100 * expected.low, 100 * expected.high), abs=1e-9
    )


def test_mcnemar():
    first, second = np.repeat([[True, False], [False, True], [True, True]], [12, 3, 40], axis=0).T
    assert mcnemar(first, second) == (12, 3, pytest.approx(binomtest(3, 15).pvalue))
    assert mcnemar(first, first) == (0, 0, 1.0)


def test_holm():
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_the_bootstrap_draws_whole_subjects():
    """Half the subjects are always right, so the error is that of 40 trials and not of 400."""
    subjects = np.repeat(np.arange(40), 10)
    first, one_subject_worse, all_worse = bootstrap_subjects(
        np.array([subjects < 20, subjects < 19, (subjects < 20) & (np.arange(400) % 10 > 0)]), subjects
    )
    assert first.std() == pytest.approx(100 * 0.5 / np.sqrt(40), rel=0.03)
    assert paired_p(first, one_subject_worse) > 0.5 and paired_p(first, all_worse) < 0.001
