"""States for one-way links and the transit limit: the distances between frontier nodes and poles.

A distance is counted as its *detour*, the hops it loses against the shortest way from the source, so
it never exceeds the slack that the limit leaves. With no limit every detour is 0, and the matrix only
says what reaches what. An entry that no future path can need is struck out, which lets states merge.
A failed node is one that does not reach itself. Cost: the square of the frontier, for each state.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from relibench.domain.network.engine.reductions import Block, Edge
from relibench.domain.network.engine.schedule import CONNECTED, CUT_OFF, OPEN, Schedule
from relibench.domain.network.engine.topology import FAR, Indices, Ints, Words

MOST_SLOTS = 100


class Distances:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        block = schedule.block
        before, after = _shortest(block, backwards=False), _shortest(block, backwards=True)
        shortest = before[block.target]
        self._slack = max((block.most_hops or 0) - shortest, -1)
        self._type = np.min_scalar_type(self._slack + 1)
        self._size = schedule.slots + 2
        self.words = -(-(self._size**2) * self._type.itemsize // 8)
        # For each edge's step and end: the detour of crossing from that end, then the least detour with
        # which a later link can bring a path to that end, and take it from there to the target.
        self._detours = np.full((len(schedule.steps), 2, 3), FAR, np.int64)
        arriving: dict[int, int] = defaultdict(lambda: FAR)
        leaving: dict[int, int] = defaultdict(lambda: FAR)
        for index in reversed(range(len(schedule.steps))):
            if (edge := schedule.steps[index].edge) is None:
                continue
            self._detours[index, :, 1:] = [(arriving[node], leaving[node]) for node in edge[:2]]
            for start, end, hops in _arcs(block, edge):
                if before[start] < FAR and after[end] < FAR:
                    detour = before[start] + hops - before[end]
                    self._detours[index, int(start != edge.tail), 0] = detour
                    arriving[end] = min(arriving[end], detour)
                    leaving[start] = min(leaving[start], before[start] + hops + after[end] - shortest)
        self._behind, self._ahead = np.full((2, self._size), FAR, np.int64)
        self._ends = np.zeros((2, 3), np.int64)
        self._is_node = self._source_closed = self._target_closed = False

    def start(self) -> Words:
        self._behind[:] = self._ahead[:] = FAR
        self._behind[-1] = self._ahead[-2] = 0
        state = np.zeros((1, self.words), np.uint64)
        state.view(self._type)[0, : self._size**2] = (1 - np.eye(self._size)).ravel() * (self._slack + 1)
        return state

    def enter(self, index: int) -> None:
        step, last_step, block = self._schedule.steps[index], self._schedule.last_step, self._schedule.block
        self._is_node = step.edge is None
        self._source_closed = last_step[block.source] <= index
        self._target_closed = last_step[block.target] <= index
        for end, slot in enumerate((step.tail, step.head)):
            leaves = False
            if step.edge is not None and slot >= 0:
                self._behind[slot], self._ahead[slot] = self._detours[index, end, 1:]
                leaves = last_step[step.edge[end]] == index
            # The source takes the last row and column, and the target the ones before.
            self._ends[end] = slot % self._size, self._detours[index, end, 0], leaves

    def expand(self, states: Words, children: Words, fates: Indices) -> None:
        _expand(
            states.view(self._type), children.view(self._type), fates, self._ends, self._behind, self._ahead,
            self._slack, self._is_node, self._source_closed, self._target_closed,
        )  # fmt: skip


def _arcs(block: Block, edge: Edge) -> list[tuple[int, int, int]]:
    ways = [(edge.tail, edge.head)] if edge.one_way else [(edge.tail, edge.head), (edge.head, edge.tail)]
    hops = edge.hops if block.most_hops else 0
    return [(start, end, hops) for start, end in ways if start != block.target and end != block.source]


def _shortest(block: Block, *, backwards: bool) -> dict[int, int]:
    exits = defaultdict(list)
    for edge in block.edges:
        for start, end, hops in _arcs(block, edge):
            exits[end if backwards else start].append((start if backwards else end, hops))
    found: dict[int, int] = {}
    heap = [(0, block.target if backwards else block.source)]
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in found:
            found[node] = distance
            for other, hops in exits[node]:
                heapq.heappush(heap, (distance + hops, other))
    return defaultdict(lambda: FAR, found)


@njit(nogil=True, cache=True)
def _expand(
    states: NDArray[Any],
    children: NDArray[Any],
    fates: Indices,
    ends: Ints,
    behind: Ints,
    ahead: Ints,
    slack: int,
    is_node: bool,
    source_closed: bool,
    target_closed: bool,
) -> None:
    size = len(behind)
    source, target, none = size - 1, size - 2, slack + 1
    for child in range(2 * states.shape[0]):
        for cell in range(states.shape[1]):
            children[child, cell] = states[child >> 1, cell]
        fates[child] = OPEN
        if is_node:
            if child & 1 == 0:
                children[child, ends[0, 0] * (size + 1)] = none
            continue
        for end in range(2 * (child & 1)):
            start, finish = ends[end, 0], ends[1 - end, 0]
            for row in range(size):
                reached = np.int64(children[child, row * size + start]) + ends[end, 1]
                if reached <= slack:
                    for column in range(size):
                        through = reached + np.int64(children[child, finish * size + column])
                        if through < children[child, row * size + column]:
                            children[child, row * size + column] = through
        if children[child, source * size + target] <= slack:
            fates[child] = CONNECTED
            continue
        source_lives, target_lives = not source_closed, not target_closed
        for row in range(size):
            to_target = np.int64(children[child, row * size + target])
            for column in range(size):
                detour = np.int64(children[child, row * size + column])
                if detour > slack or row == column:
                    continue
                if (
                    behind[row] + detour + ahead[column] > slack
                    or (row != source and children[child, source * size + column] <= behind[row] + detour)
                    or (column != target and to_target <= detour + ahead[column])
                ):
                    children[child, row * size + column] = none
                else:
                    source_lives |= row == source
                    target_lives |= column == target
        for end in range(2):
            if ends[end, 2]:
                children[child, ends[end, 0] * (size + 1)] = 0
        if not (source_lives and target_lives):
            fates[child] = CUT_OFF
