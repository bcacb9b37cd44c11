"""The length of a line in flat images: the lag at which their fine detail repeats."""

import numpy as np

LEAST_LINE = 4


def strongest_repeat(rows: np.ndarray) -> tuple[int, float]:
    """That lag, and the detail's correlation with itself there."""
    detail = np.diff(rows[:200].astype(float), axis=1)
    length = rows.shape[1]
    sums = np.fft.irfft((np.abs(np.fft.rfft(detail, 2 * length)) ** 2).sum(axis=0))
    lag = LEAST_LINE + int(sums[LEAST_LINE : max(LEAST_LINE, length // LEAST_LINE) + 1].argmax())
    return lag, float(sums[lag] / (sums[0] + 1e-300))
