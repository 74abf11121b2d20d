"""A table's text as it was read. A million rows fit, as each is one string until its cells are asked for."""

from __future__ import annotations

import dataclasses
import datetime as dt
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, overload

from relibench.domain.errors import InputError, quoted
from relibench.domain.tables.cell import Cell, Row
from relibench.domain.tables.writer import unguard

MAX_CELLS = 10_000_000
GAP = "\0"
"""What parts the cells of a line."""
SPARE_ROWS = 200
"""For titles, headings and totals, beyond a limit on the rows of data."""

_KEPT_ROWS = 200
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_BLOCK = re.compile(r"([A-Z]{1,3})?(\d{1,8})?:([A-Z]{1,3})?(\d{1,8})?")
_FAR = 10**9


class Limit(NamedTuple):
    """The most rows that a reader takes, and what it calls them."""

    rows: int
    noun: str

    def check(self, rows: int, source: str) -> None:
        if rows > self.rows:
            raise InputError(f"the table has more than the limit of {self.rows:,} {self.noun}", source=source)


ROW_LIMIT = Limit(1_000_000, "rows")


def check_size(cells: int, source: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the table is larger than the limit of {MAX_CELLS:,} cells", source=source)


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


class Block(NamedTuple):
    """A rectangle of cells, with its edges included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> Block:
        """``B3:F20``. Either end may leave out its column or its row."""
        if (found := _BLOCK.fullmatch(re.sub(r"[\s$]", "", text.upper()))) is None:
            raise InputError(f"{quoted(text)} is not a block of cells, such as B3:F20")
        left, right = (
            sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))
            for letters in (found[1] or "", found[3] or "")
        )
        return cls(int(found[2] or 1), left or 1, int(found[4] or _FAR), right or _FAR)

    def __str__(self) -> str:
        return f"{column_letters(self.left)}{self.top}:{column_letters(self.right)}{self.bottom}"


@dataclass(frozen=True)
class Sheet:
    """`lines` are the rows that are not blank, from column 1, and `numbers` their numbers in the file."""

    source: str
    lines: Sequence[str]
    numbers: Sequence[int]
    separator: str = ""
    """Empty for a workbook, whose numbers are never in doubt."""
    name: str = ""
    assumptions: Sequence[str] = ()
    dates: Mapping[tuple[int, int], dt.datetime] = field(default_factory=dict)
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    merged: Sequence[Block] = ()
    summing_rows: Collection[int] = ()
    """Rows with a formula that sums or averages the cells above it."""
    uncalculated: Sequence[tuple[int, int]] = ()

    @cached_property
    def columns(self) -> range:
        """Without blank columns at either side."""
        first = 1
        if all(line[0] == GAP for line in self.lines):
            first += min(len(line) - len(line.lstrip(GAP)) for line in self.lines)
        return range(first, max(line.count(GAP) for line in self.lines) + 2)

    def only(self, lines: Iterable[tuple[int, str]]) -> Sheet:
        kept = [(number, line.rstrip(GAP)) for number, line in lines if line.strip(GAP)]
        return dataclasses.replace(self, lines=[line for _, line in kept], numbers=[n for n, _ in kept])

    def cropped(self, block: Block) -> Sheet:
        return self.only(
            (number, GAP * (block.left - 1) + GAP.join(line.split(GAP)[block.left - 1 : block.right]))
            for number, line in zip(self.numbers, self.lines, strict=True)
            if block.top <= number <= block.bottom and block.left <= line.count(GAP) + 1
        )

    def row(self, index: int) -> Row:
        if index in self._first_rows:
            return self._first_rows[index]
        number, texts = self.numbers[index], self.lines[index].split(GAP)
        texts += [""] * (self.columns.stop - len(texts))
        row = tuple(self._cell(texts[column - 1], number, column) for column in self.columns)
        if index < _KEPT_ROWS:
            self._first_rows[index] = row
        return row

    def texts(self, indexes: Iterable[int], column: int) -> list[str]:
        """One column of these rows, quickly."""
        lines, padding = self.lines, GAP * column
        return [(lines[index] + padding).split(GAP, column)[column - 1] for index in indexes]

    def may_group_thousands(self, mark: str) -> bool:
        """Judged by the table's unmistakable decimals. With semicolons, it is the point that groups."""
        if not self.separator or mark in self._decimal_marks:
            return False
        other_is_decimal = bool(self._decimal_marks)
        return other_is_decimal or (self.separator == ";") == (mark == ".")

    @cached_property
    def _first_rows(self) -> dict[int, Row]:
        return {}

    @cached_property
    def _decimal_marks(self) -> set[str]:
        text = f"{GAP}{GAP.join(self.lines)}{GAP}"
        return {
            mark
            for mark, other in (".,", ",.")
            if mark in text
            and re.search(
                rf"\0(?![+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}\0)"
                rf"[+-]?[\d '{other}]*+[{mark}]\d+([eE][+-]?\d+)? ?%?\0",
                text,
            )
        }

    def _cell(self, text: str, row: int, column: int) -> Cell:
        doubt = ""
        if (match := _MAYBE_THOUSANDS.fullmatch(text)) and self.may_group_thousands(match[1]):
            whole, fraction = text.replace(match[1], ""), text.replace(",", ".")
            doubt = f"{text} may mean {whole} or {fraction}; write {whole} or {text}0"
        text = unguard(text) if self.separator else text
        return Cell(text, self.source, row, column, self.dates.get((row, column)), doubt)


class Rows(Sequence[Row]):
    """Some rows of a sheet, all of one length. Their cells are made as they are read."""

    def __init__(self, sheet: Sheet, indexes: Sequence[int]) -> None:
        self.sheet, self.indexes = sheet, indexes

    def __len__(self) -> int:
        return len(self.indexes)

    def __iter__(self) -> Iterator[Row]:
        return map(self.sheet.row, self.indexes)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Rows: ...
    def __getitem__(self, index: int | slice) -> Row | Rows:
        if isinstance(index, slice):
            return Rows(self.sheet, self.indexes[index])
        return self.sheet.row(self.indexes[index])
