"""Version 0.1's name. The code is in ``uwlla.spatial_mixture``."""

from uwlla.spatial_mixture.outliers import outlier_density

__all__ = ["outlier_density"]
