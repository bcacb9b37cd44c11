"""Fill in a probe's damaged pixels from the whole gallery.

The fill comes from no one class: a wrong winner would paint its own face into the probe, and the network would agree.
With the gallery's mean m and principal directions U, and z the probability that a pixel shows the face,

    a = argmin sum(z (y - m - Ua)^2) + ridge ||a||^2
    fill = m + Ua + the mean nearby of the trusted pixels' residuals
    repaired = z y + (1 - z) fill
"""

import numpy as np
from scipy import linalg, ndimage
from sklearn.utils.extmath import randomized_svd

DIRECTIONS = 150
# For each pixel, so that a finer image of the same face gets the same fill.
RIDGE = 1e-5
# The residuals' reach as a share of the height, and the weight of "no residual" among them.
REACH = 0.0175
NO_RESIDUAL = 0.04
MOST_IMAGES = 1000


class Repairer:
    def __init__(self, images: np.ndarray) -> None:
        images = images[:: -(-len(images) // MOST_IMAGES)]
        rows = np.concatenate([images, images[:, :, ::-1]]).reshape(2 * len(images), -1)
        self.mean = rows.mean(axis=0)
        _, values, directions = randomized_svd(rows - self.mean, min(DIRECTIONS, *rows.shape), random_state=0)
        self.basis = directions * values[:, None] / len(rows) ** 0.5

    def __call__(self, probe: np.ndarray, z: np.ndarray) -> np.ndarray:
        weighted = self.basis * np.sqrt(z).ravel()
        normal = (weighted @ weighted.T).astype(float) + RIDGE * probe.size * np.eye(len(weighted))
        a = linalg.lu_solve(linalg.lu_factor(normal), self.basis @ (z.ravel() * (probe.ravel() - self.mean)))
        fit = (self.mean + a.astype(probe.dtype) @ self.basis).reshape(probe.shape)
        residuals, mass = (ndimage.gaussian_filter(values, REACH * len(probe)) for values in (z * (probe - fit), z))
        return np.clip(z * probe + (1 - z) * (fit + residuals / (mass + NO_RESIDUAL)), 0, 1)
