"""A Gaussian model of each class's appearance, for the spatial mixture.

A class's second moment is that of its images, plus variation that few images cannot show, weighted by
1 / (number of images): smooth changes of light, small shifts, and the ways in which the gallery's other
classes vary. Its leading eigenvectors, scaled by their standard deviations, are the class's basis.
"""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from uwlla.numerics.gallery import Gallery

# Standard deviations, relative to the face: of polynomial gains up to DEGREE, a constant, and its square.
# Raising the intensities to a power multiplies a small gain, and so these, by that power.
LIGHT, OFFSET, CURVE = 0.3, 0.3, 0.3
DEGREE = 2
# Of a shift, relative to the side.
SHIFT = 0.015
SHARED_DIRECTIONS = 40
# Grey levels, where no class has a second image to measure it by.
ASSUMED_SCALE = 8.0


def class_bases(gallery: Gallery, size: int, power: float = 1.0) -> np.ndarray:
    """(classes, size, pixels), in grey levels of 0-255, strongest first and padded with zeros."""
    shared = _shared_variation(gallery)
    brightness = 255 * float(gallery.lengths.mean())
    bases = np.zeros((len(gallery.class_slices), size, gallery.atoms.shape[1]), gallery.atoms.dtype)
    for basis, members in zip(bases, gallery.class_slices):
        images = gallery.atoms[members].astype(np.float64)
        unseen = _unseen_variation(images.mean(axis=0).reshape(gallery.shape), power)
        rows = np.vstack([images, unseen, shared]) / np.sqrt(len(images))
        vectors = np.linalg.eigh(rows @ rows.T)[1][:, ::-1][:, :size]
        basis[: vectors.shape[1]] = brightness * (vectors.T @ rows)
    return bases


def any_face_basis(gallery: Gallery, size: int, power: float = 1.0) -> np.ndarray:
    """(1, size, pixels): as a class's, for the whole gallery."""
    lights = _changes_of_light(gallery.atoms.mean(axis=0).reshape(gallery.shape), power)
    rows = np.vstack([gallery.atoms / np.sqrt(len(gallery.atoms)), lights], dtype=gallery.atoms.dtype)
    _, values, directions = randomized_svd(rows, size, random_state=0)
    basis = np.zeros((1, size, rows.shape[1]), rows.dtype)
    basis[0, : len(values)] = 255 * gallery.lengths.mean() * values[:, None] * directions
    return basis


def held_out_scale(gallery: Gallery) -> float:
    """How far, in grey levels, an image typically lies from the span of its classmates."""
    scales = []
    for members in gallery.class_slices:
        images = gallery.atoms[members].astype(np.float64)
        if len(images) > 1:
            # Row i of G^-1 A, over (G^-1)_ii, is the residual of image i on the others.
            inverse = np.linalg.inv(images @ images.T + 1e-10 * np.eye(len(images)))
            residuals = inverse @ images / np.diag(inverse)[:, None]
            scales += list(255 * gallery.lengths[members] * np.median(np.abs(residuals), axis=1))
    # 0.765 is the median of |t| with 3 degrees of freedom.
    return float(np.median(scales)) / 0.765 if scales else ASSUMED_SCALE


def _changes_of_light(face: np.ndarray, power: float) -> np.ndarray:
    height, width = face.shape
    down, across = np.meshgrid(np.linspace(-1, 1, height), np.linspace(-1, 1, width), indexing="ij")
    fields = [down**i * across**j for i in range(DEGREE + 1) for j in range(DEGREE + 1 - i)][1:]
    changes = [power * LIGHT * face * field for field in fields]
    changes.append(np.full(face.shape, power * OFFSET * face.mean()))
    changes.append(power * CURVE * face * face / max(face.mean(), 1e-12))
    return np.reshape(changes, (len(changes), -1))


def _unseen_variation(face: np.ndarray, power: float) -> np.ndarray:
    shifts = [SHIFT * side * np.gradient(face, axis=axis).ravel() for axis, side in enumerate(face.shape) if side > 1]
    return np.vstack([_changes_of_light(face, power), *shifts])


def _shared_variation(gallery: Gallery) -> np.ndarray:
    """The leading directions of the differences between images and their class means."""
    differences = gallery.atoms.astype(np.float64)
    for members in gallery.class_slices:
        differences[members] -= differences[members].mean(axis=0)
    freedom = len(differences) - len(gallery.class_slices)
    count = min(SHARED_DIRECTIONS, freedom, differences.shape[1])
    if count == 0 or not differences.any():
        return differences[:0]
    _, values, directions = randomized_svd(differences, count, random_state=0)
    return directions * values[:, None] / np.sqrt(freedom)
