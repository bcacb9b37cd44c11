"""Loaders. Each returns a ``Split``: 8-bit grey training and test images with their labels."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
