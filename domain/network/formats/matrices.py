"""Adjacency matrices."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.account import Ledger, numbered
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import check_size, loosely, without_point
from relibench.domain.numbers import NOT_NEGATIVE, is_number, parse_exact
from relibench.domain.tables import Cell, Grid, Row
from relibench.domain.tables.cell import MISSING
from relibench.domain.tables.totals import is_total

_WIDEST_BARE_LIST = 4
_NO_LINK = frozenset({*MISSING, *map(str.upper, MISSING), "NaN", "inf", "Inf", "∞"})
_LEAST_PERCENTAGE = 50


def _sums_up(line: Row, others: Sequence[Row]) -> bool:
    """Whether a row, or a column, is labelled as a total and is one."""
    if not is_total(line[0].text):
        return False
    gaps = [
        parse_exact(cell.text)
        - sum(parse_exact(each[place].text) for each in others if is_number(each[place].text))
        for place, cell in enumerate(line)
        if is_number(cell.text)
    ]
    return bool(gaps) and all(abs(gap) < 1e-6 for gap in gaps)


def _without_totals(rows: list[Row]) -> list[Row]:
    if len(rows) > 2 and len(rows[0]) > 2:
        rows = rows[:-1] if _sums_up(rows[-1], rows[1:-1]) else rows
        if is_total(rows[0][-1].text):
            columns = list(zip(*rows, strict=True))
            rows = [row[:-1] for row in rows] if _sums_up(columns[-1], columns[1:-1]) else rows
    return rows


def matrix_cells(grid: Grid) -> tuple[list[str], list[Row]] | None:
    """The node names and square body of an adjacency matrix, with headings above, beside, both or neither."""
    rows = list(grid.body())
    if grid.ledger.choices.switches.get("totals") != "use":
        rows = _without_totals(rows)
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
        seen = listed([quoted(cell.text, 30) for cell in (grid.body() or grid.rows)[0] if cell.text], 8)
        raise InputError(f"{cause}; it begins with {seen}", source=grid.source)
    names, body = found
    raw = RawGraph(
        grid.ledger, Ledger(grid.source), [RawNode(name) for name in names], has_roles=True, may_repeat=False
    )
    first = grid.body()[0][0].row
    if titles := [number for number in grid.ledger.rows if number < first]:
        raw.note("detail", f"above the matrix, and so left out: {numbered('row', titles)}.")
        grid.ledger.rows = grid.ledger.rows[len(titles) :]
    whole = list(grid.body())
    if (bare := _without_totals(whole)) != whole:
        options = {"skip": "leave out", "use": "read as a node"}
        assumption = f"{grid.source}: the totals at the edge of the matrix were left out."
        if grid.ledger.decide("totals", "The totals", assumption, options) == "skip":
            grid.ledger.rows, grid.ledger.span = (
                grid.ledger.rows[: len(bare)],
                grid.ledger.span[: len(bare[0])],
            )
    for edge in (body[0][1:], [row[0] for row in body[1:]]):
        if all(cell.text not in _NO_LINK and not is_number(cell.text) for cell in edge):
            raise edge[0].error(
                f"{quoted(edge[0].text)} is not a number; if it names a node, the matrix is not square "
                f"({len(bare)} rows and {len(bare[0])} columns, the last headed {quoted(bare[0][-1].text)}), "
                "and a list of links needs "
                'the headings "source" and "target"'
            )
    counting = [str(number) for number in range(1, len(names))]
    if len(body[0]) < len(grid.rows[0]) and all(map(is_number, names)):
        raw.note(
            "assumed" if len(body) == len(grid.ledger.rows) else "detail",
            "the first column was read as the nodes' ids.",
        )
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
    if any(cell.number(NOT_NEGATIVE) not in (0, 1) for cell in diagonal):
        raw.note("skipped", "the diagonal was not read: give the nodes their values in the Nodes table.")
    entries: dict[tuple[int, int], Cell] = {}
    for row, cells in enumerate(body):
        for column, cell in enumerate(cells):
            if cell.text != "0" and cell.text not in _NO_LINK and cell.number(NOT_NEGATIVE) and row != column:
                entries[row, column] = cell
        check_size(len(names), len(entries) // 2, grid.source)
    blank = [
        all(body[row][column].text in _NO_LINK for row, column in half)
        for half in (
            ((row, column) for row in range(len(body)) for column in range(row)),
            ((row, column) for column in range(len(body)) for row in range(column)),
        )
    ]
    _add_links(raw, entries, half_blank=any(blank))
    return raw


def _add_links(raw: RawGraph, entries: dict[tuple[int, int], Cell], *, half_blank: bool) -> None:
    numbers = {place: parse_exact(cell.text) for place, cell in entries.items()}
    rated, sign = any(number < 1 for number in numbers.values()), ""
    if any(number > 1 for number in numbers.values()):
        rated = False
        text = f'{raw.source}: entries are above 1, so each became a link, with its number kept as "value".'
        if all(_LEAST_PERCENTAGE <= number <= 100 for number in numbers.values()):
            options = {"no": "are weights", "yes": "are percentages"}
            rated, sign = raw.ledger.decide("percent", "Entries above 1", text, options) == "yes", "%"
        else:
            raw.ledger.note("assumed", text)
    lone = {place for place in entries if numbers.get(place[::-1]) != numbers[place]}
    directed = bool(lone) and not half_blank
    if directed and len({row < column for row, column in entries}) == 1:
        text = f"{raw.source}: one half of the matrix is all 0, so every link was read as one-way."
        options = {"one-way": "are one-way", "two-way": "are two-way"}
        directed = raw.ledger.decide("triangle", "The links of half a matrix", text, options) == "one-way"
    elif directed:
        places = listed([entries[place].place for place in sorted(lone)], 2, "; ")
        raw.note(
            "remark",
            f"entries that differ from their mirror are one-way links, from row to column: {places}.",
        )
    for (row, column), cell in entries.items():
        if row < column or (row, column) in lone:
            link = RawLink(
                raw.nodes[row].id, raw.nodes[column].id, directed and (row, column) in lone, place=cell.place
            )
            link.values = {"value": cell.text}
            if rated:
                text = cell.text + sign
                link.values, link.headings = {"p": text}, {"p": "p"}
                link.cells = {"p": Cell(text, cell.source, cell.row, cell.column)}
            raw.links.append(link)
