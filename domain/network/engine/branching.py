"""The best-first branch and bound that lists minimal cuts by breaking one path after another."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from relibench.domain.network.engine.arcs import BLOCKED, FREE, Costs
from relibench.domain.network.engine.flow_cuts import CALL_WORK, DEAD_END
from relibench.domain.network.engine.topology import ElementSet, Ints

MOST_DISJOINT = 40
"""The most paths that are counted towards a branch's bound."""


def lightest_cuts(
    base: Costs, weigh: Callable[[ElementSet], int], examine: Callable[[Costs], tuple[int, Ints, int]]
) -> Iterator[tuple[ElementSet | None, int]]:
    """After each step, the cut it found, if any, and the work it took. It ends when all are found.

    `examine` is given `base` with a branch's failed and spared elements marked. It returns the least weight
    that must still fail, or `DEAD_END`; the choices for the next element; and its own work.
    """
    tick, none = itertools.count(0, -1), np.zeros(0, np.int64)
    # Each entry stands for the cuts that hold its parent's failed elements and one more, the element
    # `choices[index]`, and hold none of the parent's spared elements or of the earlier choices.
    heap: list[tuple[int, int, bool, ElementSet, Ints, Ints, int]] = [(0, 0, False, (), none, none, -1)]
    while heap:
        size, _, examined, failed, spared, choices, index = heapq.heappop(heap)
        if examined and not len(choices):
            yield tuple(sorted(failed)), 0
            continue
        if index >= 0:
            if index + 1 < len(choices):
                heapq.heappush(heap, (size, next(tick), False, failed, spared, choices, index + 1))
            failed, spared = (*failed, int(choices[index])), np.concatenate((spared, choices[:index]))
        state = base.copy()
        state[spared] = FREE
        state[list(failed)] = BLOCKED
        needed, choices, work = examine(state)
        yield None, CALL_WORK + len(failed) * 50 + work
        if needed != DEAD_END:
            size = max(size, weigh(failed) + needed)
            heapq.heappush(heap, (size, next(tick), True, failed, spared, choices, 0))
