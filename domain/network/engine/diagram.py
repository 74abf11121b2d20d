"""A recorded sweep, which solves the same block for other probabilities and gives all derivatives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from relibench.domain.network.engine.schedule import CONNECTED, CUT_OFF
from relibench.domain.network.engine.topology import Floats, Indices
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

BYTES_PER_STATE = 16
"""Its two children, and its mass during the backward pass."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """For each step, every state's child with the variable down and with it up. Both passes are linear."""

    variables: tuple[int, ...]
    layers: tuple[Indices, ...]

    @property
    def states(self) -> int:
        return sum(map(len, self.layers)) // 2

    def probability(self, p: Sequence[float], q: Sequence[float], progress: Progress) -> Probability:
        values = _ends(0)
        for variable, layer in zip(reversed(self.variables), reversed(self.layers), strict=True):
            progress.check()
            values, later = _ends(len(layer) // 2), values
            _backward(layer, p[variable], q[variable], later, values, _NO_MASSES)
        return Probability(min(float(values[0, 0]), 1.0), min(float(values[0, 1]), 1.0))

    def slopes(
        self, p: Sequence[float], q: Sequence[float], progress: Progress
    ) -> tuple[float, dict[int, float]]:
        """R, and its derivative by each variable's p, which is its Birnbaum importance."""
        masses = [np.ones(1)]
        for variable, layer, following in zip(self.variables, self.layers, self.layers[1:], strict=False):
            progress.check()
            masses.append(np.zeros(len(following) // 2))
            _forward(layer, p[variable], q[variable], masses[-2], masses[-1])
        slopes, values = {}, _ends(0)
        for variable, layer in zip(reversed(self.variables), reversed(self.layers), strict=True):
            progress.check()
            values, later = _ends(len(layer) // 2), values
            slopes[variable] = _backward(layer, p[variable], q[variable], later, values, masses.pop())
        return float(values[0, 0]), slopes


_NO_MASSES = np.zeros(0)


def _ends(count: int) -> Floats:
    """Room for each state's R and Q. The two settled fates are negative, and index the last rows."""
    values = np.empty((count + 2, 2))
    values[CONNECTED] = 1.0, 0.0
    values[CUT_OFF] = 0.0, 1.0
    return values


@njit(nogil=True, cache=True)
def _forward(layer: Indices, p: float, q: float, masses: Floats, following: Floats) -> None:
    for child in range(len(layer)):
        if layer[child] >= 0:
            following[layer[child]] += masses[child >> 1] * (p if child & 1 else q)


@njit(nogil=True, cache=True)
def _backward(layer: Indices, p: float, q: float, later: Floats, values: Floats, masses: Floats) -> float:
    slope = 0.0
    for state in range(len(layer) // 2):
        down, up = layer[2 * state], layer[2 * state + 1]
        values[state, 0] = q * later[down, 0] + p * later[up, 0]
        values[state, 1] = q * later[down, 1] + p * later[up, 1]
        if len(masses):
            # Subtracting the smaller pair loses fewer digits.
            gain = later[up, 0] - later[down, 0] if later[up, 0] < 0.5 else later[down, 1] - later[up, 1]
            slope += masses[state] * gain
    return max(slope, 0.0)
