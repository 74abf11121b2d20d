"""What the columns and attributes of links and nodes can be."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cache

from relibench.domain.account import Ledger
from relibench.domain.headings import Columns, Role, Vocabulary, heading_key
from relibench.domain.network.formats.cable_units import CUT_RATE, ROUTE_LENGTH, USUAL_CUT_RATE
from relibench.domain.network.formats.directions import holds_directions
from relibench.domain.network.formats.elements import Element
from relibench.domain.tables import Attributes, Grid
from relibench.domain.tables.header import names_column
from relibench.domain.units import RATE, SHARE, TIME

_RATE_HEADINGS = {
    "FIT": "FIT",
    "FITs": "FIT",
    "FIT rate": "FIT",
    "FPMH": "FPMH",
    "failures per year": "1/year",
}
"""Headings of failure rates that are their own unit."""


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


_AVAILABLE = _words("availability, avail, готовность, коэффициент готовности, доступность, кг, готовність")
_AVAILABLE += _words("коефіцієнт готовності, доступність")
_UNAVAILABLE = _words("unavailability, неготовность, коэффициент неготовности, недоступность, неготовність")
_UNAVAILABLE += _words("коефіцієнт неготовності, недоступність")
AVAILABILITY = Vocabulary({"availability": Role([*_AVAILABLE, *_UNAVAILABLE], SHARE)})


def _ratings(element: str) -> dict[str, Role]:
    working = _words(
        "prob, probability, reliability, вероятность, надежность, вероятность безотказной работы, вбр,"
        "ймовірність, імовірність, надійність, ймовірність безвідмовної роботи"
    )
    working += [*_AVAILABLE, f"{element} reliability", f"{element} availability"]
    failing = _words(
        "failure probability, probability of failure, p fail, p failure, p down, fail prob, failure prob,"
        "unreliability, вероятность отказа, ненадежность, ймовірність відмови, імовірність відмови"
    )
    mtbf = "mttf, mean time between failures, mean time to failure, наработка на отказ"
    mtbf += ", средняя наработка на отказ, напрацювання на відмову, середнє напрацювання на відмову"
    mttr = "repair time, mean time to repair, время восстановления, среднее время восстановления"
    mttr += ", час відновлення, середній час відновлення"
    return {
        "p": Role(working, SHARE, qualifiers=("up", "ok", "work", "success", element)),
        "q": Role([*failing, *_UNAVAILABLE], SHARE, qualifiers=("down", "fail", element)),
        "MTBF": Role(_words(mtbf), TIME, "h"),
        "MTTR": Role(_words(mttr), TIME, "h"),
        # A bare "rate" may be a bit rate.
        "failure rate": Role(
            _words("lambda, λ, интенсивность отказов, інтенсивність відмов"), RATE, "1/h", _RATE_HEADINGS
        ),
        "given as": Role(),
        "class": Role(_words("equipment, equipment class, equipment type, cable type, класс, клас")),
        "in service": Role(_words("status, active, enabled, в работе, в роботі")),
    }


RATING_ROLES = ("p", "q", "MTBF", "MTTR", "failure rate", "cut rate")
KEPT_ROLES = (*RATING_ROLES, "length", "cost", "class", "in service")
"""These stay among an element's values as well, where they tell parallel links apart."""
UNIT_HEADINGS = dict.fromkeys(_words("km, route km, fibre km, fiber km, км"), "km")
UNIT_HEADINGS |= dict.fromkeys(_words("miles, mileage, route miles"), "miles")
"""Headings of lengths that are their own unit."""
_LENGTHS = _words(
    "len, distance, dist, link length, cable length, route length, fibre length, fiber length, line length,"
    "длина, протяженность, расстояние, довжина, відстань"
)
_CUTS = _words("cuts, cable cuts, fibre cuts, fiber cuts, cable cut rate")
ENDS = ("source", "target")
_SOURCES = _words("source, from, from node, source id, source node, node 1, node a, src, откуда, начало")
_TARGETS = _words(
    "target, to, to node, target id, target node, node 2, node b, dst, destination, куда, конец"
)
_SURE_ENDS = set(map(heading_key, (*_SOURCES, *_TARGETS)))
_SOURCES += _words(
    "a end, end a, a side, side a, site a, a site, a node, a location, location a, site 1, from site,"
    "from id, from bus, fbus, bus 1, start node, start, origin, u, from node id, device a, end 1,"
    "local device, узел 1, узел а, пункт а, начальный узел,"
    "источник, звідки, початок, вузол 1, вузол а, джерело"
)
_TARGETS += _words(
    "z end, b end, end z, end b, z side, b side, side z, side b, site z, site b, z site, b site, node z,"
    "z node, b node, z location, location z, location b, site 2, to site, to id, to bus, tbus, bus 2,"
    "end node, end, dest, v, to node id, device b, device z, remote device, end 2, узел 2, узел б,"
    "пункт б, конечный узел, куди, кінець, вузол 2, вузол б"
)
LINK_ATTRIBUTES: Columns = {
    "name": _words("link, link name, имя, название, наименование, назва, ім'я"),
    **_ratings("link"),
    "cut rate": Role(_CUTS, CUT_RATE, USUAL_CUT_RATE),
    "length": Role(_LENGTHS, ROUTE_LENGTH, "km", usual_units=UNIT_HEADINGS),
    "cost": _words("duplication cost, upgrade cost, price, стоимость, вартість"),
    "one way": _words("directed, is directed, is one way, unidirectional, simplex")
    + _words("односторонняя, однонаправленная, одностороння, однобічна"),
    "two way": _words("bidirectional, is bidirectional, bidir, duplex, full duplex, undirected, both ways")
    + _words("двусторонняя, двунаправленная, дуплекс, двостороння, двобічна"),
    "direction": _words("dir, directionality, arrow, arrows, type, edge type, направление, напрям, напрямок"),
    "id": _words("link id, edge id, circuit id, cable id"),
    "label": (),
}
LINK_COLUMNS: Columns = {
    "source": _SOURCES,
    "target": _TARGETS,
    **LINK_ATTRIBUTES,
    "source label": ["source name"],
    "target label": ["target name"],
    "distinct": (),
}
NODE_ATTRIBUTES: Columns = {
    "label": _words("метка, подпись, мітка, підпис"),
    "name": _words("node name, site name, city, имя, название, наименование, город, назва, ім'я, місто"),
    **_ratings("node"),
    "x": (),
    "y": (),
    "longitude": _words("lon, lng, long, долгота, довгота"),
    "latitude": _words("lat, широта"),
}
NODE_COLUMNS: Columns = {"id": _words("node, node id, site, site id, bus, узел, вузол"), **NODE_ATTRIBUTES}
BOOKKEEPING = frozenset(
    """id key index osmid reversed timeset geometry color colour fill r g b size shape width height
    style url gid suid sharedname selected vx vy fx fy streetcount internal hyperedge geocodeid
    geocodeappend geocodecountry""".split()  # noqa: SIM905
)
"""What drawing programs, OSMnx, Gephi, Cytoscape, D3 and the Topology Zoo write for their own use."""
_VOCABULARIES = Vocabulary(LINK_ATTRIBUTES), Vocabulary(NODE_ATTRIBUTES)


@cache
def names_rating(name: str) -> bool:
    return any(each.read(name).role in RATING_ROLES for each in _VOCABULARIES)


@cache
def link_role(name: str) -> str:
    return _VOCABULARIES[0].read(name).role


def _has_strange_unit(name: str) -> bool:
    """Whether it only looks like a length or a cut rate, as ``length (px)`` and ``cuts_total`` do."""
    heading = _VOCABULARIES[0].read(name)
    quantity = {"length": ROUTE_LENGTH, "cut rate": CUT_RATE}.get(heading.role)
    return bool(quantity and heading.unit and not quantity.find(heading.unit))


def _passed_over(roles: Sequence[str], headings: Sequence[str], contents: Sequence[object]) -> list[int]:
    """Of columns with one role, those that give way. Rival ratings or ends remain, to be refused."""
    kept: dict[str, int] = {}
    passed = []
    doubtful = [
        role in ENDS and heading_key(h) not in _SURE_ENDS for role, h in zip(roles, headings, strict=True)
    ]
    for position in sorted(range(len(roles)), key=doubtful.__getitem__):
        role = roles[position]
        if role and (first := kept.setdefault(role, position)) != position:
            units = {_VOCABULARIES[0].read(headings[each]).unit for each in (first, position)}
            same = contents[first] == contents[position] and len(units) == 1
            if same or doubtful[position] > doubtful[first] or role not in (*RATING_ROLES, *ENDS):
                passed.append(position)
    return passed


def columns_without_role(grid: Grid, columns: Columns, required: Collection[str]) -> dict[int, str]:
    """For `Grid.records`: the columns that do not have the role that their heading suggests.

    A failure rate per kilometre is a cut rate.
    """
    if (header := grid.header(columns, required)) is None:
        return {}
    roles, sheet = grid.names_in(header, columns), grid.rows.sheet
    below = [index for index in grid.rows.indexes if sheet.numbers[index] > header[0].row]
    texts = [
        sheet.texts(below, cell.column) if role == "direction" or (role and roles.count(role) > 1) else []
        for cell, role in zip(header, roles, strict=True)
    ]
    other = [
        p
        for p, role in enumerate(roles)
        if (role == "direction" and not holds_directions(header[p].text, texts[p]))
        or (role and _has_strange_unit(header[p].text))
    ]
    roles = ["" if position in other else role for position, role in enumerate(roles)]
    per_length = {
        position: "cut rate"
        for position, role in enumerate(roles)
        if role == "failure rate"
        and "cut rate" in columns
        and CUT_RATE.find(_VOCABULARIES[0].read(header[position].text).unit)
    }
    passed = _passed_over(roles, [cell.text for cell in header], texts)
    return per_length | dict.fromkeys([*other, *passed], "")


def give_roles(
    elements: Sequence[Element], columns: Columns, ledger: Ledger, harmless: Iterable[str]
) -> None:
    """Fill in the `cells` and `headings` of a graph's links or nodes."""
    quiet, vocabulary = BOOKKEEPING | set(map(heading_key, harmless)), Vocabulary(columns)
    reader = Attributes(columns, ledger, quiet)
    roles = {
        name: ""
        if any(names_column(wanted, name, 0) for _, wanted in ledger.choices.columns)
        else vocabulary.read(name).role
        for name in dict.fromkeys(name for element in elements for name in element.values)
    }
    other = {
        name
        for name, role in roles.items()
        if (role == "direction" and not holds_directions(name, (e.values.get(name, "") for e in elements)))
        or (role and _has_strange_unit(name))
    }
    roles |= dict.fromkeys(other, "")
    # An export lists the numbers that it only carries along. A length that is in use comes with its unit.
    idle = {name for name, role in roles.items() if role in ("length", "cost") and heading_key(name) in quiet}
    given = [role for role in roles.values() if role]
    for element in elements:
        values = {name: text.strip() for name, text in element.values.items() if text.strip()}
        passed = [name for name in values if name in other or (name in idle and f"{name}_unit" not in values)]
        if len(set(given)) < len(given):
            names = list(values)
            passed += [
                names[p] for p in _passed_over([roles[n] for n in names], names, list(values.values()))
            ]
        for name in passed:
            ledger.leave(name, harmless=heading_key(name) in quiet)
        element.cells = reader.record(
            {n: text for n, text in values.items() if n not in passed}, element.place
        )
        element.headings = {
            role: c.where.removeprefix(f"{element.place}, ") for role, c in element.cells.items()
        }
        taken = {name for role, name in element.headings.items() if role not in KEPT_ROLES}
        element.values = {name: text for name, text in values.items() if name not in taken}
