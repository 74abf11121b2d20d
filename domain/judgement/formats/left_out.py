"""Entering in the account what was read of a table whose columns have no fixed headings, and what was not."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from relibench.domain.account import UNUSED, numbered
from relibench.domain.errors import listed, quoted
from relibench.domain.numbers import is_number
from relibench.domain.tables import Cell, Grid, Row
from relibench.domain.tables.header import names_column

_HEADING_ROWS = 3
_NAMED_ROWS = 12


def is_comment(row: Row) -> bool:
    texts = [cell.text for cell in row if cell.text]
    return texts[0].startswith(("# ", "// ")) and not any(map(is_number, texts[1:]))


def assigned_headings(grid: Grid, roles: Collection[str]) -> dict[int, tuple[str, Cell]]:
    """By column number, which of these roles the user has given, and the heading that was meant."""
    top = [cell for row in (grid.body() or grid.rows)[:_HEADING_ROWS] for cell in row]
    known, found = {" ".join(role.casefold().split()): role for role in roles}, {}
    for wish, wanted in grid.ledger.choices.columns:
        cell = next((cell for cell in top if names_column(wanted, cell.text, cell.column)), None)
        if cell is not None and (role := known.get(" ".join(wish.casefold().split()))):
            found[cell.column] = role, cell
    return found


def unused_columns(grid: Grid) -> set[int]:
    return set(assigned_headings(grid, [UNUSED]))


def enter(
    grid: Grid,
    heading_row: int | None,
    rows: Collection[int],
    roles: Mapping[int, str],
    what: str,
    *,
    harmless_rows: Collection[int] = (),
    harmless_columns: Collection[int] = (),
    assignable: Collection[str] = (),
) -> None:
    """Whatever lies outside these `rows`, and the columns that have `roles`, is no part of `what`."""
    ledger, sheet = grid.ledger, grid.rows.sheet
    ledger.rows, ledger.roles = sorted(rows), [*assignable, UNUSED]
    indexes = dict(zip(sheet.numbers, grid.rows.indexes, strict=True))
    read = [indexes.pop(number) for number in ledger.rows]
    headings = {cell.column: cell.text for cell in sheet.row(indexes.pop(heading_row))} if heading_row else {}
    assigned = assigned_headings(grid, ledger.roles)
    for column in sheet.columns:
        name = headings.get(column) or f"#{column}"
        if column in assigned:
            ledger.assigned.add((column, name))
        if column in roles:
            ledger.use(name, roles[column], number=column)
        elif any(texts := sheet.texts(read, column)) or headings.get(column) or column in assigned:
            counts = texts == [str(number) for number in range(1, len(texts) + 1)] and column < min(roles)
            quiet = counts or column in assigned or column in harmless_columns
            ledger.leave(name, harmless=quiet, number=column)
    first, titles, others = heading_row or min(rows), [], []
    for number, index in indexes.items():
        row = sheet.row(index)
        if number in harmless_rows or is_comment(row):
            continue
        if number < first and not any(is_number(cell.text) for cell in row):
            titles.append(number)
        else:
            others.append((number, next(cell.text for cell in row if cell.text)))
    if titles:
        ledger.note("detail", f"Left out as a title: {numbered('row', titles)}.")
    if others:
        names = listed([quoted(text, 30) for _, text in others], _NAMED_ROWS)
        where = numbered("row", [number for number, _ in others])
        ledger.note("skipped", f"{grid.source}: left out, as no part of {what}: {where} ({names}).")
