"""Finding an order of links that keeps the frontier narrow.

The frontier is the set of nodes with links on both sides of the sweep, and the number of states grows
about threefold with each of them. Linear-time orders come first; a beam search follows, as wide as the
sweep it may save is worth.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator

from relibench.domain.network.engine.reductions import Block, Edge
from relibench.domain.progress import Progress

_GROWTH = 3.0
_WEIGHTS = [_GROWTH**width for width in range(400)]
_CHEAP_SWEEP = 1e5
"""A cost below which searching takes longer than sweeping."""
_HOPELESS_WIDTH = 40
_MOST_BEAM_NODES = 3000
FULL_SEARCH = 60_000
"""The most effort for a search: beam width times nodes."""

Neighbours = list[list[int]]


def order_edges(block: Block, progress: Progress, search: int = FULL_SEARCH) -> list[Edge]:
    """The block's edges in the order of the sweep."""
    index = {block.source: 0, block.target: 1}
    for edge in block.edges:
        index.setdefault(edge.tail, len(index))
        index.setdefault(edge.head, len(index))
    around: list[dict[int, None]] = [{} for _ in index]
    for edge in block.edges:
        around[index[edge.tail]][index[edge.head]] = around[index[edge.head]][index[edge.tail]] = None
    neighbours = [list(others) for others in around]
    place = _places(_best_order(neighbours, progress, search))
    last = [max((place[other] for other in others), default=0) for others in neighbours]

    def turn(edge: Edge) -> tuple[int, int, int]:
        early, late = sorted((index[edge.tail], index[edge.head]), key=place.__getitem__)
        return place[late], last[early], place[early]

    return sorted(block.edges, key=turn)


def _best_order(neighbours: Neighbours, progress: Progress, search: int) -> list[int]:
    best: list[int] = []
    least = float("inf")
    for order in _plain_orders(neighbours):
        progress.check()
        if (cost := _cost(neighbours, order)) < least:
            best, least = order, cost
        if least < max(_CHEAP_SWEEP, 100 * len(neighbours)):
            return best
    count, beam = len(neighbours), 4
    while count <= _MOST_BEAM_NODES and beam * count <= search:
        if not 5000 * beam * count < least < _WEIGHTS[_HOPELESS_WIDTH if beam < 16 else 24]:
            break
        found = _beam_order(neighbours, beam, progress)
        for order in (found, found[::-1]):
            if (cost := _cost(neighbours, order)) < least:
                best, least = order, cost
        beam *= 4
    return best


def _plain_orders(neighbours: Neighbours) -> Iterator[list[int]]:
    rim = _breadth_first(neighbours, 0)[-1]
    for start in dict.fromkeys((0, 1, rim, _breadth_first(neighbours, rim)[-1])):
        yield _breadth_first(neighbours, start)
        yield _greedy(neighbours, start)


def _places(order: list[int]) -> list[int]:
    place = [0] * len(order)
    for position, node in enumerate(order):
        place[node] = position
    return place


def _cost(neighbours: Neighbours, order: list[int]) -> float:
    """A rough count of the states that a sweep in this order would visit."""
    place = _places(order)
    closing = [0] * len(order)
    for node, others in enumerate(neighbours):
        closing[max(place[node], max((place[other] for other in others), default=0))] += 1
    width, cost = 0, 0.0
    for closed in closing:
        width += 1 - closed
        cost += _WEIGHTS[min(width, len(_WEIGHTS) - 1)]
    return cost


def _breadth_first(neighbours: Neighbours, start: int) -> list[int]:
    order: list[int] = []
    seen = [False] * len(neighbours)
    for root in (start, *range(len(neighbours))):
        queue = [] if seen[root] else [root]
        seen[root] = True
        for node in queue:
            for other in sorted(neighbours[node], key=lambda other: len(neighbours[other])):
                if not seen[other]:
                    seen[other] = True
                    queue.append(other)
        order += queue
    return order


def _greedy(neighbours: Neighbours, start: int) -> list[int]:
    """Always take the node that leaves the fewest links crossing the frontier."""
    gain = [len(others) for others in neighbours]
    placed = [False] * len(neighbours)
    order: list[int] = []
    for root in (start, *range(len(neighbours))):
        heap = [(0, 0, root)]
        while heap:
            node = heapq.heappop(heap)[2]
            if not placed[node]:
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
                front = frontier | (1 << node) if adjacent[node] & left else frontier
                for other in neighbours[node]:
                    if frontier >> other & 1 and not adjacent[other] & left:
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
