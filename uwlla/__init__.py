"""Robust classifiers for face recognition. ``uwlla.methods`` offers them all."""

import os

import lazy_loader

# ONNX Runtime reads this as it is imported. Without it, it reports its use under a lasting device id.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

# The names are in __init__.pyi. Each is imported on first use, so that --help waits for no large library.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
