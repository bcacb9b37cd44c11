"""Version 0.1's names. The code is in ``uwlla.spatial_mixture``."""

from uwlla.spatial_mixture.class_models import class_bases, held_out_scale

__all__ = ["class_bases", "held_out_scale"]
