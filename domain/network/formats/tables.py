"""Tables of links, and of nodes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import heading_key
from relibench.domain.network.formats.attributes import rating_values
from relibench.domain.network.formats.edge_lists import name_bare_ends
from relibench.domain.network.formats.elements import Element, RawGraph, RawLink, RawNode
from relibench.domain.network.formats.lookalikes import lookalikes
from relibench.domain.network.formats.mirrors import look_mirrored
from relibench.domain.network.formats.plant_columns import following_classes, gather_classes
from relibench.domain.network.formats.raw import read_nodes
from relibench.domain.network.formats.roles import (
    ENDS,
    KEPT_ROLES,
    LINK_COLUMNS,
    NODE_COLUMNS,
    columns_without_role,
)
from relibench.domain.network.model.network import (
    MAX_LINKS,
    MAX_NODES,
    Network,
    check_size,
    loosely,
    without_point,
)
from relibench.domain.numbers import is_number
from relibench.domain.results import Column, Table, Value
from relibench.domain.tables import Grid, Limit, Records
from relibench.domain.units import is_unit

LINK_LIMIT, NODE_LIMIT = Limit(MAX_LINKS, "links"), Limit(MAX_NODES, "nodes")
_NO_NODE = frozenset(
    {"nan", "NaN", "NAN", "null", "NULL", "None", "#N/A", "N/A", "n/a", "<NA>", "-", "–", "—"}
)
_NODE_NAMES = ("id", "name", "label")
_UNITS = re.compile(r"(?i)(.*?)[\s_]*units?")
_MOST_NAMED = 50


def is_link_table(grid: Grid) -> bool:
    return grid.header(LINK_COLUMNS, ENDS) is not None


def is_node_table(grid: Grid) -> bool:
    """Whether a column names things, and another says something that a node can have."""
    header = grid.header(NODE_COLUMNS, ())
    roles = set(grid.names_in(header, NODE_COLUMNS)) - {""} if header else set()
    return len(roles) > 1 and not roles.isdisjoint(_NODE_NAMES) and not is_link_table(grid)


def names_nodes(grid: Grid) -> bool:
    """Whether a table of nodes cannot be one of places, such as waypoints."""
    keys = {heading_key(cell.text) for cell in grid.header(NODE_COLUMNS, ()) or ()}
    return is_node_table(grid) and bool(
        keys & {"node", "nodeid", "узел", "вузол", "givenas"} or {"id", "label"} <= keys
    )


def _elements(records: Records) -> Iterator[Element]:
    """A number takes along any unit that is not in its heading, as it may be chosen as a value later."""
    header = records.header
    headings = {role: cell.text or f"#{cell.column}" for role, cell in records.headings.items()}
    names = [cell.text for cell in header.cells]
    kept = [p for p, role in enumerate(header.roles) if names[p] and (not role or role in KEPT_ROLES)]
    beside = {header.positions[role]: position for role, position in header.unit_columns.items()}
    for position, name in enumerate(names):
        if (found := _UNITS.fullmatch(name)) and (not found[1] or found[1] in names):
            beside.setdefault(names.index(found[1]) if found[1] else position - 1, position)
    for row in records.rows:
        values = {}
        for position in kept:
            if (cell := row[position]).text and not cell.doubt:
                under = header.units_row[position].text if header.units_row else ""
                unit = (row[beside[position]].text if position in beside else under).strip("()[]")
                has_unit = (
                    unit not in ("", "-", "1")
                    and cell.text[-1].isdigit()
                    and is_number(cell.text)
                    and is_unit(unit)
                )
                values[names[position]] = (
                    f"{cell.text} {unit.removeprefix('1') if unit[:2] == '1/' else unit}"
                    if has_unit
                    else cell.text
                )
        yield Element(values=values, place=f"row {row[0].row}", cells=header.record(row), headings=headings)


def read_link_table(grid: Grid) -> RawGraph:
    """With the workbook's sheet of nodes, if it has one."""
    one_way = name_bare_ends(grid)
    records = grid.records(
        LINK_COLUMNS, ENDS, limit=LINK_LIMIT, also=columns_without_role(grid, LINK_COLUMNS, ENDS)
    )
    check_size(0, len(records), grid.source)
    raw = RawGraph(grid.ledger, Ledger(grid.source), has_roles=True)
    raw.harmless = {use.column for use in grid.ledger.account().columns if not use.role and not use.doubtful}
    raw.distinct = "distinct" in records.headings and all(
        each["distinct"].text and each["distinct"].flag() for each in records
    )
    nodes: dict[str, RawNode] = {}
    for each in _elements(records):
        tail, head = ends = [without_point(each.cells[end].text) for end in ENDS]
        for end, name in zip(ENDS, ends, strict=True):
            if not name or (name in _NO_NODE and not raw.distinct):
                raise each.cells[end].error(f"the {end} is missing")
            node = nodes.get(name) or nodes.setdefault(name, RawNode(name))
            if each.text(role := f"{end} label"):
                node.cells, node.headings = {"label": each.cells[role]}, {"label": each.headings[role]}
        raw.links.append(RawLink(tail, head, one_way, **vars(each)))
    raw.nodes = list(nodes.values())
    if not raw.distinct:
        _ask_about_lookalikes(raw)
    for name in list(grid.ledger.other_sheets):
        if _take_nodes(raw, grid, name):
            break
    return raw


def _ask_about_lookalikes(raw: RawGraph) -> None:
    if not (groups := lookalikes(node.id for node in raw.nodes)):
        return
    names = listed([" and ".join(map(quoted, group)) for group in groups], _MOST_NAMED, "; ")
    assumption = f"{raw.source}: {names} look alike, but were read as different nodes."
    options = {"keep": "are different nodes", "merge": "are one node"}
    if raw.ledger.decide("alike", "Names that look alike", assumption, options) == "merge":
        uses = Counter(end for link in raw.links for end in (link.source, link.target))
        usual = {name: max(group, key=uses.__getitem__) for group in groups for name in group}
        raw.nodes = [node for node in raw.nodes if usual.get(node.id, node.id) == node.id]
        for link in raw.links:
            link.source, link.target = (usual.get(end, end) for end in (link.source, link.target))


def _node_rows(grid: Grid, known: Mapping[str, str]) -> list[RawNode]:
    """Each row with the id of the node that it names, by the column that names most of the `known` ones."""
    also = columns_without_role(grid, NODE_COLUMNS, ())
    records = grid.records(NODE_COLUMNS, (), limit=NODE_LIMIT, also=also)
    if not (roles := [role for role in _NODE_NAMES if role in records.headings]):
        raise InputError('no column names the nodes; head one "id"', source=grid.source)
    loose = Counter(map(loosely, known))
    known = {**{loosely(name): node for name, node in known.items() if loose[loosely(name)] == 1}, **known}

    def find(text: str) -> str | None:
        return known.get(without_point(text)) or known.get(loosely(text))

    role = max(roles, key=lambda each: len(set(map(find, records.texts(each))) - {None}))
    nodes: dict[str, RawNode] = {}
    for each in _elements(records):
        cell = each.cells[role]
        name = find(cell.text) or without_point(cell.text)
        if not name or name in nodes:
            raise cell.error(f"two rows are for the node {quoted(name)}" if name else "the node is not named")
        nodes[name] = RawNode(name, **vars(each))
    return list(nodes.values())


def _take_nodes(raw: RawGraph, grid: Grid, sheet: str) -> bool:
    """Join a further sheet to the links, if it is a table of their nodes."""
    ends = {node.id: node for node in raw.nodes}
    try:
        other = grid.beside(sheet)
    except InputError:  # the account names it among the sheets that were not read
        return False
    named = {
        loosely(text)
        for column in other.ledger.span
        for text in other.rows.sheet.texts(other.rows.indexes, column)
    }
    # It may list every node, or only the few that can fail.
    shared = sum(loosely(name) in named for name in ends)
    if not is_node_table(other) or 2 * shared < max(min(len(ends), len(other.body()) - 1), 1):
        return False
    try:
        rows = _node_rows(other, {name: name for name in ends})
        read_nodes(rows, Ledger(grid.source, grid.ledger.choices))
    except InputError as error:
        place = ", ".join(filter(None, (f"sheet {quoted(sheet)}", error.place)))
        raise InputError(error.cause, source=grid.source, place=place) from None
    grid.take(other)
    listed_ids = {node.id for node in rows}
    if absent := [quoted(name) for name in ends if name not in listed_ids]:
        raw.note("assumed", f"links end at nodes that the sheet {quoted(sheet)} lacks: {listed(absent)}.")
    _note_strangers(rows, ends, other.ledger)
    for node in rows:
        if node.id in ends and not node.text("label", "name"):
            node.cells, node.headings = (
                node.cells | ends[node.id].cells,
                {**node.headings, **ends[node.id].headings},
            )
    raw.nodes = [*rows, *(node for node in raw.nodes if node.id not in listed_ids)]
    raw.node_ledger = other.ledger
    return True


def _note_strangers(rows: list[RawNode], known: Collection[str], ledger: Ledger) -> None:
    if strangers := [quoted(node.id) for node in rows if node.id not in known]:
        ledger.note("remark", f"{ledger.source}: no link ends at {listed(strangers)}.")


def read_node_table(network: Network, grid: Grid) -> Network:
    """Give the network's nodes what a table says of them. Rows for other nodes add those."""
    nodes = {node.id: node for node in network.nodes}
    labels = Counter(node.label for node in network.nodes)
    known = {node.label: node.id for node in network.nodes if node.label and labels[node.label] == 1}
    rows = _node_rows(grid, known | {name: name for name in nodes})
    if not any(row.id in nodes for row in rows):
        cause = "this is a table of nodes, and the network has none of them; import the links first"
        raise InputError(cause, source=grid.source)
    _note_strangers(rows, nodes, grid.ledger)
    read = read_nodes(rows, grid.ledger)
    classes = gather_classes(read, grid.ledger, network.classes)
    for node in read:
        old = nodes.get(node.id, node)
        given = {
            name: getattr(node, name) for name in ("label", "longitude", "latitude", "rating", "equipment")
        }
        given = {name: value for name, value in given.items() if value not in (None, "")}
        given |= {"x": node.x, "y": node.y} if node.x or node.y else {}
        given |= {"in_service": node.in_service} if "in_service" in node.model_fields_set else {}
        nodes[node.id] = old.replace(
            **given, attributes=tuple(dict((*old.attributes, *node.attributes)).items())
        )
    return network.replace(nodes=following_classes([*nodes.values()], classes), classes=classes)


def link_table(network: Network) -> Table:
    """The links with the ratings in force, as a table that reads back."""
    labels = {node.id: node.label for node in network.nodes}
    records: list[dict[str, Value]] = []
    one_way, labelled = any(link.one_way for link in network.links), any(labels.values())
    ends = dict.fromkeys(end for link in network.links for end in (link.source, link.target))
    doubtful = look_mirrored(network.links) or bool(lookalikes(ends)) or not _NO_NODE.isdisjoint(ends)
    words = {"p": "availability", "q": "unavailability"} if network.availabilities else {}
    any_out = not all(link.in_service for link in network.links)
    for link in network.links:
        record: dict[str, Value] = {"name": link.name, "source": link.source, "target": link.target}
        rating = network.stated_rating(link)
        record |= {words.get(name, name): value for name, value in rating_values(rating).items()}
        # A table has no coordinates, so a cable takes along the length that they give it.
        length = network.length_km(link) if rating.kind == "cable" else link.length_km
        plant: dict[str, Value] = {
            "length_km": length,
            "class": link.equipment or None,
            "duplication cost": link.cost,
        }
        record |= {name: value for name, value in plant.items() if value is not None}
        if any_out:
            record["in service"] = link.in_service
        if one_way:
            record["one way"] = link.one_way
        if labelled:
            record |= {"source label": labels[link.source], "target label": labels[link.target]}
        if doubtful:
            record["distinct"] = True
        records.append(record)
    headings = list(dict.fromkeys(["name", *ENDS, *(heading for record in records for heading in record)]))
    rows = [[record.get(heading) for heading in headings] for record in records]
    return Table("Links", [Column(heading) for heading in headings], rows, key="link_table")
