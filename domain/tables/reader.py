"""From a file or pasted text to a `Grid`."""

from __future__ import annotations

import dataclasses
import re
import unicodedata
from pathlib import Path

from relibench.domain.encoding import decode
from relibench.domain.errors import InputError, quoted
from relibench.domain.files import PathLike, is_zip, read_bytes
from relibench.domain.tables.delimited import split_text
from relibench.domain.tables.grid import Cell, Grid, check_size
from relibench.domain.tables.workbook import read_workbook
from relibench.domain.tables.writer import unguard

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?[\d ',.]*?([.,])\d+([eE][+-]?\d+)? ?%?")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(path: PathLike, *, one_column: bool = False, sheet: str | None = None) -> Grid:
    """Read a CSV, TSV or XLSX file, told apart by content.

    With `one_column`, lines such as ``17,88`` under no heading are single numbers and not pairs.
    """
    data, source = read_bytes(path), Path(path).name
    if data.startswith(_OLD_EXCEL):
        cause = "old or password-protected Excel files cannot be read; save it as XLSX or CSV"
        raise InputError(cause, source=source)
    if is_zip(data):
        rows, sheets = read_workbook(data, source, sheet)
        notes = (f"{source} has several sheets; {quoted(sheets[0])} was read.",) if sheets[1:] else ()
        return dataclasses.replace(_grid(source, rows), notes=notes, sheets=tuple(sheets))
    text, note = decode(data, source)
    grid = parse_table(text, source, one_column=one_column)
    return dataclasses.replace(grid, notes=(note,)) if note else grid


def parse_table(
    text: str, source: str = "pasted text", *, one_column: bool = False, separator: str | None = None
) -> Grid:
    """Read a table from text, finding its separator unless one is given."""
    fields, separator = split_text(unicodedata.normalize("NFC", text), source, one_column, separator)
    texts = [[unguard(field.strip().strip("\ufeff\u200b")) for field in row] for row in fields]
    doubtful = _doubtful_marks(texts, separator)
    rows = [
        [
            Cell(text, source, row, column, doubt=_doubt(text, doubtful))
            for column, text in enumerate(line, 1)
            if text
        ]
        for row, line in enumerate(texts, 1)
    ]
    return _grid(source, rows)


def _doubtful_marks(rows: list[list[str]], separator: str) -> set[str]:
    """The marks that might group thousands in this table, judged by its unmistakable decimals."""
    decimal = {
        match[1]
        for row in rows
        for text in row
        if (match := _DECIMAL.fullmatch(text))
        and not _MAYBE_THOUSANDS.fullmatch(text)
        and text.count(match[1]) == 1
    }
    doubtful = set()
    if "," not in decimal and (separator != ";" or "." in decimal):
        doubtful.add(",")
    # Semicolons come from a locale in which the point groups thousands.
    if "." not in decimal and ("," in decimal or separator == ";"):
        doubtful.add(".")
    return doubtful


def _doubt(text: str, doubtful: set[str]) -> str:
    match = _MAYBE_THOUSANDS.fullmatch(text)
    if match is None or match[1] not in doubtful:
        return ""
    whole, fraction = text.replace(match[1], ""), text.replace(",", ".")
    return f"{text} may mean {whole} or {fraction}; write {whole} or {text}0"


def _grid(source: str, rows: list[list[Cell]]) -> Grid:
    """Pad the filled cells to a rectangle, without blank rows or blank columns at either side."""
    rows = [filled for row in rows if (filled := [cell for cell in row if cell.text])]
    if not rows:
        raise InputError("the table is empty", source=source)
    columns = range(min(row[0].column for row in rows), max(row[-1].column for row in rows) + 1)
    check_size(len(rows) * len(columns), source)
    padded = []
    for row in rows:
        cells = {cell.column: cell for cell in row}
        padded.append(tuple(cells.get(column) or Cell("", source, row[0].row, column) for column in columns))
    return Grid(source, tuple(padded))
