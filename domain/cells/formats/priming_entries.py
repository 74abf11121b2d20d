"""Typing and pasting into the table of priming values. An emptied value removes its row."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.cells.formats.importing import lit_set
from relibench.domain.cells.model.editing import ExplicitValue, with_intensities
from relibench.domain.cells.model.study import MAGNITUDE, MAX_EXPLICIT_CELLS, TIME_OR_GAIN, Group
from relibench.domain.errors import InputError
from relibench.domain.numbers import Range, counted
from relibench.domain.tables import Cell

Entries = dict[int, dict[int, Cell]]


def with_priming_entries(group: Group, edits: Sequence[tuple[int, int, Cell]]) -> Group:
    """Rows and columns are those of `priming_table`. A new row's other values start plausible."""
    entries: Entries = {}
    for row, column, cell in sorted(edits, key=lambda edit: edit[:2]):
        entries.setdefault(row, {})[column] = cell
    if group.priming.kind == "count":
        return _by_count(group, entries)
    if group.priming.kind == "explicit":
        return group.replace(priming=group.priming.replace(explicit=_explicit(group, entries)))
    return group.replace(priming=group.priming.replace(gains=_gains(group, entries)))


def _emptied(cells: dict[int, Cell]) -> bool:
    return not all(cell.text for cell in cells.values())


def _by_count(group: Group, entries: Entries) -> Group:
    values = dict(enumerate(group.priming.intensities_per_us, 1))
    for lit, cells in entries.items():
        if _emptied(cells):
            values.pop(lit, None)
        elif 0 in cells and cells[0].number() != lit:
            raise cells[0].error(f"the rows count up from 0, so this one is for {counted(lit, 'lit cell')}")
        elif 1 in cells:
            values[lit] = cells[1].number(MAGNITUDE)
    listed = [values[lit] for lit in sorted(values)]
    if 0 not in values:
        return group.replace(priming=group.priming.replace(intensities_per_us=listed))
    if group.law.kind != "exponential":
        raise InputError(
            "with no cell lit, the delay distribution applies; only an exponential one has an intensity"
        )
    return with_intensities(group, listed)


def _gains(group: Group, entries: Entries) -> list[tuple[float, float]]:
    rows = dict(enumerate(group.priming.gains))
    for row, cells in entries.items():
        if _emptied(cells):
            rows.pop(row, None)
            continue
        farthest, faintest = rows.get(row - 1, (0.0, 2.0))
        distance, gain = rows.get(row, (farthest + 1, faintest / 2))
        distance = cells[0].number(MAGNITUDE) if 0 in cells else distance
        rows[row] = distance, cells[1].number(TIME_OR_GAIN) if 1 in cells else gain
    if len({distance for distance, _ in rows.values()}) < len(rows):
        raise InputError("a distance cannot be listed twice")
    return sorted(rows.values())


def _explicit(group: Group, entries: Entries) -> list[ExplicitValue]:
    count, rows = len(group.cells), dict(enumerate(group.priming.explicit))
    if not 1 < count <= MAX_EXPLICIT_CELLS and not all(map(_emptied, entries.values())):
        raise InputError(f"explicit intensities need a group of 2 to {MAX_EXPLICIT_CELLS} cells")
    numbers = range(1, count + 1)
    for row, cells in entries.items():
        if _emptied(cells):
            rows.pop(row, None)
            continue
        cell, lit, intensity = rows.get(row, (0, (), rows.get(row - 1, (0, (), 1.0))[2]))
        if 0 in cells:
            cell = int(cells[0].number(Range(at_least=1, at_most=count, whole=True)))
        if 1 in cells and not (lit := lit_set(cells[1], cell, count)):
            raise cells[1].error("with no cell lit, the cell's own distribution applies")
        if not cell or not lit:
            listed = {entry[:2] for entry in rows.values()}
            sets = [lit] if lit else [(other,) for other in numbers]
            free = ((one, held) for one in ([cell] if cell else numbers) for held in sets if one not in held)
            if (chosen := next((pair for pair in free if pair not in listed), None)) is None:
                raise InputError("no cell is left for such a row: paste the cell and its lit set together")
            cell, lit = chosen
        rows[row] = cell, lit, cells[2].number(MAGNITUDE) if 2 in cells else intensity
    return [rows[row] for row in sorted(rows)]
