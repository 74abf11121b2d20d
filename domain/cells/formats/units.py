"""Columns of times and intensities, in whatever unit their heading names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from relibench.domain.errors import InputError, quoted
from relibench.domain.numbers import Range, format_exact
from relibench.domain.tables import Cell, Grid, Record

# Case folding turns the micro sign into a Greek mu.
_SPELLINGS = {
    "µs": ("us", "μs", "usec", "μsec", "mks", "microsecond", "microseconds", "мкс"),
    "ns": ("ns", "nsec", "nanosecond", "nanoseconds", "нс"),
    "ms": ("ms", "msec", "millisecond", "milliseconds", "мс"),
    "s": ("s", "sec", "second", "seconds", "с", "сек"),
}
_POWERS = {"µs": 0, "ns": -3, "ms": 3, "s": 6}
_BRACKETED = re.compile(r"[(\[]\s*(.*?)\s*[)\]]")
_RECIPROCAL = re.compile(r"^(1?\s*/|per)\s*|\s*(\^?[-−]1|⁻¹)$")


def timed_columns(name: str, others: Sequence[str], *, per: bool = False) -> dict[str, list[str]]:
    """A column for each unit, so that the import preview shows the unit and lets it be changed."""
    columns = {}
    for unit, spellings in _SPELLINGS.items():
        joints = ("per", "1") if per else ("", "in")
        words = [
            f"{word} {joint} {each}" for word in (name, *others) for joint in joints for each in spellings
        ]
        if per:
            words += [f"{word} {each} -1" for word in (name, *others) for each in spellings]
        if unit == "µs":
            columns[name] = [*others, *words]
        else:
            columns[f"{name} {'per' if per else 'in'} {unit}"] = words
    return columns


@dataclass(frozen=True)
class Unit:
    """A column whose values are to be multiplied by a power of ten."""

    column: str
    power: int = 0
    notes: tuple[str, ...] = ()

    def read(self, record: Record, admitted: Range) -> float:
        return self.convert(record[self.column], admitted)

    def convert(self, cell: Cell, admitted: Range) -> float:
        if not self.power:
            return cell.number(admitted)
        value = float(Decimal(repr(cell.number())).scaleb(self.power))
        try:
            return admitted.parse(format_exact(value))
        except InputError as error:
            raise cell.error(f"converted to µs, {error.cause}") from None


def unit_column(grid: Grid, columns: Mapping[str, Sequence[str]], name: str, *, per: bool = False) -> Unit:
    """Which of the `timed_columns` a table has. A unit may also stand in brackets."""
    header = grid.header(columns, ()) or ()
    named = zip(header, grid.names_in(header, columns), strict=True)
    found = [(cell, column) for cell, column in named if column.startswith(name)]
    if not found:
        raise InputError(f'no heading row names the column "{name}"', source=grid.source)
    (cell, column), *others = found
    if others:
        both = f"{quoted(cell.text)} and {quoted(others[0][0].text)}"
        raise others[0][0].error(f'{both} both name the column "{name}"; keep one')
    if column != name:
        return _unit(column, column.split()[-1], grid.source, per)
    return heading_unit(cell, column, per=per)


def heading_unit(heading: Cell, column: str, *, per: bool = False) -> Unit:
    """By the unit in a heading's brackets, or else by its last word."""
    bracketed = _BRACKETED.search(heading.text)
    text = bracketed[1] if bracketed else re.split(r"[\s,_/]+", heading.text)[-1]
    word = _RECIPROCAL.sub("", text.casefold()) if per else text.casefold()
    if unit := next((unit for unit, spellings in _SPELLINGS.items() if word in spellings), None):
        return _unit(column, unit, heading.source, per)
    if not bracketed:
        return Unit(column)
    taken = "1/µs" if per else "µs"
    return Unit(
        column, 0, (f"{heading.source}: the unit {quoted(text)} is not known; values are taken as {taken}.",)
    )


def _unit(column: str, unit: str, source: str, per: bool) -> Unit:
    over = "1/" if per else ""
    notes = (f"{source}: values in {over}{unit} were converted to {over}µs.",) if _POWERS[unit] else ()
    return Unit(column, -_POWERS[unit] if per else _POWERS[unit], notes)
