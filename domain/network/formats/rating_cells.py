"""A rating as the cells of a table, and what typing into them does."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from functools import lru_cache

from relibench.domain.errors import InputError
from relibench.domain.network.model.rating import REPAIRED, Kind, Rating
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, Range
from relibench.domain.results import Column, Value
from relibench.domain.tables import Cell
from relibench.domain.units import RATE, TIME, Conversion, Quantity

RATING_COLUMNS = {
    "p": Column(
        "p", digits=9, tip="Probability of working. Type here to give it, or clear it to use the default"
    ),
    "q": Column("q", tip="Probability of failing. Type here to give it with all its digits"),
    "mtbf": Column("MTBF", "h", tip="Mean time between failures, which with the MTTR gives an availability"),
    "mttr": Column("MTTR", "h", tip="Mean time to repair"),
    "rate": Column(
        "Failure rate",
        "1/h",
        tip="With an MTTR, or else taken over the mission time. “500 FIT” and “0.5/year” are converted",
    ),
}
CUTS_COLUMN = Column(
    "Cuts",
    "per 1,000 km a year",
    tip="A cable's cut rate, which with its length and MTTR gives an availability",
)
KIND_NAMES = {
    "p": "p",
    "q": "q",
    "mtbf": "MTBF, MTTR",
    "rate": "failure rate",
    "repairable": "failure rate, MTTR",
    "cable": "cuts, MTTR",
}
_COLUMN_OF = {"p": "p", "q": "q", "mtbf": "mtbf", "rate": "rate", "repairable": "rate", "cable": "cuts"}
_WITH_MTTR: dict[str, Kind] = {"cuts": "cable", "mtbf": "mtbf", "rate": "repairable"}
"""The columns that go with an MTTR. In a pasted row, the first that is filled gives the value."""


class IncompleteRatingError(InputError):
    """Half of a value was typed. An entry in one of the `wanted` columns would complete it."""

    def __init__(self, cell: Cell, what: str, *wanted: Column) -> None:
        cause = f"{cell.text} needs {what}: type that too. Nothing changes until then"
        super().__init__(cause, source=cell.source, place=cell.place)
        self.wanted = wanted


@lru_cache(maxsize=256)
def rating_cells(stated: Rating | None, in_force: Rating | None, mission_time_h: float) -> dict[str, Value]:
    """By column. A cable has p and q only where its length gives it a rating `in_force`."""
    cells: dict[str, Value] = dict.fromkeys((*RATING_COLUMNS, "cuts"))
    if stated is not None:
        cells[_COLUMN_OF[stated.kind]] = stated.value
        cells["mttr"] = stated.mttr_h if stated.kind in REPAIRED else None
    if in_force is not None:
        chance = in_force.probability(mission_time_h)
        cells |= {"p": chance, "q": chance.complement}
    return cells


@contextlib.contextmanager
def naming(cell: Cell) -> Iterator[None]:
    """Make a refusal name the cell."""
    try:
        yield
    except InputError as error:
        raise cell.error(error.cause) from None


def measured(cell: Cell, quantity: Quantity, unit: str, admitted: Range) -> float:
    """A typed number in its column's unit, unless it brings its own."""
    usual = quantity.find(unit)
    assert usual is not None
    return dataclasses.replace(cell, unit=Conversion(quantity, usual, usual)).number(admitted)


def edited_rating(cells: Mapping[str, Cell], own: Rating | None, shown: Rating | None) -> Rating | None:
    """An element's own rating after an entry in its row, in which `shown` stood.

    Times and rates come before q and p, which in a copied row only follow from them.
    """
    typed = {name: cell for name, cell in cells.items() if name in (*RATING_COLUMNS, "cuts") and cell.text}
    cleared = cells.keys() - typed.keys()
    if typed.keys() - {"p", "q"}:
        return _edited_times(typed, cleared, shown)
    given = []
    for name in ("p", "q"):
        if name in typed:
            with naming(typed[name]):
                given.append(Rating.parse("p" if name == "p" else "q", typed[name].text))
    if len(given) == 2 and abs(given[0].probability(0).value - given[1].probability(0).value) > 1e-6:
        raise typed["q"].error(f"p = {typed['p'].text} and q = {typed['q'].text} do not sum to 1")
    if given:
        return min(given, key=lambda rating: rating.value)
    if own is None or cleared & {"p", "q", _COLUMN_OF[own.kind]}:
        return None
    if "mttr" in cleared and own.kind in REPAIRED:
        return Rating(kind="rate", value=own.value) if own.kind == "repairable" else None
    return own


def _edited_times(typed: Mapping[str, Cell], cleared: set[str], shown: Rating | None) -> Rating:
    """The half that was not typed is the one that stands in the row. It is never made up."""
    known: dict[str, float] = {}
    if shown is not None:
        known[_COLUMN_OF[shown.kind]] = shown.value
        known |= {"mttr": shown.mttr_h} if shown.kind in REPAIRED else {}
    known = {name: value for name, value in known.items() if name not in cleared}
    known |= {name: _number(name, cell) for name, cell in typed.items() if name not in ("p", "q")}
    column = next((name for among in (typed, known) for name in _WITH_MTTR if name in among), None)
    if column is None:
        others = RATING_COLUMNS["mtbf"], RATING_COLUMNS["rate"], CUTS_COLUMN
        raise IncompleteRatingError(typed["mttr"], "an MTBF or a rate", *others)
    if "mttr" in known:
        return Rating(kind=_WITH_MTTR[column], value=known[column], mttr_h=known["mttr"])
    if column == "rate":
        return Rating(kind="rate", value=known[column])
    raise IncompleteRatingError(typed[column], "an MTTR", RATING_COLUMNS["mttr"])


def _number(column: str, cell: Cell) -> float:
    if column == "cuts":
        return cell.number(NOT_NEGATIVE)
    if column == "rate":
        return measured(cell, RATE, "1/h", NOT_NEGATIVE)
    return measured(cell, TIME, "h", POSITIVE if column == "mtbf" else NOT_NEGATIVE)
