"""Reading the cells of an XLSX workbook."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
from typing import Any

from relibench.domain.errors import InputError
from relibench.domain.files import unzip
from relibench.domain.numbers import format_exact
from relibench.domain.tables.grid import Cell, check_size

_UNCALCULATED = re.compile(rb"(</f>|<f [^>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")


def read_workbook(data: bytes, source: str, sheet: str | None) -> tuple[list[list[Cell]], list[str]]:
    """A sheet's filled cells, row by row, and the names of all sheets with that one first.

    By default it is the sheet that was open when the file was saved.
    """
    members = unzip(data, source)
    if not any(name.startswith("xl/") for name in members):
        raise InputError("this is not an XLSX workbook; save it as XLSX or CSV", source=source)
    if any(b"<!ENTITY" in content for content in members.values()):
        raise InputError("XML entities are refused", source=source)
    check_size(max(content.count(b"<c ") + content.count(b"<c>") for content in members.values()), source)
    try:
        title, others, rows = _sheet(data, source, sheet, data_only=True)
        suspect = any(_UNCALCULATED.search(content) for content in members.values())
        formulas = _sheet(data, source, title, data_only=False)[2] if suspect else []
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"the workbook is damaged ({error})", source=source) from None
    known = {(cell.row, cell.column) for row in rows for cell in row} if formulas else set()
    for cell in (cell for row in formulas for cell in row):
        if (cell.row, cell.column) not in known:
            raise Cell("", source, cell.row, cell.column).error(
                "this formula has no saved result; open the file in a spreadsheet and save it again"
            )
    return [[_cell(cell, source) for cell in row] for row in rows], [title, *others]


def _sheet(
    data: bytes, source: str, title: str | None, data_only: bool
) -> tuple[str, list[str], list[list[Any]]]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        sheets = (
            [book[title]] if title else sorted(book.worksheets, key=lambda sheet: sheet is not book.active)
        )
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs record too small a size
            rows, seen = [], 0
            for row in sheet.iter_rows():
                seen += len(row) or 1  # one far cell costs as much as all the blanks before it
                check_size(seen, source)
                # A formula whose saved result is empty text is a blank that has been calculated.
                if filled := [cell for cell in row if cell.value is not None or cell.data_type == "str"]:
                    rows.append(filled)
            if rows:
                return sheet.title, [each.title for each in book.worksheets if each is not sheet], rows
    return sheets[0].title, [], []


def _cell(cell: Any, source: str) -> Cell:
    value = cell.value
    if isinstance(value, dt.datetime):
        text = value.isoformat(" ").removesuffix(" 00:00:00")
        return Cell(text, source, cell.row, cell.column, date=value)
    text = format_exact(value) if isinstance(value, float) else str("" if value is None else value)
    return Cell(text.strip(), source, cell.row, cell.column)
