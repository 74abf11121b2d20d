"""EPANET's input files. Pipes, pumps and valves are links; junctions, reservoirs and tanks are nodes."""

from __future__ import annotations

import io
import re
from collections import defaultdict

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode, checked_km
from relibench.domain.network.formats.node_link import position_values
from relibench.domain.network.formats.supply import note_connectivity
from relibench.domain.network.model.network import MAX_NODES, check_size
from relibench.domain.numbers import counted

Lines = list[tuple[str, list[str]]]
"""Each line's place and words."""
_NODES, _LINKS = ("JUNCTIONS", "RESERVOIRS", "TANKS"), ("PIPES", "PUMPS", "VALVES")
_READ = (*_NODES, *_LINKS, "STATUS", "OPTIONS", "COORDINATES")
_HYDRAULICS = """TITLE TAGS DEMANDS PATTERNS CURVES CONTROLS RULES ENERGY EMITTERS LEAKAGE QUALITY SOURCES
    REACTIONS MIXING TIMES REPORT VERTICES LABELS BACKDROP ROUGHNESS"""
_LENGTH_UNITS = dict.fromkeys(("CFS", "GPM", "MGD", "IMGD", "AFD"), "ft")
_LENGTH_UNITS |= dict.fromkeys(("LPS", "LPM", "MLD", "CMS", "CMH", "CMD", "SI"), "m")
_KM = {"ft": 0.0003048, "m": 0.001}
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_epanet(text: str, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    raw.may_repeat = False
    sections = _sections(text, raw)
    if not any(sections[name] for name in _LINKS):
        raise InputError("this is not an EPANET network: it has no pipes, pumps or valves", source=source)
    places = {words[0]: position_values(words[1:3]) for _, words in sections["COORDINATES"]}
    for place, words in (line for name in _NODES for line in sections[name]):
        raw.nodes.append(RawNode(words[0], values=dict(places.get(words[0], {})), place=place))
    _read_links(sections, raw)
    reservoirs, tanks = ([words[0] for _, words in sections[name]] for name in _NODES[1:])
    raw.supplies = {"reservoirs": ("reservoirs", reservoirs)}
    if tanks:
        raw.supplies["tanks"] = "reservoirs and tanks" if reservoirs else "tanks", reservoirs + tanks
    note_connectivity(raw, "pressure, flow, storage or controls")
    return raw


def _sections(text: str, raw: RawGraph) -> dict[str, Lines]:
    sections: dict[str, Lines] = defaultdict(list)
    name, unknown = "TITLE", dict[str, None]()
    for number, whole in enumerate(io.StringIO(text, newline=None), 1):
        line = whole.partition(";")[0].strip()
        if line.startswith("[") and "]" in line:
            if (name := line[1 : line.index("]")].strip().upper()) == "END":
                break
        elif line and name in _READ:
            words = [found[2] or found[1] for found in _WORD.finditer(line[:1024])]
            sections[name].append((f"line {number}", words))
            if len(sections[name]) > MAX_NODES:
                check_size(len(sections[name]), len(sections[name]) if name in _LINKS else 0, raw.source)
        elif line and name not in _HYDRAULICS.split():
            unknown[f"[{name}]"] = None
    if unknown:
        raw.note("skipped", f"these sections are not EPANET's, and were not read: {listed([*unknown])}.")
    return sections


def _length_unit(sections: dict[str, Lines], raw: RawGraph) -> str:
    """EPANET's lengths are in feet or metres as its flows are in US or metric units."""
    stated = [line for line in sections["OPTIONS"] if line[1][0].upper().startswith("UNIT")]
    if not stated:
        raw.note("assumed", "it names no flow units, so lengths are in feet, as EPANET takes them.")
        return "ft"
    place, words = stated[-1]
    if (flow := " ".join(words[1:2]).upper()) not in _LENGTH_UNITS:
        raise InputError(f"{quoted(flow)} is not a flow unit of EPANET", source=raw.source, place=place)
    return _LENGTH_UNITS[flow]


def _read_links(sections: dict[str, Lines], raw: RawGraph) -> None:
    unit, closed, directed = _length_unit(sections, raw), dict[str, bool](), list[RawLink]()
    raw.ledger.use("Length", "length", unit)
    for section in _LINKS:
        for place, words in sections[section]:
            if len(words) < (4 if section == "PIPES" else 3):
                cause = "a link needs an id and two nodes, and a pipe its length too"
                raise InputError(cause, source=raw.source, place=place)
            raw.links.append(link := RawLink(words[1], words[2], values={"name": words[0]}, place=place))
            flags = {word.upper() for word in words[4:]}
            if section == "PIPES":
                link.length_km = checked_km(words[3], _KM[unit], raw.source, place)
            closed[words[0]] = section == "PIPES" and "CLOSED" in flags
            if section == "PUMPS" or flags & {"CV", "PRV", "PSV"}:
                directed.append(link)
    for place, words in sections["STATUS"]:
        if words[0] not in closed or len(words) != 2:
            cause = "a status needs the id of one of the links, and one word or number"
            raise InputError(cause, source=raw.source, place=place)
        closed[words[0]] = words[1].upper() == "CLOSED"
    if count := len(sections["PUMPS"]) + len(sections["VALVES"]):
        raw.note("detail", f"pumps and valves ({count:,}) have no length, so a cut rate cannot rate them.")
    _ask_closed(raw, [link for link in raw.links if closed[link.values["name"]]])
    _ask_directed(raw, directed)


def _names(links: list[RawLink]) -> str:
    return listed([quoted(link.values["name"]) for link in links])


def _ask_closed(raw: RawGraph, links: list[RawLink]) -> None:
    if not links:
        return
    assumption = (
        f"{raw.source}: what is closed at the start was counted as able to open "
        f"({counted(len(links), 'link')}): {_names(links)}."
    )
    options = {"open": "can be opened", "out": "are out of service"}
    if raw.ledger.decide("closed", "Links that start closed", assumption, options) == "out":
        for link in links:
            link.in_service = False


def _ask_directed(raw: RawGraph, links: list[RawLink]) -> None:
    if not links:
        return
    what = "pumps, check valves and pressure valves"
    assumption = f"{raw.source}: {what} were read as two-way links: {_names(links)}."
    options = {"both": "work both ways", "forward": "are one-way"}
    if raw.ledger.decide("pumps", what.capitalize(), assumption, options) == "forward":
        for link in links:
            link.one_way = True
