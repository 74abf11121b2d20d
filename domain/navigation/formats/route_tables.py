"""A route as a table, read and written."""

from __future__ import annotations

from functools import partial

from pydantic import ValidationError

from relibench.domain.account import Imported
from relibench.domain.headings import Columns, Role, heading_key
from relibench.domain.navigation.formats.position_columns import DEGREES, ON_EARTH, ON_PLANE, Layout
from relibench.domain.navigation.formats.ships import find_ship_column, one_ship
from relibench.domain.navigation.formats.table_files import (
    number_of,
    on_surface,
    pass_over_numbering,
    read_positions,
    row_error,
    text_of,
)
from relibench.domain.navigation.model.accuracy import Accuracy
from relibench.domain.navigation.model.passage import MAX_WAYPOINTS, Passage, Position, Route, Waypoint
from relibench.domain.numbers import ANY
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Table, Value
from relibench.domain.sections import TableKind
from relibench.domain.tables import Grid, Limit, Record
from relibench.domain.units import LENGTH

_LIMIT = Limit(MAX_WAYPOINTS, "waypoints")
_ACCURACIES = {
    "linear": {"RMS": "rms_m"},
    "radial": {"radial RMS": "rms_m"},
    "axes": {"north RMS": "north_m", "east RMS": "east_m", "RMS correlation": "correlation"},
    "ellipse": {"major RMS": "major_m", "minor RMS": "minor_m", "major bearing": "major_bearing_deg"},
}
"""For each form, its columns and the fields that they fill."""
_RHUMB_LINES = ("rl", "rhumb", "rhumbline", "loxodrome", "локсодромия", "локсодромія")
_GREAT_CIRCLES = ("gc", "greatcircle", "orthodrome", "ортодромия", "ортодромія", "дбк")
_STEERING = ("Arr. Rad", "arrival radius", "ROT", "time zone")
"""What an autopilot needs, and the track does not depend on."""


def _lane(spellings: list[str], sides: list[str]) -> Role:
    """Cross-track limits are always published in miles."""
    limits = [name for side in sides for word in ("XTD", "XTE", "XTL") for name in (side + word, word + side)]
    return Role(spellings, LENGTH, "m", dict.fromkeys(limits, "NM"), may_be_miles=True)


ROUTE: Columns = {
    "name": ["waypoint", "waypoint name", "WP name", "WPT name", "название", "назва", "наименование"],
    "turn radius": Role(
        ["turn rad", "turning radius", "радиус поворота", "радіус повороту"], LENGTH, "m", may_be_miles=True
    ),
    "great circle": ["orthodrome", "sail", "sailing", "leg type", "RL/GC", "ортодромия", "ортодромія"],
    "lane port": _lane(["port lane", "полоса слева", "смуга ліворуч"], ["port", "portside"]),
    "lane starboard": _lane(["starboard lane", "полоса справа", "смуга праворуч"], ["starboard", "stbd"]),
    "lane each side": _lane([], [""]),
    "RMS": Role(["ship RMS", "СКП"], LENGTH, "m"),
    **{
        role: Role([], LENGTH, "m") if field.endswith("_m") else Role()
        for form in ("radial", "axes", "ellipse")
        for role, field in _ACCURACIES[form].items()
    },
    "ship": [],
}


def _find_plotter_columns(layout: Layout) -> None:
    """As in JRC's route sheet. "Port" alone is likelier to be a harbour."""
    port, starboard = layout.spare(["port"]), layout.spare(["stbd", "starboard"])
    if port and starboard and not {"lane port", "lane starboard"} & set(layout.roles):
        layout.give(port[0], "lane port")
        layout.give(starboard[0], "lane starboard")
    for position in layout.spare(_STEERING):
        layout.pass_over(position)
    for position in layout.spare(["time zone"]):
        if position + 1 < len(layout.roles) and not layout.headings[position + 1].text:
            layout.pass_over(position + 1)  # the zone's E or W


def _is_great_circle(record: Record) -> bool:
    if (cell := record.get("great circle")) is None or cell.is_missing:
        return False
    word = heading_key(cell.text)
    return word in _GREAT_CIRCLES or (word not in _RHUMB_LINES and cell.flag())


def _accuracy(record: Record) -> Accuracy | None:
    found = None
    for form, fields in _ACCURACIES.items():
        given = {field: number_of(record, role, ANY) for role, field in fields.items()}
        if stated := [role for role, field in fields.items() if given[field] is not None]:
            if found is not None or None in given.values():
                raise record[stated[0]].error(f"give one form of the RMS, with all of: {', '.join(fields)}")
            found = Accuracy.model_validate({"form": form, **given})
    return found


def _waypoint(record: Record, position: Position) -> Waypoint:
    either = number_of(record, "lane each side")
    port, starboard = number_of(record, "lane port"), number_of(record, "lane starboard")
    try:
        return Waypoint(
            east=position[0],
            north=position[1],
            name=text_of(record, "name"),
            turn_radius_m=number_of(record, "turn radius") or 0,
            great_circle=_is_great_circle(record),
            # Plotters write 0 for "not set".
            lane_port_m=(either or None) if port is None else port,
            lane_starboard_m=(either or None) if starboard is None else starboard,
            accuracy=_accuracy(record),
        )
    except ValidationError as error:
        raise row_error(error, record) from None


def _read(plane: bool, passage: Passage, grid: Grid, progress: Progress) -> Imported[Passage]:
    kind, ledger = ROUTE_KINDS[plane], grid.ledger
    layout = Layout(grid, kind.columns, kind.required)
    _find_plotter_columns(layout)
    find_ship_column(layout)
    pass_over_numbering(layout)
    records = one_ship(layout.records(_LIMIT), ledger)
    waypoints = []
    for record, position in zip(records, read_positions(records, ledger, progress), strict=True):
        progress.check()
        waypoints.append(_waypoint(record, position))
    first = waypoints[0]
    if first.great_circle or first.lane_port_m or first.lane_starboard_m or first.accuracy:
        legs = {(w.great_circle, w.lane_port_m, w.lane_starboard_m, w.accuracy) for w in waypoints}
        if len(legs) > 1:
            text = "each row describes the leg that arrives at it, so the first row's leg counts for nothing"
            ledger.note("remark", f"{grid.source}: {text}.")
    route = Route(name=grid.source.rpartition(".")[0], waypoints=tuple(waypoints))
    passage = on_surface(passage, plane, grid.source).replace(route=route, other_routes=())
    return ledger.imported(passage, "route")


ROUTE_KINDS = (
    TableKind("Route", partial(_read, False), {**ON_EARTH, **ROUTE}, tuple(DEGREES), limit=_LIMIT),
    TableKind(
        "Route on an x/y plane", partial(_read, True), {**ON_PLANE, **ROUTE}, tuple(ON_PLANE), limit=_LIMIT
    ),
)


def route_table(passage: Passage) -> Table:
    """The route with every digit, as `ROUTE_KINDS` read it."""
    waypoints = passage.route.waypoints
    forms = {"linear", *(one.accuracy.form for one in waypoints if one.accuracy)}
    errors = [(form, *pair) for form, pairs in _ACCURACIES.items() if form in forms for pair in pairs.items()]
    columns = [
        Column("No."),
        Column("Name"),
        *(
            [Column("x", "m"), Column("y", "m")]
            if passage.plane
            else [Column("Latitude"), Column("Longitude")]
        ),
        Column("Turn radius", "m"),
        Column("Great circle"),
        Column("Lane port", "m"),
        Column("Lane starboard", "m"),
        *(Column(role[0].upper() + role[1:], "m" if f.endswith("_m") else "") for _, role, f in errors),
    ]
    rows: list[list[Value]] = [
        [
            number,
            one.name,
            *(one.position if passage.plane else one.position[::-1]),
            one.turn_radius_m,
            one.great_circle,
            one.lane_port_m,
            one.lane_starboard_m,
            *(
                getattr(one.accuracy, field) if one.accuracy and one.accuracy.form == form else None
                for form, _, field in errors
            ),
        ]
        for number, one in enumerate(waypoints, 1)
    ]
    return Table("Waypoints", columns, rows)
