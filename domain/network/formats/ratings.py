"""From the cells that have a rating's role to the ratings of links or nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import lru_cache

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats.cable_units import names_period
from relibench.domain.network.formats.elements import Element
from relibench.domain.network.formats.roles import RATING_ROLES
from relibench.domain.network.model import Rating
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, counted
from relibench.domain.tables import Cell

Values = dict[str, Fraction]
_WAYS = {
    "p": ("p", "q"),
    "mtbf": ("MTBF", "MTTR"),
    "rate": ("failure rate", "MTTR"),
    "cable": ("cut rate", "MTTR"),
}
"""The ways of giving a rating, the most direct first, each with its roles."""
_WAY_NAMES = {
    "p": "the probability",
    "mtbf": "the MTBF and MTTR",
    "rate": "the failure rate",
    "cable": "the cut rate",
}
_GIVEN_AS = {"p": "p", "q": "p", "default": "p", "mtbf, mttr": "mtbf", "failure rate": "rate"}
_GIVEN_AS |= {"class": "p", "failure rate, mttr": "rate", "cuts, mttr": "cable"}
_INCOMPLETE = {
    "MTBF": "an MTBF needs its MTTR",
    "cut rate": "a cut rate needs its MTTR",
    "MTTR": "an MTTR needs its MTBF, failure rate or cut rate",
}
_LEAST_BEST_PERCENTAGE = 50
"""A column of p that never reaches this holds mistakes, and not percentages."""


def read_ratings(elements: Sequence[Element], ledger: Ledger, noun: str) -> list[Rating | None]:
    """Each element's rating. Values that another overrides are entered in the account."""
    values: list[Values] = [{} for _ in elements]
    for role in RATING_ROLES:
        columns: dict[str, dict[int, Cell]] = {}
        for index, element in enumerate(elements):
            if (cell := element.cells.get(role)) and not cell.is_missing:
                columns.setdefault(element.headings[role], {})[index] = cell
        for heading, cells in columns.items():
            for index, value in zip(cells, _column(role, heading, [*cells.values()], ledger), strict=True):
                values[index][role] = value
    stated = [_GIVEN_AS.get(element.text("given as").casefold()) for element in elements]
    preferred = _preferred([own for own, way in zip(values, stated, strict=True) if not way], ledger, noun)
    ratings: list[Rating | None] = []
    used: set[str] = set()
    overridden: Counter[tuple[str, str]] = Counter()
    for element, own, given_as in zip(elements, values, stated, strict=True):
        if not own:
            ratings.append(None)
            continue
        if not (ways := _ways(own)):
            role = next(role for role in _INCOMPLETE if role in own)
            raise element.cells[role].error(_INCOMPLETE[role])
        if element.text("given as").casefold() in ("default", "class") and "MTTR" in own:
            given_as = ways[-1]  # p only follows from it
        way = next((each for each in (given_as, preferred) if each and each in ways), ways[0])
        ratings.append(_rating(way, own, element))
        taken = [role for role in _WAYS[way] if role in own]
        used.update(own if way == given_as else taken)
        if way != given_as:
            weighed = {role for each in ways for role in _WAYS[each]}
            overridden.update(
                (element.headings[r], element.headings[taken[0]]) for r in own if r not in weighed
            )
    for (heading, winner), count in overridden.items():
        text = (
            f"{quoted(heading)} was not used for {counted(count, noun)}, as {quoted(winner)} gives the value."
        )
        ledger.note("skipped", f"{ledger.source}: {text}")
    withdraw({role for own in values for role in own} - used, ledger)
    return ratings


def withdraw(roles: Collection[str], ledger: Ledger) -> list[str]:
    """Enter the columns with these roles as unused after all, and give their names. The caller says why."""
    uses = [use for use in ledger.account().columns if use.role in roles]
    for use in uses:
        ledger.use(use.column, "", number=use.number)
    return [use.column for use in uses]


def _ways(own: Values) -> list[str]:
    complete = {
        "p": "p" in own or "q" in own,
        "mtbf": "MTBF" in own and "MTTR" in own,
        "rate": "failure rate" in own,
        "cable": "cut rate" in own and "MTTR" in own,
    }
    return [way for way in _WAYS if complete[way]]


def _preferred(values: Sequence[Values], ledger: Ledger, noun: str) -> str:
    rivals = [ways for own in values if len(own) > 1 and len(ways := _ways(own)) > 1]
    if not rivals:
        return ""
    options = {way: _WAY_NAMES[way] for way in _WAYS if any(way in ways for ways in rivals)}
    columns = ledger.account().columns
    first, *others = (
        " and ".join(quoted(u.column) for u in columns if u.role in _WAYS[way]) for way in options
    )
    assumption = (
        f"{ledger.source}: where a {noun} has its value in more than one way ({len(rivals):,} of them), "
        f"{first} was used, and not {' or '.join(others)}."
    )
    return ledger.decide(f"{noun}-values", f"The {noun}s' values come from", assumption, options)


def _column(role: str, heading: str, cells: Sequence[Cell], ledger: Ledger) -> list[Fraction]:
    """In hours, failures per hour, cuts per 1,000 km a year or plain probabilities."""
    keys: list[object] = [
        (cell.text, cell.unit and cell.unit.given.symbol, cell.doubt, cell.date) for cell in cells
    ]
    firsts: dict[object, Cell] = {}
    for key, cell in zip(keys, cells, strict=True):
        firsts.setdefault(key, cell)
    exact: dict[object, Fraction] = {}
    for key, cell in firsts.items():
        exact[key] = cell.exact()
        if exact[key].numerator <= 0:
            cell.number(POSITIVE if role == "MTBF" else NOT_NEGATIVE)
    if role == "cut rate" and (unit := cells[0].unit) and not (unit.stated and names_period(unit.given)):
        meaning = f"{unit.given.symbol} a year" if unit.stated else unit.given.symbol
        ledger.note("assumed", f"{ledger.source}: {quoted(heading)} was read as cuts {meaning}.")
    if role in ("p", "q"):
        bare = {key: cell for key, cell in firsts.items() if cell.text[-1].isdigit() and exact[key]}
        unstated = [key for key, cell in bare.items() if cell.unit and not cell.unit.stated]
        if _are_percentages(role, heading, [exact[key] for key in unstated], ledger):
            exact |= {key: exact[key] / 100 for key in unstated}
        low = [
            c for key, c in bare.items() if c.unit and c.unit.given.symbol == "%" and exact[key] * 100 <= 1
        ]
        if role == "p" and low:
            text = f"{low[0].text} under {quoted(heading)} was read as a percentage, and so as nearly 0."
            ledger.note("assumed", f"{ledger.source}: {text}")
    for key, cell in firsts.items():
        if role in ("p", "q") and exact[key] > 1:
            small = next((firsts[each].text for each in unstated if exact[each] <= 1), "")
            mixed = (
                f", and the column also holds {small}; write all as fractions, or all with %" if small else ""
            )
            raise cell.error(f"{cell.text} is too large: a probability is at most 1{mixed}")
        if role not in ("p", "q") and exact[key] > 10**300:
            raise cell.error(f"{cell.text} is too large")
    return [exact[key] for key in keys]


def _are_percentages(role: str, heading: str, values: Sequence[Fraction], ledger: Ledger) -> bool:
    if (
        not values
        or min(values) <= 1
        or not (_LEAST_BEST_PERCENTAGE if role == "p" else 1) <= max(values) <= 100
    ):
        return False
    assumption = (
        f"{ledger.source}: the numbers in {quoted(heading)} are above 1, and were read as percentages."
    )
    options = {"yes": "are percentages", "no": "are mistakes"}
    if ledger.decide("percent", "Probabilities above 1", assumption, options) == "no":
        return False
    for use in ledger.account().columns:
        if use.column == heading:
            ledger.use(heading, role, "%", guessed=True, number=use.number)
    return True


_probability = lru_cache(maxsize=4096)(Rating.of_fraction)


def _rating(way: str, own: Values, element: Element) -> Rating:
    if way == "mtbf":
        return Rating(kind="mtbf", value=float(own["MTBF"]), mttr_h=float(own["MTTR"]))
    if way == "cable":
        return Rating(kind="cable", value=float(own["cut rate"]), mttr_h=float(own["MTTR"]))
    if way == "rate" and "MTTR" in own:
        return Rating(kind="repairable", value=float(own["failure rate"]), mttr_h=float(own["MTTR"]))
    if way == "rate":
        return Rating(kind="rate", value=float(own["failure rate"]))
    if "p" in own and "q" in own and abs(own["p"] + own["q"] - 1) > 1e-6:
        both = " and ".join(f"{element.headings[role]} = {element.cells[role].text}" for role in "qp")
        raise InputError(f"{both} do not sum to 1", place=element.place)
    if "p" in own and "q" in own:  # the smaller has the digits
        return min(_probability("q", own["q"]), _probability("p", own["p"]), key=lambda rating: rating.value)
    return _probability("q", own["q"]) if "q" in own else _probability("p", own["p"])
