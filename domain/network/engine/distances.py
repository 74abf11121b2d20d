"""States for one-way links and the transit limit: the distances between frontier nodes and poles.

A distance is counted as its *detour*, the hops it loses against the shortest way from the source, so
it never exceeds the slack that the limit leaves. With no limit every detour is 0, and the matrix only
says what reaches what. An entry that no future path can need is struck out, which lets states merge.
A failed node is one that does not reach itself. Cost: the square of the frontier, for each state.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relibench.domain.network.engine.compiling import Clock, kernel
from relibench.domain.network.engine.kernels import ACTION, CONNECTED, CUT_OFF, FOREIGN, HIGHS, OPEN
from relibench.domain.network.engine.reductions import Block, Edge
from relibench.domain.network.engine.schedule import Schedule
from relibench.domain.network.engine.topology import FAR, Indices, Ints, Words

MOST_SLOTS = 100

Expander: TypeAlias = Callable[[int, Words, Words, Indices], None]


class Distances:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        block = schedule.block
        before, after = _shortest(block, backwards=False), _shortest(block, backwards=True)
        shortest = before[block.target]
        self._slack = max((block.most_hops or 0) - shortest, -1)
        self._type = np.min_scalar_type(self._slack + 1)
        self._size = schedule.slots + 2
        words = -(-(self._size**2) * self._type.itemsize // 8)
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
        self.layout = np.zeros((words, HIGHS + 1), np.uint64)
        self.program = np.zeros((len(schedule.steps), 8), np.int64)
        self.program[:, ACTION] = FOREIGN
        self.start = np.zeros(words, np.uint64)
        self.start.view(self._type)[: self._size**2] = (1 - np.eye(self._size)).ravel() * (self._slack + 1)

    def expander(self, clock: Clock) -> Expander:
        """For one sweep: writes state i's child with the variable down to row 2i, and up to row 2i + 1."""
        schedule, block = self._schedule, self._schedule.block
        behind, ahead = np.full((2, self._size), FAR, np.int64)
        behind[-1] = ahead[-2] = 0
        ends = np.zeros((2, 3), np.int64)
        entered = -1

        def expand(index: int, states: Words, children: Words, fates: Indices) -> None:
            nonlocal entered
            if index < entered:
                behind[:-2], ahead[:-2], entered = FAR, FAR, -1
            while entered < index:
                entered += 1
                step = schedule.steps[entered]
                for end, slot in enumerate((step.tail, step.head)):
                    leaves = False
                    if step.edge is not None and slot >= 0:
                        behind[slot], ahead[slot] = self._detours[entered, end, 1:]
                        leaves = schedule.last_step[step.edge[end]] == entered
                    # The source takes the last row and column, and the target the ones before.
                    ends[end] = slot % self._size, self._detours[entered, end, 0], leaves
            clock.run(
                _expand, states.view(self._type), children.view(self._type), fates, ends, behind, ahead,
                self._slack, schedule.steps[index].edge is None,
                schedule.last_step[block.source] <= index, schedule.last_step[block.target] <= index,
            )  # fmt: skip

        return expand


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


@kernel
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
