"""A user's table once read: its rows, its columns found by role, and the account of both."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence

from relibench.domain.account import NO_CHOICES, Choices, Ledger, numbered
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import Columns, Vocabulary
from relibench.domain.numbers import is_number
from relibench.domain.tables.cell import Cell, Row
from relibench.domain.tables.header import Header, joined_headings
from relibench.domain.tables.records import Records, read_records
from relibench.domain.tables.sheet import (
    GAP,
    ROW_LIMIT,
    Block,
    Limit,
    Rows,
    Sheet,
    check_size,
    column_letters,
)

_HEADER_SEARCH_ROWS = 50
_SAMPLE_ROWS = 8


class Grid:
    """The non-blank `rows` of a table, all of one length. A reader ends with ``grid.ledger.imported(model)``.

    `sheets` are a workbook's, this one first, and `open_sheet` reads another.
    """

    def __init__(
        self,
        sheet: Sheet,
        choices: Choices = NO_CHOICES,
        sheets: Sequence[str] = (),
        open_sheet: Callable[[str], Sheet] | None = None,
    ) -> None:
        self.whole, self.sheets, self._open_sheet = sheet, tuple(sheets), open_sheet
        self.source, self.ledger = sheet.source, Ledger(sheet.source, choices)
        self.ledger.sheet, self.ledger.other_sheets = sheet.name, list(sheets[1:])
        self.ledger.note("assumed", *sheet.assumptions)
        if choices.block:
            sheet = sheet.cropped(Block.parse(choices.block))
            self.ledger.note("detail", f"Only the cells {choices.block} were read.")
        sheet = self._without_hidden(sheet)
        if not sheet.lines:
            raise InputError(f"the {'block' if choices.block else 'table'} is empty", source=self.source)
        check_size(len(sheet.lines) * len(sheet.columns), self.source)
        shown = set(sheet.numbers) if sheet.uncalculated else set()
        for row, column in sheet.uncalculated:
            if row in shown and column in sheet.columns and row not in sheet.summing_rows:
                raise Cell("", self.source, row, column).error(
                    "this formula has no saved result; open the file in a spreadsheet and save it again"
                )
        self.rows = Rows(sheet, range(len(sheet.lines)))
        self.ledger.rows, self.ledger.span = sheet.numbers, sheet.columns

    @property
    def notes(self) -> tuple[str, ...]:
        """The account's warnings so far."""
        return tuple(self.ledger.account().warnings())

    def chosen(self, choices: Choices) -> Grid:
        """The same sheet under other choices, with a fresh account."""
        return Grid(self.whole, choices, self.sheets, self._open_sheet)

    def glance(self, first: int, last: int) -> Grid:
        """Only so many rows from either end."""
        sheet, count = self.whole, len(self.whole.lines)
        ends = sorted({*range(min(first, count)), *range(max(count - last, 0), count)})
        short = sheet.only((sheet.numbers[index], sheet.lines[index]) for index in ends)
        return Grid(short, self.ledger.choices, self.sheets)

    def beside(self, name: str) -> Grid:
        """Another sheet of the workbook. Pass it to `take` if it is used."""
        assert self._open_sheet is not None
        return Grid(self._open_sheet(name), Choices(switches=self.ledger.choices.switches))

    def take(self, other: Grid) -> None:
        self.ledger.other_sheets.remove(other.ledger.sheet)
        self.ledger.beside.append(other.ledger)

    def body(self) -> Rows:
        """The rows without leading titles, for tables that have no fixed headings.

        A title is one cell of text, or text that a comma has split and that stops short of the headings
        beneath it. In a one-column table the heading goes too.
        """
        titles = next((n for n, row in enumerate(self.rows) if _filled(row) > 1 or not _wordy(row)), None)
        rows = self.rows[len(self.rows) if titles is None else titles :]
        while (
            len(rows) > 2
            and _wordy(rows[1])
            and rows[1][-1].text
            and not rows[0][-1].text
            and _wordy(rows[0][:1])
        ):
            rows = rows[1:]
        return rows

    def header(self, columns: Columns, required: Collection[str]) -> Row | None:
        """The row that names all required columns and most others, if there is one."""
        found = self._find(Vocabulary(columns), required)
        return found[0].cells if found else None

    def names_in(self, row: Row, columns: Columns) -> list[str]:
        """The role that each cell of a heading row names, or ""."""
        below = [
            each
            for each in self.rows[: _HEADER_SEARCH_ROWS + _SAMPLE_ROWS]
            if row and each[0].row > row[0].row
        ]
        whole = bool(row) and len(row) == len(self.rows[0])
        return Header(
            row, Vocabulary(columns), self.ledger.choices, below[:_SAMPLE_ROWS] if whole else ()
        ).roles

    def first_data_row(self) -> int:
        """A guess where the headings are unknown: the first row with a number, or else the second."""
        rows = self.rows[:_HEADER_SEARCH_ROWS]
        return next((row for row in rows if not _wordy(row)), rows[:2][-1])[0].row

    def records(
        self,
        columns: Columns,
        required: Collection[str],
        *,
        limit: Limit = ROW_LIMIT,
        summable: bool = False,
        also: Mapping[int, str] | None = None,
        two_rows: bool = False,
    ) -> Records:
        """The data under the header. This enters the columns, and any rows left out, in the account.

        Parameters
        ----------
        columns, required
            The roles, and those that the table must have.
        limit
            The most rows of data.
        summable
            Whether a row of totals would look like data, as one of delays does.
        also
            Roles by the position of their column, which overrule the headings but not the user. With them, a
            table needs no headings at all.
        two_rows
            Whether the headings run on into the next row, which fills their blanks and gives their units.
        """
        vocabulary = Vocabulary(columns)
        found = self._find(vocabulary, required, also)
        if found is None:
            wanted = " and ".join(f'"{name}"' for name in required or columns)
            place = f"sheet {quoted(self.sheets[0])}" if self.sheets[1:] else ""
            above = self._row_above(self.first_data_row())[0]
            seen = listed([quoted(cell.text, 30) for cell in above if cell.text], 8)
            cause = f"no heading row names the column(s) {wanted}" + (f"; it has {seen}" if seen else "")
            raise InputError(cause, source=self.source, place=place)
        header, start = found
        if two_rows:
            lower, below = self.rows[start], list(self.rows[start + 1 : start + 1 + _SAMPLE_ROWS])
            header = Header(
                joined_headings(header.cells, lower), vocabulary, self.ledger.choices, below, also
            )
            header.units_row = lower
        if titles := self.rows[: max(start - 1, 0)][:_HEADER_SEARCH_ROWS]:
            data = any(sum(is_number(cell.text) for cell in row) > 1 for row in titles)
            where = numbered("row", [row[0].row for row in titles])
            text = f"{self.source}: above the headings, and so left out: {where}."
            self.ledger.note("skipped" if data and self.ledger.choices.first_row is None else "detail", text)
        return read_records(self.rows[start:], header, self.ledger, required, limit, summable)

    def _find(
        self, vocabulary: Vocabulary, required: Collection[str], also: Mapping[int, str] | None = None
    ) -> tuple[Header, int] | None:
        """The header, and the index of the row after it."""
        choices = self.ledger.choices

        def header(cells: Row, start: int, given: bool) -> Header:
            below = list(self.rows[start : start + _SAMPLE_ROWS])
            if given:
                return Header(cells, vocabulary, choices, below, also)
            named = [(role, column) for role, column in choices.columns if not column.startswith("#")]
            return Header(cells, vocabulary, Choices(columns=named), below)

        # Roles given by position would fit any row, so the row is first found by its own words.
        if choices.first_row is None:
            rows = list(self.rows[:_HEADER_SEARCH_ROWS])
            naming = {text for text in {c.text for row in rows for c in row} if vocabulary.read(text).role}
            fits = {
                index: (each.positions.keys() >= set(required), each.sure, len(each.positions))
                for index, row in enumerate(rows)
                if (choices.columns or any(cell.text in naming for cell in row))
                and (each := header(row, index + 1, False)).positions
            }
            if fits:
                best = max(fits, key=fits.__getitem__)
                found = header(rows[best], best + 1, True)
                if found.positions.keys() >= set(required):
                    return found, best + 1
        if choices.first_row is None and not also and not choices.columns:
            return None
        cells, start = self._row_above(choices.first_row or self.first_data_row())
        found = header(cells, start, True)
        return (found, start) if found.positions and found.positions.keys() >= set(required) else None

    def _row_above(self, number: int) -> tuple[Row, int]:
        """The row before the one of this number, blank if there is none, and the index of the next."""
        start = bisect_left(self.rows.sheet.numbers, number)
        blank = tuple(Cell("", self.source, number, cell.column) for cell in self.rows[0])
        return self.rows[start - 1] if start else blank, start

    def _without_hidden(self, sheet: Sheet) -> Sheet:
        if not sheet.lines or not (sheet.hidden_rows or sheet.hidden_columns):
            return sheet
        rows = [number for number in sheet.numbers if number in sheet.hidden_rows]
        every = range(len(sheet.lines))
        columns = [c for c in sheet.columns if c in sheet.hidden_columns and any(sheet.texts(every, c))]
        places = [numbered("row", rows)] if rows else []
        places += [f"column {listed([*map(column_letters, columns)])}"] if columns else []
        if not places:
            return sheet
        where, options = " and ".join(places), {"use": "read", "skip": "leave out"}
        assumption = f"{self.source}: hidden in the spreadsheet, but read like the rest: {where}."
        if self.ledger.decide("hidden", f"The hidden {where}", assumption, options) == "use":
            return sheet
        return sheet.only(
            (number, GAP.join("" if c in columns else text for c, text in enumerate(line.split(GAP), 1)))
            for number, line in zip(sheet.numbers, sheet.lines, strict=True)
            if number not in sheet.hidden_rows
        )


def _filled(row: Row) -> int:
    return sum(bool(cell.text) for cell in row)


def _wordy(row: Row) -> bool:
    return not any(cell.date or is_number(cell.text.split(";")[0]) for cell in row)
