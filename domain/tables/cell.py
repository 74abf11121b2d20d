"""One cell of a user's table, which knows its place and its unit."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass
from fractions import Fraction

from relibench.domain.errors import InputError, quoted
from relibench.domain.numbers import ANY, Range, is_number, parse_exact
from relibench.domain.units import SHARE, Conversion

MISSING = frozenset({"", "nan", "-nan", "n/a", "na", "#n/a", "null", "<na>", "-", "–", "—", "***", "н/д"})
"""What programs and people write for "no value", in lower case."""
_YES = {"1", "yes", "y", "true", "t", "да", "так", "истина", "істина", "wahr", "ja", "vrai", "oui"}
_NO = {"0", "no", "n", "false", "f", "нет", "ні", "ложь", "хибність", "falsch", "nein", "faux", "non"}
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s*(\D{1,24})")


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
    unit: Conversion | None = None
    """Set in a record, where the cell's role is a quantity."""
    where: str = ""
    """The place of an attribute, which has no row or column."""

    @property
    def place(self) -> str:
        return self.where or f"row {self.row}, column {self.column}"

    @property
    def is_missing(self) -> bool:
        return self.text.casefold() in MISSING

    def error(self, cause: str) -> InputError:
        """An error that names this cell."""
        return InputError(cause, source=self.source, place=self.place)

    def exact(self) -> Fraction:
        """The value in its role's unit, unrounded. A unit in the cell itself comes before its column's."""
        if self.doubt:
            raise self.error(self.doubt)
        if self.date is not None:
            raise self.error(f"the spreadsheet holds the date {self.text} where a number is needed")
        try:
            return _converted(self.text, self.unit) if self.unit else parse_exact(self.text)
        except InputError as error:
            raise self.error(error.cause) from None

    def number(self, admitted: Range = ANY) -> float:
        """The value in its role's unit, or `InputError` naming the cell."""
        exact, shown = self.exact(), self.text
        if self.unit and self.unit.factor != 1 and shown[-1].isdigit():
            shown = f"{shown} {self.unit.given.symbol}"
        try:
            return admitted.check(exact, shown)
        except InputError as error:
            raise self.error(error.cause) from None

    def flag(self) -> bool:
        """Yes or no, in the usual spellings."""
        word = re.sub(r"[.,]0+$", "", self.text.casefold())
        if word not in _YES | _NO:
            raise self.error(f"{quoted(self.text)} is neither yes (1) nor no (0)")
        return word in _YES


def _converted(text: str, unit: Conversion) -> Fraction:
    own = _WITH_UNIT.fullmatch(text)
    if own and is_number(own[1]):
        if found := unit.quantity.find(own[2]):
            return parse_exact(own[1]) * found.size / unit.wanted.size
        if own[2] == "%" and unit.quantity is not SHARE:
            raise InputError(f"{quoted(text)} is a percentage, and not a {unit.quantity.name}")
    return parse_exact(text) * unit.factor


Row = tuple[Cell, ...]
Record = dict[str, Cell]
"""A row's cells by role. A role that the table lacks is absent."""
