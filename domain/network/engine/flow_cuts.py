"""Minimal cuts with no transit limit, smallest first, by Lawler's partition over maximum flows.

A minimal cut is the set of arcs that leave what the source still reaches. So an arc that must fail puts
its tail on the source's side and its head on the target's, and one maximum flow between the two sides
finds the least cut with those arcs. It is listed if it is minimal, and split further either way.

The flow runs on the arcs of `arcs`. Residual arc 2i runs along arc i and 2i + 1 against it, so `arc ^ 1` is
an arc's reverse::

    starts    the vertex that each residual arc leaves
    room      what it can still carry: 1 or a weight, `FAR` if it may not fail, and at first 0 against an arc
    leaving   the residual arcs sorted by `starts`; vertex v's run from `offsets[v]` to `offsets[v + 1]`
    space     three rows by vertex: its side, the arc that reached it, and the queue

In the bridge sa, sb, ab, at, bt, two units flow, after which the source reaches no other node: the least
cut is {sa, sb}. Every other cut either spares sa, or holds sa and spares sb. One flow for each of these
parts finds its least cut, and that part is split in turn. The list goes on {at, bt}, {sb, ab, at} and
{sa, ab, bt}.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from relibench.domain.network.engine.arcs import Arcs, fallible_elements
from relibench.domain.network.engine.compiling import Clock, inner, kernel
from relibench.domain.network.engine.topology import FAR, ElementSet, Ints, Topology

CALL_WORK = 3000
"""What a call from Python costs, in arcs visited."""
_FLOW_WORK = 200_000_000
"""The most arcs that one flow may visit, which keeps Cancel prompt."""
DEAD_END, _TOO_WIDE = -1, -2
_SOURCE_SIDE, _TARGET_SIDE = 1, 2


def search_cuts(
    topology: Topology, clock: Clock, weights: Ints | None = None
) -> Iterator[tuple[ElementSet | None, int]]:
    """After each step, the cut it found, if any, and the work it took. It ends when all are found.

    With `weights` (at least 1 an element, or `FAR` if it cannot fail), the lightest cuts come first.
    A step that was too large to finish reports more work than any caller allows.
    """
    arcs = Arcs.of(topology)
    starts = np.column_stack((arcs.tails, arcs.heads)).ravel()
    leaving = np.argsort(starts, kind="stable").astype(np.int64)
    offsets = np.searchsorted(starts[leaving], np.arange(len(arcs.offsets))).astype(np.int64)
    capacity = np.zeros(len(starts), np.int64)
    if weights is None:
        weights = np.where(fallible_elements(topology), 1, FAR)
    capacity[::2] = weights[arcs.elements]
    found = np.empty(len(arcs.tails), np.int64)
    space = np.empty((3, len(offsets) - 1), np.int64)
    tick = itertools.count(0, -1)
    # size, tie-break, whether minimal (None until solved), arcs that fail, how many must, arcs spared
    heap: list[tuple[int, int, bool | None, Ints, int, tuple[int, ...]]] = [(0, 0, None, found[:0], 0, ())]
    while heap:
        size, _, minimal, failed, fixed, spared = heapq.heappop(heap)
        if minimal is not None:
            for index in range(fixed, len(failed)):
                also_spared = (*spared, int(failed[index]))
                heapq.heappush(heap, (size, next(tick), None, failed[:index], index, also_spared))
            cut = tuple(sorted(arcs.elements[failed].tolist())) if minimal else None
            yield cut, CALL_WORK * (len(failed) - fixed) // 8
            continue
        room = capacity.copy()
        room[[2 * arc for arc in spared]] = FAR
        found[:fixed] = failed
        count, minimal = clock.run(
            _least_cut, offsets, leaving, starts, room, arcs.start, arcs.goal, found, fixed, space
        )
        if count >= 0:
            size = int(capacity[2 * found[:count]].sum())
            heapq.heappush(heap, (size, next(tick), minimal, found[:count].copy(), fixed, spared))
        work = CALL_WORK + (max(count - fixed, 0) + 4) * len(starts) // 2
        yield None, FAR if count == _TOO_WIDE else work


@kernel
def _least_cut(
    offsets: Ints, leaving: Ints, starts: Ints, room: Ints, start: int, goal: int, cut: Ints, fixed: int,
    space: Ints,
) -> tuple[int, bool]:  # fmt: skip
    """Extend the first `fixed` arcs of `cut` to a least cut. Gives its size, and whether it is minimal."""
    side, via, queue = space[0], space[1], space[2]
    if not _all_needed(offsets, leaving, starts, start, goal, cut, fixed, side, via, queue):
        return DEAD_END, False
    for index in range(fixed):
        room[2 * cut[index]] = 0
    for _ in range(_FLOW_WORK // len(starts)):
        count = taken = 0
        for vertex in range(len(side)):
            via[vertex] = -1
            if side[vertex] == _SOURCE_SIDE:
                via[vertex], queue[count] = FAR, vertex
                count += 1
        end = -1
        while taken < count and end < 0:
            vertex = queue[taken]
            taken += 1
            for position in range(offsets[vertex], offsets[vertex + 1]):
                arc = leaving[position]
                head = starts[arc ^ 1]
                if room[arc] > 0 and via[head] < 0:
                    via[head], queue[count] = arc, head
                    count += 1
                    if side[head] == _TARGET_SIDE:
                        end = head
                        break
        if end < 0:
            size = fixed
            for arc in range(0, len(starts), 2):
                if room[arc + 1] > 0 and via[starts[arc]] >= 0 and via[starts[arc + 1]] < 0:
                    cut[size] = arc // 2
                    size += 1
            return size, _all_needed(offsets, leaving, starts, start, goal, cut, size, side, via, queue)
        flow, vertex = FAR, end
        while via[vertex] != FAR:
            flow, vertex = min(flow, room[via[vertex]]), starts[via[vertex]]
        if flow > FAR // 2:
            return DEAD_END, False
        while via[end] != FAR:
            arc = via[end]
            room[arc] -= flow
            room[arc ^ 1] += flow
            end = starts[arc]
    return _TOO_WIDE, False


@inner
def _all_needed(
    offsets: Ints, leaving: Ints, starts: Ints, start: int, goal: int, cut: Ints, size: int,
    side: Ints, seen: Ints, queue: Ints,
) -> bool:  # fmt: skip
    """Mark the two sides, and say whether each pole reaches all of its own without touching the other."""
    for vertex in range(len(side)):
        side[vertex] = seen[vertex] = 0
    side[start], side[goal] = _SOURCE_SIDE, _TARGET_SIDE
    for index in range(size):
        side[starts[2 * cut[index]]] |= _SOURCE_SIDE
        side[starts[2 * cut[index] + 1]] |= _TARGET_SIDE
    for backwards in range(2):
        own = _TARGET_SIDE if backwards else _SOURCE_SIDE
        queue[0] = goal if backwards else start
        seen[queue[0]] |= own
        taken, count = 0, 1
        while taken < count:
            vertex = queue[taken]
            taken += 1
            for position in range(offsets[vertex], offsets[vertex + 1]):
                arc = leaving[position]
                other = starts[arc ^ 1]
                if arc & 1 == backwards and not seen[other] & own and side[other] | own == own:
                    seen[other] |= own
                    queue[count] = other
                    count += 1
    missed = 0
    for vertex in range(len(side)):
        missed |= side[vertex] & ~seen[vertex]
    return missed == 0
