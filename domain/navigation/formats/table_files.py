"""Routes and hazards from users' tables, in degrees or in metres on a plane."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import cast, get_args

from pydantic import ValidationError

from relibench.domain.errors import InputError, as_input_error, quoted
from relibench.domain.navigation.formats.route_files import check_length, checked_positions
from relibench.domain.navigation.model.accuracy import METRES, Accuracy
from relibench.domain.navigation.model.coordinates import Direction, parse_degrees
from relibench.domain.navigation.model.features import kind_named
from relibench.domain.navigation.model.passage import (
    CABLE_M,
    MAX_HAZARDS,
    MILE_M,
    DrawnKind,
    Hazard,
    Passage,
    Route,
    Shape,
    Waypoint,
)
from relibench.domain.numbers import ANY, Range, is_number
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported, TableKind
from relibench.domain.tables import Cell, Grid, Record

Columns = Mapping[str, Sequence[str]]

DEGREE_COLUMNS: Columns = {
    "latitude": ["lat", "широта", "φ", "lat_deg"],
    "longitude": ["lon", "long", "lng", "долгота", "λ", "lon_deg"],
}
_PLANE: Columns = {"x": ["east", "easting", "x_m"], "y": ["north", "northing", "y_m"]}
_HEMISPHERES: Columns = {"N/S": ["lat hemisphere", "lat dir"], "E/W": ["W/E", "lon hemisphere", "lon dir"]}
_ON_EARTH: Columns = {**DEGREE_COLUMNS, **_HEMISPHERES}
_ROUTE: Columns = {
    "name": ["waypoint", "название"],
    "turn radius": ["turn_radius_m"],
    "great circle": ["orthodrome"],
    "lane port": ["port lane", "port XTD", "portsideXTD", "lane_port_m"],
    "lane starboard": ["starboard lane", "starboardXTD", "lane_starboard_m"],
    "RMS": ["rms_m", "ship RMS"],
}
_HAZARDS: Columns = {
    "name": ["hazard", "название"],
    "kind": ["type", "тип"],
    "shape": ["geometry"],
    "depth": ["depth_m", "VALSOU", "глубина"],
    "radius": ["radius_m", "радиус"],
    "RMS": ["rms_m", "position error", "hazard RMS"],
}
_UNITS = {
    **dict.fromkeys(("m", "м", "metres", "meters"), 1.0),
    **dict.fromkeys(("cables", "cable", "cb", "кб", "кбт"), CABLE_M),
    **dict.fromkeys(("nm", "nmi", "miles", "мили"), MILE_M),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("fm", "fathoms"), 1.8288),
    **dict.fromkeys(("km", "км"), 1000.0),
    **dict.fromkeys(("cm", "см"), 0.01),
    **dict.fromkeys(("mm", "мм"), 0.001),
}
_SHAPES: dict[str, Shape] = {"": "point", "point": "point", "line": "line", "area": "area", "polygon": "area"}


class _Rows:
    """A table's records with their positions, and lengths in the unit that each heading names."""

    def __init__(self, grid: Grid, columns: Columns, plane: bool) -> None:
        required = list(_PLANE if plane else DEGREE_COLUMNS)
        self.records, self.notes = grid.records(columns, required), list(grid.notes)
        self._headings = headings_of(grid, columns, required)
        if plane:
            self.positions = [(self._length_m(row, "x"), self._length_m(row, "y")) for row in self.records]
        else:
            raw = [(self._degrees(row, "east"), self._degrees(row, "north")) for row in self.records]
            places = [f"row {row['latitude'].row}" for row in self.records]
            self.positions = checked_positions(raw, places, grid.source, self.notes)

    def _degrees(self, record: Record, direction: Direction) -> float:
        """The hemisphere may stand in the cell, in a column of its own, or in the heading's brackets."""
        name, column, letters = (
            ("longitude", "E/W", "EW") if direction == "east" else ("latitude", "N/S", "NS")
        )
        cell, heading = record[name], self._headings[name]
        if re.search(r"[(\[]\s*(rad|рад)", heading.text.casefold()):
            raise heading.error("positions must be in degrees")
        named = re.search(rf"[(\[][^A-Z]*(?:DEG\w*)?[^A-Z]*([{letters}])\s*[)\]]", heading.text.upper())
        letter, value = _text(record, column)[:1].upper(), cell_degrees(cell, direction)
        if letter and letter not in letters:
            raise record[column].error(f"{quoted(record[column].text)} is neither {' nor '.join(letters)}")
        if letter == letters[0] and value < 0:
            raise cell.error(f"it lies in the other hemisphere than its column {column} says")
        in_heading = not letter and named and named[1] == letters[1] and letters[0] not in cell.text.upper()
        return -abs(value) if letter == letters[1] or in_heading else value

    def _length_m(self, record: Record, name: str, admitted: Range = ANY) -> float:
        return record[name].number(admitted) * heading_unit_m(self._headings[name])

    def metres(self, record: Record, name: str, admitted: Range = METRES) -> float | None:
        return self._length_m(record, name, admitted) if _text(record, name) else None


def headings_of(grid: Grid, columns: Columns, required: Sequence[str]) -> dict[str, Cell]:
    header = grid.header(columns, required) or ()
    return dict(zip(grid.names_in(header, columns), header, strict=True))


def heading_unit_m(heading: Cell) -> float:
    """The metres in one of the units that a heading gives in brackets."""
    unit = re.search(r"[(\[]\s*(.*?)\s*[)\]]", heading.text)
    if unit is None:  # cross-track limits are always published in miles
        return MILE_M if "xtd" in heading.text.casefold() else 1.0
    if unit[1].casefold() not in _UNITS:
        raise heading.error(f"the unit {quoted(unit[1])} is none of m, km, cables, NM, ft or fathoms")
    return _UNITS[unit[1].casefold()]


def _text(record: Record, name: str) -> str:
    return record[name].text if name in record else ""


def cell_degrees(cell: Cell, direction: Direction) -> float:
    # No angle runs into the thousands, so "38,949" is never in doubt.
    try:
        return parse_degrees(cell.text, direction)
    except InputError as error:
        raise cell.error(error.cause) from None


def _row_error(error: ValidationError, record: Record) -> InputError:
    cell = next(iter(record.values()))
    return as_input_error(error, source=cell.source, place=f"row {cell.row}")


def on_surface(passage: Passage, plane: bool, source: str) -> Passage:
    """The passage, ready for positions in metres or in degrees. Only a blank one can change over."""
    if passage.plane == plane:
        return passage
    if not passage.is_blank:
        given, used = ("x/y metres", "degrees") if plane else ("degrees", "x/y metres")
        raise InputError(
            f"its positions are in {given}, but this passage is in {used}; start a new one", source=source
        )
    return passage.replace(plane=plane, assume_charted=plane, other_routes=())


def _read_route(plane: bool, passage: Passage, grid: Grid, progress: Progress) -> Imported[Passage]:
    rows = _Rows(grid, {**(_PLANE if plane else _ON_EARTH), **_ROUTE}, plane)
    check_length(len(rows.records), grid.source)
    waypoints = []
    for record, (east, north) in zip(rows.records, rows.positions, strict=True):
        progress.check()
        rms_m = rows.metres(record, "RMS")
        try:
            waypoints.append(
                Waypoint(
                    east=east,
                    north=north,
                    name=_text(record, "name"),
                    turn_radius_m=rows.metres(record, "turn radius") or 0,
                    great_circle=bool(_text(record, "great circle")) and record["great circle"].flag(),
                    lane_port_m=rows.metres(record, "lane port"),
                    lane_starboard_m=rows.metres(record, "lane starboard"),
                    accuracy=None if rms_m is None else Accuracy(rms_m=rms_m),
                )
            )
        except ValidationError as error:
            raise _row_error(error, record) from None
    route = Route(name=grid.source.rpartition(".")[0], waypoints=tuple(waypoints))
    return Imported(
        on_surface(passage, plane, grid.source).replace(route=route, other_routes=()), tuple(rows.notes)
    )


def _hazard(rows: _Rows, members: list[int], plane: bool) -> Hazard:
    records = [rows.records[index] for index in members]
    first, word = records[0], _text(records[0], "kind")
    shape, points = (
        _SHAPES[_text(first, "shape").casefold()],
        tuple(rows.positions[index] for index in members),
    )
    named = kind_named(word)
    kind = cast(DrawnKind, named) if named in get_args(DrawnKind) else "obstruction"
    radius_m = rows.metres(first, "radius")
    if radius_m and shape != "point":
        raise first["radius"].error("only a point can have a radius")
    if radius_m:
        from relibench.domain.navigation.model.surface import Surface

        shape, points = "area", Surface(plane).circle(points[0], radius_m)
    depths = [depth for record in records if (depth := rows.metres(record, "depth", ANY)) is not None]
    errors = [rms for record in records if (rms := rows.metres(record, "RMS")) is not None]
    try:
        return Hazard(
            shape=shape,
            points=points,
            kind=kind,
            name=_text(first, "name") or ("" if named else word),
            depth_m=min(depths, default=None),
            basis="contour" if kind == "depth" else "exact line" if kind == "limit" else "position",
            rms_m=max(errors, default=None),
        )
    except ValidationError as error:
        raise _row_error(error, first) from None


def _read_hazards(plane: bool, passage: Passage, grid: Grid, progress: Progress) -> Imported[Passage]:
    rows = _Rows(grid, {**(_PLANE if plane else _ON_EARTH), **_HAZARDS}, plane)

    def outline(index: int) -> object:
        record = rows.records[index]
        word = _text(record, "shape").casefold()
        if word not in _SHAPES:
            raise record["shape"].error(f"{quoted(record['shape'].text)} is none of point, line or area")
        return index if _SHAPES[word] == "point" else (_SHAPES[word], _text(record, "name"))

    # Importing a list again does not double it.
    hazards = {one.replace(accepted=None) if one.accepted else one: one for one in passage.hazards}
    for _, members in groupby(range(len(rows.records)), outline):
        progress.check()
        hazard = _hazard(rows, list(members), plane)
        hazards.setdefault(hazard, hazard)
        if len(hazards) > MAX_HAZARDS:
            cause = f"there are more than the limit of {MAX_HAZARDS:,} listed hazards; import them as GeoJSON"
            raise InputError(cause, source=grid.source)
    return Imported(
        on_surface(passage, plane, grid.source).replace(hazards=tuple(hazards.values())), tuple(rows.notes)
    )


ROUTE_KINDS = (
    TableKind("Route", partial(_read_route, False), {**_ON_EARTH, **_ROUTE}, tuple(DEGREE_COLUMNS)),
    TableKind("Route on an x/y plane", partial(_read_route, True), {**_PLANE, **_ROUTE}, tuple(_PLANE)),
)
HAZARD_KINDS = (
    TableKind("Hazards", partial(_read_hazards, False), {**_ON_EARTH, **_HAZARDS}, tuple(DEGREE_COLUMNS)),
    TableKind("Hazards on an x/y plane", partial(_read_hazards, True), {**_PLANE, **_HAZARDS}, tuple(_PLANE)),
)


def has_positions(grid: Grid) -> bool:
    return any(grid.header(columns, columns) for columns in (DEGREE_COLUMNS, _PLANE))


def is_on_plane(grid: Grid) -> bool:
    return grid.header(DEGREE_COLUMNS, DEGREE_COLUMNS) is None and grid.header(_PLANE, _PLANE) is not None


def kind_of(grid: Grid) -> TableKind[Passage]:
    """Hazards if a heading or the file's name says so, and otherwise a route."""
    positions = _PLANE if is_on_plane(grid) else DEGREE_COLUMNS
    header = [cell for cell in grid.header(positions, positions) or () if not is_number(cell.text)]
    found = {name for name in grid.names_in(tuple(header), _HAZARDS) if name} - {"name", "RMS"}
    words = " ".join([grid.source, *(cell.text for cell in header)]).casefold()
    routed = re.search("route|waypoint|turn|lane|xtd|маршрут", words)
    listed = re.search("hazard|danger|опасност", words) or (
        not routed and (found or re.search("rocks|wrecks", words))
    )
    return (HAZARD_KINDS if listed else ROUTE_KINDS)[is_on_plane(grid)]
