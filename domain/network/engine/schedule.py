"""The steps of a sweep: which variable is decided when, and where each frontier node is kept."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from relibench.domain.network.engine.reductions import Block, Edge
from relibench.domain.network.engine.topology import Indices, Words

SOURCE, TARGET = -1, -2
"""The poles need no slot: these stand in for theirs."""
CONNECTED, CUT_OFF, OPEN = -1, -2, 0
"""What becomes of a state. In a diagram, an open state is its index in the next layer."""


class Step(NamedTuple):
    """Deciding one edge, or (with no `edge`) the node in slot `tail`."""

    variable: int
    edge: Edge | None
    tail: int
    head: int
    width: int
    """The slots in use."""


@dataclass(frozen=True)
class Schedule:
    block: Block
    steps: tuple[Step, ...]
    last_step: dict[int, int]
    """For each node, the step after which it leaves the frontier."""
    slots: int


class Encoding(Protocol):
    """A way to write what the decided links mean for the frontier, as `words` 64-bit words a state."""

    words: int

    def start(self) -> Words:
        """The one state before the first step, as a row. It begins a sweep."""

    def enter(self, index: int) -> None:
        """Move on to the next step."""

    def expand(self, states: Words, children: Words, fates: Indices) -> None:
        """Write state i's child with the variable down to row 2i, and with it up to row 2i + 1."""


def schedule_sweep(block: Block, edges: list[Edge]) -> Schedule:
    last_edge = {node: index for index, edge in enumerate(edges) for node in (edge.tail, edge.head)}
    slot = {block.source: SOURCE, block.target: TARGET}
    last_step = {block.source: -1, block.target: -1}
    free: list[int] = []
    slots = 0
    steps: list[Step] = []
    for index, edge in enumerate(edges):
        for node in (edge.tail, edge.head):
            if node not in slot:
                slot[node] = heapq.heappop(free) if free else slots
                slots = max(slots, slot[node] + 1)
                if node in block.node_variables:
                    steps.append(
                        Step(block.node_variables[node], None, slot[node], slot[node], slots - len(free))
                    )
        steps.append(Step(edge.variable, edge, slot[edge.tail], slot[edge.head], slots - len(free)))
        for node in (edge.tail, edge.head):
            if last_edge[node] == index:
                last_step[node] = len(steps) - 1
                if slot[node] >= 0:
                    heapq.heappush(free, slot[node])
    return Schedule(block, tuple(steps), last_step, slots)
