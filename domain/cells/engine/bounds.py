"""What can be guaranteed of a group that has to be simulated, in tails that no run reaches."""

from __future__ import annotations

import dataclasses

import numpy as np

from relibench.domain.cells.engine.delay import Delay
from relibench.domain.cells.engine.solver import NotExact, full_chain, maximum
from relibench.domain.cells.engine.system import Integers, Lists, System
from relibench.domain.progress import Progress

_BLOCK_CELLS = 12
_MOST_BLOCKED_CELLS = 500


def slower_delay(system: System, places: Integers, progress: Progress) -> Delay | None:
    """An exact delay that the group's own never exceeds, if priming can only help.

    Under the continue rule, leaving out some priming delays every cell. So the group is cut into blocks
    that the full chain can solve or, failing that, into single cells.
    """
    if not system.only_speeds_up:
        return None
    if len(system.gains.keys) and not len(system.rules.keys) and system.count <= _MOST_BLOCKED_CELLS:
        try:
            return full_chain(_within_blocks(system, places), progress, _BLOCK_CELLS).delay
        except NotExact:
            pass
    return maximum(system).delay


def _within_blocks(system: System, places: Integers) -> System:
    block_of = np.empty(system.count, np.int64)
    pending = [np.arange(system.count)]
    while pending:
        cells = pending.pop()
        if len(cells) <= _BLOCK_CELLS:
            block_of[cells] = cells[0]
            continue
        longer = int(np.ptp(places[cells], axis=0).argmax())
        ordered = cells[np.lexsort((places[cells, 1 - longer], places[cells, longer]))]
        blocks = -(-len(cells) // _BLOCK_CELLS)
        pending += np.split(ordered, [len(cells) * (blocks // 2) // blocks])
    gains = system.gains
    kept = np.repeat(block_of, np.diff(gains.starts)) == block_of[gains.keys]
    starts = np.concatenate([[0], np.cumsum(kept)])[gains.starts]
    return dataclasses.replace(system, gains=Lists(starts, gains.keys[kept], gains.values[kept]))
