"""Minimal paths, shortest first."""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass

from relibench.domain.network.engine.topology import FAR, Topology
from relibench.domain.progress import Progress

_WORK_PER_PATH = 500
"""Nodes that the search may visit for each path asked for."""
_LEAST_WORK = 2_000_000


@dataclass(frozen=True)
class SetList:
    """Minimal paths or cuts, as their elements that can fail. Unless `complete`, there may be more."""

    sets: tuple[tuple[int, ...], ...]
    complete: bool
    capped: bool = False
    """Whether it was the cap that stopped the list, and not the limit on work."""


@dataclass(frozen=True)
class Paths(SetList):
    bridging: tuple[int, ...] = ()
    """The links that one listed path crosses one way, and another the other way."""


Route = tuple[tuple[int, ...], tuple[int, ...]]
"""A path's links, and its nodes from the source on."""


def minimal_paths(topology: Topology, most: int, progress: Progress) -> Paths:
    """Up to `most` admitted simple paths, fewest links first, each in the order it is travelled.

    Lawler's partition with lazy A* searches: a branch off a listed path is searched only when its
    optimistic length comes up, so the delay between paths is polynomial.
    """
    finder = _Finder(topology)
    tick = itertools.count()
    # length, not yet searched, tie-break, route, links of it that are fixed, branching link and node
    heap: list[tuple[int, bool, int, Route, int, int, int]] = []

    def branch(route: Route, fixed: int) -> None:
        links, nodes = route
        passed = set(nodes[:fixed])
        for position in range(fixed, max(len(links), 1)):
            passed.add(nodes[position])
            for link, other in finder.exits[nodes[position]]:
                length = position + 1 + finder.after[other]
                if (
                    other not in passed
                    and length <= finder.allowed
                    and links[position : position + 1] != (link,)
                ):
                    heapq.heappush(heap, (length, True, next(tick), route, position, link, other))
        finder.work += len(links)

    branch(((), (topology.source,)), 0)
    routes: list[Route] = []
    while heap and len(routes) <= most and finder.work < max(_WORK_PER_PATH * most, _LEAST_WORK):
        progress.report(len(routes) / most)
        _, unsearched, _, route, fixed, link, node = heapq.heappop(heap)
        if not unsearched:
            routes.append(route)
            branch(route, fixed)
        elif found := finder.complete(((*route[0][:fixed], link), (*route[1][: fixed + 1], node))):
            heapq.heappush(heap, (len(found[0]), False, next(tick), found, fixed + 1, link, node))
    capped = len(routes) > most
    routes = sorted(routes[:most], key=lambda route: (len(route[0]), route[0]))
    crossings = {crossing for links, nodes in routes for crossing in zip(links, nodes, strict=False)}
    bridging = tuple(
        link
        for link, ends in enumerate(zip(topology.tails, topology.heads, strict=True))
        if all((link, end) in crossings for end in ends)
    )
    return Paths(
        tuple(_elements(topology, route) for route in routes), not heap and not capped, capped, bridging
    )


def _elements(topology: Topology, route: Route) -> tuple[int, ...]:
    found = []
    for link, node in itertools.zip_longest(*route):
        if topology.fallible[node]:
            found.append(topology.link_count + node)
        if link is not None:
            found.append(link)
    return tuple(found)


class _Finder:
    def __init__(self, topology: Topology) -> None:
        self.exits = topology.exits()
        self.after = topology.hops(backwards=True)
        self.allowed = topology.most_hops or FAR
        self.work = 0
        self._target = topology.target

    def complete(self, start: Route) -> Route | None:
        """The shortest admitted path that begins like this."""
        links, nodes = start
        came_by = dict.fromkeys(nodes[:-1], (-1, -1))
        heap = [(0, -len(links), nodes[-1], -1, -1)]
        while heap:
            _, depth, node, link, previous = heapq.heappop(heap)
            if node in came_by:
                continue
            came_by[node] = (link, previous)
            self.work += 1
            if node == self._target:
                rest = []
                while node != nodes[-1]:
                    rest.append((came_by[node][0], node))
                    node = came_by[node][1]
                rest.reverse()
                return (*links, *(step[0] for step in rest)), (*nodes, *(step[1] for step in rest))
            for link, other in self.exits[node]:
                length = 1 - depth + self.after[other]
                if other not in came_by and length <= self.allowed:
                    heapq.heappush(heap, (length, depth - 1, other, link, node))
        return None
