"""Minimal cuts among links, nodes and shared-risk groups, lightest first, with or without a transit limit.

Every cut must break any one path. So the search takes a path that still works and branches on the first
thing along it to fail: a node, a link, or a group that holds the link. The choices before that one are
spared. Paths that share no choice say how much more must fail at least, which orders the search. A branch
ends as soon as something in it that has failed can no longer be needed.

A `state` is `PAID` while undecided, `FREE` if spared or unable to fail, and `BLOCKED` once failed.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relibench.domain.network.engine.arcs import BLOCKED, DISTANCE, FREE, PAID, Arcs, Costs, search, trace
from relibench.domain.network.engine.branching import MOST_DISJOINT, lightest_cuts
from relibench.domain.network.engine.compiling import Clock, inner, kernel
from relibench.domain.network.engine.flow_cuts import DEAD_END
from relibench.domain.network.engine.topology import FAR, ElementSet, Ints, Topology


class _Causes(NamedTuple):
    """What takes link or node e down: `members` from `offsets[e]` to `offsets[e + 1]`, itself last."""

    offsets: Ints
    members: Ints
    weights: Ints
    limited: bool


def search_cuts(topology: Topology, clock: Clock, weights: Ints) -> Iterator[tuple[ElementSet | None, int]]:
    """After each step, the cut it found, if any, and the work it took. It ends when all are found.

    An element's weight is at least 1, or `FAR` if it cannot fail.
    """
    forward, backward = Arcs.of(topology), Arcs.of(topology, backwards=True)
    held = topology.groups_of_links()
    rows = [(*held.get(element, ()), element) for element in range(topology.element_count)]
    offsets, members = np.cumsum([0, *map(len, rows)]), np.array([each for row in rows for each in row])
    limited = topology.most_hops is not None and topology.most_hops < topology.node_count - 1
    causes = _Causes(offsets.astype(np.int64), members.astype(np.int64), weights, limited)
    base = np.where(weights < FAR, PAID, FREE).astype(np.int8)
    spaces = forward.workspace(), backward.workspace()
    choosable, trail = np.empty(len(base), np.int64), np.empty(len(forward.offsets), np.int64)
    costs, reach = np.empty((2, topology.element_count), np.int8), np.empty((2, len(base)), np.int64)
    listed = weights.tolist()

    def examine(state: Costs) -> tuple[int, Ints, int]:
        needed, count, searches = clock.run(
            _examine, forward, backward, causes, state, *spaces, choosable, trail, costs, reach
        )
        return needed, choosable[:count].copy(), searches * (len(forward.heads) + len(members))

    yield from lightest_cuts(base, lambda failed: sum(listed[element] for element in failed), examine)


@inner
def _price(causes: _Causes, state: Costs, costs: Costs, hops: Costs) -> None:
    """Each link and node takes the worst state of its causes. In `hops`, all that still works is `PAID`."""
    for element in range(len(costs)):
        worst = FREE
        for position in range(causes.offsets[element], causes.offsets[element + 1]):
            if state[causes.members[position]] > worst:
                worst = state[causes.members[position]]
        costs[element], hops[element] = worst, BLOCKED if worst == BLOCKED else PAID


@kernel
def _examine(
    forward: Arcs, backward: Arcs, causes: _Causes, state: Costs, ahead: Ints, behind: Ints, choices: Ints,
    trail: Ints, tables: Costs, reach: Ints,
) -> tuple[int, int, int]:  # fmt: skip
    """The least weight that must still fail, the number of `choices` for the next, and the searches made."""
    costs, hops, offsets, members = tables[0], tables[1], causes.offsets, causes.members
    _price(causes, state, costs, hops)
    if not causes.limited:
        # The way on from a needed element avoids what the source is sure to reach.
        search(forward, costs, ahead, False)
        for arc in range(len(forward.heads)):
            if forward.heads[arc] & 1 and ahead[DISTANCE, forward.heads[arc]] == 0:  # the exit of a node
                hops[forward.elements[arc]] = BLOCKED
    search(backward, hops, behind, False)
    _price(causes, state, costs, hops)
    shortest = search(forward, hops, ahead, False)
    # To be needed, it must alone block an arc that the source reaches, and one that leads on.
    for element in range(len(state)):
        reach[0, element] = reach[1, element] = FAR
    for arc in range(len(forward.heads)):
        element, blame, count = forward.elements[arc], 0, 0
        if costs[element] == BLOCKED:
            for position in range(offsets[element], offsets[element + 1]):
                if state[members[position]] == BLOCKED:
                    blame, count = members[position], count + 1
            if count == 1:
                reach[0, blame] = min(reach[0, blame], ahead[DISTANCE, forward.tails[arc]])
                reach[1, blame] = min(reach[1, blame], behind[DISTANCE, forward.heads[arc]])
    for element in range(len(state)):
        if state[element] == BLOCKED and reach[0, element] + 1 + reach[1, element] > forward.most_arcs:
            return DEAD_END, 0, 3
    searches = 3
    if shortest > forward.most_arcs:
        for element in range(len(state)):
            if state[element] == BLOCKED:
                state[element], searches = FREE, searches + 1
                _price(causes, state, costs, hops)
                if search(forward, hops, ahead, True) > forward.most_arcs:
                    return DEAD_END, 0, searches
                state[element] = BLOCKED
        return 0, 0, searches
    needed = chosen = paths = 0
    while paths < MOST_DISJOINT and search(forward, costs, ahead, True) < FAR:
        length = trace(forward, ahead, trail)
        if length > forward.most_arcs:
            if search(forward, hops, ahead, True) > forward.most_arcs:
                break
            length = trace(forward, ahead, trail)
        lightest = FAR
        for step in range(length - 1, -1, -1):
            for position in range(offsets[trail[step]], offsets[trail[step] + 1]):
                if state[members[position]] == PAID:
                    state[members[position]], lightest = (
                        BLOCKED,
                        min(lightest, causes.weights[members[position]]),
                    )
                    if paths == 0:
                        choices[chosen] = members[position]
                        chosen += 1
        if lightest == FAR:
            return DEAD_END, 0, searches + paths
        needed, paths = needed + lightest, paths + 1
        _price(causes, state, costs, hops)
    return needed, chosen, searches + paths
