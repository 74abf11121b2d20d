"""The kernels of the full chain, whose states are the sets of lit cells.

Bit i of a state is 1 if cell i is lit. Its low bits, up to nine, index a block that fits the cache, and
its high bits pick the block. With cells 0, 2 and 10 lit, of 12::

    cell    11 10  9 │ 8  7  6  5  4  3  2  1  0
    bit      0  1  0 │ 0  0  0  0  0  0  1  0  1       state[high, low] = state[2, 5]
             high = 2│ low = 5

The intensity of cell i in that state is ``table[rows[high, i], low] + offsets[high, i]``: what the low
cells make it, plus what the high ones add. So no matrix is stored. ``exits[high, low]`` is the sum over
the dark cells. An ignition only sets a bit, so probability flows only to states with larger numbers.

By hand, for two cells of intensity 1, each of which raises the other to 3::

    state                00     01     10     11
    exits                 2      3      3      0
    start                 1      0      0      0
    `advance`, step 1    1/3    1/3    1/3     0       absorbed 0
    `advance`, step 2    1/9    1/9    1/9     0       absorbed 2/3
    `resolve` at s = 1   1/3    1/12   1/12    0       flow 1/2

At a `rate` of 3, a step leaves (3 − exits) / 3 of each state in place, and moves intensity / 3 along each
ignition. `resolve` divides what flows into each state by s + exits: 1 / (1 + 2), then (1/3) / (1 + 3).

>>> from relibench.domain.cells.engine.chain_rates import Cluster, Rates
>>> from relibench.domain.progress import Progress
>>> pair = Rates(Cluster((1.0, 1.0), (1.0, 1.0), ((0.0, 2.0), (2.0, 0.0)), ((), ())), Progress())
>>> arrays = pair.exits, pair.table, pair.rows, pair.offsets
>>> state, absorbed, sums = np.eye(1, 4), np.zeros(2), (np.zeros((2, 4)), np.zeros((2, 1)))
>>> advance(state, state, np.array([0]), *arrays, pair.low_dark, 3.0, *sums, absorbed)
>>> (9 * state).round(9).tolist(), absorbed.round(3).tolist()
([[1.0, 1.0, 1.0, 0.0]], [0.0, 0.667])
>>> round(resolve(np.eye(1, 8).reshape(2, 1, 4), *arrays, 2, 1 + 0j).real, 9)
0.5
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.compiling import compiled

# Smaller probabilities count as 0, because subnormal numbers are slow.
_SMALLEST = 1e-305
# `resolve` takes together the states that differ only in the first three cells.
_UNROLLED_CELLS = 3
_UNROLLED = 1 << _UNROLLED_CELLS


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
            # Setting a low cell's bit adds 2^cell to the index, so its flow is a shifted copy of the block.
            for cell in range(low_cells):
                target, is_dark = fresh[1 << cell :], dark[cell]
                intensity, offset = table[rows[high, cell]], offsets[high, cell]
                for low in range(len(target)):
                    target[low] += block[low] * is_dark[low] * (intensity[low] + offset)
            for cell in range(low_cells, rows.shape[1]):
                before = high & ~(1 << (cell - low_cells))
                if before != high:
                    source = state[before]
                    intensity, offset = table[rows[before, cell]], offsets[before, cell]
                    for low in range(size):
                        fresh[low] += source[low] * (intensity[low] + offset)
            if high == blocks - 1:
                absorbed[step], fresh[size - 1] = fresh[size - 1] / rate, 0.0
            total = 0.0
            for low in range(size):
                value = fresh[low] / rate
                value = value if value > _SMALLEST else 0.0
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
        # across + i · up = 1 / (s + exits)
        for low in range(size):
            x = s.real + leaving[low]
            norm = 1 / (x * x + s.imag * s.imag)
            across[low], up[low] = x * norm, -s.imag * norm
        if high == blocks - 1:
            across[size - 1], up[size - 1] = 1.0, 0.0
        # Eight states at a time, in loops of fixed length that the compiler unrolls. Indices are unsigned
        # to spare numba its check for negative ones.
        for first in range(0, size, _UNROLLED):
            for place in range(_UNROLLED):
                if first + place < size:
                    here = np.uint64(first + place)
                    x, y = real[here], imaginary[here]
                    for cell in range(_UNROLLED_CELLS):
                        if place >> cell & 1:
                            source = np.uint64(first + place - (1 << cell))
                            speed = table[np.uint64(rows[high, cell]), source] + offsets[high, cell]
                            x, y = x + real[source] * speed, y + imaginary[source] * speed
                    real[here], imaginary[here] = (
                        x * across[here] - y * up[here],
                        x * up[here] + y * across[here],
                    )
            # Each finished run of 2^cell states feeds the next run, which differs only in that cell.
            cell = _UNROLLED_CELLS
            while first >> cell & 1:
                cell += 1
            if cell < low_cells:
                run, row, offset = np.uint64(1 << cell), np.uint64(rows[high, cell]), offsets[high, cell]
                for each in range(np.uint64(first + _UNROLLED) - run, np.uint64(first + _UNROLLED)):
                    speed = table[row, each] + offset
                    real[each + run] += real[each] * speed
                    imaginary[each + run] += imaginary[each] * speed
    flow = complex(state[0, -1, -1], state[1, -1, -1])
    state[0, -1, -1] = state[1, -1, -1] = 0.0
    return flow
