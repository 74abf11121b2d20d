"""The network as a directed graph whose arcs are its elements, and the search that runs on it.

Node v becomes an entry 2v and an exit 2v + 1, joined by the node's own arc. One search then serves
failing nodes, one-way links and the transit limit alike.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relibench.domain.network.engine.compiling import Clock, kernel
from relibench.domain.network.engine.topology import FAR, Ints, Topology
from relibench.domain.progress import Progress

Costs: TypeAlias = NDArray[np.int8]
FREE, PAID, BLOCKED = 0, 1, 2
"""What crossing an element costs a search."""


class Arcs(NamedTuple):
    """Arcs sorted by their tails: those of vertex v run from `offsets[v]` to `offsets[v + 1]`."""

    offsets: Ints
    tails: Ints
    heads: Ints
    elements: Ints
    start: int
    goal: int
    most_arcs: int
    """The most arcs on an admitted path."""

    @classmethod
    def of(cls, topology: Topology, *, backwards: bool = False) -> Arcs:
        nodes, crossings = np.arange(topology.node_count), topology.crossings()
        links, starts, ends = (column[np.argsort(crossings[1], kind="stable")] for column in crossings)
        tails, heads = np.concatenate((2 * nodes, 2 * starts + 1)), np.concatenate((2 * nodes + 1, 2 * ends))
        elements = np.concatenate((topology.link_count + nodes, links))
        start, goal = 2 * topology.source, 2 * topology.target + 1
        if backwards:
            tails, heads, start, goal = heads, tails, goal, start
        order = np.argsort(tails, kind="stable")
        offsets = np.searchsorted(tails[order], np.arange(2 * topology.node_count + 1)).astype(np.int64)
        most_arcs = FAR - 1 if topology.most_hops is None else 2 * topology.most_hops + 1
        return cls(offsets, tails[order], heads[order], elements[order], start, goal, most_arcs)

    def workspace(self) -> Ints:
        """Rows for `search`: each vertex's distance and the arc that reached it, and two queues."""
        return np.empty((4, len(self.offsets)), np.int64)


def fallible_elements(topology: Topology) -> NDArray[np.bool_]:
    return np.array([True] * topology.link_count + list(topology.fallible))


@kernel
def search(arcs: Arcs, costs: Costs, work: Ints, stop_at_goal: bool) -> int:
    """The least number of paid elements on a way to the goal, or `FAR`: a 0-1 breadth-first search."""
    offsets, heads, elements = arcs.offsets, arcs.heads, arcs.elements
    for vertex in range(work.shape[1]):
        work[0, vertex] = FAR
    work[0, arcs.start] = 0
    work[2, 0] = arcs.start
    level, count, queue = 0, 1, 2
    while count:
        taken = later = 0
        while taken < count:
            vertex = work[queue, taken]
            taken += 1
            if work[0, vertex] != level:
                continue
            if stop_at_goal and vertex == arcs.goal:
                return level
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                cost, head = costs[elements[arc]], heads[arc]
                if cost != BLOCKED and level + cost < work[0, head]:
                    work[0, head], work[1, head] = level + cost, arc
                    if cost == FREE:
                        work[queue, count] = head
                        count += 1
                    else:
                        work[5 - queue, later] = head
                        later += 1
        level, count, queue = level + 1, later, 5 - queue
    return int(work[0, arcs.goal])


@kernel
def trace(arcs: Arcs, work: Ints, path: Ints) -> int:
    """Write the elements of the way that `search` found, from the goal back, and give their number."""
    vertex, length = arcs.goal, 0
    while vertex != arcs.start:
        path[length] = arcs.elements[work[1, vertex]]
        vertex = arcs.tails[work[1, vertex]]
        length += 1
    return length


def shortest_path(arcs: Arcs, costs: Costs, clock: Clock | None = None) -> list[int]:
    """The elements, nodes included, of an admitted path that avoids the blocked ones; empty if none."""
    work, clock = arcs.workspace(), clock or Clock(Progress())
    if clock.run(search, arcs, np.maximum(costs, np.int8(PAID)), work, True) > arcs.most_arcs:
        return []
    path = np.empty(work.shape[1], np.int64)
    found: list[int] = path[: clock.run(trace, arcs, work, path)][::-1].tolist()
    return found
