"""Finding which two items each cell of a user's table compares."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from relibench.domain.errors import InputError, quoted
from relibench.domain.judgement.entries import Entry, is_blank, is_one, looks_like_judgement
from relibench.domain.judgement.model import MAX_EXPERTS, MAX_ITEMS, name_key
from relibench.domain.tables import Cell, Grid
from relibench.domain.tables.grid import Row, heading_key

PAIR_COLUMNS = {
    "first item": ("first", "a", "i", "item a", "item 1", "left", "row", "criterion a", "criterion 1"),
    "second item": ("second", "b", "j", "item b", "item 2", "right", "column", "criterion b", "criterion 2"),
    "judgement": ("judgment", "value", "ratio", "score", "comparison", "intensity", "оценка", "значение"),
    "expert": ("judge", "эксперт"),
}
PAIR_REQUIRED = ("first item", "second item", "judgement")
_DERIVED = ("sum", "total", "weight", "priorit", "geometric", "eigenvector", "сумма", "итого", "вес")


@dataclass(frozen=True)
class Layout:
    """A table's entries by expert ("" if it names none). Items are `named` by the table, or only counted."""

    labels: Sequence[str]
    entries: dict[str, list[Entry]]
    named: bool = True
    notes: tuple[str, ...] = ()


def has_pair_headings(grid: Grid) -> bool:
    return grid.header(PAIR_COLUMNS, PAIR_REQUIRED) is not None


def is_pair_list(grid: Grid) -> bool:
    rows = _trimmed(grid)
    return has_pair_headings(grid) or (
        bool(rows)
        and len(rows[0]) == 3
        and all(_is_name(row[0]) and _is_name(row[1]) for row in rows)
        and any(looks_like_judgement(row[2]) for row in rows)
    )


def pair_layout(grid: Grid) -> Layout:
    """Rows of first item, second item and judgement, under headings or in that order."""
    if has_pair_headings(grid):
        records = grid.records(PAIR_COLUMNS, PAIR_REQUIRED)
    else:
        rows = _trimmed(grid)
        if not rows or len(rows[0]) != 3:
            raise InputError(
                "a list of pairs has the columns first, second and judgement", source=grid.source
            )
        records = [dict(zip(PAIR_REQUIRED, row, strict=True)) for row in rows[_is_name(rows[0][2]) :]]
    names = _Names()
    experts: dict[str, str] = {}
    entries: dict[str, list[Entry]] = {}
    for record in records:
        expert = ""
        if (cell := record.get("expert")) is not None:
            expert = experts.setdefault(name_key(cell.text), cell.text)
            if not expert or len(experts) > MAX_EXPERTS:
                raise cell.error(
                    f"more experts than the limit of {MAX_EXPERTS}" if expert else "no expert is named"
                )
        entry = names.index(record["first item"]), names.index(record["second item"]), record["judgement"]
        entries.setdefault(expert, []).append(entry)
    return Layout(names.labels, entries)


def matrix_layout(grid: Grid) -> Layout:
    """A full matrix or one triangle, with names above, at the left, in both places or in neither."""
    rows = _trimmed(grid)
    if sum(map(len, rows)) < 2:
        raise InputError("there is no comparison matrix in this table", source=grid.source)
    if max(len(rows), len(rows[0])) > MAX_ITEMS + 10:
        cause = (
            f"a table of {len(rows)} rows and {len(rows[0])} columns is over the limit of {MAX_ITEMS} items"
        )
        raise InputError(cause, source=grid.source)
    top, side = rows[0][1:], [row[0] for row in rows[1:]]
    # Items may be numbered, so a corner that is not the diagonal's 1 counts as a sign of names too.
    numbered = (
        not looks_like_judgement(rows[0][0])
        and [cell.text for cell in top] == [cell.text for cell in side]
        and len({cell.text for cell in top if not is_blank(cell)}) == len(top) > 1
    )
    headed, sided = numbered or _mostly_names(top), numbered or _mostly_names(side)
    headed |= (
        sided and len(top) == len(side) and [c.text for c in top] == [str(n + 1) for n in range(len(top))]
    )
    if headed and sided:
        return _by_names(rows[0][1:], rows[1:])
    if headed:
        return _by_position(rows[1:], rows[0], grid.source)
    if sided:
        return _by_position([row[1:] for row in rows], [row[0] for row in rows], grid.source)
    return _by_position(rows, (), grid.source)


class _Names:
    """Items in order of first mention."""

    def __init__(self, cells: Sequence[Cell] = ()) -> None:
        self.labels: list[str] = []
        self._places: dict[str, int] = {}
        for place, cell in enumerate(cells):
            if self.index(cell) != place:
                raise cell.error(f"two items are called {quoted(cell.text)}")

    def index(self, cell: Cell) -> int:
        if not cell.text:
            raise cell.error("an item's name is missing")
        if name_key(cell.text) not in self._places:
            if len(self.labels) == MAX_ITEMS:
                raise cell.error(f"there are more items than the limit of {MAX_ITEMS}")
            self._places[name_key(cell.text)] = len(self.labels)
            self.labels.append(" ".join(cell.text.split()))
        return self._places[name_key(cell.text)]


def _is_name(cell: Cell) -> bool:
    return not is_blank(cell) and not looks_like_judgement(cell)


def _mostly_names(cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(_is_name, cells)) > sum(not is_blank(cell) for cell in cells)


def _trimmed(grid: Grid) -> list[Row]:
    """The table without titles, comment lines and empty columns at its sides."""
    rows = [
        row for row in grid.body() if not (row[0].text.startswith("# ") and not any(c.text for c in row[1:]))
    ]
    used = [
        place for place, column in enumerate(zip(*rows, strict=True)) if any(cell.text for cell in column)
    ]
    return [row[used[0] : used[-1] + 1] for row in rows] if used else []


def _by_names(header: Row, rows: Sequence[Row]) -> Layout:
    across, down = {name_key(cell.text) for cell in header}, {name_key(row[0].text) for row in rows}

    def is_extra(name: Cell, others: set[str], cells: Sequence[Cell]) -> bool:
        """Sums, weights and remarks stand beside many a matrix."""
        texts = [cell for cell in cells if cell.text]
        if not name.text:
            return not texts
        remarks = bool(texts) and all(map(_is_name, texts))
        derived = heading_key(name.text).startswith(_DERIVED)
        return (remarks or derived) and bool(across & down) and name_key(name.text) not in others

    places = [p for p, cell in enumerate(header, 1) if not is_extra(cell, down, [row[p] for row in rows])]
    kept = [row for row in rows if not is_extra(row[0], across, row[1:])]
    while (
        len(kept) > len(places) and name_key(kept[-1][0].text) not in across and not _holds_entries(kept[-1])
    ):
        kept.pop()  # a footnote
    left_out = [cell.text for p, cell in enumerate(header, 1) if p not in places and cell.text]
    left_out += [row[0].text for row in rows if row not in kept]
    notes = (f"Left out, as no part of the matrix: {', '.join(map(quoted, left_out))}.",) if left_out else ()
    if not places or not kept:
        raise InputError("there is no comparison matrix in this table", source=header[0].source)
    tops, sides = [header[place - 1] for place in places], [row[0] for row in kept]
    top_keys, side_keys = (list(map(name_key, _Names(cells).labels)) for cells in (tops, sides))
    body = [[row[place] for place in places] for row in kept]
    # A triangle may leave out its empty first or last row and column.
    triangle = any(
        a[1:] == b[:-1] != [] or b in (a[1:], a[:-1])
        for a, b in ((top_keys, side_keys), (side_keys, top_keys))
    )
    diagonal = len(tops) == len(sides) and all(
        is_one(row[i]) or is_blank(row[i]) for i, row in enumerate(body)
    )
    if top_keys == side_keys:
        return dataclasses.replace(_by_position(body, sides, header[0].source), notes=notes)
    if set(top_keys) != set(side_keys):
        if diagonal and all(a == b or a not in side_keys for a, b in zip(top_keys, side_keys, strict=True)):
            note = "The names above the matrix differ from those at its left; the left ones were used."
            return dataclasses.replace(_by_position(body, sides, header[0].source), notes=(*notes, note))
        if not triangle or (len(tops) != len(sides) and _both_sides_filled(tops, sides, body)):
            odd = next(c for c in (*sides, *tops) if name_key(c.text) not in set(top_keys) & set(side_keys))
            raise odd.error(f"{quoted(odd.text)} names a row or a column but not both")
    names = _Names(tops if side_keys[0] in top_keys[1:] and top_keys[0] not in side_keys else sides)
    entries = [
        (names.index(side), names.index(top), cell)
        for side, row in zip(sides, body, strict=True)
        for top, cell in zip(tops, row, strict=True)
    ]
    return Layout(names.labels, {"": entries}, notes=notes)


def _holds_entries(row: Row) -> bool:
    return sum(map(looks_like_judgement, row[1:])) > 1


def _both_sides_filled(tops: Sequence[Cell], sides: Sequence[Cell], body: Sequence[Sequence[Cell]]) -> bool:
    given = {
        (name_key(side.text), name_key(top.text))
        for side, row in zip(sides, body, strict=True)
        for top, cell in zip(tops, row, strict=True)
        if not is_blank(cell)
    }
    return any(first != second and (second, first) in given for first, second in given)


def _by_position(rows: Sequence[Sequence[Cell]], names: Sequence[Cell], source: str) -> Layout:
    if not rows or not rows[0]:
        raise InputError("there is no comparison matrix in this table", source=source)
    height, width = len(rows), len(rows[0])
    cells = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if not is_blank(cell)]
    size, notes = len(names) or height, tuple[str, ...]()
    if height == width and _is_flush_left(cells, height):
        cells = [(i, i + j, cell) for i, j, cell in cells]
    ones = sum(i == j and is_one(cell) for i, j, cell in cells)
    upper, lower = all(i <= j for i, j, _ in cells), all(i >= j for i, j, _ in cells)
    others = sum(i == j for i, j, _ in cells) - ones
    if names and height != width:
        # The triangle's empty row or column is not in the table.
        shift = (height < size and lower, width < size and upper)
        cells = [(i + shift[0], j + shift[1], cell) for i, j, cell in cells]
        fits = min(height, width) == size - 1 and max(height, width) == size and _one_sided(cells)
    elif not names and height == width and (upper or lower) and others > ones:
        size += 1
        cells = [(i + (not upper), j + upper, cell) for i, j, cell in cells]
        notes, fits = (f"The table was read as a triangle of {size} items without its diagonal.",), True
    else:
        fits = height == width == size
    if not fits:
        raise InputError(f"the matrix is not square: it has {height} rows of {width} entries", source=source)
    if size > MAX_ITEMS:
        raise InputError(f"there are more items than the limit of {MAX_ITEMS}", source=source)
    labels = _Names(names).labels or [f"X{number}" for number in range(1, size + 1)]
    return Layout(labels, {"": cells}, bool(names), notes)


def _is_flush_left(cells: Sequence[Entry], size: int) -> bool:
    """Whether the rows of an upper triangle were typed without the blanks before them."""
    if size < 2 or [cell[:2] for cell in cells] != [(i, j) for i in range(size) for j in range(size - i)]:
        return False
    starts, diagonal = ([cell for i, j, cell in cells if j == i * slope] for slope in (0, 1))
    return all(map(is_one, starts)) or not all(map(is_one, diagonal))


def _one_sided(cells: Sequence[Entry]) -> bool:
    return all(i < j for i, j, _ in cells) or all(i > j for i, j, _ in cells)
