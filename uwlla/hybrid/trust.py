"""How far to trust each of the hybrid's three scores, judged from the gallery and the probe.

With m the mixture's scores, and c and r the cosines of the probe as it is and as repaired, a class gets

    w_m (m - max m) + w_c max(c - mean c, 0)^2 + w_r max(r - mean r, 0)^2

The squares keep a cosine that is merely above the mean from counting. The logarithm of each weight is linear in four
signs. Its constants maximise the likelihood of the right names on development subjects (docs/hybrid.md).
"""

import numpy as np
from scipy import ndimage

from uwlla.faces.viewer import unit

# The signs, each as its least, usual and greatest value. Beyond those bounds development had few cases.
ORDER = (0.08, 0.3, 0.8)  # of the gallery, see gallery_order
SPREAD = (0.04, 0.08, 0.12)  # of the cosines; they are all alike where the network sees no face
PEAK = (0.0, 0.4, 0.8)  # the largest cosine
TRUSTED = (0.1, 0.6, 0.9)  # the share of the probe that the mixture takes for a face
# Rows: w_m, w_c and w_r. Columns: a constant, and the slopes for log order, spread, peak and trusted.
LOG_WEIGHTS = np.array([[0.5, 2.3, -27.1, 0.0, -3.4], [3.8, 0.0, 23.1, 4.5, 0.0], [3.9, 0.0, 0.0, 0.0, 3.1]])
# The best weights that are the same for every gallery and probe.
FIXED_WEIGHTS = np.array([13.0, 55.0, 25.0])

# The blurs that leave a face's detail, and the reach of its local contrast, as shares of the height.
FINE, COARSE, CONTRAST = 0.012, 0.05, 0.08
# A mirror image is a little more like a face than another picture of that person is.
MIRROR_SHARE = 0.8
MOST_IMAGES = 1000


def gallery_order(images: np.ndarray, class_index: np.ndarray) -> float:
    """How well a picture's detail matches its nearest classmate's: about 0.1 for snapshots, and 0.8 in a studio.

    For a person with one picture its mirror image stands in. Shots from one burst match whatever the pose, so the
    result is capped by what they cannot feign: the pictures' symmetry, plus how well all people's features coincide.
    """
    chosen = np.argsort(class_index, kind="stable")[:MOST_IMAGES]
    roots, classes = np.sqrt(np.abs(images[chosen], dtype=float)), class_index[chosen]

    def blurred(values: np.ndarray, share: float) -> np.ndarray:
        return ndimage.gaussian_filter(values, share * roots.shape[1], axes=(1, 2))

    def rows(values: np.ndarray) -> np.ndarray:
        return unit(values.reshape(len(values), -1))

    detail = blurred(roots, FINE) - blurred(roots, COARSE)
    detail /= np.sqrt(blurred(detail**2, CONTRAST)) + 1e-3
    coinciding = np.sum(rows(detail).mean(axis=0) ** 2)
    own = detail - (detail + detail[:, :, ::-1]).mean(axis=0) / 2
    symmetry = np.sum(rows(own) * rows(own[:, :, ::-1]), axis=1)
    is_classmate = (classes[:, None] == classes) & ~np.eye(len(classes), dtype=bool)
    nearest = np.max(rows(own) @ rows(own).T, axis=1, where=is_classmate, initial=-1)
    likeness = np.where(is_classmate.any(axis=1), nearest, MIRROR_SHARE * symmetry)
    return float(min(likeness.mean(), symmetry.mean() + coinciding))


def judged_weights(order: float, cosines: np.ndarray, trusted: float) -> np.ndarray:
    least, usual, most = np.transpose([ORDER, SPREAD, PEAK, TRUSTED])
    signs = np.clip([order, cosines.std(), cosines.max(), trusted], least, most)
    return np.exp(LOG_WEIGHTS @ [1, np.log(signs[0] / usual[0]), *(signs - usual)[1:]])


def fused(weights: np.ndarray, mixture: np.ndarray, plain: np.ndarray, repaired: np.ndarray) -> np.ndarray:
    leads = (np.maximum(cosines - cosines.mean(), 0) ** 2 for cosines in (plain, repaired))
    return weights @ np.array([mixture - mixture.max(), *leads])
