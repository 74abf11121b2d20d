"""The chance that an error with two independent axes falls outside a circle, and its inverse."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.numbers import complement

_STEPS = np.linspace(-3, 3, 193)
_NODES = 1 / (1 + np.exp(-math.pi * np.sinh(_STEPS)))
_WEIGHTS = math.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1] * (_STEPS[1] - _STEPS[0])


def radial_risk(law: Law, radius: float, ratio: float = 1.0, minor_law: Law | None = None) -> float:
    """The probability of falling outside a circle of `radius` radial RMS errors.

    `ratio` is the minor axis over the major one, from 0 to 1. The major axis's tail is integrated
    over the minor axis by tanh-sinh quadrature, which copes with the singular ends of bounded laws.
    """
    minor_law = minor_law or law
    major = 1 / math.hypot(1, ratio)
    minor = ratio * major
    if ratio < 1e-9:
        return float(laws.exceedance(law, radius / major))
    # Below `low` the major axis cannot reach the circle; above `high` the minor axis is out by itself.
    low = math.sqrt(max(radius**2 - (major * laws.bound(law)) ** 2, 0))
    high = min(radius, minor * float(laws.exceeded(minor_law, 1e-40)))
    outside = float(laws.exceedance(minor_law, radius / minor))
    if low >= high:
        return outside
    x = low + (high - low) * _NODES
    beyond = laws.exceedance(law, np.sqrt(np.maximum(radius**2 - x**2, 0)) / major)
    weights = 2 * laws.density(minor_law, x / minor) / minor * _WEIGHTS * (high - low)
    return min(outside + float(weights @ beyond), 1.0)


@lru_cache(maxsize=1024)
def radial_quantile(law: Law, probability: float, ratio: float = 1.0, minor_law: Law | None = None) -> float:
    """K_R: the radius, in radial RMS errors, that holds the error with this probability.

    >>> round(radial_quantile(Law(name="gauss"), 0.95), 4)
    1.7308
    """
    risk = complement(probability)
    low, high = 0.0, max(float(laws.exceeded(one, risk / 2)) for one in (law, minor_law or law))
    for _ in range(44):
        middle = (low + high) / 2
        low, high = (middle, high) if radial_risk(law, middle, ratio, minor_law) > risk else (low, middle)
    return high
