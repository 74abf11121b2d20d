"""GNPy's topologies in JSON. The fibres and amplifiers between two sites, there and back, are one link."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode, checked_km
from relibench.domain.network.formats.node_link import object_values
from relibench.domain.network.model.network import check_size

Elements = dict[str, dict[str, Any]]
_WRAPPER = "gnpy-network-topology:topology"
_SITES = ("Roadm", "Transceiver")
_OPTICAL = ("uid", "type", "type_variety", "metadata", "params", "operational", "amplifiers", "variety_list")
_KM = {"km": 1.0, "m": 0.001}


@dataclass(frozen=True)
class _Line:
    """The way from one site to the next. With no fibre on it, it has no length."""

    source: str
    target: str
    length_km: float | None


def is_gnpy(document: object) -> bool:
    return isinstance(document, dict) and (
        _WRAPPER in document or {"elements", "connections"} <= set(document)
    )


def read_gnpy(document: Any, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    raw.may_repeat = False
    elements, after = _wiring(document.get(_WRAPPER, document), source)
    arriving = Counter(uid for following in after.values() for uid in following)
    sites = {
        uid: element
        for uid, element in elements.items()
        if element.get("type") in _SITES or len(after[uid]) != 1 or arriving[uid] != 1
    }
    if odd := [quoted(uid) for uid, element in sites.items() if element.get("type") not in _SITES]:
        raw.note("assumed", f"these do not have one way in and one out, and became nodes: {listed(odd)}.")
    lines = [_follow(uid, first, elements, sites, after, raw) for uid in sites for first in after[uid]]
    local = _local_transceivers(sites, lines)
    raw.nodes = [_node(uid, element) for uid, element in sites.items() if uid not in local]
    _name_and_place(raw.nodes)
    _pair([line for line in lines if local.isdisjoint((line.source, line.target))], raw)
    check_size(len(raw.nodes), len(raw.links), source)
    raw.ledger.use("params.length", "length", "its length_units")
    raw.note("detail", "the fibres and amplifiers between two sites, in both directions, are one link.")
    if local:
        raw.note("detail", f"{len(local):,} transceiver(s) are part of the ROADM that they stand at.")
    raw.note("remark", "only connectivity is judged, and not optical reach or spectrum.")
    return raw


def _wiring(document: Any, source: str) -> tuple[Elements, dict[str, list[str]]]:
    """The elements by uid, and those that follow each."""
    for key in ("elements", "connections"):
        items = document.get(key) if isinstance(document, dict) else None
        if not isinstance(items, list) or not all(isinstance(each, dict) for each in items):
            raise InputError(f'"{key}" must be a list of objects', source=source)
    elements: Elements = {}
    for number, element in enumerate(document["elements"]):
        if not (uid := str(element.get("uid", ""))) or uid in elements:
            raise InputError("an element needs a uid of its own", source=source, place=f"elements[{number}]")
        elements[uid] = element
    after: dict[str, dict[str, None]] = {uid: {} for uid in elements}
    for number, connection in enumerate(document["connections"]):
        ends = [str(connection.get(end, "")) for end in ("from_node", "to_node")]
        if unknown := [end for end in ends if end not in elements]:
            cause = f"there is no element {quoted(unknown[0])}"
            raise InputError(cause, source=source, place=f"connections[{number}]")
        after[ends[0]][ends[1]] = None
    return elements, {uid: list(following) for uid, following in after.items()}


def _follow(
    start: str, uid: str, elements: Elements, sites: Elements, after: dict[str, list[str]], raw: RawGraph
) -> _Line:
    spans = []
    while uid not in sites:
        element, place = elements[uid], f"element {quoted(uid)}"
        for name in element.keys() - set(_OPTICAL):
            raw.ledger.leave(name)
        if str(element.get("type")).endswith("Fiber"):
            values = object_values(element)
            if (unit := values.get("params.length_units", "")) not in _KM:
                raise InputError('its "length_units" must be "km" or "m"', source=raw.source, place=place)
            spans.append(checked_km(values.get("params.length", ""), _KM[unit], raw.source, place))
        uid = after[uid][0]
    return _Line(start, uid, sum(spans) if spans else None)


def _local_transceivers(sites: Elements, lines: list[_Line]) -> set[str]:
    """Those that are joined to one ROADM alone, and by no fibre."""
    reached: dict[str, set[str | None]] = defaultdict(set)
    for line in lines:
        for end, other in ((line.source, line.target), (line.target, line.source)):
            is_local = line.length_km is None and sites[other].get("type") == "Roadm"
            reached[end].add(other if is_local else None)
    return {
        uid
        for uid, others in reached.items()
        if sites[uid].get("type") == "Transceiver" and len(others) == 1 and None not in others
    }


def _node(uid: str, element: dict[str, Any]) -> RawNode:
    known = object_values(element)
    names = {"label": "city", "longitude": "longitude", "latitude": "latitude"}
    values = {role: known.get(f"metadata.location.{name}", "") for role, name in names.items()}
    return RawNode(uid, values=object_values(element, *_OPTICAL) | values, place=f"element {quoted(uid)}")


def _name_and_place(nodes: list[RawNode]) -> None:
    """A city names a site only if it has no other. GNPy writes 0, 0 for a place that is not known."""
    cities = Counter(node.values["label"] for node in nodes)
    for node in nodes:
        if cities[node.values["label"]] > 1:
            del node.values["label"]
        if node.values["longitude"] == node.values["latitude"] == "0":
            del node.values["longitude"], node.values["latitude"]


def _pair(lines: list[_Line], raw: RawGraph) -> None:
    """Opposite lines, in the order of their lengths, are the two fibres of one cable."""
    between: dict[frozenset[str], list[_Line]] = defaultdict(list)
    for line in lines:
        between[frozenset((line.source, line.target))].append(line)
    captions = {node.id: node.values.get("label") or node.id for node in raw.nodes}
    for group in between.values():
        ordered = sorted(group, key=lambda line: line.length_km or 0)
        there = [line for line in ordered if line.source == group[0].source]
        back = [line for line in ordered if line.source != group[0].source]
        for number, pair in enumerate(zip_longest(there, back), 1):
            first, *rest = fibres = [line for line in pair if line is not None]
            name = f"{captions[first.source]}–{captions[first.target]}" + (
                f" #{number}" if number > 1 else ""
            )
            lengths = {line.length_km for line in fibres if line.length_km is not None}
            if len(lengths) > 1:
                raw.note("detail", "where a link's two directions differ in length, it has the greater.")
            link = RawLink(first.source, first.target, not rest, values={"name": name})
            link.length_km = max(lengths, default=None)
            raw.links.append(link)
    if alone := [quoted(link.values["name"]) for link in raw.links if link.one_way]:
        raw.note("remark", f"lines with no way back are one-way: {listed(alone)}.")
