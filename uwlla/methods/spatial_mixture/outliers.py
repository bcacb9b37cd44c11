"""The density of a probe's pixels under "not the face", learned from the probe alone."""

import numpy as np
from scipy import ndimage

from uwlla.methods.spatial_mixture.em import T_PEAK

# Shares of the exact histogram (for flat occluders), the smoothed one, and a uniform density (for noise).
EXACT, SMOOTHED, UNIFORM = 0.25, 0.375, 0.375
SMOOTH_SCALE = 6.0
SMOOTH_WINDOW = 0.2
MAX_SMOOTH_SHARE = 0.4


def outlier_density(image: np.ndarray, stride: int, smooth_power: float = 1.0) -> np.ndarray:
    """p_out of each pixel of an image with grey levels of 0-255, flattened.

    Beside the histograms it has a part round the local median. Without that, a class bent into a
    featureless blur explains a scarf or a wall better than "outlier" does, and wins.
    """
    levels = np.clip(np.rint(image), 0, 255).astype(int)
    histogram = np.bincount(levels.ravel(), minlength=256) / image.size
    anywhere = (EXACT * histogram + SMOOTHED * ndimage.uniform_filter1d(histogram, 9) + UNIFORM / 256)[levels]

    coarse = image[::stride, ::stride]
    median = ndimage.median_filter(coarse, 2 * round(SMOOTH_WINDOW * min(len(coarse), 50) / 2) + 1)
    median = median.repeat(stride, axis=0).repeat(stride, axis=1)[: image.shape[0], : image.shape[1]]
    smooth = T_PEAK / SMOOTH_SCALE / (1 + ((image - median) / SMOOTH_SCALE) ** 2 / 3) ** 2

    # Expectation-maximisation of the share: under heavy pixel noise little is smooth.
    share = MAX_SMOOTH_SHARE
    for _ in range(8):
        share = float(np.mean(share * smooth / (share * smooth + (1 - share) * anywhere)))
    # Under noise the median is a blur of the face itself, and would take the face's pixels from the true class.
    share = min(MAX_SMOOTH_SHARE, share**smooth_power)
    return (share * smooth + (1 - share) * anywhere).astype(image.dtype).ravel()
