"""Terminals that are sets of nodes, turned into the two poles that the engine knows.

A set of perfect nodes is contracted to its first. A set with a node that can fail gets a new pole, which a
perfect link joins to each of its nodes; the transit limit grows by that link.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from relibench.domain.network.engine.topology import FAR, ElementSet, Floats, Ints, Topology

_ADDED = -1


@dataclass(frozen=True, eq=False)
class TwoPoles:
    """A topology with one node for each pole, and the way between its elements and the original's."""

    topology: Topology
    origins: Ints
    """For each element, its number in the original, or −1 if it was added. The order is kept."""
    added_hops: int = 0

    def chances(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        return np.append(p, 1.0)[self.origins], np.append(q, 0.0)[self.origins]

    def original_values(self, values: Floats) -> Floats:
        kept: Floats = values[self.origins != _ADDED]
        return kept

    def original_sets(self, sets: Iterable[ElementSet]) -> list[ElementSet]:
        origins = self.origins.tolist()
        return [tuple(origins[e] for e in elements if origins[e] != _ADDED) for elements in sets]


def two_poles(topology: Topology, *, outwards: bool = False) -> TwoPoles:
    """With `outwards`, no link leads into a source or out of a target, so that simple paths are minimal."""
    if not topology.has_sets:
        return TwoPoles(topology, np.arange(topology.element_count + len(topology.groups)))
    sets = (topology.source, *topology.more_sources), (topology.target, *topology.more_targets)
    links = list(zip(topology.tails, topology.heads, topology.one_way, strict=True))
    if outwards:
        sources, targets = map(set, sets)
        for number, (tail, head, one_way) in enumerate(links):
            onward = head not in sources and tail not in targets
            back = not one_way and tail not in sources and head not in targets
            links[number] = (tail, head, not back) if onward else (head if back else tail, tail, back)
    poles, added_nodes = [], 0
    merged: dict[int, int] = {}
    for nodes in sets:
        if len(nodes) > 1 and any(topology.fallible[node] for node in nodes):
            poles.append(topology.node_count + added_nodes)
            links += [(poles[-1], node, False) for node in nodes]
            added_nodes += 1
        else:
            poles.append(nodes[0])
            merged |= dict.fromkeys(nodes, nodes[0])
    count, added_links = topology.element_count, len(links) - topology.link_count
    joined = Topology(
        tails=tuple(merged.get(link[0], link[0]) for link in links),
        heads=tuple(merged.get(link[1], link[1]) for link in links),
        one_way=tuple(link[2] for link in links),
        fallible=topology.fallible + (False,) * added_nodes,
        source=poles[0],
        target=poles[1],
        most_hops=None if topology.most_hops is None else topology.most_hops + added_nodes,
        groups=topology.groups,
        perfect_links=added_links,
    )
    places = [topology.link_count] * added_links + [count] * added_nodes
    origins = np.insert(np.arange(count + len(topology.groups)), np.array(places, np.int64), _ADDED)
    return TwoPoles(joined, origins, added_nodes)


def least_hops(topology: Topology) -> int:
    """The links on the shortest path between the terminals, or `FAR`."""
    poles = two_poles(topology)
    hops = poles.topology.hops()[poles.topology.target]
    return hops if hops == FAR else hops - poles.added_hops
