"""Bounds that hold at any size, from paths that share no element and cuts that share none.

Sets with nothing in common really are independent, so unlike the Esary–Proschan products these are true
bounds however few sets are found. Cost: one search for each path, and linear for the cuts.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from relibench.domain.network.engine.arcs import (
    BLOCKED,
    Arcs,
    fallible_elements,
    passable,
    shortest_path,
    vital_groups,
)
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.rounding import PER_VARIABLE, in_series, widened
from relibench.domain.network.engine.terminals import two_poles
from relibench.domain.network.engine.topology import ALWAYS, NEVER, ElementSet, Floats, Interval, Topology
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

_MOST_PATHS = 500


def disjoint_bounds(topology: Topology, p: Floats, q: Floats, progress: Progress) -> Interval:
    if topology.has_sets:
        poles = two_poles(topology)
        return disjoint_bounds(poles.topology, *poles.chances(p, q), progress)
    pole_elements = [topology.link_count + pole for pole in (topology.source, topology.target)]
    pole_elements += vital_groups(topology, Clock(progress))
    # Every path holds the poles and those groups, so they are set apart and put back in series.
    inner_p, inner_q = p.copy(), q.copy()
    inner_p[pole_elements], inner_q[pole_elements] = 1.0, 0.0
    inner = any_whole(disjoint_paths(topology, inner_p, inner_q, progress), inner_p, inner_q)
    lower = in_series([any_whole([pole_elements], p, q), inner])
    progress.check()
    cut = any_whole(disjoint_cuts(topology, p, q, progress), q, p)
    return widened(Interval(lower, Probability(cut.complement, cut.value)), PER_VARIABLE * len(p))


def certainty(topology: Topology, p: Floats, q: Floats, progress: Progress) -> Probability | None:
    """R, if no admitted path can work or one cannot fail."""
    arcs, clock = Arcs.of(topology), Clock(progress)
    if not shortest_path(arcs, passable(p > 0), clock):
        return NEVER
    return ALWAYS if shortest_path(arcs, passable(q == 0), clock) else None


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
    if topology.has_sets:
        poles = two_poles(topology)
        return poles.original_sets(disjoint_paths(poles.topology, *poles.chances(p, q), progress))
    arcs, fallible = Arcs.of(topology), fallible_elements(topology) & (q > 0)
    costs = passable(p > 0)
    paths: list[ElementSet] = []
    clock, held = Clock(progress), topology.groups_of_links()
    while len(paths) < _MOST_PATHS and (path := shortest_path(arcs, costs, clock)):
        groups = sorted({group for link in path for group in held.get(link, ()) if q[group]}) if held else []
        for group in groups:
            costs[list(topology.groups[group - topology.element_count])] = BLOCKED
        paths.append((*(element for element in path if fallible[element]), *groups))
        if not paths[-1]:
            break
        costs[list(paths[-1])] = BLOCKED
    return paths


def disjoint_cuts(
    topology: Topology, p: Floats, q: Floats, progress: Progress | None = None
) -> list[ElementSet]:
    """The rings of links and of nodes at each distance from the poles, and the groups that cut alone.

    Not all of them are minimal.
    """
    if topology.has_sets:
        joined = two_poles(topology)
        return joined.original_sets(disjoint_cuts(joined.topology, *joined.chances(p, q), progress))
    links, starts, ends, before, after = topology.usable_crossings()
    if not len(links):
        return [()]
    length, count = int(before[topology.target]), topology.element_count
    poles = [topology.link_count + pole for pole in (topology.source, topology.target)]
    # Rings round the source and round the target cannot meet while their radii sum to the distance.
    best: tuple[float, list[ElementSet]] = (-1.0, [])
    for reach in dict.fromkeys((length // 2, length, 0)):
        (progress or Progress()).check()
        outward = (before[ends] == before[starts] + 1) & (before[ends] <= reach)
        inward = ~outward & (after[starts] == after[ends] + 1) & (after[starts] <= length - reach)
        rings = (
            (before[ends], links, outward),
            (before[ends], topology.link_count + ends, outward & (before[ends] < length)),
            (after[starts], links, inward),
            (after[starts], topology.link_count + starts, inward & (after[starts] < length - reach)),
        )
        cuts: list[ElementSet] = [(pole,) for pole in poles if q[pole]]
        for all_radii, members, chosen in rings:
            radii, elements = np.divmod(np.unique(all_radii[chosen] * count + members[chosen]), count)
            can_fail = ~np.isin(radii, radii[q[elements] == 0])
            firsts = np.unique(radii[can_fail], return_index=True)[1].tolist()
            listed = elements[can_fail].tolist()
            cuts += [tuple(listed[start:stop]) for start, stop in itertools.pairwise([*firsts, len(listed)])]
        best = max(best, (any_whole(cuts, q, p).value, cuts))
    return best[1] + [(group,) for group in vital_groups(topology, Clock(progress or Progress())) if q[group]]
