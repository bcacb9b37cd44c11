"""Loaders. Each returns a ``Split``: 8-bit grey training and test images with their labels."""

from typing import TYPE_CHECKING

from uwlla.lazy import lazy_names

if TYPE_CHECKING:
    from uwlla.datasets.ar import load_ar
    from uwlla.datasets.folder import load_folder
    from uwlla.datasets.lfw import load_lfw
    from uwlla.datasets.mat import load_mat
    from uwlla.datasets.split import Split
    from uwlla.datasets.synthetic import load_synthetic
    from uwlla.datasets.yale import load_exyaleb

__all__ = ["Split", "load_ar", "load_exyaleb", "load_folder", "load_lfw", "load_mat", "load_synthetic"]
__getattr__, __dir__ = lazy_names(
    globals(),
    Split="split",
    load_ar="ar",
    load_exyaleb="yale",
    load_folder="folder",
    load_lfw="lfw",
    load_mat="mat",
    load_synthetic="synthetic",
)
