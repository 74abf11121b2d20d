"""GeoJSON as a network. Lines are links, joined by the ids of their ends or else where their ends meet."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from relibench.domain.account import Choices, Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import Vocabulary, heading_key
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.formats.geojson_features import Feature, Position, read_features
from relibench.domain.network.formats.roles import ENDS, LINK_COLUMNS, NODE_COLUMNS, names_rating
from relibench.domain.network.model.editing import unused_name
from relibench.domain.network.model.network import check_size
from relibench.domain.tables.header import names_column

_LINES, _POINTS = ("LineString", "MultiLineString"), ("Point", "MultiPoint")
_OF_CHARTS = ("depth", "kind", "valsou", "valdco", "drval", "objl", "seamark", "hazard", "rms", "radius")
_STYLE = "stroke stroke-width stroke-opacity marker-color marker-size marker-symbol fid objectid"
_GAP_M = 5.0
_EARTH_RADIUS_M = 6_371_000


def looks_like_network(document: Any, source: str) -> bool:
    """Whether its lines name their ends or have values; or meet, with nothing of a chart about them."""
    features = read_features(document, source)
    lines = [each for each in features if each.kind in _LINES]
    if _end_names(lines, Ledger(source)) or any(names_rating(n) for each in lines for n in each.values):
        return True
    names = {heading_key(name) for each in features for name in each.values}
    if any(name.startswith(_OF_CHARTS) for name in names) or any("Polygon" in f.kind for f in features):
        return False
    meeting = Counter(end for each in features for part in each.parts for end in {part[0], part[-1]})
    return bool(lines) and max(meeting.values(), default=0) > 1


def read_geojson(document: Any, source: str, choices: Choices) -> RawGraph:
    raw, features = RawGraph.empty(source, choices), read_features(document, source)
    raw.harmless = set(_STYLE.split())
    names = _end_names([each for each in features if each.kind in (*_LINES, "")], raw.ledger)
    lines, points, others = list[Feature](), list[Feature](), list[Feature]()
    for each in features:
        is_named = bool(names) and all(each.values.get(name) for name in names)
        if (each.kind in _LINES and each.parts) or (
            is_named and not each.parts and each.kind in (*_LINES, "")
        ):
            lines.append(each)
        else:
            (points if each.kind in _POINTS and len(each.parts) == 1 else others).append(each)
    if not lines:
        raise InputError("this GeoJSON file has no lines, so it is not a network", source=source)
    check_size(len(points), len(lines), source)
    if others:
        raw.note("skipped", f"neither a line nor one point: {listed([each.place for each in others])}.")
    sites = _Sites(raw)
    sites.add_points(points, {each.values.get(name, "") for each in lines for name in names})
    _read_lines(lines, names, sites, raw)
    ends = {end for link in raw.links for end in (link.source, link.target)}
    if alone := [quoted(node.id) for node in raw.nodes if node.id not in ends]:
        raw.note("assumed", f"no line ends at these points, so they are joined to nothing: {listed(alone)}.")
    return raw


def _end_names(lines: list[Feature], ledger: Ledger) -> list[str]:
    """The two properties that hold the ids of a line's ends, or none."""
    counts, vocabulary = Counter(name for each in lines for name in each.values), Vocabulary(LINK_COLUMNS)
    found = []
    for end in ENDS:
        wanted = [column for role, column in ledger.choices.columns if role == end]
        chosen = [name for name in counts if any(names_column(column, name, 0) for column in wanted)]
        ledger.assigned |= {(0, name) for name in chosen}
        found.append(chosen or [name for name in counts if vocabulary.read(name).role == end])
    if not all(found):
        return []

    def shared(pair: tuple[str, ...]) -> int:
        """A "source" may be where the data came from, and then names no node that another line ends at."""
        return len({e.values.get(pair[0]) for e in lines} & {e.values.get(pair[1]) for e in lines})

    pairs = list(itertools.product(*found))
    best = max(pairs, key=lambda pair: (shared(pair), heading_key(pair[0]) != "source"))
    for name, end in zip(best, ENDS, strict=True):
        ledger.use(name, end)
    return list(best)


class _Sites:
    """The nodes so far, by id and by position."""

    def __init__(self, raw: RawGraph) -> None:
        self._raw = raw
        self.by_id: dict[str, RawNode] = {}
        self.at: dict[Position, list[str]] = defaultdict(list)

    def add(self, node: RawNode, position: Position | None) -> None:
        self._raw.nodes.append(node)
        self.by_id[node.id] = node
        if position is not None:
            node.values |= {"longitude": str(position[0]), "latitude": str(position[1])}
            self.at[position].append(node.id)

    def add_points(self, points: list[Feature], ends: set[str]) -> None:
        """Their ids are in the property that names most ends of lines, or else is called an id or a name."""
        vocabulary, order = Vocabulary(NODE_COLUMNS), {"id": 3, "name": 2, "label": 1}
        columns: dict[str, list[str]] = defaultdict(list)
        for name, text in (pair for each in points for pair in each.values.items() if pair[1]):
            columns[name].append(text)
        merits = {
            name: (len(ends.intersection(texts)), order.get(vocabulary.read(name).role, 0))
            for name, texts in columns.items()
            if len(set(texts)) == len(texts) or vocabulary.read(name).role == "id"
        }
        key = max((n for n in merits if any(merits[n])), key=merits.__getitem__, default="")
        if key:
            self._raw.node_ledger.use(key, "id")
        taken = ends | set(columns[key])
        for number, each in enumerate(points, 1):
            values = {
                name: text
                for name, text in each.values.items()
                if name != key and vocabulary.read(name).role not in ("x", "y", "longitude", "latitude")
            }
            name = each.values.get(key) or unused_name("P", taken, number)
            taken.add(name)
            self.add(RawNode(name, values=values, place=each.place), each.parts[0][0])

    def named(self, name: str, position: Position | None) -> str:
        if name not in self.by_id:
            if position is not None and (there := self.at.get(position)):
                text = f"{quoted(name)} and {quoted(there[0])} are at one place, but are different nodes."
                self._raw.note("assumed", text)
            self.add(RawNode(name), position)
        return name

    def found_at(self, position: Position) -> str:
        if not self.at.get(position):
            self.add(RawNode(unused_name("N", self.by_id, len(self.by_id) + 1)), position)
        if len(there := self.at[position]) > 1:
            names = listed([*map(quoted, there)])
            self._raw.note("assumed", f"{names} are at one place; lines that end there join the first.")
        return there[0]


def _read_lines(lines: list[Feature], names: list[str], sites: _Sites, raw: RawGraph) -> None:
    routes: list[tuple[Feature, list[list[Position]], list[str]]] = []
    split = []
    for each in lines:
        ids = [each.values.pop(name, "") for name in names] or ["", ""]
        if all(ids) or len(each.parts) == 1:
            routes.append((each, each.parts, ids))
        else:
            split.append(each.place)
            routes += [(each, [part], ["", ""]) for part in each.parts]
    check_size(0, len(routes), raw.source)
    if split:
        text = "each separate part of a line is a link, with all of that line's values"
        raw.note("assumed", f"{text}: {listed(split)}.")
    # Named ends come first, so that a line with none can meet them.
    for _, parts, ids in routes:
        positions = (parts[0][0], parts[-1][-1]) if parts else (None, None)
        if any(at and name in sites.at.get(at, ()) for name, at in zip(ids, positions[::-1], strict=True)):
            positions = positions[::-1]  # drawn from its target
        for name, position in zip(ids, positions, strict=True):
            if name:
                sites.named(name, position)
    loose = [parts[-end][-end] for _, parts, ids in routes for end in (0, 1) if not ids[end]]
    moved = _closed_gaps([*sites.at], loose, raw)
    passing = []
    for each, parts, ids in routes:
        ends = [ids[end] or sites.found_at(moved.get(parts[-end][-end], parts[-end][-end])) for end in (0, 1)]
        link = RawLink(ends[0], ends[1], values=dict(each.values), place=each.place)
        link.length_km = _length_km(parts)
        raw.links.append(link)
        if not all(ids):
            passing.append((link, parts[0][1:-1]))
    crossed = [
        f"{link.place} through {quoted(node)}"
        for link, inner in passing
        for node in dict.fromkeys(node for position in inner for node in sites.at.get(position, ()))
        if node not in (link.source, link.target)
    ]
    if crossed:
        text = "a line that passes through a node is not joined to it, unless it is split there"
        raw.note("assumed", f"{text}: {listed(crossed)}.")
    if any(link.length_km is not None for link in raw.links):
        raw.note("detail", "a line with bends and no length of its own was measured along its course.")


def _length_km(parts: list[list[Position]]) -> float | None:
    """A straight line shows no route, so its length is left to its ends and the route factor."""
    if sum(map(len, parts)) <= 2:
        return None
    from pyproj import Geod

    ellipsoid = Geod(ellps="WGS84")
    return sum(ellipsoid.line_length([x for x, _ in part], [y for _, y in part]) for part in parts) / 1000


def _closed_gaps(fixed: list[Position], ends: list[Position], raw: RawGraph) -> dict[Position, Position]:
    """Where each end that just misses another, or a node, is to go, if the user wants such gaps closed."""
    if not (near := dict(_near_misses(fixed, ends))):
        return {}
    where = listed([f"{x:g} {y:g}" for x, y in near], 3, "; ")
    assumption = f"{raw.source}: ends within {_GAP_M:g} m of another node were not joined to it: at {where}."
    options = {"keep": "stay apart", "join": "are joined"}
    return near if raw.ledger.decide("gaps", "Ends that nearly meet", assumption, options) == "join" else {}


def _near_misses(fixed: list[Position], ends: list[Position]) -> Iterator[tuple[Position, Position]]:
    cubes: dict[tuple[int, ...], list[tuple[Position, tuple[float, ...]]]] = defaultdict(list)
    for number, position in enumerate(dict.fromkeys([*fixed, *ends]) if ends else ()):
        east, north = map(math.radians, position)
        unit = math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
        point = tuple(_EARTH_RADIUS_M * each for each in unit)
        # In cubes twice as wide as the gap, only the eight nearest can hold a neighbour.
        spans = [{math.floor((each + side) / (2 * _GAP_M)) for side in (-_GAP_M, _GAP_M)} for each in point]
        around = (pair for cube in itertools.product(*spans) for pair in cubes.get(cube, ()))
        near = (other for other, at in around if math.dist(point, at) <= _GAP_M)
        if number >= len(fixed) and (other := next(near, None)) is not None:
            yield position, other
        else:
            cubes[tuple(math.floor(each / (2 * _GAP_M)) for each in point)].append((position, point))
