"""The steps of a sweep: which variable is decided when, and where each frontier node is kept."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relibench.domain.network.engine.reductions import Block, Edge
from relibench.domain.network.engine.topology import Floats, Ints
from relibench.domain.progress import Progress

SOURCE, TARGET = -1, -2
"""The poles need no slot: these stand in for theirs."""


class Step(NamedTuple):
    """Deciding one edge, or (with no `edge`) the node in slot `tail`.

    An edge whose ends share a slot is the last of one node and the first of the next, which takes it over.
    """

    variable: int
    edge: Edge | None
    tail: int
    head: int
    width: int
    """The slots in use."""


@dataclass(frozen=True, eq=False)
class Schedule:
    block: Block
    steps: tuple[Step, ...]
    last_step: dict[int, int]
    """For each node, the step after which it leaves the frontier."""
    slots: int

    @cached_property
    def variables(self) -> Ints:
        return np.array([step.variable for step in self.steps])

    @cached_property
    def widths(self) -> Floats:
        return np.array([step.width for step in self.steps], float)


def schedule_sweep(block: Block, edges: list[Edge], progress: Progress) -> Schedule:
    last_edge = {node: index for index, edge in enumerate(edges) for node in (edge.tail, edge.head)}
    slot = {block.source: SOURCE, block.target: TARGET}
    last_step = {block.source: -1, block.target: -1}
    free: list[int] = []
    slots, plain = 0, block.plain
    steps: list[Step] = []

    def decide(variable: int, edge: Edge | None, tail: int, head: int) -> None:
        steps.append(Step(variable, edge, slot[tail], slot[head], slots - len(free)))

    for index, edge in enumerate(edges):
        progress.check()
        old, new = (edge.tail, edge.head) if edge.tail in slot else (edge.head, edge.tail)
        if plain and new not in slot and slot.get(old, -1) >= 0 and last_edge[old] == index < last_edge[new]:
            slot[new], last_step[old] = slot[old], len(steps)
            decide(edge.variable, edge, new, new)
            if new in block.node_variables:
                decide(block.node_variables[new], None, new, new)
            continue
        for node in (edge.tail, edge.head):
            if node not in slot:
                slot[node] = heapq.heappop(free) if free else slots
                slots = max(slots, slot[node] + 1)
                if node in block.node_variables:
                    decide(block.node_variables[node], None, node, node)
        decide(edge.variable, edge, edge.tail, edge.head)
        for node in (edge.tail, edge.head):
            if last_edge[node] == index:
                last_step[node] = len(steps) - 1
                if slot[node] >= 0:
                    heapq.heappush(free, slot[node])
    return Schedule(block, tuple(steps), last_step, slots)
