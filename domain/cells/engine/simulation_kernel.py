"""Playing out runs of a group, ignition by ignition, from delays that are already drawn."""

from __future__ import annotations

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relibench.domain.cells.engine.quadrature import Floats

_SHIFT = 6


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
    """
    count = times.shape[1]
    blocks = ((count - 1) >> _SHIFT) + 1
    restart, ruled = draws.shape[1] > 1, len(rule_sets) > 0
    due, speeds, earliest = np.empty(count), np.empty(count), np.empty(blocks)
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
            block = 0
            for other in range(1, blocks):
                if earliest[other] < earliest[block]:
                    block = other
            first = block << _SHIFT
            members = due[first : first + (1 << _SHIFT)]
            soonest, place = np.inf, 0
            for index in range(len(members)):
                sooner = members[index] < soonest
                place = index if sooner else place
                soonest = members[index] if sooner else soonest
            cell = first + place
            clock += (soonest - now) / pace[stage]
            now, times[run, cell], due[cell] = soonest, clock, np.inf
            lit |= 1 << (cell & 63)
            for entry in range(gain_starts[cell], gain_starts[cell + 1]):
                other = gain_cells[entry]
                speed = speeds[other] + gains[entry]
                if ruled and due[other] < np.inf:
                    for rule in range(rule_starts[other], rule_starts[other + 1]):
                        if rule_sets[rule] & lit == rule_sets[rule]:
                            speed = rule_speeds[rule]
                            break
                due[other] = now + (due[other] - now) * (speeds[other] / speed)
                speeds[other] = speed
                # Only rules can delay a cell, and their groups fit one block, which is always searched.
                earliest[other >> _SHIFT] = min(earliest[other >> _SHIFT], due[other])
            if blocks > 1:
                soonest = np.inf
                for index in range(len(members)):
                    soonest = min(soonest, members[index])
                earliest[block] = soonest
