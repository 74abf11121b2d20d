"""Link tables and adjacency matrices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats.attributes import SPELLINGS, rating_values, role_of
from relibench.domain.network.formats.raw import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import Network, check_size, loosely, without_point
from relibench.domain.numbers import NOT_NEGATIVE, is_number, parse_exact
from relibench.domain.results import Column, Table, Value
from relibench.domain.tables import Cell, Grid, Row

_OTHER_SOURCES = ("src", "откуда", "начало")
_OTHER_TARGETS = ("dst", "destination", "куда", "конец")
LINK_COLUMNS: dict[str, Sequence[str]] = {
    "source": ["from", "from node", "source id", "source node", "node 1", "node a", *_OTHER_SOURCES],
    "target": ["to", "to node", "target id", "target node", "node 2", "node b", *_OTHER_TARGETS],
    "name": ["link", "link name", "имя"],
    "p": SPELLINGS["p"],
    "q": SPELLINGS["q"],
    "MTBF (h)": [*SPELLINGS["mtbf"], "mtbf h"],
    "MTTR (h)": ["mttr h"],
    "failure rate (1/h)": [*SPELLINGS["rate"], "failure rate per h"],
    "one way": ["directed"],
    "source label": [],
    "target label": [],
}
ENDS = ("source", "target")
_STRUCTURE = {name: LINK_COLUMNS[name] for name in (*ENDS, "name", "one way", "source label", "target label")}
_WIDEST_BARE_LIST = 4
_NO_LINK = ("", "-", "–", "—")


def is_link_table(grid: Grid) -> bool:
    return grid.header(LINK_COLUMNS, ENDS) is not None


def read_link_table(grid: Grid) -> RawGraph:
    records = grid.records(_STRUCTURE, ENDS)
    header = grid.header(_STRUCTURE, ENDS) or ()
    others = [
        (i, header[i].text)
        for i, name in enumerate(grid.names_in(header, _STRUCTURE))
        if not name and header[i].text
    ]
    for heading, count in Counter(heading for _, heading in others).items():
        if count > 1 and role_of(heading):
            raise InputError(f"two columns are called {quoted(heading)}; keep one", source=grid.source)
    rows = {row[0].row: row for row in grid.rows}
    raw = RawGraph(grid.source, notes=list(grid.notes))
    nodes: dict[str, RawNode] = {}
    check_size(0, len(records), grid.source)
    for record in records:
        tail, head = ends = [without_point(record[end].text) for end in ENDS]
        for end, name in zip(ENDS, ends, strict=True):
            if not name:
                raise record[end].error(f"the {end} is missing")
            node = nodes.setdefault(name, RawNode(name))
            if (label := record.get(f"{end} label")) and label.text:
                node.values["label"] = label.text
        row = rows[record["source"].row]
        values: dict[str, str] = {name: record[name].text for name in ("name", "one way") if name in record}
        for position, heading in others:
            if role_of(heading) and row[position].text:
                row[position].number(NOT_NEGATIVE)  # refuses a date, or a doubtful thousands mark
            if not row[position].doubt:
                values[heading] = row[position].text
        raw.links.append(RawLink(tail, head, False, values, f"row {row[0].row}"))
    raw.nodes = list(nodes.values())
    alike: dict[object, str] = {}
    for name in nodes:
        other = alike.setdefault(parse_exact(name) if is_number(name) else loosely(name), name)
        if other != name:
            raw.notes.append(
                f"{quoted(other)} and {quoted(name)} look alike, but were read as different nodes."
            )
            break
    return raw


def matrix_cells(grid: Grid) -> tuple[list[str], list[Row]] | None:
    """The node names and square body of an adjacency matrix, with headings above, beside, both or neither."""
    rows = list(grid.body())
    if len(rows) < 2:
        return None
    width = len(rows[0])
    top = [without_point(cell.text) for cell in rows[0]]
    side = [without_point(row[0].text) for row in rows]
    worded = any(text not in _NO_LINK and not is_number(text) for text in (*top, *side))
    names: list[str]
    if len(rows) == width and (worded or (not is_number(top[0]) and _are_headings(top[1:], side[1:]))):
        names, body = side[1:], [row[1:] for row in rows[1:]]
        key = str if sorted(names) == sorted(top[1:]) else loosely
        position = {key(name): column for column, name in enumerate(top[1:])}
        if sorted(position) != sorted(map(key, names)):
            return None
        columns = [position[key(name)] for name in names]
        body = [tuple(row[column] for column in columns) for row in body]
    elif len(rows) == width:
        names, body = [str(number + 1) for number in range(width)], rows
    elif len(rows) == width + 1 and (worded or _are_headings(top, top)):
        names, body = top, rows[1:]
    elif len(rows) == width - 1 and (worded or _are_headings(side, side)):
        names, body = side, [row[1:] for row in rows]
    else:
        return None
    return (names, body) if len(names) >= 2 else None


def _are_headings(top: list[str], side: list[str]) -> bool:
    """Whether numbers are node ids: distinct, the same both ways, and whole with one at least 2."""
    whole = all(text.isdecimal() and len(text) < 20 for text in top)
    return whole and top == side and len(set(top)) == len(top) > 1 and max(map(int, top)) >= 2


def is_adjacency_matrix(grid: Grid) -> bool:
    """Unlike a matrix of comparisons, it has no 1s down its diagonal, or else it holds a 0."""
    if (found := matrix_cells(grid)) is None:
        return False
    texts = [cell.text for row in found[1] for cell in row]
    if not all(text in _NO_LINK or is_number(text) for text in texts):
        return False
    return any(is_number(text) and not parse_exact(text) for text in texts) or all(
        row[index].text in _NO_LINK for index, row in enumerate(found[1])
    )


def reads_as_matrix(grid: Grid) -> bool:
    """Whether it is square with numbers on its diagonal, as a list of links seldom is even by chance."""
    if (found := matrix_cells(grid)) is None:
        return False
    diagonal = [row[index].text for index, row in enumerate(found[1]) if row[index].text not in _NO_LINK]
    wide = len(grid.rows[0]) > _WIDEST_BARE_LIST
    return all(is_number(text) and (wide or parse_exact(text) <= 1) for text in diagonal)


def read_matrix(grid: Grid) -> RawGraph:
    """A link for each entry above 0: two-way where its mirror is equal, or where half the matrix is blank."""
    if (found := matrix_cells(grid)) is None:
        cause = (
            'this is neither a link table headed "source" and "target" '
            "nor a square adjacency matrix whose rows and columns name the same nodes"
        )
        raise InputError(cause, source=grid.source)
    names, body = found
    notes, counting = list(grid.notes), [str(number) for number in range(1, len(names))]
    if len(body[0]) < len(grid.rows[0]) and all(map(is_number, names)):
        notes.append(f"The first column of {grid.source} was read as the nodes' ids.")
    if (
        len(names) > 3
        and [cell.text for cell in body[0][1:]] == [row[0].text for row in body[1:]] == counting
    ):
        raise body[0][0].error(
            "the first row and column look like node ids; if they are, leave this cell blank"
        )
    diagonal = [cells[row] for row, cells in enumerate(body) if cells[row].text not in _NO_LINK]
    for cell in diagonal:
        # A short list of links with no headings can be square by chance.
        if len(grid.rows[0]) <= _WIDEST_BARE_LIST and cell.number(NOT_NEGATIVE) > 1:
            raise cell.error(
                f"an adjacency matrix cannot have {cell.text} on its diagonal; "
                'if this is a list of links, head its columns "source" and "target"'
            )
    if any(0 < cell.number(NOT_NEGATIVE) < 1 for cell in diagonal):
        notes.append("The diagonal was not read: give the nodes their values in the Nodes table.")
    entries: dict[tuple[int, int], Cell] = {}
    for row, cells in enumerate(body):
        for column, cell in enumerate(cells):
            if cell.text not in (*_NO_LINK, "0") and cell.number(NOT_NEGATIVE) and row != column:
                entries[row, column] = cell
        check_size(len(names), len(entries) // 2, grid.source)
    half_blank = any(
        all(body[row][column].text in _NO_LINK for row, column in half)
        for half in (
            ((row, column) for row in range(len(body)) for column in range(row)),
            ((row, column) for column in range(len(body)) for row in range(column)),
        )
    )
    numbers = {place: parse_exact(cell.text) for place, cell in entries.items()}
    fractions = any(number < 1 for number in numbers.values())
    weights = any(number > 1 for number in numbers.values())
    raw = RawGraph(grid.source, [RawNode(name) for name in names], notes=notes)
    if weights:
        raw.notes.append(
            'Some entries are above 1, so each entry became one link, with its number kept as "value".'
        )
    for (row, column), cell in entries.items():
        mirrored = numbers.get((column, row)) == numbers[row, column]
        if row < column or not mirrored:
            values = {"p" if fractions and not weights else "value": cell.text}
            raw.links.append(
                RawLink(names[row], names[column], not mirrored and not half_blank, values, cell.place)
            )
    return raw


def link_table(network: Network) -> Table:
    """The links with the ratings in force, as a table that reads back."""
    labels = {node.id: node.label for node in network.nodes}
    records: list[dict[str, Value]] = []
    one_way, labelled = any(link.one_way for link in network.links), any(labels.values())
    for link in network.links:
        record: dict[str, Value] = {"name": link.name, "source": link.source, "target": link.target}
        record |= rating_values(network.link_rating(link))
        if one_way:
            record["one way"] = link.one_way
        if labelled:
            record |= {"source label": labels[link.source], "target label": labels[link.target]}
        records.append(record)
    headings = list(dict.fromkeys(["name", *ENDS, *(heading for record in records for heading in record)]))
    rows = [[record.get(heading) for heading in headings] for record in records]
    return Table("Links", [Column(heading) for heading in headings], rows, key="link_table")
