"""Every method, the rivals included: ``from uwlla.methods import UWLLA, EGSNR``.

The paper's own is in ``unified``, and this project's two in ``spatial_mixture`` and ``hybrid``. The rivals' files are
in ``uwlla.baselines``.
"""

import lazy_loader

# The names are in __init__.pyi. Each is imported on first use, so that one method does not load all the others.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
