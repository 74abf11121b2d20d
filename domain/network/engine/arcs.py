"""The network as a directed graph whose arcs are its elements, and the search that runs on it.

Node v becomes an entry 2v and an exit 2v + 1, joined by the node's own arc. One search then serves
failing nodes, one-way links and the transit limit alike.

The bridge has the links sa, sb, ab, at, bt as elements 0 to 4, and the nodes s, a, b, t as elements 5 to 8.
No arc enters the source or leaves the target::

    arc        0   1   2   3   4   5   6   7   8   9
    tails      0   1   1   2   3   3   4   5   5   6
    heads      1   2   4   3   4   6   5   2   6   7
    elements   s   sa  sb  a   ab  at  b   ab  bt  t

`search` takes the vertices level by level. Say that sa is `BLOCKED`, sb is `FREE` and the rest are `PAID`.
At level 1 it takes vertex 1, the source's exit. It skips arc 1, and arc 2 puts vertex 4 in this level's
queue. From there arc 6 puts vertex 5 in the next level's. The goal, vertex 7, is at level 4: s, b, bt, t.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relibench.domain.network.engine.compiling import Clock, kernel
from relibench.domain.network.engine.topology import FAR, Flags, Ints, Topology
from relibench.domain.progress import Progress

Costs: TypeAlias = NDArray[np.int8]
FREE, PAID, BLOCKED = 0, 1, 2
"""What crossing an element costs a search."""
DISTANCE, VIA_ARC, _QUEUE, _OTHER_QUEUE = range(4)
"""The rows of a workspace."""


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


def fallible_elements(topology: Topology) -> Flags:
    links = [True] * (topology.link_count - topology.perfect_links) + [False] * topology.perfect_links
    return np.array(links + list(topology.fallible) + [True] * len(topology.groups))


@kernel
def search(arcs: Arcs, costs: Costs, work: Ints, stop_at_goal: bool) -> int:
    """The least number of paid elements on a way to the goal, or `FAR`: a 0-1 breadth-first search."""
    offsets, heads, elements = arcs.offsets, arcs.heads, arcs.elements
    for vertex in range(work.shape[1]):
        work[DISTANCE, vertex] = FAR
    work[DISTANCE, arcs.start] = 0
    work[_QUEUE, 0] = arcs.start
    level, count, queue, next_queue = 0, 1, _QUEUE, _OTHER_QUEUE
    while count:
        taken = later = 0
        while taken < count:
            vertex = work[queue, taken]
            taken += 1
            if work[DISTANCE, vertex] != level:
                continue
            if stop_at_goal and vertex == arcs.goal:
                return level
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                cost, head = costs[elements[arc]], heads[arc]
                if cost != BLOCKED and level + cost < work[DISTANCE, head]:
                    work[DISTANCE, head], work[VIA_ARC, head] = level + cost, arc
                    if cost == FREE:
                        work[queue, count] = head
                        count += 1
                    else:
                        work[next_queue, later] = head
                        later += 1
        level, count, queue, next_queue = level + 1, later, next_queue, queue
    return int(work[DISTANCE, arcs.goal])


@kernel
def trace(arcs: Arcs, work: Ints, path: Ints) -> int:
    """Write the elements of the way that `search` found, from the goal back, and give their number."""
    vertex, length = arcs.goal, 0
    while vertex != arcs.start:
        path[length] = arcs.elements[work[VIA_ARC, vertex]]
        vertex = arcs.tails[work[VIA_ARC, vertex]]
        length += 1
    return length


def passable(usable: Flags) -> Costs:
    """Costs that block every element but the usable ones."""
    return np.where(usable, np.int8(PAID), np.int8(BLOCKED))


def shortest_path(arcs: Arcs, costs: Costs, clock: Clock | None = None) -> list[int]:
    """The elements, nodes included, of an admitted path that avoids the blocked ones; empty if none."""
    work, clock = arcs.workspace(), clock or Clock(Progress())
    if clock.run(search, arcs, np.maximum(costs, np.int8(PAID)), work, True) > arcs.most_arcs:
        return []
    path = np.empty(work.shape[1], np.int64)
    found: list[int] = path[: clock.run(trace, arcs, work, path)][::-1].tolist()
    return found


def vital_groups(topology: Topology, clock: Clock | None = None) -> list[int]:
    """The shared-risk groups that alone break every admitted path, as elements."""
    if not topology.groups:
        return []
    arcs, vital = Arcs.of(topology), []
    suspects, held = set(range(len(topology.groups))), topology.groups_of_links()
    usable = np.ones(topology.element_count, bool)
    path = shortest_path(arcs, passable(usable), clock)
    for number, links in enumerate(topology.groups if path else ()):
        if path:  # a group that misses any one path is cleared
            suspects &= {group - len(usable) for link in path for group in held.get(link, ())}
            path = []
        if number in suspects:
            usable[list(links)] = False
            if not (path := shortest_path(arcs, passable(usable), clock)):
                vital.append(len(usable) + number)
            usable[list(links)] = True
    return vital
