"""Reading and writing routes as GPX and RTZ."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.files import is_zip, parse_xml, unzip
from relibench.domain.navigation.model.accuracy import LONGEST_M
from relibench.domain.navigation.model.coordinates import checked_degrees, look_swapped, parse_degrees
from relibench.domain.navigation.model.passage import (
    DISCLAIMER,
    MAX_WAYPOINTS,
    MILE_M,
    Passage,
    Position,
    Route,
    Waypoint,
)
from relibench.domain.numbers import Range, counted, is_number, parse_number
from relibench.domain.signatures import refuse_other_kinds

_MILES = Range(at_least=0, at_most=math.floor(LONGEST_M / MILE_M))
_WIDEST_XTD_NM = 9.9999  # the RTZ schema admits less than 10
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_A_ROUTE = "GPX, RTZ or a table"
_RTZ_USED = {
    "radius": ("turn radius", "NM"),
    "portsideXTD": ("lane port", "NM"),
    "starboardXTD": ("lane starboard", "NM"),
    "geometryType": ("great circle", ""),
    "name": ("name", ""),
}
_RTZ_DEPTHS = ("safetyContour", "safetyDepth")
_HARMLESS = re.compile(
    r"id|revision|legInfo|legReport|legNote\d|name|ele|time|magvar|geoidheight|cmt|desc|src|link|url(name)?|sym"
    r"|type|number|fix|sat|[hvp]dop|guid|uuid|viz\w*|auto_name|shared\w*|style|start|end|time_display|action"
    r"|arrival_radius|waypoint_range_rings|scale_min_max|.*colou?r|Display\w+|IsAutoNamed|Subclass|width",
    re.IGNORECASE,
)
"""Labels, drawing and bookkeeping, in the standards and in the extensions of OpenCPN and Garmin."""


def read_routes(data: bytes, ledger: Ledger, safety_depth_m: float) -> list[Route]:
    """Every route of a GPX, RTZ or zipped RTZ file, told apart by content."""
    source = ledger.source
    documents = {source: data}
    if is_zip(data):
        members = {
            name: each for name, each in unzip(data, source).items() if not name.startswith("__MACOSX")
        }
        names = [name for name in members if name.lower().endswith((".rtz", ".gpx"))]
        documents = {f"{source}/{name}": members[name] for name in names}
        if others := [quoted(name) for name in members if name not in names]:
            ledger.note("detail", f"Its attachments were not read: {listed(others)}.")
    if not documents or not data.replace(b"\0", b"")[:99].lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(
        (b"<", b"PK")
    ):
        refuse_other_kinds(data, source, _A_ROUTE, but=["a ZIP archive"])
    routes: list[Route] = []
    for name, content in documents.items():
        root = parse_xml(content, name)
        if root.tag not in ("gpx", "route"):
            refuse_other_kinds(content, name, _A_ROUTE, but=["an XML file"])
            raise InputError(
                f"this is neither GPX nor RTZ: its root element is {quoted(root.tag)}", source=name
            )
        routes += (
            _gpx(root, name, ledger) if root.tag == "gpx" else [_rtz(root, name, ledger, safety_depth_m)]
        )
    routes = [route for route in routes if route.waypoints]
    if not routes:
        raise InputError("it holds no route", source=source)
    return routes


def _leave(name: str, ledger: Ledger) -> None:
    ledger.leave(name, harmless=bool(_HARMLESS.fullmatch(name)))


def _leave_children(element: Element, used: Sequence[str], ledger: Ledger) -> None:
    """Name what else an element holds. An extension is named by what is in it."""
    for child in element:
        if child.tag in used:
            continue
        if child.tag == "extensions" or (child.tag.endswith("Extension") and len(child)):
            _leave_children(child, (), ledger)
        elif child.tag == "extension":
            ledger.leave(" ".join(filter(None, ["extension", child.get("manufacturer"), child.get("name")])))
        elif len(child) or child.attrib or (child.text or "").strip():
            _leave(child.tag, ledger)


def checked_positions(
    raw: Sequence[Position], places: Sequence[str], source: str, ledger: Ledger
) -> list[Position]:
    """Degrees within their ranges, with latitude and longitude exchanged if only that makes sense."""
    if look_swapped(raw):
        raw = [(north, east) for east, north in raw]
        ledger.note(
            "assumed", f"{source} has latitudes beyond 90°, so its latitudes and longitudes were swapped."
        )
    positions = []
    for (east, north), place in zip(raw, places, strict=True):
        try:
            positions.append((checked_degrees(east, "east"), checked_degrees(north, "north")))
        except InputError as error:
            raise InputError(error.cause, source=source, place=place) from None
    return positions


def check_length(count: int, source: str) -> None:
    if count > MAX_WAYPOINTS:
        raise InputError(f"the route has more than the limit of {MAX_WAYPOINTS:,} waypoints", source=source)


def _positions(elements: Sequence[Element | None], source: str, ledger: Ledger) -> list[Position]:
    check_length(len(elements), source)
    places, raw = [f"waypoint {number}" for number in range(1, len(elements) + 1)], []
    for element, place in zip(elements, places, strict=True):
        if element is None or not (element.get("lat") and element.get("lon")):
            raise InputError("it has no latitude or no longitude", source=source, place=place)
        try:
            raw.append(
                (parse_degrees(element.attrib["lon"], "east"), parse_degrees(element.attrib["lat"], "north"))
            )
        except InputError as error:
            raise InputError(error.cause, source=source, place=place) from None
    return checked_positions(raw, places, source, ledger)


def _gpx(root: Element, source: str, ledger: Ledger) -> list[Route]:
    lines = [(route, route.findall("rtept")) for route in root.findall("rte")]
    tracks = [(track, points) for track in root.findall("trk") if (points := list(track.iter("trkpt")))]
    if not any(points for _, points in lines):
        lines, what = (
            (tracks, "track") if tracks else ([(root, root.findall("wpt"))], "waypoints, in their order,")
        )
        ledger.note("assumed", f"{source} has no route; its {what} became the route.")
        if any(sum(len(part) > 0 for part in track.findall("trkseg")) > 1 for track, _ in tracks):
            ledger.note("assumed", f"{source}: the segments of a track were joined by straight legs.")
    elif tracks:
        ledger.note("skipped", f"{source}: its route was read, and not its {counted(len(tracks), 'track')}.")
    on_route = {(point.get("lat"), point.get("lon")) for _, points in lines for point in points}
    if loose := sum((point.get("lat"), point.get("lon")) not in on_route for point in root.findall("wpt")):
        text = f"{source}: left out, as no part of the route: {counted(loose, 'loose waypoint')}."
        ledger.note("skipped", text)
    routes = []
    for line, points in lines:
        waypoints = [
            Waypoint(east=east, north=north, name=point.findtext("name", "").strip())
            for point, (east, north) in zip(points, _positions(points, source, ledger), strict=True)
        ]
        routes.append(Route(name=line.findtext("name", "").strip(), waypoints=tuple(waypoints)))
        for element in points if line is root else (line, *points):
            _leave_children(element, ("name", "rtept", "trkseg"), ledger)
    return routes


def _attributes(waypoint: Element | None) -> dict[str, str]:
    if waypoint is None:
        return {}
    leg = waypoint.find("leg")
    given = waypoint.attrib | ({} if leg is None else leg.attrib)
    return {name: text.strip() for name, text in given.items() if text.strip()}


def _enter_rtz(root: Element, ledger: Ledger) -> None:
    """Put in the account what is used, and what is not."""
    _leave_children(root, ("routeInfo", "waypoints"), ledger)
    for point in root.findall("waypoints/*"):
        _leave_children(point, ("position", "leg"), ledger)
        for leg in point.findall("leg"):
            _leave_children(leg, (), ledger)
        for name in _attributes(point):
            if name in _RTZ_USED:
                ledger.use(name, *_RTZ_USED[name])
            elif name in _RTZ_DEPTHS:  # these have a note of their own
                ledger.leave(name, harmless=True)
            else:
                _leave(name, ledger)


def _rtz(root: Element, source: str, ledger: Ledger, safety_depth_m: float) -> Route:
    points = root.findall("waypoints/waypoint")
    defaults = _attributes(root.find("waypoints/defaultWaypoint"))
    positions = _positions([point.find("position") for point in points], source, ledger)
    waypoints, own_depths = [], False
    for number, (point, (east, north)) in enumerate(zip(points, positions, strict=True), 1):
        given = defaults | _attributes(point)
        depths = [given[name] for name in _RTZ_DEPTHS if name in given]
        own_depths |= any(not is_number(d) or abs(parse_number(d) - safety_depth_m) > 0.005 for d in depths)
        metres = {}
        for name in given.keys() & {"radius", "portsideXTD", "starboardXTD"}:
            try:
                metres[name] = round(_MILES.parse(given[name]) * MILE_M, 5)
            except InputError as error:
                raise InputError(error.cause, source=source, place=f"waypoint {number}, {name}") from None
        if not (metres.get("portsideXTD") or metres.get("starboardXTD")):  # plotters write 0 for "not set"
            metres = {"radius": metres.get("radius", 0)}
        line = given.get("geometryType", "Loxodrome")
        if line.lower() not in ("loxodrome", "orthodrome"):
            cause = f"{quoted(line)} is neither Loxodrome nor Orthodrome"
            raise InputError(cause, source=source, place=f"waypoint {number}")
        waypoints.append(
            Waypoint(
                east=east,
                north=north,
                name=point.get("name", "").strip(),
                turn_radius_m=metres.get("radius", 0),
                great_circle=line.lower() == "orthodrome",
                lane_port_m=metres.get("portsideXTD"),
                lane_starboard_m=metres.get("starboardXTD"),
            )
        )
    if own_depths:
        ledger.note(
            "skipped",
            f"{source} gives safety depths for its legs; the passage's own safety depth is used instead.",
        )
    _enter_rtz(root, ledger)
    info = root.find("routeInfo")
    return Route(name="" if info is None else info.get("routeName", ""), waypoints=tuple(waypoints))


def _exportable(passage: Passage) -> Route:
    if passage.plane:
        raise InputError("a route on an x/y plane has no latitudes and longitudes to export")
    if len(passage.route.waypoints) < 2:
        raise InputError("the route needs at least two waypoints")
    return passage.route


def _degrees(waypoint: Waypoint) -> dict[str, str]:
    return {"lat": f"{waypoint.north:z.9f}", "lon": f"{-180 if waypoint.east == 180 else waypoint.east:z.9f}"}


def _document(root: Element) -> bytes:
    indent(root)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n' + _NOT_XML.sub(" ", tostring(root, "unicode")) + "\n"
    ).encode()


def gpx_bytes(passage: Passage) -> bytes:
    """The waypoints as a GPX 1.1 route. GPX has no place for turns, lanes or great circles."""
    route = _exportable(passage)
    root = Element("gpx", version="1.1", creator="Relibench", xmlns="http://www.topografix.com/GPX/1/1")
    line = SubElement(root, "rte")
    SubElement(line, "name").text = route.name or "Route"
    SubElement(line, "desc").text = DISCLAIMER
    for index, waypoint in enumerate(route.waypoints):
        SubElement(SubElement(line, "rtept", _degrees(waypoint)), "name").text = route.label(index)
    return _document(root)


def rtz_bytes(passage: Passage, limits: Sequence[tuple[float, float, str]]) -> bytes:
    """RTZ 1.2. `limits` are as `cross_track_limits` gives them."""
    route = _exportable(passage)
    root = Element("route", version="1.2", xmlns="http://www.cirm.org/RTZ/1/2")
    SubElement(root, "routeInfo", routeName=route.name or "Route", routeStatus=DISCLAIMER)
    points = SubElement(root, "waypoints")
    for index, waypoint in enumerate(route.waypoints):
        point = SubElement(points, "waypoint", id=str(index + 1), revision="0", name=route.label(index))
        point.set("radius", f"{waypoint.turn_radius_m / MILE_M:.9f}")
        SubElement(point, "position", _degrees(waypoint))
        if index:
            *sides, cause = limits[index - 1]
            # Rounding down keeps the written limit inside the corridor.
            port, starboard = (
                f"{min(math.floor(m / MILE_M * 1e4) / 1e4, _WIDEST_XTD_NM):.4f}" for m in map(float, sides)
            )
            leg = SubElement(point, "leg", starboardXTD=starboard, portsideXTD=port)
            leg.set("safetyContour", f"{passage.needs.depth_m:.2f}")
            leg.set("geometryType", "Orthodrome" if waypoint.great_circle else "Loxodrome")
            if cause == "outside":
                leg.set("legNote1", "The track leaves the manoeuvring corridor on this leg.")
            elif cause:
                leg.set("legNote1", f"This leg is {cause}; it has no cross-track limits.")
    return _document(root)
