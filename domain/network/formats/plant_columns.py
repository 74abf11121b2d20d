"""From the cells that give lengths, costs, classes and what is in service to the fields of the model."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import heading_key
from relibench.domain.network.formats.cable_units import ROUTE_LENGTH
from relibench.domain.network.formats.elements import Element
from relibench.domain.network.formats.roles import UNIT_HEADINGS
from relibench.domain.network.model import EquipmentClass, Link, Node, Rating
from relibench.domain.network.model.network import MAX_LENGTH_KM
from relibench.domain.numbers import NOT_NEGATIVE, Range, counted
from relibench.domain.tables import Cell

E = TypeVar("E", Link, Node)
LENGTHS = Range(at_least=0, at_most=MAX_LENGTH_KM)
_OWN_UNIT = re.compile(r"(?<=\d)\s*(\D+)$")
_UNITS = {"km": "kilometres", "m": "metres", "mi": "statute miles", "ft": "feet", "NM": "nautical miles"}
_STATES = dict.fromkeys(("inservice", "active", "enabled", "on", "up", "operational", "live"), True)
_STATES |= dict.fromkeys(("outofservice", "inactive", "disabled", "off", "down", "planned"), False)
_STATES |= dict.fromkeys(("decommissioned", "retired"), False)


def plant_fields(elements: Sequence[Element], ledger: Ledger, noun: str) -> list[dict[str, Any]]:
    """For each link or node, those of `length_km`, `cost`, `equipment` and `in_service` that it has."""
    fields: list[dict[str, Any]] = [{} for _ in elements]
    columns: dict[tuple[str, str], dict[int, Cell]] = defaultdict(dict)
    for index, element in enumerate(elements):
        for role, cell in element.cells.items():
            if role in ("length", "cost", "class", "in service") and not cell.is_missing:
                columns[role, element.headings[role]][index] = cell
    # OSMnx gives metres.
    streets = any(heading_key(use.column) == "osmid" for use in ledger.account().columns)
    for (role, heading), cells in columns.items():
        values: dict[int, Any]
        if role == "length":
            name, values = "length_km", _lengths(heading, cells, ledger, streets)
        elif role == "cost":
            name, values = "cost", _costs(heading, cells, ledger)
        elif role == "class":
            name, values = "equipment", {index: cell.text for index, cell in cells.items()}
        else:
            name, values = "in_service", _states(heading, cells, ledger, noun)
        for index, value in values.items():
            fields[index][name] = value
    return fields


def _readable(
    heading: str, cells: dict[int, Cell], read: Callable[[Cell], float], ledger: Ledger
) -> dict[int, float]:
    """Many results need neither lengths nor costs, so one that cannot be read is told, and not refused."""
    values, unread = {}, []
    for index, cell in cells.items():
        try:
            values[index] = read(cell)
        except InputError:
            unread.append(f"{quoted(cell.text)} ({cell.place})")
    if unread:
        text = f"{counted(len(unread), 'value')} of {quoted(heading)} could not be used"
        ledger.note("skipped", f"{ledger.source}: {text}: {listed(unread, 3, '; ')}.")
    return values


def _costs(heading: str, cells: dict[int, Cell], ledger: Ledger) -> dict[int, float]:
    costs = _readable(heading, cells, lambda cell: cell.number(NOT_NEGATIVE), ledger)
    if costs and heading_key(heading) == "cost":  # it may be a routing metric
        text = f"{quoted(heading)} was read as the cost of duplicating a link, which only upgrades use."
        ledger.note("assumed", f"{ledger.source}: {text}")
    return costs


def _lengths(heading: str, cells: dict[int, Cell], ledger: Ledger, streets: bool) -> dict[int, float]:
    def symbol(cell: Cell) -> str:
        if (own := _OWN_UNIT.search(cell.text)) and (unit := ROUTE_LENGTH.find(own[1])):
            return unit.symbol
        stated = cell.unit and (cell.unit.stated or heading_key(heading) in map(heading_key, UNIT_HEADINGS))
        return cell.unit.given.symbol if cell.unit and stated else ""

    symbols = {symbol(cell) for cell in cells.values()}
    meant = {"": "m"} if streets and "" in symbols else {}
    for written, key, options, doubt in (
        ("", "length-unit", _UNITS, "names no unit, and was read as kilometres"),
        ("miles", "miles", ("mi", "NM"), "was read as statute miles of 1.609 km, and not nautical ones"),
    ):
        if written in symbols and written not in meant:
            assumption = f"{ledger.source}: {quoted(heading)} {doubt}."
            choices = {unit: _UNITS[unit] for unit in options}
            meant[written] = ledger.decide(key, f"The unit of {quoted(heading)}", assumption, choices)
    factors = {written: _size(unit) / _size(written or "km") for written, unit in meant.items()}
    for use in ledger.account().columns:
        if use.column == heading and len(symbols) == 1:
            (written,) = symbols
            ledger.use(heading, "length", meant.get(written, written), guessed=bool(meant), number=use.number)
    return _readable(
        heading, cells, lambda c: LENGTHS.check(c.exact() * factors.get(symbol(c), 1), c.text), ledger
    )


def _size(symbol: str) -> Fraction:
    unit = ROUTE_LENGTH.find(symbol)
    assert unit is not None
    return unit.size


def _states(heading: str, cells: dict[int, Cell], ledger: Ledger, noun: str) -> dict[int, bool]:
    """A column that holds anything else, such as the year of building, is an unused one."""
    try:
        states = {
            index: _STATES[key] if (key := heading_key(cell.text)) in _STATES else cell.flag()
            for index, cell in cells.items()
        }
    except InputError:
        for use in ledger.account().columns:
            if use.column == heading:
                ledger.use(heading, "", guessed=True, number=use.number)
        return {}
    if out := sum(not state for state in states.values()):
        text = f"{quoted(heading)} takes {counted(out, noun)} out of service."
        ledger.note(
            "remark" if heading_key(heading) == "inservice" else "assumed", f"{ledger.source}: {text}"
        )
    return states


def gather_classes(
    elements: Sequence[Link | Node], ledger: Ledger, known: Sequence[EquipmentClass] = ()
) -> tuple[EquipmentClass, ...]:
    """The `known` classes, and the others that the elements name, each with its members' commonest value.

    A class in which some member has no value gets none, unless the user says that one holds for all.
    """
    names = {"", *(each.name for each in known)}
    values: dict[str, Counter[Rating | None]] = defaultdict(Counter)
    for element in elements:
        if element.equipment not in names:
            values[element.equipment][element.rating] += 1
    ratings = {name: None if None in own else own.most_common(1)[0][0] for name, own in values.items()}
    if partly := [name for name, own in values.items() if None in own and len(own) == 2]:
        assumption = (
            f"{ledger.source}: only some members of {listed([*map(quoted, partly)])} have a value. "
            "It was not given to the rest of the class."
        )
        options = {"default": "take the default", "class": "take their class's value"}
        if ledger.decide("class-values", "Members with no value", assumption, options) == "class":
            ratings |= {name: next(filter(None, values[name])) for name in partly}
    return (*known, *(EquipmentClass(name=name, rating=rating) for name, rating in ratings.items()))


def following_classes(elements: Sequence[E], classes: Sequence[EquipmentClass]) -> tuple[E, ...]:
    """Members give up a value that is their class's too, so that an edit of the class reaches them."""
    ratings = {each.name: each.rating for each in classes if each.rating is not None}
    return tuple(
        each.model_copy(update={"rating": None})
        if each.equipment in ratings and each.rating == ratings[each.equipment]
        else each
        for each in elements
    )
