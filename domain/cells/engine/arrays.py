"""The array types that kernels and methods pass around."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

Integers = NDArray[np.int64]

Tails = tuple[Floats, Floats]
"""The probabilities of being lit and of being dark. Neither is formed from the other while it is small."""
