"""Small blocks in which nearly every node is linked to every other, solved by following the search.

A search from the source leaves each node *unreached*, *waiting* or *done*. It takes the highest waiting
node and decides that node, its link to the target and its links to the unreached nodes; no link is ever
looked at twice. With n nodes between the poles that makes 3^n states, which need no hashing, where a
frontier sweep would meet every partition of the nodes. Nothing is subtracted. Cost: about n × 3^n.

A *level* holds the states with the same number of nodes not done. It has a row for each set of such
nodes, and in the row a mass for each subset of them that is waiting.

A row is named by a bit mask of its nodes, and begins at `offsets[row]`. A place in the row is a bit mask of
the waiting nodes, counted among the row's own. `chances[u, v]` is the (q, p) of getting from u to v, with
a node's own on the diagonal.

Take the bridge sa, sb, ab, at, bt at p = 0.9, with a as bit 0 and b as bit 1. Once the source is done::

    row 11     waiting   none   a      b      a and b
               place     00     01     10     11
               mass      0.01   0.09   0.09   0.81

The mass at place 00 is cut off. At places 10 and 11 the highest waiting node is b. Its link to the target
connects 0.9 × (0.09 + 0.81) = 0.81. The other tenth, 0.009 and 0.081, goes on to row 01, which holds a
alone. On the way `_offer` decides ab, which moves 0.9 × 0.009 from "a unreached" to "a waiting"::

    row 01     place     0        1
               mass      0.0009   0.0891
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from numpy import uint64

from relibench.domain.network.engine.compiling import Clock, inner, kernel
from relibench.domain.network.engine.reductions import Block
from relibench.domain.network.engine.sweep import QUOTA
from relibench.domain.network.engine.topology import Floats, Ints
from relibench.domain.numbers import Probability

MOST_NODES = 22
SECONDS_PER_STATE = 2e-8


def bytes_needed(nodes: int, *, slopes: bool) -> int:
    """For so many nodes between the poles."""
    sizes = [math.comb(nodes, left) << left for left in range(nodes + 1)]
    two_levels = max(map(sum, zip(sizes, [*sizes[1:], 0], strict=True)))
    return 8 * (two_levels + (sum(sizes) + (nodes << nodes) if slopes else 0) + (8 << nodes))


def roundings(nodes: int) -> int:
    """The most on the way to R or Q: each level's links and sums, then the longest of the final sums."""
    return 12 * (nodes + 2) ** 2 + (4 << nodes)


class Dense:
    """`variables` lists the block's variables, in the order that `p`, `q` and the slopes have."""

    def __init__(self, block: Block) -> None:
        between = list(block.numbering())[2:]
        self._count = len(between)
        index = {node: number for number, node in enumerate((*between, block.source, block.target))}
        self.variables = np.array([edge.variable for edge in block.edges] + [*block.node_variables.values()])
        # Which variables lead from node to node, in parallel. A node's own is on the diagonal.
        self._ways: dict[tuple[int, int], list[int]] = defaultdict(list)
        for number, edge in enumerate(block.edges):
            self._ways[index[edge.tail], index[edge.head]].append(number)
            if not edge.one_way:
                self._ways[index[edge.head], index[edge.tail]].append(number)
        for number, node in enumerate(block.node_variables, len(block.edges)):
            self._ways[index[node], index[node]].append(number)

    def solve(
        self, p: Floats, q: Floats, clock: Clock, report: Callable[[float], None], *, slopes: bool = False
    ) -> tuple[Probability, Floats]:
        """R, and if asked for, its derivative by each variable's p."""
        count, chances = self._count, self._chances(p, q)
        sets = np.arange(1 << count, dtype=np.int64)
        sizes = np.bitwise_count(sets)
        # The source is the highest node, and the only one waiting at first.
        levels = [np.array([(2 << count) - 1]), *(sets[sizes == left] for left in range(count, -1, -1))]
        offsets = np.zeros(2 << count, np.int64)
        for left, rows in zip(range(count, -1, -1), levels[1:], strict=True):
            offsets[rows] = np.arange(len(rows)) << left
        work, nodes = np.empty((count + 2 if slopes else 1, 1 << count)), np.empty(count + 1, np.int64)
        total, done = (3 if slopes else 1) * (3**count + (2 << count)), 0

        def pieces(depth: int) -> Iterator[Ints]:
            nonlocal done
            left = count + 1 - depth
            step = max(QUOTA // 2 >> left, 1)
            for start in range(0, len(levels[depth]), step):
                report(done / total)
                yield (rows := levels[depth][start : start + step])
                done += len(rows) << left

        masses = [np.zeros(2 << count)]
        masses[0][1 << count] = 1.0
        connected, cut_off = [], []
        for depth in range(count + 1):
            following = np.zeros(len(levels[depth + 1]) << count - depth)
            for rows in pieces(depth):
                reached = np.empty(len(rows))
                clock.run(_spread, rows, offsets, chances, masses[-1], following, work[0], nodes, reached)
                connected.append(float(reached.sum()))
            cut_off.append(float(following[:: 1 << count - depth].sum()))
            masses = [*masses, following] if slopes else [following]
        value = Probability(min(math.fsum(connected), 1.0), min(math.fsum(cut_off), 1.0))
        if not slopes:
            return value, np.zeros(0)
        # Carry the chance of the rarer outcome, as differences of the likelier would lose digits.
        joined = float(value.value < value.complement)
        later, found = masses.pop(), np.zeros((count + 2, count + 2))
        later[0] = 1 - joined
        for depth in range(count, -1, -1):
            level = masses.pop()
            for rows in pieces(depth):
                part = np.zeros_like(found)
                clock.run(_gather, rows, offsets, chances, level, later, work, nodes, joined, part)
                found += part
            later = level
        result = np.zeros(len(p))
        for way, numbers in self._ways.items():
            for number in numbers:
                result[number] += found[way] * math.prod(q[other] for other in numbers if other != number)
        return value, np.maximum(result if joined else -result, 0.0) + 0.0

    def _chances(self, p: Floats, q: Floats) -> Floats:
        """The q and p of getting from each node to each other."""
        chances = np.zeros((self._count + 2, self._count + 2, 2))
        chances[:, :, 1] = np.eye(self._count + 2)
        chances[:, :, 0] = 1 - chances[:, :, 1]
        for way, numbers in self._ways.items():
            down, up = 1.0, 0.0
            for number in numbers:
                down, up = down * q[number], up + down * p[number]
            chances[way] = down, up
        return chances


@inner
def _members(row: int, nodes: Ints) -> int:
    left = 0
    for node in range(len(nodes)):
        if row >> node & 1:
            nodes[left] = node
            left += 1
    return left


@inner
def _offer(masses: Floats, size: uint64, bit: uint64, q: float, p: float) -> uint64:
    """Decide a link to one node, which starts waiting if it works. Gives the number of masses in use."""
    if bit >= size:
        for state in range(bit):
            masses[bit + state] = p * masses[state]
            masses[state] *= q
        return bit + bit
    for half in range(size >> uint64(1)):
        # `half` with a 0 put in at `bit`: each place in which that node is unreached.
        unreached = half + (half & ~(bit - uint64(1)))
        masses[bit + unreached] += p * masses[unreached]
        masses[unreached] *= q
    return size


@kernel
def _spread(
    rows: Ints, offsets: Ints, chances: Floats, masses: Floats, following: Floats, work: Floats,
    nodes: Ints, connected: Floats,
) -> None:  # fmt: skip
    """Carry some rows of a level to the next, and note each row's mass that reaches the target."""
    target = len(nodes)
    for number in range(len(rows)):
        row, connected[number] = rows[number], 0.0
        left = _members(row, nodes)
        for rank in range(left - 1 if left == target else 0, left):
            node, size, total = nodes[rank], uint64(1 << rank), 0.0
            here, there = masses[offsets[row] + (1 << rank) :], following[offsets[row ^ 1 << node] :]
            failed, onward = chances[node, node, 0], chances[node, node, 1] * chances[node, target, 0]
            for state in range(size):
                total += here[state]
                there[state] += failed * here[state]
                work[state] = onward * here[state]
            connected[number] += total * chances[node, node, 1] * chances[node, target, 1]
            for bit in range(left - 1):
                link = chances[node, nodes[bit + (bit >= rank)]]
                size = _offer(work, size, uint64(1 << bit), link[0], link[1])
            for state in range(size):
                there[state] += work[state]


@kernel
def _gather(
    rows: Ints, offsets: Ints, chances: Floats, level: Floats, later: Floats, work: Floats, nodes: Ints,
    joined: float, slopes: Floats,
) -> None:  # fmt: skip
    """Replace some rows' masses by their chances of one outcome, and add up how each p moves those."""
    target, one = len(nodes), uint64(1)
    values = work[target]
    for row in rows:
        left = _members(row, nodes)
        level[offsets[row]] = 1.0 - joined
        for rank in range(left - 1 if left == target else 0, left):
            node, first = nodes[rank], uint64(1 << rank)
            here, there = level[offsets[row] + (1 << rank) :], later[offsets[row ^ 1 << node] :]
            works = chances[node, node, 1]
            misses, reaches = chances[node, target, 0], chances[node, target, 1]
            size, before = first, here
            for bit in range(left - 2):
                link, after = chances[node, nodes[bit + (bit >= rank)]], work[bit]
                for state in range(size):
                    after[state] = before[state]
                size, before = _offer(after, size, uint64(1 << bit), link[0], link[1]), after
            for state in range(uint64(1 << left - 1)):
                values[state] = there[state]
            for bit in range(left - 2, -1, -1):
                other, place, slope = nodes[bit + (bit >= rank)], uint64(1 << bit), 0.0
                q, p = chances[node, other, 0], chances[node, other, 1]
                before = work[bit - 1] if bit else here
                for half in range(place if place >= first else first >> one):
                    unreached = half + (half & ~(place - one))
                    slope += before[unreached] * (values[place + unreached] - values[unreached])
                    values[unreached] = q * values[unreached] + p * values[place + unreached]
                slopes[node, other] += works * misses * slope
            own = last = 0.0
            for state in range(first):
                alive = reaches * joined + misses * values[state]
                own += here[state] * (alive - there[state])
                last += here[state] * (joined - values[state])
                here[state] = chances[node, node, 0] * there[state] + works * alive
            slopes[node, node] += own
            slopes[node, target] += works * last
