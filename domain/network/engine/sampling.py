"""The inner loops of the simulation. A batch is a matrix with a row for each run and a column an element.

Cuts lie end to end in `members`, and cut i runs from `offsets[i]` to `offsets[i + 1]`::

    cuts      {0, 1} {3, 4} {1, 2, 3}
    members    0  1   3  4   1  2  3
    offsets    0      2      4         7

A run whose elements are down as 1 1 1 1 0 has all of the first cut down and all of the third, so
`count_cuts` adds 2 for it.
"""

from __future__ import annotations

from relibench.domain.network.engine.arcs import Arcs, Costs, search
from relibench.domain.network.engine.compiling import kernel
from relibench.domain.network.engine.topology import Flags, Floats, Ints


@kernel
def mark_failures(arcs: Arcs, costs: Costs, work: Ints, failed: Floats) -> None:
    for run in range(len(failed)):
        failed[run] = search(arcs, costs[run], work, True) > arcs.most_arcs


@kernel
def count_cuts(down: Flags, offsets: Ints, members: Ints, counts: Floats) -> None:
    for run in range(len(counts)):
        for cut in range(len(offsets) - 1):
            position = offsets[cut]
            while position < offsets[cut + 1] and down[run, members[position]]:
                position += 1
            counts[run] += position == offsets[cut + 1]
