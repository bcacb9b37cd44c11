import numpy as np
import pytest
from scipy.stats import binomtest

from uwlla.experiments.statistics import mcnemar, wilson_interval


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
