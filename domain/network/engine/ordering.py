"""Finding an order of links that keeps the frontier narrow.

The frontier is the set of nodes with links on both sides of the sweep, and the number of states grows
about threefold with each of them. Linear-time orders come first; a beam search follows, as wide as the
sweep it may save is worth.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from relibench.domain.network.engine.reductions import Block, Edge
from relibench.domain.network.engine.topology import Ints
from relibench.domain.progress import Progress

_GROWTH = 3.0
_WEIGHTS = [_GROWTH**width for width in range(400)]
_WEIGHT_ARRAY = np.array(_WEIGHTS)
_CHEAP_SWEEP = 3e5
"""A cost below which searching takes longer than sweeping."""
_BEAM_PRICE = 30_000
"""The cost of sweeping that warrants one unit of search, which then adds about a fifth to the time."""
_HOPELESS_WIDTH = 40
_MOST_BEAM_NODES = 3000
FULL_SEARCH = 60_000
"""The most effort for a search: beam width times nodes."""

Neighbours = list[list[int]]


def order_edges(block: Block, progress: Progress, search: int = FULL_SEARCH) -> list[Edge]:
    """The block's edges in the order of the sweep."""
    index = block.numbering()
    progress.check()
    count = len(index)
    ends = np.array([index[node] for edge in block.edges for node in edge[:2]]).reshape(-1, 2)
    nodes, others = np.divmod(np.unique(np.concatenate((ends @ (count, 1), ends @ (1, count)))), count)
    degrees = np.bincount(nodes, minlength=count)
    # Breadth-first orders are narrowest if they take the neighbours with the fewest links first.
    listed = others[np.lexsort((degrees[others], nodes))].tolist()
    neighbours = [listed[start:stop] for start, stop in itertools.pairwise([0, *degrees.cumsum().tolist()])]

    def last_places(place: Ints) -> Ints:
        """For each node, the place after which it leaves the frontier."""
        last = place.copy()
        np.maximum.at(last, nodes, place[others])
        # Each state must say which group holds a pole, so a pole weighs on the frontier to the end.
        last[:2] = count - 1
        return last

    def cost(order: list[int]) -> float:
        """A rough count of the states that a sweep in this order would visit."""
        place = np.argsort(order)
        widths = (1 - np.bincount(last_places(place), minlength=count)).cumsum()
        # A node's links back are decided while the frontier is at the wider of its two widths.
        during = np.minimum(np.maximum(widths, np.roll(widths, 1)), len(_WEIGHTS) - 1)
        links_back = np.bincount(place[nodes][place[others] < place[nodes]], minlength=count)
        return math.fsum((links_back * _WEIGHT_ARRAY[during]).tolist())

    # Failing nodes multiply the states, and a matrix of distances is dearer than a partition.
    price = (1 + 10 * len(block.node_variables) / count) * (1 if block.plain else 20)
    order = np.array(_best_order(neighbours, cost, price, progress, search))
    place = np.argsort(order)
    early, late = np.sort(place[ends]).T
    # A new node's first link is to a neighbour that then leaves, if there is one: it can hand over its slot.
    turns = np.lexsort((early, last_places(place)[order[early]], late))
    return [block.edges[turn] for turn in turns.tolist()]


def _best_order(
    neighbours: Neighbours,
    cost_of: Callable[[list[int]], float],
    price: float,
    progress: Progress,
    search: int,
) -> list[int]:
    best: list[int] = []
    least = float("inf")
    for order in _plain_orders(neighbours, progress):
        progress.check()
        if (cost := cost_of(order)) < least:
            best, least = order, cost
        if price * least < max(_CHEAP_SWEEP, 3000 * len(neighbours)):
            return best
    count, beam = len(neighbours), 4
    while count <= _MOST_BEAM_NODES and beam * count <= search:
        # A network wider than a square grid of its size is hardly planar, and has many more partitions.
        worth = price * least * (8 if least > _GROWTH ** min(math.sqrt(count), 99) * 6 * count else 1)
        if worth < _BEAM_PRICE * beam * count or least > _WEIGHTS[_HOPELESS_WIDTH if beam < 16 else 24]:
            break
        found = _beam_order(neighbours, beam, progress)
        for order in (found, found[::-1]):
            if (cost := cost_of(order)) < least:
                best, least = order, cost
        beam *= 4
    return best


def _plain_orders(neighbours: Neighbours, progress: Progress) -> Iterator[list[int]]:
    """From each pole, then from the node farthest from the source, and from the one farthest from that."""
    starts = [0, 1]
    for number, start in enumerate(starts):
        order = _breadth_first(neighbours, start)
        if number in (0, 2):
            starts.append(order[-1])
        if start not in starts[:number]:
            yield order
            yield _greedy(neighbours, start, progress)


def _breadth_first(neighbours: Neighbours, start: int) -> list[int]:
    order: list[int] = []
    seen = [False] * len(neighbours)
    for root in (start, *range(len(neighbours))):
        queue = [] if seen[root] else [root]
        seen[root] = True
        for node in queue:
            for other in neighbours[node]:
                if not seen[other]:
                    seen[other] = True
                    queue.append(other)
        order += queue
    return order


def _greedy(neighbours: Neighbours, start: int, progress: Progress) -> list[int]:
    """Always take the node that leaves the fewest links crossing the frontier."""
    gain = [len(others) for others in neighbours]
    placed = [False] * len(neighbours)
    order: list[int] = []
    for root in (start, *range(len(neighbours))):
        heap = [(0, 0, root)]
        while heap:
            node = heapq.heappop(heap)[2]
            if not placed[node]:
                progress.check()
                placed[node] = True
                order.append(node)
                for other in neighbours[node]:
                    gain[other] -= 2
                    if not placed[other]:
                        heapq.heappush(heap, (gain[other], len(order), other))
    return order


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def _beam_order(neighbours: Neighbours, beam: int, progress: Progress) -> list[int]:
    """Beam search over sets of placed nodes, held as bit masks. Cost: beam × nodes × frontier."""
    count = len(neighbours)
    adjacent = [sum(1 << other for other in others) for others in neighbours]
    everyone = (1 << count) - 1
    # cost so far, nodes still to place, frontier, unplaced neighbours of the frontier
    states = [(0.0, everyone, 0, 0)]
    choices: list[list[tuple[int, int]]] = []
    for _ in range(count):
        progress.check()
        options: dict[int, tuple[float, float, int, int, int, int, int]] = {}
        for parent, (cost, unplaced, frontier, fringe) in enumerate(states):
            for node in _bits(fringe or unplaced):
                left = unplaced ^ (1 << node)
                front = frontier | (1 << node) if node < 2 or adjacent[node] & left else frontier
                for other in neighbours[node]:
                    if other > 1 and frontier >> other & 1 and not adjacent[other] & left:
                        front ^= 1 << other
                outside = (fringe | adjacent[node]) & left
                weight = _WEIGHTS[min(front.bit_count(), 399)]
                # The fringe is the frontier to come, so it tells a dead end from a real narrowing.
                score = cost + 3 * weight + 3 * _WEIGHTS[min(outside.bit_count(), 399)]
                if left not in options or score < options[left][0]:
                    options[left] = (score, cost + weight, left, front, outside, parent, node)
        kept = heapq.nsmallest(beam, options.values())
        states = [option[1:5] for option in kept]
        choices.append([option[5:] for option in kept])
    order, state = [], 0
    for made in reversed(choices):
        state, node = made[state]
        order.append(node)
    return order[::-1]
