"""Turning pairs of normal variables into errors of any law.

The route check takes the error towards every bearing to follow the law, which independent north and east
errors do only under Gauss. Each law has one round distribution with that property: by Abel's transform its
radius exceeds r with probability 2 ∫₀^∞ f(√(r² + u²)) du. A normal pair keeps its direction and has its
length changed to suit.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from relibench.domain.navigation.engine.simulation_kernels import KNOTS, LONGEST
from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.navigation.model.surface import Floats

_LENGTHS = np.linspace(0, LONGEST, KNOTS + 1)


@lru_cache(maxsize=8)
def radii(law: Law) -> Floats:
    """The error's length, in linear RMS errors, for each length of a normal pair."""
    if law.name == "gauss":
        return _LENGTHS
    if law.name == "harmonic":  # a ring
        return np.where(_LENGTHS > 0, laws.bound(law), 0.0)
    if law.name == "uniform":  # a sphere seen from above
        return np.asarray(laws.bound(law) * np.sqrt(-np.expm1(-(_LENGTHS**2))))
    furthest = float(laws.exceeded(law, 1e-18))
    radius = np.union1d(np.geomspace(1e-7, furthest, 1500), np.linspace(0, furthest, 1500)[1:])[:, None]
    # With u = r sinh t the integrand is even and smooth, and the trapezoid rule converges very fast.
    ends = np.arccosh(float(laws.exceeded(law, 1e-30)) / radius)
    nodes = 600 if law.name == "power" and law.shape > 4 else 200
    along = radius * np.cosh(ends * np.linspace(0, 1, nodes))
    beyond = 2 * np.trapezoid(laws.density(law, along) * along, axis=1) * ends[:, 0] / (nodes - 1)
    lengths = np.sqrt(-2 * np.log(np.clip(beyond, 1e-300, 1)))
    lengths = np.minimum.accumulate(lengths[::-1])[::-1]
    return np.asarray(np.interp(_LENGTHS, np.append(0, lengths), np.append(0, radius)))


def sizes(law: Law) -> Floats:
    """The size of one axis's error, in RMS errors, for each size of a normal variable."""
    return np.abs(laws.exceeded(law, laws.exceedance(Law(name="gauss"), _LENGTHS)))


def reach(law: Law, risk: float) -> float:
    """The length that the error exceeds with this probability."""
    return float(np.interp(math.sqrt(-2 * math.log(risk)), _LENGTHS, radii(law)))
