"""What the regressions in the nuclear norm share: NMR, RMR and LDMR."""

from collections.abc import Sequence

import numpy as np

from uwlla.numerics.svt import singular_values


def nuclear_class_errors(
    x: np.ndarray, atoms: np.ndarray, classes: Sequence[slice], shape: tuple[int, int], by_rank: np.ndarray | int = 1
) -> np.ndarray:
    """sum(s_i sigma_i(Dx - D_c x_c)) for each probe and class c. ``by_rank`` has the s_i, smallest value first."""
    fit = x @ atoms
    spectra = (singular_values(fit - x[:, members] @ atoms[members], shape) for members in classes)
    return np.stack([(by_rank * spectrum).sum(axis=1) for spectrum in spectra], axis=1)
