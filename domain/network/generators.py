"""Regular networks, drawn and with their terminals chosen. Node ids count from 1.

The Generate dialog previews these as the user types, so they do not wait for networkx to load. Its many
other generators are reached through `from_networkx`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Literal

from relibench.domain.errors import InputError
from relibench.domain.model import Model
from relibench.domain.network.model.network import SPACING, Link, Network, Node, check_size


class Recipe(Model):
    """What to generate. `size` counts rungs, rows or nodes; only a grid has `columns`."""

    shape: Literal["ladder", "grid", "ring", "complete"] = "grid"
    size: int = 4
    columns: int = 4

    def network(self) -> Network:
        if self.shape == "grid":
            return grid(self.size, self.columns)
        return {"ladder": ladder, "ring": ring, "complete": complete}[self.shape](self.size)


def grid(rows: int, columns: int) -> Network:
    """Numbered row by row, with the terminals in opposite corners.

    Args:
        rows: At least 1.
        columns: At least 1, and 2 if there is one row.

    >>> network = grid(2, 3)
    >>> len(network.nodes), len(network.links), network.target
    (6, 7, '6')
    """
    _require(min(rows, columns) >= 1 and rows * columns >= 2, "a grid needs at least 2 nodes")
    check_size(rows * columns, 2 * rows * columns - rows - columns)
    places = [(column * SPACING, row * SPACING) for row in range(rows) for column in range(columns)]
    across = [(node, node + 1) for node in range(len(places)) if (node + 1) % columns]
    down = [(node, node + columns) for node in range(len(places) - columns)]
    return _network(places, sorted(across + down), len(places) - 1)


def ladder(rungs: int) -> Network:
    """Two rails joined by rungs, with a terminal at each end. One rung gives the Wheatstone bridge.

    Args:
        rungs: At least 1.

    >>> network = ladder(1)
    >>> len(network.nodes), len(network.links), network.target
    (4, 5, '4')
    """
    _require(rungs >= 1, "a ladder needs at least 1 rung")
    check_size(2 * rungs + 2, 3 * rungs + 2)
    rails = [((rung + 1) * 1.2 * SPACING, side * 0.6 * SPACING) for rung in range(rungs) for side in (-1, 1)]
    last = 2 * rungs + 1
    pairs = [(0, 1), (0, 2)]
    for top in range(1, last, 2):
        pairs += [(top, top + 1), (top, top + 2), (top + 1, min(top + 3, last))]
    return _network([(0.0, 0.0), *rails, ((rungs + 1) * 1.2 * SPACING, 0.0)], pairs, last)


def ring(nodes: int) -> Network:
    """A cycle whose terminals are opposite each other.

    Args:
        nodes: At least 3.

    >>> network = ring(6)
    >>> len(network.nodes), len(network.links), network.target
    (6, 6, '4')
    """
    _require(nodes >= 3, "a ring needs at least 3 nodes")
    check_size(nodes, nodes)
    return _network(_circle(nodes), [(node, (node + 1) % nodes) for node in range(nodes)], nodes // 2)


def complete(nodes: int) -> Network:
    """Every pair of nodes is linked. The terminals are the first node and the last.

    Args:
        nodes: At least 2.

    >>> network = complete(4)
    >>> len(network.nodes), len(network.links), network.target
    (4, 6, '4')
    """
    _require(nodes >= 2, "a complete network needs at least 2 nodes")
    check_size(nodes, nodes * (nodes - 1) // 2)
    places = [(1.4 * x, 1.4 * y) for x, y in _circle(nodes)]
    return _network(places, itertools.combinations(range(nodes), 2), nodes - 1)


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise InputError(complaint)


def _circle(nodes: int) -> list[tuple[float, float]]:
    radius = max(SPACING / (2 * math.sin(math.pi / nodes)), SPACING)
    turns = [2 * math.pi * node / nodes for node in range(nodes)]
    return [(-radius * math.cos(turn), -radius * math.sin(turn)) for turn in turns]


def _network(places: Sequence[tuple[float, float]], pairs: Iterable[tuple[int, int]], target: int) -> Network:
    return Network(
        nodes=tuple(
            Node(id=str(number), x=round(x, 1), y=round(y, 1)) for number, (x, y) in enumerate(places, 1)
        ),
        links=tuple(
            Link(name=f"L{number}", source=str(tail + 1), target=str(head + 1))
            for number, (tail, head) in enumerate(pairs, 1)
        ),
        source="1",
        target=str(target + 1),
    )
