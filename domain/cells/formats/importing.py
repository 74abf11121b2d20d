"""The tables that the tab reads: delays, intensities, gains and measured group probabilities."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import starmap
from pathlib import Path
from typing import TypeVar

from relibench.domain.cells.formats.delays import DELAY_COLUMNS, is_bare_column, read_delays
from relibench.domain.cells.formats.units import Unit, timed_columns, unit_column
from relibench.domain.cells.model.editing import (
    Preset,
    with_cells,
    with_explicit,
    with_intensities,
)
from relibench.domain.cells.model.picture import PICTURE_SUFFIXES
from relibench.domain.cells.model.study import (
    COUNT,
    MAGNITUDE,
    MAX_CELLS,
    MAX_EXPLICIT_CELLS,
    MAX_EXPLICIT_VALUES,
    TIME_OR_GAIN,
    Group,
    Study,
)
from relibench.domain.errors import InputError, quoted
from relibench.domain.files import read_bytes
from relibench.domain.numbers import PROBABILITY, Range, counted
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported, TableKind
from relibench.domain.tables import Cell, Grid, Record, read_table

K = TypeVar("K", bound=Hashable)
Columns = Mapping[str, Sequence[str]]

_INTENSITY = timed_columns("intensity", ["intensities", "lambda", "λ", "rate", "интенсивность"], per=True)
_COUNT_COLUMNS = {"lit cells": ["lit", "k", "number lit", "state", "горит", "состояние"], **_INTENSITY}
_EXPLICIT_COLUMNS = {"cell": ["ячейка"], "lit set": ["lit", "lit cells", "set", "горит"], **_INTENSITY}
_GAIN_COLUMNS = {"distance": ["d", "pitches", "расстояние"], "gain": ["g", "усиление"]}
_OBSERVED_COLUMNS = {
    **timed_columns("pulse", ["pulse length", "time", "t", "tau", "τ", "импульс", "время"]),
    "probability": ["p", "p all lit", "measured", "share", "вероятность"],
}
_LIT_COUNT = Range(at_least=0, at_most=MAX_CELLS - 1, whole=True)
_EMPTY_SET = {"", "-", "–", "none", "∅"}


def _records(grid: Grid, columns: Columns, required: Sequence[str], most: int) -> list[Record]:
    records = [record for record in grid.records(columns, required) if any(c.text for c in record.values())]
    if not records:
        raise InputError("there are no values under the headings", source=grid.source)
    if len(records) > most:
        raise InputError(f"the table is longer than the limit of {most:,} rows", source=grid.source)
    return records


def _once(pairs: Iterable[tuple[K, Cell, float]], what: str) -> dict[K, float]:
    values: dict[K, float] = {}
    for key, cell, value in pairs:
        if key in values:
            raise cell.error(f"this {what} is listed twice")
        values[key] = value
    return values


def _notes(grid: Grid, unit: Unit, *more: str) -> tuple[str, ...]:
    return (*grid.notes, *unit.notes, *more)


def _filled(group: Group, count: int) -> tuple[Group, list[str]]:
    """An empty group gets as many cells as its table describes, with a note that says so."""
    if group.cells:
        return group, []
    note = f"The group was empty, and now has {counted(count, 'cell')} to match the table."
    return with_cells(group, Preset(count=count).cells()), [note]


def _read_intensities(study: Study, grid: Grid, _: Progress) -> Imported[Study]:
    unit = unit_column(grid, _COUNT_COLUMNS, "intensity", per=True)
    records, group = _records(grid, _COUNT_COLUMNS, [unit.column], MAX_CELLS), study.group
    # An exported table has no value for 0 lit cells unless the law is exponential.
    records = [
        r for r in records if r[unit.column].text or "lit cells" not in r or r["lit cells"].text != "0"
    ]
    if not records:
        raise InputError("there are no values under the headings", source=grid.source)

    def entry(index: int, record: Record) -> tuple[int, Cell, float]:
        lit = int(record["lit cells"].number(_LIT_COUNT)) if "lit cells" in record else index
        return lit, record.get("lit cells", record[unit.column]), unit.read(record, MAGNITUDE)

    values = _once(starmap(entry, enumerate(records)), "number of lit cells")
    if missing := [lit for lit in range(1, max(values)) if lit not in values]:
        raise InputError(f"there is no row for {counted(missing[0], 'lit cell')}", source=grid.source)
    primed = [values[lit] for lit in range(1, max(values) + 1)]
    notes = []
    if 0 in values:
        if group.law.kind != "exponential":
            notes.append("The common distribution is now exponential, with the intensity for 0 lit cells.")
        group = with_intensities(group, [values[0], *primed])
    else:
        notes.append(
            "There is no row for 0 lit cells, so the common distribution still sets the first ignition."
        )
        group = group.replace(priming=group.priming.replace(kind="count", intensities_per_us=primed))
    group, filled = _filled(group, len(primed) + 1)
    return Imported(study.replace(group=group), _notes(grid, unit, *notes, *filled))


def lit_set(cell: Cell, dark: int, count: int) -> tuple[int, ...]:
    """The cell numbers in a text such as ``1 3 4`` or ``{1, 3}``, for the cell `dark` of a group."""
    text = cell.text.strip("{}[]() ").casefold()
    if text in _EMPTY_SET:
        return ()
    words = re.split(r"[\s,;+]+", text)
    if cell.date is not None or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise cell.error(f"{quoted(cell.text)} is not a list of cell numbers, such as 1 3 4")
    numbers = sorted(set(map(int, words)))
    if odd := [number for number in numbers if not 1 <= number <= count]:
        raise cell.error(f"there is no cell {odd[0]}: cells are numbered from 1 to {count}")
    if dark in numbers:
        raise cell.error(f"cell {dark} cannot be in its own lit set")
    return tuple(numbers)


def _read_explicit(study: Study, grid: Grid, progress: Progress) -> Imported[Study]:
    unit, group = unit_column(grid, _EXPLICIT_COLUMNS, "intensity", per=True), study.group
    if len(group.cells) > MAX_EXPLICIT_CELLS:
        raise InputError(f"explicit intensities are limited to groups of {MAX_EXPLICIT_CELLS} cells")
    count = len(group.cells) or MAX_EXPLICIT_CELLS

    def entry(record: Record) -> tuple[tuple[int, tuple[int, ...]], Cell, float]:
        progress.check()
        if (cell := int(record["cell"].number(COUNT))) > count:
            raise record["cell"].error(f"there is no cell {cell}: cells are numbered from 1 to {count}")
        lit = record["lit set"]
        return (cell, lit_set(lit, cell, count)), lit, unit.read(record, MAGNITUDE)

    records = _records(grid, _EXPLICIT_COLUMNS, ["cell", "lit set", unit.column], MAX_EXPLICIT_VALUES)
    values = [(*key, v) for key, v in _once(map(entry, records), "cell's lit set").items()]
    group, notes = _filled(group, max(max([cell, *lit]) for cell, lit, _ in values))
    return Imported(study.replace(group=with_explicit(group, values)), _notes(grid, unit, *notes))


def _read_gains(study: Study, grid: Grid, _: Progress) -> Imported[Study]:
    records = _records(grid, _GAIN_COLUMNS, list(_GAIN_COLUMNS), MAX_CELLS)
    rows = ((r["distance"].number(MAGNITUDE), r["distance"], r["gain"].number(TIME_OR_GAIN)) for r in records)
    gains = sorted(_once(rows, "distance").items())
    priming = study.group.priming.replace(kind="distance_table", gains=gains)
    return Imported(study.replace(group=study.group.replace(priming=priming)), grid.notes)


def _read_observed(study: Study, grid: Grid, _: Progress) -> Imported[Study]:
    unit = unit_column(grid, _OBSERVED_COLUMNS, "pulse")
    header = grid.header(_OBSERVED_COLUMNS, [unit.column, "probability"]) or ()
    names = zip(header, grid.names_in(header, _OBSERVED_COLUMNS), strict=True)
    percent = any("%" in cell.text for cell, name in names if name == "probability")

    def share(cell: Cell) -> float:
        bare = percent and cell.text and not cell.text.endswith("%")
        return (dataclasses.replace(cell, text=f"{cell.text}%") if bare else cell).number(PROBABILITY)

    records = _records(grid, _OBSERVED_COLUMNS, [unit.column, "probability"], MAX_CELLS)
    observed = sorted((unit.read(record, TIME_OR_GAIN), share(record["probability"])) for record in records)
    return Imported(study.replace(observed=observed), _notes(grid, unit))


def _read_sample(study: Study, grid: Grid, progress: Progress) -> Imported[Study]:
    sample, notes = read_delays(grid, progress)
    lag = study.fit_lag_us if study.fit_lag_us < min(sample.delays_us) else 0.0
    return Imported(study.replace(sample=sample, fit_lag_us=lag), notes)


DELAYS = TableKind[Study]("Measured delays", _read_sample, DELAY_COLUMNS, one_column=True)
INTENSITIES = TableKind[Study]("Intensities by number of lit cells", _read_intensities, _COUNT_COLUMNS)
EXPLICIT = TableKind[Study](
    "Intensities by cell and lit set", _read_explicit, _EXPLICIT_COLUMNS, ["cell", "lit set"]
)
GAINS = TableKind[Study]("Priming gains by distance", _read_gains, _GAIN_COLUMNS, list(_GAIN_COLUMNS))
OBSERVED = TableKind[Study](
    "Measured group probabilities", _read_observed, _OBSERVED_COLUMNS, ["probability"]
)
KINDS = (DELAYS, INTENSITIES, EXPLICIT, GAINS, OBSERVED)


def _named_kind(grid: Grid) -> TableKind[Study] | None:
    def has(kind: TableKind[Study], timed: str) -> bool:
        choices = [name for name in kind.columns if name.startswith(timed)]
        return any(grid.header(kind.columns, [*kind.required, name]) for name in choices)

    marks = ((EXPLICIT, "intensity"), (OBSERVED, "pulse"), (GAINS, "gain"), (DELAYS, "delay"))
    return next((kind for kind, timed in (*marks, (INTENSITIES, "intensity")) if has(kind, timed)), None)


def _likeliest_kind(grid: Grid) -> TableKind[Study]:
    """A table that lacks a column is still best explained as the kind whose other headings it has."""

    def named(kind: TableKind[Study]) -> int:
        return sum(map(bool, grid.names_in(grid.header(kind.columns, ()) or (), kind.columns)))

    return _named_kind(grid) or max(KINDS, key=named)


def table_kind(_: Study, path: Path) -> TableKind[Study] | None:
    if path.suffix.lower() in PICTURE_SUFFIXES:
        return None
    return _likeliest_kind(read_table(path, one_column=True))


def recognises(path: Path) -> bool:
    grid = read_table(path, one_column=True)
    kind = _named_kind(grid)
    if kind is DELAYS:
        # A log of position fixes has a column of times too, among several others.
        header = grid.header(DELAY_COLUMNS, ()) or ()
        names = grid.names_in(header, DELAY_COLUMNS)
        unknown = sum(bool(cell.text) and not name for cell, name in zip(header, names, strict=True))
        return unknown < 2 or any("delay" in cell.text.casefold() for cell in header)
    return kind is not None or is_bare_column(grid)


def import_file(study: Study, path: Path, progress: Progress) -> Imported[Study]:
    if path.suffix.lower() in PICTURE_SUFFIXES:
        read_bytes(path)  # a missing or oversized file is the first thing to say
        raise InputError("a picture can only be opened in the window", source=path.name)
    grid = read_table(path, one_column=True)
    return _likeliest_kind(grid).read(study, grid, progress)
