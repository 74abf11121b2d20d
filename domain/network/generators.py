"""Regular networks, drawn and with their poles chosen. Node ids count from 1."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Literal

from relibench.domain.errors import InputError
from relibench.domain.model import Model
from relibench.domain.network.model.network import Link, Network, Node, check_size

SPACING = 100.0
"""The usual length of a link on the canvas."""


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
    """Numbered row by row, with the poles in opposite corners."""
    _require(min(rows, columns) >= 1 and rows * columns >= 2, "a grid needs at least 2 nodes")
    check_size(rows * columns, 2 * rows * columns - rows - columns)
    places = [(column * SPACING, row * SPACING) for row in range(rows) for column in range(columns)]
    pairs = [
        (node, other)
        for node in range(len(places))
        for other, exists in (
            (node + 1, (node + 1) % columns),
            (node + columns, node + columns < len(places)),
        )
        if exists
    ]
    return _network(places, pairs, len(places) - 1)


def ladder(rungs: int) -> Network:
    """Two rails joined by rungs, with a pole at each end. One rung gives the Wheatstone bridge."""
    _require(rungs >= 1, "a ladder needs at least 1 rung")
    check_size(2 * rungs + 2, 3 * rungs + 2)
    rails = [((rung + 1) * 1.2 * SPACING, side * 0.6 * SPACING) for rung in range(rungs) for side in (-1, 1)]
    last = 2 * rungs + 1
    pairs = [(0, 1), (0, 2)]
    for top in range(1, last, 2):
        pairs += [(top, top + 1), (top, top + 2), (top + 1, min(top + 3, last))]
    return _network([(0.0, 0.0), *rails, ((rungs + 1) * 1.2 * SPACING, 0.0)], pairs, last)


def ring(nodes: int) -> Network:
    """The poles are opposite each other."""
    _require(nodes >= 3, "a ring needs at least 3 nodes")
    check_size(nodes, nodes)
    return _network(_circle(nodes), [(node, (node + 1) % nodes) for node in range(nodes)], nodes // 2)


def complete(nodes: int) -> Network:
    """Every pair of nodes is linked. The poles are the first node and the last."""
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
