"""Minimal cuts under a transit limit, where a cut need not split the network.

Best-first branch and bound: some element of a surviving path must join the cut, and paths that share
nothing bound how many more are needed. A branch is an array of `arcs` costs, with one entry an element::

    BLOCKED   in the cut
    FREE      spared, or unable to fail
    PAID      undecided

Take the bridge sa, sb, ab, at, bt with a limit of one node. With nothing blocked, `_examine` finds the
paths sa, at and sb, bt, so two elements must fail. The first path gives the branches "sa fails" and "sa is
spared and at fails". Each then branches on the second path, which gives the four cuts {sa, sb}, {sa, bt},
{sb, at} and {at, bt}.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from relibench.domain.network.engine import arcs
from relibench.domain.network.engine.arcs import BLOCKED, DISTANCE, FREE, PAID, Arcs, Costs, search, trace
from relibench.domain.network.engine.branching import MOST_DISJOINT, lightest_cuts
from relibench.domain.network.engine.compiling import Clock, kernel
from relibench.domain.network.engine.flow_cuts import DEAD_END
from relibench.domain.network.engine.topology import FAR, ElementSet, Ints, Topology


def search_cuts(topology: Topology, clock: Clock) -> Iterator[tuple[ElementSet | None, int]]:
    """After each step, the cut it found, if any, and the work it took. It ends when all are found."""
    forward, backward = Arcs.of(topology), Arcs.of(topology, backwards=True)
    base = np.where(arcs.fallible_elements(topology), PAID, FREE).astype(np.int8)
    spaces = forward.workspace(), backward.workspace()
    path, trail = np.empty((2, len(forward.offsets)), np.int64)
    flags = np.empty((2, len(base)), np.int8)

    def examine(costs: Costs) -> tuple[int, Ints, int]:
        needed, length = clock.run(_examine, forward, backward, costs, *spaces, path, trail, flags)
        return needed, path[:length].copy(), (max(needed, 0) + 3) * len(forward.heads)

    yield from lightest_cuts(base, len, examine)


@kernel
def _examine(
    forward: Arcs, backward: Arcs, costs: Costs, ahead: Ints, behind: Ints, path: Ints, found: Ints,
    flags: Costs,
) -> tuple[int, int]:  # fmt: skip
    """How many more elements must at least fail, and how many choices for the next are in `path`."""
    hops, opens_path = flags[0], flags[1]
    for element in range(len(costs)):
        opens_path[element] = 0
        hops[element] = BLOCKED if costs[element] == BLOCKED else PAID
    shortest = search(forward, hops, ahead, False)
    search(backward, hops, behind, False)
    # In a minimal cut, repairing any one element opens a path.
    for arc in range(len(forward.heads)):
        tail, head = forward.tails[arc], forward.heads[arc]
        if ahead[DISTANCE, tail] + 1 + behind[DISTANCE, head] <= forward.most_arcs:
            opens_path[forward.elements[arc]] = 1
    for element in range(len(costs)):
        if costs[element] == BLOCKED and not opens_path[element]:
            return DEAD_END, 0
    if shortest > forward.most_arcs:
        return 0, 0
    needed = chosen = 0
    while needed < MOST_DISJOINT and search(forward, costs, ahead, True) < FAR:
        length = trace(forward, ahead, found)
        if length > forward.most_arcs:
            if search(forward, hops, ahead, True) > forward.most_arcs:
                break
            length = trace(forward, ahead, found)
        paid = 0
        for position in range(length - 1, -1, -1):
            element = found[position]
            if costs[element] == PAID:
                costs[element] = hops[element] = BLOCKED
                if needed == 0:
                    path[paid] = element
                    chosen += 1
                paid += 1
        if paid == 0:
            return DEAD_END, 0
        needed += 1
    return needed, chosen
