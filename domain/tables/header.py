"""Giving each column of a table, or each attribute of an object, its role and its unit."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Mapping, Sequence

from relibench.domain.account import UNUSED, Choices, Ledger
from relibench.domain.errors import listed, quoted
from relibench.domain.headings import Columns, Heading, Vocabulary, heading_key
from relibench.domain.numbers import is_number
from relibench.domain.tables.cell import Cell, Record, Row
from relibench.domain.units import Conversion, is_unit

UNITS = "units"
"""The role of a column that gives another's unit."""
_MEASURE = re.compile(r"[\d.,]+\s*[^\d/]+")
_NO_UNIT = re.compile(r"[-–—]?|[(\[].*[)\]]")


def names_column(wanted: str, heading: str, number: int) -> bool:
    """Whether the user means this column, by its heading or by its place as in ``#3``."""
    return wanted == f"#{number}" or wanted.casefold().split() == heading.casefold().split()


def joined_headings(upper: Row, lower: Row) -> Row:
    """A heading of two rows as one: the lower fills the blanks of the upper."""
    return tuple(
        above if above.text else dataclasses.replace(above, text=below.text)
        for above, below in zip(upper, lower, strict=True)
    )


class Header:
    """A row of headings as one kind of table reads it. `below` are the first rows of data.

    `roles` has one for each column, or "". `also` gives roles by position, for a reader that knows more.
    """

    def __init__(
        self,
        cells: Row,
        vocabulary: Vocabulary,
        choices: Choices,
        below: Sequence[Row] = (),
        also: Mapping[int, str] | None = None,
    ) -> None:
        self.cells, self._vocabulary, self._below = cells, vocabulary, below
        self._headings = [vocabulary.read(cell.text) for cell in cells]
        for position, role in (also or {}).items():
            self._headings[position] = vocabulary.assigned(cells[position].text, role) if role else Heading()
        self._chosen: set[int] = set()
        self._unit_chosen: set[int] = set()
        self._assign(choices)
        sure = [heading.role for heading in self._headings if heading.role and heading.sure]
        self.sure = len(set(sure))
        for position, heading in enumerate(self._headings):
            if not heading.sure and (heading.role in sure or not self._holds_numbers(position)):
                self._headings[position] = Heading()
        self.roles = [heading.role for heading in self._headings]
        self.positions = {role: position for position, role in enumerate(self.roles) if role}
        self.units: dict[str, Conversion] = {}
        self.unit_columns: dict[str, int] = {}
        """For a role whose unit stands beside each value, that column's position."""
        self.units_row = below[0] if below and self._is_units_row(below[0]) else None

    def _assign(self, choices: Choices) -> None:
        for wish, column in choices.columns:
            wanted = self._vocabulary.read(wish)
            found = [
                position
                for position, cell in enumerate(self.cells)
                if names_column(column, cell.text, cell.column)
            ]
            if not found or not (wanted.role or wish == UNUSED):
                continue
            if wanted.role:
                self._headings = [
                    Heading() if each.role == wanted.role and position not in self._chosen else each
                    for position, each in enumerate(self._headings)
                ]
            for position in found:
                own = wanted.role and not wanted.unit
                text = self.cells[position].text
                chosen = self._vocabulary.assigned(text, wanted.role) if own else wanted
                self._headings[position] = dataclasses.replace(chosen, sure=True)
                self._chosen.add(position)
                self._unit_chosen |= {position} if wanted.unit else set()

    def _holds_numbers(self, position: int) -> bool:
        texts = [row[position].text for row in self._below if row[position].text]
        return not texts or any(map(is_number, texts))

    def _is_units_row(self, row: Row) -> bool:
        # With nothing under any role, the units may all be for other columns.
        blank = not any(cell.text for cell, role in zip(row, self.roles, strict=True) if role)
        found = blank and any(is_unit(cell.text) for cell in row if cell.text not in ("", "-", "1"))
        for position, (cell, heading, role) in enumerate(zip(row, self.cells, self.roles, strict=True)):
            quantity = self._vocabulary.roles[role].quantity if role else None
            plain = _NO_UNIT.fullmatch(cell.text) or cell.text == heading.text
            if is_number(cell.text) and cell.text != "1":
                return False
            if quantity and _MEASURE.fullmatch(cell.text):
                # "1000 h" is a unit above bare numbers, and a value above "2000 h".
                others = (each[position].text for each in self._below[1:])
                if not quantity.find(cell.text) or any(map(_MEASURE.fullmatch, others)):
                    return False
            if role and not quantity and not plain and self._vocabulary.units_of(cell.text) is None:
                return False
            if quantity and cell.text not in ("", "1", "-", heading.text):
                if plain or quantity.find(cell.text) or is_unit(cell.text):
                    found = True
                elif re.search(r"\d", cell.text):
                    return False
        return found

    def enter_unused(self, ledger: Ledger, harmless: Callable[[int], bool]) -> None:
        for position, (cell, role) in enumerate(zip(self.cells, self.roles, strict=True)):
            quiet = not role and (position in self._chosen or harmless(position))
            if not role and (cell.text or not quiet):
                ledger.leave(_name(cell), harmless=quiet, number=cell.column)

    def settle_units(self, ledger: Ledger) -> None:
        """Work out the units, and enter the columns that are used in the account."""
        ledger.roles += [role for role in self._vocabulary.roles if role not in ledger.roles]
        ledger.assigned |= {(self.cells[p].column, _name(self.cells[p])) for p in self._chosen}
        self._find_unit_columns(ledger)
        for position, (cell, role) in enumerate(zip(self.cells, self.roles, strict=True)):
            if role or position in self.unit_columns.values():
                ledger.use(_name(cell), role or UNITS, number=cell.column)
        for position, (cell, role) in enumerate(zip(self.cells, self.roles, strict=True)):
            if role and (last := self.cells[self.positions[role]]) is not cell:
                both = f"{quoted(cell.text)} and {quoted(last.text)}"
                raise last.error(f'{both} both name the {ledger.noun} "{role}"; keep one')
            if role and (unit := self._conversion(position, ledger)):
                self.units[role], beside = unit, role in self.unit_columns
                symbol = "as beside it" if beside else unit.given.symbol if unit.given.symbol != "1" else ""
                guessed = bool(symbol) and not unit.stated and not beside
                ledger.use(_name(cell), role, symbol, guessed=guessed, number=cell.column)

    def record(self, row: Row) -> Record:
        record = {role: row[position] for role, position in self.positions.items()}
        for role, unit in self.units.items():
            if role in self.unit_columns and not (beside := row[self.unit_columns[role]]).is_missing:
                own = self._stated(role, beside.text, beside)
                if unit.stated and own.given != unit.given:
                    raise beside.error(
                        f"{quoted(beside.text)} is not the heading's unit, {unit.given.symbol}"
                    )
                unit = own
            elif (
                role in self.unit_columns and not unit.stated and beside.row and is_number(record[role].text)
            ):
                raise beside.error(f'the unit of this row\'s "{role}" is missing')
            c = record[role]
            record[role] = Cell(c.text, c.source, c.row, c.column, c.date, c.doubt, unit, c.where)
        return record

    def _conversion(self, position: int, ledger: Ledger) -> Conversion | None:
        heading, cell = self._headings[position], self.cells[position]
        role = self._vocabulary.roles[heading.role]
        if role.quantity is None:
            return None
        under = self.units_row[position] if self.units_row and position not in self._unit_chosen else None
        stated = [self._stated(heading.role, heading.unit, cell)] if heading.unit else []
        if under is not None and under.text not in ("", "-", "–", "—", cell.text):
            if unit := self._vocabulary.assigned(f"x ({under.text.strip('()[]')})", heading.role).unit:
                stated.append(self._stated(heading.role, unit, under))
            if stated and stated[0].given != stated[-1].given:
                raise under.error(f"{quoted(under.text)} is not the unit that {quoted(cell.text)} names")
        written = heading.unit or (under.text.strip("()[]") if under else "")
        if stated and written == "M" and role.may_be_miles and not cell.text.isupper():
            assumption = (
                f"{ledger.source}: the M of {quoted(cell.text)} was read as metres, not nautical miles."
            )
            unit = ledger.decide("M", "The unit M", assumption, {"m": "metres", "NM": "nautical miles"})
            return self._stated(heading.role, unit, cell)
        if stated:
            return stated[0]
        return dataclasses.replace(
            self._stated(heading.role, heading.usual_unit or role.unit, cell), stated=False
        )

    def _stated(self, name: str, text: str, cell: Cell) -> Conversion:
        role = self._vocabulary.roles[name]
        assert role.quantity is not None
        given, wanted = role.quantity.find(self._in_language(text)), role.quantity.find(role.unit)
        assert wanted is not None
        if given is None:
            heading = quoted(self.cells[self.positions[name]].text)
            units = listed([unit for unit in role.quantity.symbols if unit != "1"] or ["no unit"], 12)
            why = "hours in Ukrainian and years in Russian" if "год" in text else "not known"
            raise cell.error(f'the unit {quoted(text)} of {heading} is {why}; "{name}" takes {units}')
        return Conversion(role.quantity, given, wanted)

    def _in_language(self, unit: str) -> str:
        if "год" not in unit.casefold():
            return unit
        words = " ".join(cell.text for cell in self.cells).casefold()
        ukrainian, russian = (
            re.search("[іїєґ]|ння|час ", words),
            re.search("[ыэъё]|ость|ние|отказ|время", words),
        )
        meaning = "год" if bool(ukrainian) == bool(russian) else "h" if ukrainian else "year"
        return re.sub(r"(?i)год(?![а-я])", meaning, unit)

    def _find_unit_columns(self, ledger: Ledger) -> None:
        spare = [p for p, role in enumerate(self.roles) if not role and p not in self._chosen]
        found = {
            p: role for p in spare if (role := self._vocabulary.units_of(self.cells[p].text)) is not None
        }
        open_roles = [
            role
            for role, position in self.positions.items()
            if self._vocabulary.roles[role].quantity and position not in self._unit_chosen
        ]
        self.unit_columns = {role: position for position, role in found.items() if role in open_roles}
        for role in open_roles:  # "12 ns", which a space has split in two
            after, quantity = self.positions[role] + 1, self._vocabulary.roles[role].quantity
            if quantity and after in spare and not self.cells[after].text:
                texts = [row[after].text for row in self._below if not row[after].is_missing]
                # A lone letter, such as S for "suspended", is more often a flag.
                units = (
                    quantity.find(t) and ((t.isalpha() and len(t) > 1) or t in quantity.symbols)
                    for t in texts
                )
                if texts and all(units) and "1" not in texts:
                    self.unit_columns.setdefault(role, after)
        nameless = [position for position, role in found.items() if not role]
        for position in nameless:
            roles = self._roles_measured_in(position, [r for r in open_roles if r not in self.unit_columns])
            before = [role for role in roles if self.positions[role] == position - 1]
            if len(roles) > 1 and before and len(nameless) > 1:
                roles = before
            elif len(roles) > 1:
                names, column = listed([*map(quoted, roles)]), quoted(self.cells[position].text)
                options = {"all": f"for {names}", **{role: f"only for {quoted(role)}" for role in roles}}
                assumption = f"{ledger.source}: {column} was taken as the unit of all of {names}."
                chosen = ledger.decide("units", f"The units in {column}", assumption, options)
                roles = roles if chosen == "all" else [chosen]
            self.unit_columns |= dict.fromkeys(roles, position)

    def _roles_measured_in(self, position: int, roles: Sequence[str]) -> list[str]:
        """Those that a column headed only "unit" may be for: by its first value, or else by its place."""
        text = next((row[position].text for row in self._below if not row[position].is_missing), "")
        roles = [role for role in roles if not self._headings[self.positions[role]].unit]
        known = [r for r in roles if (kind := self._vocabulary.roles[r].quantity) and kind.find(text)]
        before = [role for role in roles if self.positions[role] == position - 1]
        return known or (before if is_unit(text) else [])


def _name(heading: Cell) -> str:
    return heading.text or f"#{heading.column}"


class Attributes:
    """Reads objects' attributes as a table's columns. Those in `harmless` go unused without a warning."""

    def __init__(self, columns: Columns, ledger: Ledger, harmless: Collection[str] = ()) -> None:
        self._vocabulary, self._ledger = Vocabulary(columns), ledger
        self._harmless = set(map(heading_key, harmless))
        self._headers: dict[tuple[str, ...], Header] = {}

    def record(self, values: Mapping[str, str], place: str) -> Record:
        """The attributes that have a role. `place` names the object in an error."""
        names, source = tuple(values), self._ledger.source

        def cells(texts: Sequence[str]) -> Row:
            return tuple(
                Cell(text.strip(), source, 0, 0, where=f"{place}, {name}" if place else name)
                for name, text in zip(names, texts, strict=True)
            )

        row = cells(list(values.values()))
        if (header := self._headers.get(names)) is None:
            header = Header(cells(names), self._vocabulary, self._ledger.choices, [row])
            header.units_row = None
            header.settle_units(self._ledger)
            header.enter_unused(self._ledger, lambda position: heading_key(names[position]) in self._harmless)
            self._headers[names] = header
        return header.record(row)
