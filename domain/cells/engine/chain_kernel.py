"""The kernels of the full chain, whose states are the sets of lit cells.

A state's low bits index a block that fits the cache, and its high bits pick the block. The intensity of
cell i in state (high, low) is ``table[rows[high, i], low] + offsets[high, i]``, so that no matrix is stored.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.compiling import compiled


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def advance(
    state: Floats,
    stepped: Floats,
    highs: NDArray[np.int64],
    exits: Floats,
    table: Floats,
    rows: NDArray[np.int64],
    offsets: Floats,
    dark: Floats,
    rate: float,
    by_low: Floats,
    by_high: Floats,
    absorbed: Floats,
) -> None:
    """Take one step of the uniformised chain for each entry of `absorbed`, in the blocks `highs`.

    States only gain bits, so `stepped` may be `state` itself if the blocks come in falling order. With
    another array, threads can share the blocks of a single step.
    What reaches the all-lit state moves to `absorbed`. The rest is summed into `by_low` and `by_high`.
    """
    blocks, size = state.shape
    low_cells = len(dark)
    fresh = np.empty(size)
    for step in range(len(absorbed)):
        sums = by_low[step]
        for high in highs:
            block, leaving, result = state[high], exits[high], stepped[high]
            for low in range(size):
                fresh[low] = block[low] * (rate - leaving[low])
            for cell in range(low_cells):
                target, is_dark = fresh[1 << cell :], dark[cell]
                intensity, offset = table[rows[high, cell]], offsets[high, cell]
                for low in range(len(target)):
                    target[low] += block[low] * is_dark[low] * (intensity[low] + offset)
            for cell in range(low_cells, rows.shape[1]):
                before = high & ~(1 << (cell - low_cells))
                if before != high:
                    source, intensity, offset = (
                        state[before],
                        table[rows[before, cell]],
                        offsets[before, cell],
                    )
                    for low in range(size):
                        fresh[low] += source[low] * (intensity[low] + offset)
            if high == blocks - 1:
                absorbed[step], fresh[size - 1] = fresh[size - 1] / rate, 0.0
            total = 0.0
            for low in range(size):
                value = fresh[low] / rate
                value = value if value > 1e-305 else 0.0  # subnormal numbers are slow
                result[low] = value
                sums[low] += value
                total += value
            by_high[step, high] = total


@compiled(error_model="numpy", fastmath={"contract"})
def resolve(
    state: Floats,
    exits: Floats,
    table: Floats,
    rows: NDArray[np.int64],
    offsets: Floats,
    low_cells: int,
    s: complex,
) -> complex:
    """Replace a start vector by the Laplace transform of the state probabilities, in one upward sweep.

    ``state[0]`` holds the real parts and ``state[1]`` the imaginary ones, apart so that loops vectorise.
    The all-lit state is left at 0, and the transform of the flow into it is returned.
    """
    _, blocks, size = state.shape
    across, up = np.empty(size), np.empty(size)
    for high in range(blocks):
        real, imaginary, leaving = state[0, high], state[1, high], exits[high]
        for cell in range(low_cells, rows.shape[1]):
            before = high & ~(1 << (cell - low_cells))
            if before != high:
                intensity, offset = table[rows[before, cell]], offsets[before, cell]
                real_before, imaginary_before = state[0, before], state[1, before]
                for low in range(size):
                    speed = intensity[low] + offset
                    real[low] += real_before[low] * speed
                    imaginary[low] += imaginary_before[low] * speed
        for low in range(size):
            x = s.real + leaving[low]
            norm = 1 / (x * x + s.imag * s.imag)
            across[low], up[low] = x * norm, -s.imag * norm
        if high == blocks - 1:
            across[size - 1], up[size - 1] = 1.0, 0.0
        # Eight states at a time, in loops of fixed length that the compiler unrolls. Indices are unsigned
        # to spare numba its check for negative ones.
        for first in range(0, size, 8):
            for place in range(8):
                if first + place < size:
                    here = np.uint64(first + place)
                    x, y = real[here], imaginary[here]
                    for cell in range(3):
                        if place >> cell & 1:
                            source = np.uint64(first + place - (1 << cell))
                            speed = table[np.uint64(rows[high, cell]), source] + offsets[high, cell]
                            x, y = x + real[source] * speed, y + imaginary[source] * speed
                    real[here], imaginary[here] = (
                        x * across[here] - y * up[here],
                        x * up[here] + y * across[here],
                    )
            # Each finished run of 2^cell states feeds the next run, which differs only in that cell.
            cell = 3
            while first >> cell & 1:
                cell += 1
            if cell < low_cells:
                run, row, offset = np.uint64(1 << cell), np.uint64(rows[high, cell]), offsets[high, cell]
                for each in range(np.uint64(first + 8) - run, np.uint64(first + 8)):
                    speed = table[row, each] + offset
                    real[each + run] += real[each] * speed
                    imaginary[each + run] += imaginary[each] * speed
    flow = complex(state[0, -1, -1], state[1, -1, -1])
    state[0, -1, -1] = state[1, -1, -1] = 0.0
    return flow
