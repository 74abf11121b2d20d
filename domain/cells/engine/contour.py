"""The path along which the chains' Laplace transforms are inverted.

All their poles lie on the real axis. With an apex c to the right of them and a width w no greater than
its distance from the nearest,

    f(t) = Im Σ w · WEIGHTS · exp(s t) · F(s),   s = c + w · PATH.

This is the trapezoid rule on a hyperbola that leans 22.5° from the vertical. Within 45° of the vertical
|exp(z) / (1 + z)| ≤ 1, so if c is the saddle point of exp(s t) F(s), no term outweighs the one at the
apex, and the sum keeps its relative accuracy however small it is. The integrand is analytic over that
whole sector, which puts the rule's error near exp(−2π · (π / 8) / step) = 1e-18.
"""

from __future__ import annotations

import numpy as np

_STEP = 0.06
_LEAN = np.pi / 8
_U = _STEP * np.arange(96)

PATH = 1j * np.sinh(_U) * np.cos(_LEAN) - (np.cosh(_U) - 1) * np.sin(_LEAN)
WEIGHTS = (1j * np.cosh(_U) * np.cos(_LEAN) - np.sinh(_U) * np.sin(_LEAN)) * _STEP / np.pi
WEIGHTS[0] /= 2
