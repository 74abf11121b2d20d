"""A user's table once read: cells that know their place, and columns found by name."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import dropwhile

from relibench.domain.errors import InputError, quoted
from relibench.domain.numbers import ANY, Range, is_number

MAX_CELLS = 10_000_000

_HEADER_SEARCH_ROWS = 50
_BRACKETED = re.compile(r"[(\[].*?[)\]]")
_YES = {"1", "yes", "y", "true", "t", "да", "истина", "wahr", "ja", "vrai", "oui"}
_NO = {"0", "no", "n", "false", "f", "нет", "ложь", "falsch", "nein", "faux", "non"}


@dataclass(frozen=True, slots=True)
class Cell:
    """One trimmed cell. `row` and `column` count from 1, as in the user's spreadsheet."""

    text: str
    source: str
    row: int
    column: int
    date: dt.datetime | None = None
    """Set where a spreadsheet stores the cell as a date."""
    doubt: str = ""
    """Why the text cannot safely be taken as a number, if it looks like one."""

    @property
    def place(self) -> str:
        return f"row {self.row}, column {self.column}"

    def error(self, cause: str) -> InputError:
        """An error that names this cell."""
        return InputError(cause, source=self.source, place=self.place)

    def number(self, admitted: Range = ANY) -> float:
        """The cell's value, or `InputError` naming the cell."""
        if self.doubt:
            raise self.error(self.doubt)
        if self.date is not None:
            raise self.error(f"the spreadsheet holds the date {self.text} where a number is needed")
        try:
            return admitted.parse(self.text)
        except InputError as error:
            raise self.error(error.cause) from None

    def flag(self) -> bool:
        """Yes or no, in the usual spellings."""
        word = re.sub(r"[.,]0+$", "", self.text.casefold())
        if word not in _YES | _NO:
            raise self.error(f"{quoted(self.text)} is neither yes (1) nor no (0)")
        return word in _YES


Row = tuple[Cell, ...]
Record = dict[str, Cell]
"""A row's cells by column name. A column that the table lacks is absent."""


def check_size(cells: int, source: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the table is larger than the limit of {MAX_CELLS:,} cells", source=source)


def heading_key(text: str) -> str:
    """A heading without its case, spacing, punctuation and bracketed unit."""
    return re.sub(r"[\W_]", "", _BRACKETED.sub("", text.casefold()))


@dataclass(frozen=True)
class Grid:
    """The non-blank rows of a table, all of one length. Show `notes` to the user."""

    source: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    """A workbook's sheets, this one first."""

    def body(self) -> tuple[Row, ...]:
        """The rows without leading titles, for tables that have no fixed headings.

        A title is one cell of text, or text that a comma has split and that stops short of the headings
        beneath it. In a one-column table the heading goes too.
        """
        rows = tuple(dropwhile(lambda row: _filled(row) == 1 and _wordy(row), self.rows))
        while (
            len(rows) > 2
            and _wordy(rows[1])
            and rows[1][-1].text
            and not rows[0][-1].text
            and _wordy(rows[0][:1])
        ):
            rows = rows[1:]
        return rows

    def header(self, columns: Mapping[str, Sequence[str]], required: Collection[str]) -> Row | None:
        """The row that names all required columns and most others, if there is one."""
        names = _names(columns)
        best, most = None, 0
        for row in self.rows[:_HEADER_SEARCH_ROWS]:
            found = {names[key] for cell in row if (key := heading_key(cell.text)) in names}
            if found >= set(required) and len(found) > most:
                best, most = row, len(found)
        return best

    def names_in(self, row: Row, columns: Mapping[str, Sequence[str]]) -> list[str]:
        """The column that each cell of a heading row names, or ""."""
        names = _names(columns)
        return [names.get(heading_key(cell.text), "") for cell in row]

    def first_data_row(self) -> int:
        """A guess where the headings are unknown: the first row with a number, or else the second."""
        first = next((row for row in self.rows if not _wordy(row)), self.rows[:2][-1])
        return first[0].row

    def reassigned(self, first_row: int, names: Sequence[str]) -> Grid:
        """The rows from `first_row` (as numbered in the file) on, under new names. Bracketed units stay."""
        above = [row for row in self.rows if row[0].row < first_row]
        header = []
        for position, (name, cell) in enumerate(zip(names, self.rows[0], strict=True)):
            units = _BRACKETED.findall(above[-1][position].text) if above else []
            header.append(Cell(" ".join([name, *units]), self.source, first_row - 1, cell.column))
        return Grid(self.source, (tuple(header), *self.rows[len(above) :]), self.notes)

    def records(self, columns: Mapping[str, Sequence[str]], required: Collection[str]) -> list[Record]:
        """The rows under the header. `columns` maps each name to its other accepted spellings.

        >>> grid.records({"source": ["from"], "target": ["to"], "p": []}, required=["source", "target"])
        """
        header = self.header(columns, required)
        if header is None:
            wanted = " and ".join(f'"{name}"' for name in required or columns)
            place = f"sheet {quoted(self.sheets[0])}" if self.sheets[1:] else ""
            raise InputError(f"no heading row names the column(s) {wanted}", source=self.source, place=place)
        names = _names(columns)
        index: dict[str, int] = {}
        for position, cell in enumerate(header):
            name = names.get(heading_key(cell.text))
            if name in index:
                other = quoted(header[index[name]].text)
                raise cell.error(f'{other} and {quoted(cell.text)} both name the column "{name}"; keep one')
            if name is not None:
                index[name] = position
        width = max(position for position, cell in enumerate(header) if cell.text) + 1
        records = []
        for row in self.rows:
            if row[0].row <= header[0].row or (_filled(row) == 1 and re.match(r"#(\s|$)", row[0].text)):
                continue
            # "1,2,0,9" under three headings is a decimal comma that split its number in two.
            if len(row) > width and is_number(row[width].text):
                raise row[width].error(
                    "this number has no heading; if it is the end of a number with a decimal comma, "
                    "separate the columns with semicolons"
                )
            if [cell.text for cell in row] != [cell.text for cell in header]:
                records.append({name: row[position] for name, position in index.items()})
        if not records:
            raise InputError("there are no rows under the headings", source=self.source)
        return records


def _names(columns: Mapping[str, Sequence[str]]) -> dict[str, str]:
    return {heading_key(word): name for name, others in columns.items() for word in (name, *others)}


def _filled(row: Row) -> int:
    return sum(bool(cell.text) for cell in row)


def _wordy(row: Row) -> bool:
    return not any(cell.date or is_number(cell.text.split(";")[0]) for cell in row)
