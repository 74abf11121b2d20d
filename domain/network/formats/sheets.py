"""The tables of nodes and links, and what typing or pasting into them does."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

from relibench.domain.network.formats.cable_units import ROUTE_LENGTH
from relibench.domain.network.formats.plant_columns import LENGTHS
from relibench.domain.network.formats.rating_cells import (
    CUTS_COLUMN,
    KIND_NAMES,
    RATING_COLUMNS,
    edited_rating,
    measured,
    naming,
    rating_cells,
)
from relibench.domain.network.formats.roles import link_role
from relibench.domain.network.model.editing import add_links, add_node, following, unused_name
from relibench.domain.network.model.network import MAX_COORDINATE, SPACING, Link, Network, Node
from relibench.domain.network.model.plant import EquipmentClass
from relibench.domain.network.model.rating import Rating
from relibench.domain.numbers import NOT_NEGATIVE, Range
from relibench.domain.results import Column, Table, Value
from relibench.domain.tables import Cell

E = TypeVar("E", Link, Node)
Edit = tuple[int, int, Cell]

_GIVEN_COLUMN = Column("Given as", tip="Which value was given; p and q follow from it")
_CLASS_COLUMN = Column("Class", tip="Its equipment class, whose value it takes unless it has its own")
_SERVICE_COLUMN = Column("In service", tip="If not, it stays in the drawing but carries nothing")
_LINK_COLUMNS = {
    "name": Column("Link"),
    "source": Column("From", tip="A node's id or label"),
    "target": Column("To", tip="A node's id or label"),
    "one_way": Column("One way", tip="Whether the link works only from its first node to its second"),
    "length_km": Column(
        "Length", "km", tip="Its own; or, while cleared, the distance between its ends times the route factor"
    ),
    **RATING_COLUMNS,
    "given": _GIVEN_COLUMN,
    "cuts": CUTS_COLUMN,
    "equipment": _CLASS_COLUMN,
    "cost": Column("Cost", tip="Of duplicating it, for the search for upgrades"),
    "in_service": _SERVICE_COLUMN,
}
_NODE_COLUMNS = {
    "id": Column("Id"),
    "label": Column("Label"),
    **RATING_COLUMNS,
    "given": _GIVEN_COLUMN,
    "x": Column("x", tip="Position on the canvas"),
    "y": Column("y", tip="Position on the canvas, downwards"),
    "longitude": Column("Longitude", "°", tip="For the geographic layout, and for cables' lengths"),
    "latitude": Column("Latitude", "°", tip="For the geographic layout, and for cables' lengths"),
    "equipment": _CLASS_COLUMN,
    "in_service": _SERVICE_COLUMN,
}
_COORDINATES = {"x": MAX_COORDINATE, "y": MAX_COORDINATE, "longitude": 360, "latitude": 90}
_NEW_NODES_PER_ROW = 8


def node_references(network: Network) -> dict[str, str]:
    """For each id, what the canvas shows, with the id where that alone would name another node too."""
    ids, counts = {node.id for node in network.nodes}, Counter(node.label for node in network.nodes)
    return {
        node.id: node.caption
        if node.caption == node.id or (counts[node.label] == 1 and node.label not in ids)
        else node.full_name
        for node in network.nodes
    }


def editable_columns(sheet: Table) -> frozenset[int]:
    return frozenset(place for place, column in enumerate(sheet.columns) if column != _GIVEN_COLUMN)


def _link_columns(network: Network, everything: bool) -> list[str]:
    """Unless `everything` is wanted, without those that the network does not use."""
    links = network.links
    out = [link for link in links if not link.in_service]
    cables = "cable" in network.kinds() or any(network.stated_rating(link).kind == "cable" for link in out)
    used = {
        "length_km": cables or any(link.length_km is not None for link in links),
        "cuts": cables,
        "equipment": bool(network.classes),
        "cost": any(link.cost is not None for link in links),
        "in_service": bool(out),
    }
    return [name for name in _LINK_COLUMNS if everything or used.get(name, True)]


def _node_columns(network: Network, everything: bool) -> list[str]:
    used = {"equipment": bool(network.classes), "in_service": not all(n.in_service for n in network.nodes)}
    return [name for name in _NODE_COLUMNS if everything or used.get(name, True)]


def _given_as(network: Network, element: Link | Node, stated: Rating | None) -> str:
    if stated is None:
        return "perfect"
    if element.rating is not None:
        return KIND_NAMES[stated.kind]
    return "default" if network.given_rating(element) is None else "class"


class _Rows(Sequence[Sequence[Value]], Generic[E]):
    """Rows that are worked out when first read, as a screen shows twenty of what may be 100,000."""

    def __init__(self, elements: Sequence[E], row_of: Callable[[E], Sequence[Value]]) -> None:
        self._count = len(elements)
        self._row = cache(lambda index: row_of(elements[index]))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._row(each) for each in range(self._count)[index]]
        return self._row(index)


def link_sheet(network: Network, *, everything: bool = False) -> Table:
    known, names = node_references(network), _link_columns(network, everything)

    def row(link: Link) -> Sequence[Value]:
        stated = network.stated_rating(link)
        cells = rating_cells(stated, network.known_rating(link), network.mission_time_h) | {
            "source": known[link.source],
            "target": known[link.target],
            "given": _given_as(network, link, stated),
            "length_km": network.length_km(link) if "length_km" in names else None,
        }
        return tuple(cells[name] if name in cells else getattr(link, name) for name in names)

    return Table("Links", [_LINK_COLUMNS[name] for name in names], _Rows(network.links, row), key="links")


def node_sheet(network: Network, *, everything: bool = False) -> Table:
    names = _node_columns(network, everything)

    def row(node: Node) -> Sequence[Value]:
        rating = network.node_rating(node)
        cells = rating_cells(rating, rating, network.mission_time_h) | {
            "given": _given_as(network, node, rating)
        }
        return tuple(cells[name] if name in cells else getattr(node, name) for name in names)

    return Table("Nodes", [_NODE_COLUMNS[name] for name in names], _Rows(network.nodes, row), key="nodes")


def edit_links(network: Network, edits: Sequence[Edit], *, everything: bool = False) -> Network:
    """Rows past the end are new links. Nodes and classes that they name for the first time are made too."""
    classes = {each.name: each for each in network.classes}
    links, nodes = list(network.links), list(network.nodes)
    known = {name: node for node, name in node_references(network).items()}
    known |= {node.id: node.id for node in nodes}
    labels, names = {node.label for node in nodes}, {link.name for link in links}
    top = _free_row(network)
    for row, cells in by_row(edits, _link_columns(network, everything)):
        new = row >= len(network.links)
        fields: dict[str, object] = {}
        for end in ("source", "target"):
            cell = cells.get(end)
            if (cell is None and new) or (cell is not None and not cell.text):
                raise (cell or next(iter(cells.values()))).error("a link needs a node at both ends")
            if cell is None:
                continue
            if new and cell.text not in known and cell.text not in labels:
                nodes.append(_new_node(cell.text, len(nodes) - len(network.nodes), top))
                known[cell.text] = cell.text
            with naming(cell):
                fields[end] = known.get(cell.text) or network.find_node(cell.text)
        if "one_way" in cells:
            fields["one_way"] = bool(cells["one_way"].text) and cells["one_way"].flag()
        if "name" in cells and (cells["name"].text or not new):
            fields["name"] = _required(cells["name"], "a link needs a name")
        link = Link(name=unused_name("L", names, len(links) + 1), source="", target="") if new else links[row]
        fields |= _edited_values(network, cells, link, network.stated_rating(link), classes)
        link = _with_length_and_cost(network, cells, link.replace(**fields))
        names.add(link.name)
        links[min(row, len(links)) : row + 1] = [link]
    return network.replace(nodes=tuple(nodes), links=tuple(links), classes=tuple(classes.values()))


def edit_nodes(network: Network, edits: Sequence[Edit], *, everything: bool = False) -> Network:
    """Rows past the end are new nodes. Links and poles follow a changed id."""
    nodes, ids, top = list(network.nodes), {node.id for node in network.nodes}, _free_row(network)
    renamed: dict[str, str] = {}
    classes = {each.name: each for each in network.classes}
    for row, cells in by_row(edits, _node_columns(network, everything)):
        new = row >= len(network.nodes)
        added = len(nodes) - len(network.nodes)
        node = _new_node(unused_name("", ids, len(nodes) + 1), added, top) if new else nodes[row]
        fields = _edited_values(network, cells, node, network.node_rating(node), classes)
        if "id" in cells and (cells["id"].text or not new):
            fields["id"] = _required(cells["id"], "a node needs an id")
            renamed |= {} if new else {node.id: cells["id"].text}
        if "label" in cells:
            fields["label"] = cells["label"].text
        for name, most in _COORDINATES.items():
            if name in cells and cells[name].text:
                fields[name] = cells[name].number(Range(at_least=-most, at_most=most))
            elif name in cells and name not in ("x", "y"):
                fields[name] = None
        node = node.replace(**fields)
        ids.add(node.id)
        nodes[min(row, len(nodes)) : row + 1] = [node]

    def new_ends(joined: Link) -> dict[str, str]:
        ends = {"source": joined.source, "target": joined.target}
        return {end: renamed[old] for end, old in ends.items() if old in renamed}

    links = tuple(link.replace(**ends) if (ends := new_ends(link)) else link for link in network.links)
    return network.replace(
        nodes=tuple(nodes), links=links, classes=tuple(classes.values()), **following(network, renamed)
    )


def add_node_row(network: Network) -> Network:
    """A new node, beneath the others."""
    return add_node(network, 0, _free_row(network))


def add_link_row(network: Network) -> Network:
    """A new link from the last node to itself, which changes no result until its ends are typed."""
    network = network if network.nodes else add_node_row(network)
    return add_links(network, [(network.nodes[-1].id, network.nodes[-1].id)])


def by_row(edits: Sequence[Edit], fields: Sequence[str]) -> list[tuple[int, dict[str, Cell]]]:
    rows: dict[int, dict[str, Cell]] = defaultdict(dict)
    for row, column, cell in edits:
        rows[row][fields[column]] = cell
    return sorted(rows.items())


def _required(cell: Cell, complaint: str) -> str:
    if not cell.text:
        raise cell.error(complaint)
    return cell.text


def _free_row(network: Network) -> float:
    return min(max((node.y + SPACING for node in network.nodes), default=0.0), MAX_COORDINATE / 2)


def _new_node(name: str, count: int, top: float) -> Node:
    row, column = divmod(count, _NEW_NODES_PER_ROW)
    return Node(id=name, x=column * SPACING, y=top + (row + column % 2 / 2) * SPACING)


def _edited_values(
    network: Network,
    cells: dict[str, Cell],
    element: Link | Node,
    shown: Rating | None,
    classes: dict[str, EquipmentClass],
) -> dict[str, object]:
    """Its rating, class and state. A class that is named for the first time is added to `classes`."""
    fields: dict[str, object] = {}
    own, of_class = element.rating, None
    if "in_service" in cells:
        fields["in_service"] = not cells["in_service"].text or cells["in_service"].flag()
    if "equipment" in cells:
        name = fields["equipment"] = cells["equipment"].text
        of_class = classes.setdefault(name, EquipmentClass(name=name)).rating if name else None
        if name != element.equipment:
            # It takes its new class's value, or else keeps the one that it had.
            own = None if of_class else network.given_rating(element)
    rating = edited_rating(cells, own, shown)
    return fields | {"rating": None if rating == of_class else rating}


def _with_length_and_cost(network: Network, cells: dict[str, Cell], link: Link) -> Link:
    fields: dict[str, object] = {}
    if (cell := cells.get("length_km")) is not None:
        length = measured(cell, ROUTE_LENGTH, "km", LENGTHS) if cell.text else None
        # A copied row brings the length that its coordinates gave it, and it should go on following them.
        if length is None or link.length_km is not None or not _is_close(length, network.length_km(link)):
            fields["length_km"] = length
    if (cell := cells.get("cost")) is not None:
        fields["cost"] = cell.number(NOT_NEGATIVE) if cell.text else None
    if not fields:
        return link
    outdated = {name.removesuffix("_km") for name in fields}
    kept = tuple(each for each in link.attributes if link_role(each[0]) not in outdated)
    return link.replace(attributes=kept, **fields)


def _is_close(length: float, other: float | None) -> bool:
    return other is not None and math.isclose(length, other, rel_tol=1e-12)
