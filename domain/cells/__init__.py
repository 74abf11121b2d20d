"""Ignition reliability of plasma-display cell groups. Times are in µs and intensities in 1/µs."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
