"""The tables of nodes and links, and what typing or pasting into them does."""

from __future__ import annotations

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, Generic, TypeVar

from relibench.domain.errors import InputError, quoted
from relibench.domain.network.model.editing import add_links, add_node, following, unused_name
from relibench.domain.network.model.network import MAX_COORDINATE, SPACING, Link, Network, Node
from relibench.domain.network.model.rating import Rating
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, Range
from relibench.domain.results import Column, Table, Value
from relibench.domain.tables import Cell

E = TypeVar("E", Link, Node)
Edit = tuple[int, int, Cell]

_RATING_COLUMNS = {
    "p": Column(
        "p", digits=9, tip="Probability of working. Type here to give it, or clear it to use the default"
    ),
    "q": Column("q", tip="Probability of failing. Type here to give it with all its digits"),
    "mtbf": Column("MTBF", "h", tip="Mean time between failures, which with the MTTR gives an availability"),
    "mttr": Column("MTTR", "h", tip="Mean time to repair"),
    "rate": Column("Failure rate", "1/h", tip="Taken over the mission time"),
    "given": Column("Given as", tip="Which value was given; p and q follow from it"),
}
_LINK_COLUMNS = {
    "name": Column("Link"),
    "source": Column("From", tip="A node's id or label"),
    "target": Column("To", tip="A node's id or label"),
    "one_way": Column("One way", tip="Whether the link works only from its first node to its second"),
    **_RATING_COLUMNS,
}
_NODE_COLUMNS = {
    "id": Column("Id"),
    "label": Column("Label"),
    **_RATING_COLUMNS,
    "x": Column("x", tip="Position on the canvas"),
    "y": Column("y", tip="Position on the canvas, downwards"),
    "longitude": Column("Longitude", "°", tip="For the geographic layout"),
    "latitude": Column("Latitude", "°", tip="For the geographic layout"),
}
EDITABLE_LINK_COLUMNS = frozenset(index for index, name in enumerate(_LINK_COLUMNS) if name != "given")
EDITABLE_NODE_COLUMNS = frozenset(index for index, name in enumerate(_NODE_COLUMNS) if name != "given")
_GIVEN = {
    "p": "p",
    "q": "q",
    "mtbf": "MTBF, MTTR",
    "rate": "failure rate",
    "repairable": "failure rate, MTTR",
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


@lru_cache(maxsize=256)
def _rating_cells(rating: Rating | None, own: bool, mission_time_h: float) -> tuple[Value, ...]:
    if rating is None:
        return None, None, None, None, None, "perfect"
    chance = rating.probability(mission_time_h)
    times = (rating.value, rating.mttr_h) if rating.kind == "mtbf" else (None, None)
    rate = rating.value if rating.kind == "rate" else None
    return chance, chance.complement, *times, rate, _GIVEN[rating.kind] if own else "default"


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


def link_sheet(network: Network) -> Table:
    known = node_references(network)

    def row(link: Link) -> Sequence[Value]:
        rating = _rating_cells(network.known_rating(link), bool(link.rating), network.mission_time_h)
        return link.name, known[link.source], known[link.target], link.one_way, *rating

    return Table("Links", list(_LINK_COLUMNS.values()), _Rows(network.links, row), key="links")


def node_sheet(network: Network) -> Table:
    def row(node: Node) -> Sequence[Value]:
        rating = _rating_cells(network.node_rating(node), bool(node.rating), network.mission_time_h)
        return node.id, node.label, *rating, node.x, node.y, node.longitude, node.latitude

    return Table("Nodes", list(_NODE_COLUMNS.values()), _Rows(network.nodes, row), key="nodes")


def edit_links(network: Network, edits: Sequence[Edit]) -> Network:
    """Rows past the end are new links, and nodes that they name for the first time are made too."""
    links, nodes = list(network.links), list(network.nodes)
    known = {name: node for node, name in node_references(network).items()}
    known |= {node.id: node.id for node in nodes}
    labels, names = {node.label for node in nodes}, {link.name for link in links}
    top = _free_row(network)
    for row, cells in _by_row(edits, list(_LINK_COLUMNS)):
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
            with _naming(cell):
                fields[end] = known.get(cell.text) or network.find_node(cell.text)
        if "one_way" in cells:
            fields["one_way"] = bool(cells["one_way"].text) and cells["one_way"].flag()
        if "name" in cells and (cells["name"].text or not new):
            fields["name"] = _required(cells["name"], "a link needs a name")
        link = Link(name=unused_name("L", names, len(links) + 1), source="", target="") if new else links[row]
        rating = _edited_rating(network, cells, link.rating, network.known_rating(link))
        link = link.replace(rating=rating, **fields)
        names.add(link.name)
        links[min(row, len(links)) : row + 1] = [link]
    return network.replace(nodes=tuple(nodes), links=tuple(links))


def edit_nodes(network: Network, edits: Sequence[Edit]) -> Network:
    """Rows past the end are new nodes. Links and poles follow a changed id."""
    nodes, ids, top = list(network.nodes), {node.id for node in network.nodes}, _free_row(network)
    renamed: dict[str, str] = {}
    for row, cells in _by_row(edits, list(_NODE_COLUMNS)):
        new = row >= len(network.nodes)
        added = len(nodes) - len(network.nodes)
        node = _new_node(unused_name("", ids, len(nodes) + 1), added, top) if new else nodes[row]
        rating = _edited_rating(network, cells, node.rating, network.node_rating(node))
        fields: dict[str, object] = {}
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
        node = node.replace(rating=rating, **fields)
        ids.add(node.id)
        nodes[min(row, len(nodes)) : row + 1] = [node]

    def new_ends(joined: Link) -> dict[str, str]:
        ends = {"source": joined.source, "target": joined.target}
        return {end: renamed[old] for end, old in ends.items() if old in renamed}

    links = tuple(link.replace(**ends) if (ends := new_ends(link)) else link for link in network.links)
    return network.replace(nodes=tuple(nodes), links=links, **following(network, renamed))


def add_node_row(network: Network) -> Network:
    """A new node, beneath the others."""
    return add_node(network, 0, _free_row(network))


def add_link_row(network: Network) -> Network:
    """A new link from the last node to itself, which changes no result until its ends are typed."""
    network = network if network.nodes else add_node_row(network)
    return add_links(network, [(network.nodes[-1].id, network.nodes[-1].id)])


def _by_row(edits: Sequence[Edit], fields: Sequence[str]) -> list[tuple[int, dict[str, Cell]]]:
    rows: dict[int, dict[str, Cell]] = defaultdict(dict)
    for row, column, cell in edits:
        rows[row][fields[column]] = cell
    return sorted(rows.items())


@contextlib.contextmanager
def _naming(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise cell.error(error.cause) from None


def _required(cell: Cell, complaint: str) -> str:
    if not cell.text:
        raise cell.error(complaint)
    return cell.text


def _free_row(network: Network) -> float:
    return min(max((node.y + SPACING for node in network.nodes), default=0.0), MAX_COORDINATE / 2)


def _new_node(name: str, count: int, top: float) -> Node:
    row, column = divmod(count, _NEW_NODES_PER_ROW)
    return Node(id=name, x=column * SPACING, y=top + (row + column % 2 / 2) * SPACING)


def _edited_rating(
    network: Network, cells: dict[str, Cell], own: Rating | None, in_force: Rating | None
) -> Rating | None:
    """Times come before a rate, and that before q and p, which in a copied row only follow from them."""
    typed = {name: cell for name, cell in cells.items() if name in _RATING_COLUMNS and cell.text}
    if "mtbf" in typed or "mttr" in typed:
        return _edited_times(network, typed.get("mtbf"), typed.get("mttr"), in_force)
    if "rate" in typed:
        return Rating(kind="rate", value=typed["rate"].number(NOT_NEGATIVE))
    given = []
    for name in ("p", "q"):
        if name in typed:
            with _naming(typed[name]):
                given.append(Rating.parse("p" if name == "p" else "q", typed[name].text))
    if len(given) == 2 and abs(given[0].probability(0).value - given[1].probability(0).value) > 1e-6:
        raise typed["q"].error(f"p = {typed['p'].text} and q = {typed['q'].text} do not sum to 1")
    if given:
        return min(given, key=lambda rating: rating.value)
    cleared = {"mtbf" if name == "mttr" else name for name in cells}
    return None if own is None or cleared & {"p", "q", own.kind} else own


def _edited_times(network: Network, mtbf: Cell | None, mttr: Cell | None, in_force: Rating | None) -> Rating:
    """Where only one time is known, the other starts at what keeps the element's probability."""
    mtbf_h = mtbf.number(POSITIVE) if mtbf else None
    mttr_h = mttr.number(NOT_NEGATIVE) if mttr else None
    if in_force is not None and in_force.kind == "mtbf":
        return Rating(
            kind="mtbf", value=mtbf_h or in_force.value, mttr_h=in_force.mttr_h if mttr_h is None else mttr_h
        )
    chance = (in_force or Rating(value=1)).probability(network.mission_time_h)
    if mtbf_h is None and mttr_h and chance.complement > 1e-100:
        mtbf_h = float(f"{mttr_h * chance.value / chance.complement:.12g}")
    if mttr_h is None and mtbf_h and chance.value > 1e-100:
        mttr_h = float(f"{mtbf_h * chance.complement / chance.value:.12g}")
    if not mtbf_h or mttr_h is None or max(mtbf_h, mttr_h) > 1e300:
        cell = mtbf or mttr
        assert cell is not None
        raise cell.error(f"{quoted(cell.text)} needs the {'MTTR' if mtbf else 'MTBF'} to be given first")
    return Rating(kind="mtbf", value=mtbf_h, mttr_h=mttr_h)
