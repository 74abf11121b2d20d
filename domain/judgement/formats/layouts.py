"""Finding which two items each cell of a user's table compares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import heading_key
from relibench.domain.judgement.formats.entries import Entry, is_blank, is_one, looks_like_judgement
from relibench.domain.judgement.model.assessment import MAX_EXPERTS, MAX_ITEMS, WEIGHT, name_key
from relibench.domain.tables import Cell, Grid, Record, Row

PAIR_COLUMNS = {
    "first item": ("first", "a", "i", "item a", "item 1", "left", "row", "criterion a", "criterion 1"),
    "second item": ("second", "b", "j", "item b", "item 2", "right", "column", "criterion b", "criterion 2"),
    "judgement": ("judgment", "value", "ratio", "score", "comparison", "intensity", "оценка", "значение"),
    "more important": ("winner", "preferred", "preference", "a or b", "which", "choice", "важнее"),
    "expert": ("judge", "эксперт"),
    "expert weight": ("вес эксперта",),
}
PAIR_REQUIRED = ("first item", "second item", "judgement")
_NO_MATRIX = "there is no comparison matrix in this table"
_SIDES = ({"a", "1", "first", "left", "l"}, {"b", "2", "second", "right", "r"})
_DERIVED = ("sum", "total", "weight", "priorit", "geometric", "eigenvector", "сумма", "итого", "вес")


@dataclass(frozen=True)
class Layout:
    """A table's entries by expert ("" if it names none). Items are `named` by the table, or only counted."""

    labels: Sequence[str]
    entries: dict[str, list[Entry]]
    named: bool = True
    notes: tuple[str, ...] = ()
    weights: dict[str, float] = field(default_factory=dict)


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
    unused = []
    if header := grid.header(PAIR_COLUMNS, PAIR_REQUIRED):
        records = list(grid.records(PAIR_COLUMNS, PAIR_REQUIRED))
        unused = _unused_headings(grid, header)
    else:
        rows = _trimmed(grid)
        if not rows or len(rows[0]) != 3:
            cause = "a list of pairs has the columns first, second and judgement"
            raise InputError(cause, source=grid.source)
        if _is_name(rows[0][2]):
            headed = zip(rows[0], grid.names_in(rows[0], PAIR_COLUMNS), PAIR_REQUIRED, strict=True)
            for heading, name, wanted in headed:
                if name not in ("", wanted):
                    raise heading.error(f'the column "{wanted}" is needed here, not {quoted(heading.text)}')
        records = [dict(zip(PAIR_REQUIRED, row, strict=True)) for row in rows[_is_name(rows[0][2]) :]]
    names = _Names()
    experts: dict[str, str] = {}
    entries: dict[str, list[Entry]] = {}
    weights: dict[str, float] = {}
    for record in records:
        expert = ""
        if (cell := record.get("expert")) is not None:
            expert = experts.setdefault(name_key(cell.text), cell.text)
            if not expert:
                raise cell.error("no expert is named")
            if len(experts) > MAX_EXPERTS:
                raise cell.error(f"more experts than the limit of {MAX_EXPERTS}")
        if (cell := record.get("expert weight")) is not None and cell.text:
            weight = cell.number(WEIGHT)
            if weights.setdefault(expert, weight) != weight:
                raise cell.error("an earlier row gives this expert another weight")
        first, second = names.index(record["first item"]), names.index(record["second item"])
        if _second_wins(record):
            first, second = second, first
        entries.setdefault(expert, []).append((first, second, record["judgement"]))
    if weights and (unweighted := [name for name in entries if name not in weights]):
        raise InputError(f"{quoted(unweighted[0])} has no weight, but other experts have", source=grid.source)
    notes = (f"Columns left out: {listed([*map(quoted, unused)])}.",) if unused else ()
    return Layout(names.labels, entries, notes=notes, weights=weights)


def _unused_headings(grid: Grid, header: Row) -> list[str]:
    """Leaving out a column that says which item wins would turn judgements round, so that is refused."""
    names, rows = grid.names_in(header, PAIR_COLUMNS), [r for r in grid.rows if r[0].row > header[0].row]
    spare = [place for place, name in enumerate(names) if not name and header[place].text]
    pair = names.index("first item"), names.index("second item")
    for place in spare if "more important" not in names else ():
        words = [(name_key(row[place].text), [name_key(row[p].text) for p in pair]) for row in rows]
        chosen = sum(word in (*items, "a", "b", "left", "right") for word, items in words if word)
        if 2 * chosen > len(rows) and not header[place].text.startswith("unused "):
            raise header[place].error(
                f"{quoted(header[place].text)} seems to say which item matters more; "
                'if so, head it "more important", and otherwise remove it'
            )
    return [header[place].text for place in spare if not header[place].text.startswith("unused ")]


def _second_wins(record: Record) -> bool:
    """Questionnaires name the more important item, and give only the strength as a number."""
    cell, strength = record.get("more important"), record["judgement"]
    if cell is None or is_blank(strength) or is_one(strength):
        return False
    word, names = name_key(cell.text), [record[key].text for key in PAIR_REQUIRED[:2]]
    for sides in ([{name_key(name)} for name in names], _SIDES):
        if word in sides[0] | sides[1]:
            return word in sides[1]
    raise cell.error(f"say which matters more, {quoted(names[0])} or {quoted(names[1])}")


def matrix_layout(grid: Grid) -> Layout:
    """A full matrix or one triangle, with names above, at the left, in both places or in neither."""
    rows = _trimmed(grid)
    if sum(map(len, rows)) < 2:
        raise InputError(_NO_MATRIX, source=grid.source)
    if max(len(rows), len(rows[0])) > MAX_ITEMS + 10:
        size = f"{len(rows)} rows and {len(rows[0])} columns"
        raise InputError(f"a table of {size} is over the limit of {MAX_ITEMS} items", source=grid.source)
    rows = _names_first(rows)
    top, side = rows[0][1:], [row[0] for row in rows[1:]]
    # Items may be numbered, so a corner that is not the diagonal's 1 counts as a sign of names too.
    above = [cell.text for cell in top]
    numbered = (
        not looks_like_judgement(rows[0][0])
        and above == [cell.text for cell in side]
        and len({cell.text for cell in top if not is_blank(cell)}) == len(top) > 1
    )
    headed, sided = numbered or _mostly_names(top), numbered or _mostly_names(side)
    headed |= sided and above == [str(n + 1) for n in range(len(side))]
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
    rows = [row for row in grid.body() if not row[0].text.startswith("# ") or any(c.text for c in row[1:])]
    used = [place for place, cells in enumerate(zip(*rows, strict=True)) if any(cell.text for cell in cells)]
    return [row[used[0] : used[-1] + 1] for row in rows] if used else []


def _names_first(rows: list[Row]) -> list[Row]:
    """Bring the rows' names to the left, from wherever they stand. Row numbers before them are dropped."""
    above = {name_key(cell.text) for cell in rows[0] if _is_name(cell)}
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
        if not name.text:
            return not texts
        remarks = bool(texts) and all(map(_is_name, texts))
        derived = heading_key(name.text).startswith(_DERIVED)
        return (remarks or derived) and bool(across & down) and name_key(name.text) not in others

    if _is_tight_triangle(header, rows):
        # A triangle without its diagonal names two items only once, and one may well be called Weight.
        across = down = across | down
    places = [p for p, cell in enumerate(header, 1) if not is_extra(cell, down, [row[p] for row in rows])]
    kept = [row for row in rows if not is_extra(row[0], across, row[1:])]
    while len(kept) > len(places) and _is_footnote(kept[-1], across):
        kept.pop()
    left_out = [cell.text for p, cell in enumerate(header, 1) if p not in places and cell.text]
    left_out += [row[0].text for row in rows if row not in kept]
    notes = (f"Left out, as no part of the matrix: {', '.join(map(quoted, left_out))}.",) if left_out else ()
    if not places or not kept:
        raise InputError(_NO_MATRIX, source=header[0].source)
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
        return replace(_by_position(body, sides, header[0].source), notes=notes)
    if set(top_keys) != set(side_keys):
        if diagonal and all(a == b or a not in side_keys for a, b in zip(top_keys, side_keys, strict=True)):
            note = "The names above the matrix differ from those at its left; the left ones were used."
            return replace(_by_position(body, sides, header[0].source), notes=(*notes, note))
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
