"""Playing out runs of a group, ignition by ignition, from delays that are already drawn."""

from __future__ import annotations

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relibench.domain.cells.engine.quadrature import Floats

_SHIFT = 6
_PLACE = (1 << _SHIFT) - 1
_NEVER = (1 << 63) - 1


@njit(nogil=True, cache=True, error_model="numpy")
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
    is a plain minimum of integers, which vectorises. Times within 1e-14 of each other count as a tie.
    """
    count = times.shape[1]
    blocks = ((count - 1) >> _SHIFT) + 1
    restart, ruled = draws.shape[1] > 1, len(rule_sets) > 0
    due, speeds, earliest = np.full(blocks << _SHIFT, np.inf), np.empty(count), np.empty(blocks)
    bits, earliest_bits = due.view(np.int64), earliest.view(np.int64)
    searched = np.uint64(min((count + 15) & ~15, 1 << _SHIFT))
    for run in range(len(times)):
        for cell in range(count):
            due[cell], speeds[cell] = 0.0, start_speeds[cell]
        now = clock = 0.0
        lit = 0
        for stage in range(count):
            if restart or stage == 0:
                now = 0.0
                for block in range(blocks):
                    earliest[block] = np.inf
                for cell in range(count):
                    if due[cell] < np.inf:
                        due[cell] = draws[run, stage, cell] / speeds[cell]
                        earliest[cell >> _SHIFT] = min(earliest[cell >> _SHIFT], due[cell])
            # Unsigned indices spare numba its check for negative ones.
            first = np.uint64(0)
            if blocks > 1:
                least = _NEVER
                for block in range(blocks):
                    least = min(least, earliest_bits[block])
                while earliest_bits[first] != least:
                    first += np.uint64(1)
                first <<= np.uint64(_SHIFT)
            least = _NEVER
            for place in range(searched):
                least = min(least, bits[first + np.uint64(place)] & ~_PLACE | np.int64(place))
            fired = first + np.uint64(least & _PLACE)
            soonest = max(due[fired], now)
            clock += (soonest - now) / pace[stage]
            now, times[run, fired], due[fired] = soonest, clock, np.inf
            lit |= 1 << (least & _PLACE)
            for entry in range(np.uint64(gain_starts[fired]), np.uint64(gain_starts[fired + np.uint64(1)])):
                other = np.uint64(gain_cells[entry])
                speed = speeds[other] + gains[entry]
                if ruled and due[other] < np.inf:
                    for rule in range(rule_starts[other], rule_starts[other + np.uint64(1)]):
                        if rule_sets[rule] & lit == rule_sets[rule]:
                            speed = rule_speeds[rule]
                            break
                due[other] = now + max(due[other] - now, 0.0) * (speeds[other] / speed)
                speeds[other] = speed
                # Only rules can delay a cell, and their groups fit one block, which is always searched.
                if blocks > 1:
                    near = other >> np.uint64(_SHIFT)
                    earliest[near] = min(earliest[near], due[other])
            if blocks > 1:
                least = _NEVER
                for place in range(searched):
                    least = min(least, bits[first + np.uint64(place)])
                earliest_bits[first >> np.uint64(_SHIFT)] = least
