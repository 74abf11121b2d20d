"""Finding which two items each cell of a user's matrix compares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from relibench.domain.errors import InputError, quoted
from relibench.domain.headings import heading_key
from relibench.domain.judgement.formats.entries import Entry, is_blank, is_one, looks_like_judgement
from relibench.domain.judgement.formats.left_out import enter, is_comment, unused_columns
from relibench.domain.judgement.model.assessment import MAX_ITEMS, name_key
from relibench.domain.tables import Cell, Grid, Limit, Row
from relibench.domain.tables.sheet import SPARE_ROWS

MATRIX_LIMIT = Limit(MAX_ITEMS, "items")
_NO_MATRIX = "there is no comparison matrix in this table"
_DERIVED = (
    *("sum", "total", "weight", "priorit", "geometric", "eigenvector", "mean", "average", "rank", "normali"),
    *("сумма", "итого", "всего", "вес", "приорит", "сума", "разом", "вага", "пріорит"),
)


@dataclass(frozen=True)
class Layout:
    """A table's entries by expert ("" if it names none). Items are `named` by the table, or only counted."""

    labels: Sequence[str]
    entries: dict[str, list[Entry]]
    named: bool = True
    assumptions: tuple[str, ...] = ()
    weights: dict[str, float] = field(default_factory=dict)
    body: Sequence[Sequence[Cell]] = ()
    """A matrix's cells, blank ones included, without the names."""


def read_matrix(grid: Grid) -> Layout:
    """The `matrix_layout`, entered in the account with all that stands beside it."""
    rows = _first_block(grid)
    layout = _layout(rows, grid.source)
    read, corner = [cells[0].row for cells in layout.body], rows[0][0]
    roles = {corner.column: "items"} if _sides(rows) else {}
    roles |= {cell.column: "judgements" for cell in layout.body[0]}
    enter(grid, None if corner.row in read else corner.row, read, roles, "the matrix")
    grid.ledger.note("assumed", *(f"{grid.source}: {text}" for text in layout.assumptions))
    return layout


def matrix_layout(grid: Grid) -> Layout:
    """A full matrix or one triangle, with names above, at the left, in both places or in neither."""
    return _layout(_first_block(grid), grid.source)


def _first_block(grid: Grid) -> list[Row]:
    """The rows with their names first, and without a further table beneath or beside a named matrix."""
    MATRIX_LIMIT.check(max(len(grid.rows), len(grid.rows[0])) - SPARE_ROWS, grid.source)
    rows = trimmed(grid)
    if sum(map(len, rows)) < 2:
        raise InputError(_NO_MATRIX, source=grid.source)
    rows = _names_first(rows)
    rows = rows[: _block_length(rows, [row[0].row for row in rows])]
    columns = [cells for cells in zip(*rows, strict=True) if any(cell.text for cell in cells)]
    if (length := _block_length(columns, [cells[0].column for cells in columns])) < len(columns):
        end = rows[0].index(columns[length - 1][0]) + 1
        rows = [row[:end] for row in rows]
    return rows


def _block_length(lines: Sequence[Row], numbers: Sequence[int]) -> int:
    """A block ends after the last of its items, at a gap or where their names come again."""
    names = {name_key(cell.text) for cell in lines[0][1:] if is_name(cell)}
    keys = [name_key(line[0].text) for line in lines]
    again = next(
        (
            place
            for place, line in enumerate(lines[1:], 1)
            if (keys[place] in names and keys[place] in keys[1:place])
            or len(names & {name_key(cell.text) for cell in line[1:]}) > 1
        ),
        len(lines),
    )
    found = [place for place in range(1, again) if keys[place] in names and not _is_derived(lines[place][0])]
    to_come = {key for key, line in zip(keys[again:], lines[again:], strict=True) if not _is_derived(line[0])}
    if len(found) < 2 or (to_come & names) - set(keys[1:again]):
        return len(lines)
    last = max(place for place in range(1, again) if keys[place] in names)
    spacing = abs(numbers[found[-1]] - numbers[found[-1] - 1])
    return next((p for p in range(last + 1, again) if numbers[p] - numbers[p - 1] > spacing), again)


def _is_derived(name: Cell) -> bool:
    return heading_key(name.text).startswith(_DERIVED)


def _is_numbered(rows: Sequence[Row]) -> bool:
    """Items may be numbered, so a corner that is not the diagonal's 1 counts as a sign of names too."""
    top = rows[0][1:]
    return (
        not looks_like_judgement(rows[0][0])
        and [cell.text for cell in top] == [row[0].text for row in rows[1:]]
        and len({cell.text for cell in top if not is_blank(cell)}) == len(top) > 1
    )


def _sides(rows: Sequence[Row]) -> bool:
    """Whether the first column holds names."""
    return _is_numbered(rows) or _mostly_names([row[0] for row in rows[1:]])


def _layout(rows: Sequence[Row], source: str) -> Layout:
    if max(len(rows), len(rows[0])) > MAX_ITEMS + 10:
        size = f"{len(rows)} rows and {len(rows[0])} columns"
        raise InputError(f"a table of {size} is over the limit of {MAX_ITEMS} items", source=source)
    top, sided = rows[0][1:], _sides(rows)
    headed = _is_numbered(rows) or _mostly_names(top)
    headed |= sided and [cell.text for cell in top] == [str(number) for number in range(1, len(rows))]
    if headed and sided:
        return _by_names(rows[0][1:], rows[1:])
    if headed:
        return _by_position(rows[1:], rows[0], source)
    if sided:
        return _by_position([row[1:] for row in rows], [row[0] for row in rows], source)
    return _by_position(rows, (), source)


class Names:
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


def is_name(cell: Cell) -> bool:
    return not is_blank(cell) and not looks_like_judgement(cell)


def _mostly_names(cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(is_name, cells)) > sum(not is_blank(cell) for cell in cells)


def trimmed(grid: Grid) -> list[Row]:
    """The table without titles, comment lines, unwanted columns and empty columns at its sides."""
    unused = unused_columns(grid)
    rows = [tuple(c for c in row if c.column not in unused) for row in grid.body() if not is_comment(row)]
    used = [place for place, cells in enumerate(zip(*rows, strict=True)) if any(cell.text for cell in cells)]
    return [row[used[0] : used[-1] + 1] for row in rows] if used else []


def _names_first(rows: list[Row]) -> list[Row]:
    """Bring the rows' names to the left, from wherever they stand. Row numbers before them are dropped."""
    above = {name_key(cell.text) for cell in rows[0] if is_name(cell)}
    for place in range(len(rows[0])):
        if len({name_key(row[place].text) for row in rows[1:]} & above) > 1:
            counted = place > 0 and all(row[0].text == str(n) for n, row in enumerate(rows[1:], 1))
            counted &= all(name_key(rows[0][0].text) != name_key(row[place].text) for row in rows[1:])
            return [(row[place], *row[counted:place], *row[place + 1 :]) for row in rows]
    return rows


def _by_names(header: Row, rows: Sequence[Row]) -> Layout:
    across, down = {name_key(cell.text) for cell in header}, {name_key(row[0].text) for row in rows}

    def is_extra(name: Cell, others: set[str], cells: Sequence[Cell]) -> bool:
        """Sums, weights and remarks stand beside many a matrix."""
        texts = [cell for cell in cells if cell.text]
        remarks = bool(texts) and all(map(is_name, texts))
        if not name.text:
            # Unnamed numbers are sums only once every item is accounted for.
            return not texts or remarks or (others - {""} == across & down - {""} != set())
        return (remarks or _is_derived(name)) and bool(across & down) and name_key(name.text) not in others

    if _is_tight_triangle(header, rows):
        # A triangle without its diagonal names two items only once, and one may well be called Weight.
        across = down = across | down
    places = [p for p, cell in enumerate(header, 1) if not is_extra(cell, down, [row[p] for row in rows])]
    kept = [row for row in rows if not is_extra(row[0], across, row[1:])]
    while len(kept) > len(places) and _is_footnote(kept[-1], across):
        kept.pop()
    if not places or not kept:
        raise InputError(_NO_MATRIX, source=header[0].source)
    tops, sides = [header[place - 1] for place in places], [row[0] for row in kept]
    top_keys, side_keys = (list(map(name_key, Names(cells).labels)) for cells in (tops, sides))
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
        return _by_position(body, sides, header[0].source)
    if set(top_keys) != set(side_keys):
        if diagonal and all(a == b or a not in side_keys for a, b in zip(top_keys, side_keys, strict=True)):
            note = "the names above the matrix differ from those at its left; the left ones were used."
            return replace(_by_position(body, sides, header[0].source), assumptions=(note,))
        if not triangle or (len(tops) != len(sides) and _both_sides_filled(tops, sides, body)):
            odd = next(c for c in (*sides, *tops) if name_key(c.text) not in set(top_keys) & set(side_keys))
            raise odd.error(f"{quoted(odd.text)} names a row or a column but not both")
    names = Names(tops if side_keys[0] in top_keys[1:] and top_keys[0] not in side_keys else sides)
    entries = [
        (names.index(side), names.index(top), cell)
        for side, row in zip(sides, body, strict=True)
        for top, cell in zip(tops, row, strict=True)
    ]
    return Layout(names.labels, {"": entries}, body=body)


def _is_tight_triangle(header: Row, rows: Sequence[Row]) -> bool:
    tops, sides = [name_key(cell.text) for cell in header], [name_key(row[0].text) for row in rows]
    filled = [j - i for i, row in enumerate(rows) for j, cell in enumerate(row[1:]) if not is_blank(cell)]
    upper = tops[:-1] == sides[1:] != [] and all(offset >= 0 for offset in filled)
    return upper or (tops[1:] == sides[:-1] != [] and all(offset <= 0 for offset in filled))


def _is_footnote(row: Row, names: set[str]) -> bool:
    return name_key(row[0].text) not in names and sum(map(looks_like_judgement, row[1:])) <= 1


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
        raise InputError(_NO_MATRIX, source=source)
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
        notes, fits = (
            (f"the table was read as a triangle of {size} items without its diagonal.",),
            True,
        )
    else:
        fits = height == width == size
    if not fits:
        raise InputError(f"the matrix is not square: it has {height} rows of {width} entries", source=source)
    if size > MAX_ITEMS:
        raise InputError(f"there are more items than the limit of {MAX_ITEMS}", source=source)
    labels = Names(names).labels or [f"X{number}" for number in range(1, size + 1)]
    return Layout(labels, {"": cells}, bool(names), notes, body=rows)


def _is_flush_left(cells: Sequence[Entry], size: int) -> bool:
    """Whether the rows of an upper triangle were typed without the blanks before them."""
    if size < 2 or [cell[:2] for cell in cells] != [(i, j) for i in range(size) for j in range(size - i)]:
        return False
    starts, diagonal = ([cell for i, j, cell in cells if j == i * slope] for slope in (0, 1))
    return all(map(is_one, starts)) or not all(map(is_one, diagonal))


def _one_sided(cells: Sequence[Entry]) -> bool:
    return all(i < j for i, j, _ in cells) or all(i > j for i, j, _ in cells)
