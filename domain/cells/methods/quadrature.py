"""Adaptive integration of vectorised functions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import Legendre
from numpy.typing import ArrayLike

from relibench.domain.cells.engine.arrays import Floats

_ORDER = 12
_BASIS = Legendre.basis(_ORDER - 1)
_NODES = np.concatenate([[-1.0], _BASIS.deriv().roots().real, [1.0]])
_WEIGHTS = 2 / (_ORDER * (_ORDER - 1) * _BASIS(_NODES) ** 2)
_TOLERANCE = 1e-12
_MOST_PANELS = 400


def integrate(function: Callable[[Floats], Floats], edges: ArrayLike) -> Floats:
    """The integral of each row of a non-negative function, from the least edge to the greatest.

    Gauss–Lobatto panels, halved until each agrees with its halves to 1e-12 of the whole. Lobatto's rule
    samples a panel's ends, so the corner at a formative lag cannot hide there as it can from Gauss's.
    """

    def panels(low: Floats, high: Floats) -> Floats:
        half = (high - low) / 2
        times = np.clip((low + half)[:, None] + half[:, None] * _NODES, low[:, None], high[:, None])
        values = np.nan_to_num(np.atleast_2d(function(times.ravel())), posinf=0.0)
        return np.asarray(values.reshape(len(values), *times.shape) @ _WEIGHTS * half)

    points = np.unique(np.asarray(edges, dtype=float))
    low, high = (points[:-1], points[1:]) if len(points) > 1 else (points, points)
    whole = panels(low, high)
    total = np.zeros(len(whole))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        halves = panels(low, high)
        finer = np.add(*np.split(halves, 2, axis=1))
        rough = (abs(finer - whole) > _TOLERANCE * (total + finer.sum(axis=1))[:, None]).any(axis=0)
        total += finer[:, ~rough].sum(axis=1)
        again = np.tile(rough, 2)
        low, high, whole = low[again], high[again], halves[:, again]
        # So many rough panels mean that rounding in the function is being chased.
        if not 0 < len(low) <= _MOST_PANELS:
            break
    return np.asarray(total + whole.sum(axis=1))
