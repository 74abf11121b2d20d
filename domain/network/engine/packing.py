"""Bounds that hold at any size, from paths that share no element and cuts that share none.

Sets with nothing in common really are independent, so unlike the Esary–Proschan products these are true
bounds however few sets are found. Cost: one search for each path, and linear for the cuts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from relibench.domain.network.engine.arcs import BLOCKED, PAID, Arcs, fallible_elements, shortest_path
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.rounding import PER_VARIABLE, widened
from relibench.domain.network.engine.topology import FAR, ElementSet, Floats, Interval, Topology
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

_MOST_PATHS = 500


def disjoint_bounds(topology: Topology, p: Floats, q: Floats, progress: Progress) -> Interval:
    pole_elements = [topology.link_count + pole for pole in (topology.source, topology.target)]
    # Every path holds the poles, so they are set apart and put back in series.
    inner_p, inner_q = p.copy(), q.copy()
    inner_p[pole_elements], inner_q[pole_elements] = 1.0, 0.0
    inner = any_whole(disjoint_paths(topology, inner_p, inner_q, progress), inner_p, inner_q)
    poles = any_whole([tuple(pole_elements)], p, q)
    lower = Probability(
        poles.value * inner.value, min(poles.complement + poles.value * inner.complement, 1.0)
    )
    progress.check()
    cut = any_whole(disjoint_cuts(topology, p, q), q, p)
    return widened(Interval(lower, Probability(cut.complement, cut.value)), PER_VARIABLE * len(p))


def any_whole(sets: Iterable[Sequence[int]], p: Floats, q: Floats) -> Probability:
    """1 − ∏(1 − ∏ p) over the sets: exact if they share no element. For cuts, exchange p and q."""
    some, none = 0.0, 1.0
    chances, misses = p.tolist(), q.tolist()
    for elements in sets:
        whole, broken = 1.0, 0.0
        for element in elements:
            broken += whole * misses[element]
            whole *= chances[element]
        some += none * whole
        none *= min(broken, 1.0)
    return Probability(min(some, 1.0), none)


def disjoint_paths(topology: Topology, p: Floats, q: Floats, progress: Progress) -> list[ElementSet]:
    """Admitted paths, shortest first, that share only elements which never fail."""
    arcs, fallible = Arcs.of(topology), fallible_elements(topology) & (q > 0)
    costs = np.where(p > 0, PAID, BLOCKED).astype(np.int8)
    paths: list[ElementSet] = []
    clock = Clock(progress)
    while len(paths) < _MOST_PATHS and (path := shortest_path(arcs, costs, clock)):
        paths.append(tuple(element for element in path if fallible[element]))
        if not paths[-1]:
            break
        costs[list(paths[-1])] = BLOCKED
    return paths


def disjoint_cuts(topology: Topology, p: Floats, q: Floats) -> list[ElementSet]:
    """The rings of links and of nodes at each distance from the poles; not all of them minimal."""
    before, after = topology.hops(), topology.hops(backwards=True)
    length, allowed = before[topology.target], topology.most_hops or FAR
    if length > allowed or length == FAR:
        return [()]
    usable = [
        (link, node, other)
        for node, exits in enumerate(topology.exits())
        for link, other in exits
        if before[node] + 1 + after[other] <= allowed
    ]
    # Rings round the source and round the target cannot meet while their radii sum to the distance.
    best: tuple[float, list[ElementSet]] = (-1.0, [])
    for reach in dict.fromkeys((length // 2, length, 0)):
        rings: dict[tuple[str, int], set[int]] = defaultdict(set)
        for link, node, other in usable:
            if before[other] == before[node] + 1 <= reach:
                rings["links out", before[other]].add(link)
                rings["nodes out", before[other]].add(topology.link_count + other)
            elif after[node] == after[other] + 1 <= length - reach:
                rings["links in", after[node]].add(link)
                if after[node] < length - reach:
                    rings["nodes in", after[node]].add(topology.link_count + node)
        rings.pop(("nodes out", length), None)
        cuts = [tuple(sorted(ring)) for ring in rings.values()]
        cuts += [(topology.link_count + pole,) for pole in (topology.source, topology.target)]
        cuts = [cut for cut in cuts if q[list(cut)].all()]
        best = max(best, (any_whole(cuts, q, p).value, cuts))
    return best[1]
