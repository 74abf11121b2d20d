"""Playing out runs of a group, ignition by ignition, from delays that are already drawn.

``due[lane, cell]`` is when a dark cell will light if nothing more primes it, and ∞ once it is lit. A lane
is one run. Cells come in blocks of 64, and ``earliest[lane, block]`` holds each block's least due time.
To find the next cell, a due time is read as an integer, with the cell's place written over its end::

    bit   63 │ 62 … 52  │ 51 … 6   │ 5 … 0
           0 │ exponent │ fraction │ place in the block       the least of these names the cell

A lit cell c primes ``gain_cells[gain_starts[c] : gain_starts[c + 1]]``, by the same slice of `gains`. The
rules are sliced likewise. In `rule_sets` and `lit`, bit i stands for cell i.

By hand, for three cells in a row that draw 4, 2 and 9, where a lit cell adds 1 to its neighbours' speeds::

    now   lights   speeds    due
     0      –      1  1  1   4  2  9
     2      1      2  1  2   3  ∞  5.5      what is left is halved: 2 + (4 − 2) / 2, 2 + (9 − 2) / 2
     3      0      2  2  2   ∞  ∞  5.5
     5.5    2

>>> gains = np.array([0, 1, 3, 4]), np.array([1, 0, 2, 1]), np.ones(4)
>>> no_rules, times = (np.zeros(4, np.int64), np.zeros(0, np.int64), np.zeros(0)), np.empty((1, 3))
>>> play(np.array([[[4.0, 2.0, 9.0]]]), np.ones(3), np.ones(3), *gains, *no_rules, times)
>>> times.tolist()
[[3.0, 2.0, 5.5]]
"""

from __future__ import annotations

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.compiling import compiled

# Runs that take turns, in a group of up to so many blocks.
_LANES = 8
_MOST_BLOCKS_IN_LANES = 4
# A cell's number is its block, shifted, and then its place in the block.
_SHIFT = 6
_PLACE = (1 << _SHIFT) - 1
# Above the bits of any due time, even ∞.
_NEVER = (1 << 63) - 1


@compiled(error_model="numpy")
def play(
    draws: Floats,
    start_speeds: Floats,
    pace: Floats,
    gain_starts: NDArray[np.int64],
    gain_cells: NDArray[np.int64],
    gains: Floats,
    rule_starts: NDArray[np.int64],
    rule_sets: NDArray[np.int64],
    rule_speeds: Floats,
    times: Floats,
) -> None:
    """Fill ``times[run, cell]``. ``draws[run, stage, cell]`` has one stage, or one per ignition to restart.

    Each dark cell has a due time, on a clock that all share and that runs at `pace`. An ignition
    rescales what is left of its neighbours' waits. Each 64 cells remember their earliest due time.

    Positive floats sort as their bits do. With a cell's place in the last six, finding the next ignition
    is a plain minimum of integers, which vectorises; times within 1e-14 of each other count as a tie.
    Each step waits for the one before, so several runs take turns and the processor overlaps them.
    Indices are unsigned to spare numba its check for negative ones.
    """
    runs, count = times.shape
    blocks = ((count - 1) >> _SHIFT) + 1
    restart, ruled = draws.shape[1] > 1, len(rule_sets) > 0
    lanes = _LANES if blocks <= _MOST_BLOCKS_IN_LANES else 1
    due, earliest = np.full((lanes, blocks << _SHIFT), np.inf), np.empty((lanes, blocks))
    bits, earliest_bits = due.view(np.int64), earliest.view(np.int64)
    speeds, nows, clocks = np.empty((lanes, count)), np.empty(lanes), np.empty(lanes)
    lit = np.empty(lanes, np.int64)
    # The places to search in a block, rounded up to a multiple of 16 so that only whole vectors are read.
    searched, one = uint64(min((count + 15) & ~15, 1 << _SHIFT)), uint64(1)
    for first_run in range(0, runs, lanes):
        taken = uint64(min(lanes, runs - first_run))
        for lane in range(taken):
            clocks[lane], lit[lane] = 0.0, 0
            for cell in range(count):
                due[lane, cell], speeds[lane, cell] = 0.0, start_speeds[cell]
        for stage in range(count):
            if restart or stage == 0:
                for lane in range(taken):
                    nows[lane] = 0.0
                    for cell in range(count):
                        wait = draws[uint64(first_run) + lane, stage, cell] / speeds[lane, cell]
                        due[lane, cell] = wait if due[lane, cell] < np.inf else np.inf
                    for block in range(blocks if blocks > 1 else 0):
                        earliest_bits[lane, block] = bits[lane, block << _SHIFT : (block + 1) << _SHIFT].min()
            slowness = 1 / pace[stage]
            for lane in range(taken):
                first = uint64(0)
                if blocks > 1:
                    least = _NEVER
                    for block in range(blocks):
                        least = min(least, earliest_bits[lane, block])
                    while earliest_bits[lane, first] != least:
                        first += one
                    first <<= uint64(_SHIFT)
                least = _NEVER
                for place in range(searched):
                    least = min(least, bits[lane, first + place] & ~_PLACE | np.int64(place))
                fired = first + uint64(least & _PLACE)
                now = max(due[lane, fired], nows[lane])
                clocks[lane] += (now - nows[lane]) * slowness
                times[uint64(first_run) + lane, fired] = clocks[lane]
                nows[lane], due[lane, fired] = now, np.inf
                lit[lane] |= 1 << (least & _PLACE)
                for entry in range(uint64(gain_starts[fired]), uint64(gain_starts[fired + one])):
                    other = uint64(gain_cells[entry])
                    speed = speeds[lane, other] + gains[entry]
                    if ruled and due[lane, other] < np.inf:
                        for rule in range(rule_starts[other], rule_starts[other + one]):
                            if rule_sets[rule] & lit[lane] == rule_sets[rule]:
                                speed = rule_speeds[rule]
                                break
                    due[lane, other] = now + abs(due[lane, other] - now) * (speeds[lane, other] / speed)
                    speeds[lane, other] = speed
                    # Only rules can delay a cell, and their groups fit one block, which is always searched.
                    if blocks > 1:
                        near = other >> uint64(_SHIFT)
                        earliest[lane, near] = min(earliest[lane, near], due[lane, other])
                if blocks > 1:
                    least = _NEVER
                    for place in range(searched):
                        least = min(least, bits[lane, first + place])
                    earliest_bits[lane, first >> uint64(_SHIFT)] = least
