"""Minimal paths, shortest first."""

from __future__ import annotations

import dataclasses
import heapq
import itertools
from array import array
from dataclasses import dataclass

from relibench.domain.network.engine.terminals import two_poles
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
    optimistic length comes up, so the delay between paths is polynomial. The shared-risk groups that a
    path needs come after its links and nodes.
    """
    if topology.has_sets:
        poles = two_poles(topology, outwards=True)
        paths = minimal_paths(poles.topology, most, progress)
        return dataclasses.replace(paths, sets=tuple(poles.original_sets(paths.sets)))
    finder = _Finder(topology)
    tick = itertools.count()
    # length, not yet searched, tie-break, route, links of it that are fixed, its branches still to search
    heap: list[tuple[int, bool, int, Route, int, array[int]]] = []

    def queue(route: Route, branches: array[int]) -> None:
        # Only a route's best branch waits in the heap: a long route has thousands.
        if branches:
            heapq.heappush(heap, (branches[-3], True, next(tick), route, 0, branches))

    start: Route = ((), (topology.source,))
    queue(start, finder.branches(start, 0))
    routes: list[Route] = []
    while heap and len(routes) <= most and finder.work < max(_WORK_PER_PATH * most, _LEAST_WORK):
        progress.report(len(routes) / most)
        _, unsearched, _, route, fixed, branches = heapq.heappop(heap)
        if not unsearched:
            routes.append(route)
            queue(route, finder.branches(route, fixed))
            continue
        _, fixed, exit_number = branches[-3:]
        del branches[-3:]
        queue(route, branches)
        link, node = finder.exits[route[1][fixed]][exit_number]
        if found := finder.complete(((*route[0][:fixed], link), (*route[1][: fixed + 1], node))):
            heapq.heappush(heap, (len(found[0]), False, next(tick), found, fixed + 1, branches))
    capped = len(routes) > most
    routes = sorted(routes[:most], key=lambda route: (len(route[0]), route[0]))
    crossings: set[tuple[int, int]] = set()
    listed, held = [], topology.groups_of_links()
    for route in routes:
        progress.check()
        crossings.update(zip(*route, strict=False))
        groups = sorted({group for link in route[0] for group in held.get(link, ())}) if held else ()
        listed.append(_elements(topology, route) + tuple(groups))
    bridging = tuple(
        link
        for link, ends in enumerate(zip(topology.tails, topology.heads, strict=True))
        if all((link, end) in crossings for end in ends)
    )
    return Paths(tuple(listed), not heap and not capped, capped, bridging)


def _elements(topology: Topology, route: Route) -> tuple[int, ...]:
    if not any(map(topology.fallible.__getitem__, route[1])):
        return route[0]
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
        self.allowed = topology.most_hops or FAR - 1
        self.work = 0
        self._target = topology.target

    def branches(self, route: Route, fixed: int) -> array[int]:
        """Each way to leave a route after `fixed` links, as least length, position and exit, best last."""
        links, nodes = route
        passed, found = set(nodes[:fixed]), []
        for position in range(fixed, max(len(links), 1)):
            passed.add(nodes[position])
            taken = links[position] if links else -1
            for number, (link, other) in enumerate(self.exits[nodes[position]]):
                length = position + 1 + self.after[other]
                if other not in passed and length <= self.allowed and link != taken:
                    found.append((length, position, number))
        self.work += 3 * len(links) + len(found)
        # Of equal branches the latest is searched first, as it has the least way to go.
        found.sort(key=lambda branch: -branch[0])
        return array("q", itertools.chain.from_iterable(found))

    def complete(self, start: Route) -> Route | None:
        """The shortest admitted path that begins like this."""
        links, nodes = start
        came_by = dict.fromkeys(nodes[:-1], (-1, -1))
        self.work += len(nodes) // 8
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
