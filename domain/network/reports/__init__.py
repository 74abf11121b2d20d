"""Each analysis as a function from the model to its result with the `Summary` that describes it.

A name loads its module, and with it numba, when it is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
