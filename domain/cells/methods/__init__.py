"""A study in, numbers out. The names here load on first use, as they need scipy and numba."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
