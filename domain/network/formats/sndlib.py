"""SNDlib networks, in the native text format and in XML. Links are two-way, and demands are services."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats.demands import take_text_demands, take_xml_demands
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import check_size
from relibench.domain.numbers import is_number, parse_number

_SECTION = re.compile(r"([A-Za-z_]+)\s*\(\s*(\)?)")
_NODE = re.compile(r"([^\s()]+)\s*(?:\(\s*(?:([^\s()]+)\s+([^\s()]+)\s*)?\))?")
_LINK = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)([^()]*)(?:\(.*)?")
_LINK_NUMBERS = ("capacity", "capacity cost", "routing cost", "setup cost")


def is_sndlib_text(text: str) -> bool:
    return bool(
        re.search(r"^[ \t]*(\?SNDlib|NODES[ \t]*\(\s*$)", text[:100_000], re.MULTILINE | re.IGNORECASE)
    )


def _empty(source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    raw.harmless = {*_LINK_NUMBERS, "routingCost", "setupCost"}
    return raw


def read_sndlib_text(text: str, source: str, choices: Choices) -> RawGraph:
    raw = _empty(source, choices)
    section, seen = "", set()
    for number, full_line in enumerate(text.splitlines(), 1):
        line, place = full_line.partition("#")[0].strip(), f"line {number}"
        check_size(len(raw.nodes), len(raw.links), source)
        if not line or line.startswith("?"):
            continue
        if section not in ("NODES", "LINKS"):
            if match := _SECTION.fullmatch(line):
                section = "" if match[2] else match[1].upper()
                seen.add(match[1].upper())
        elif line == ")":
            section = ""
        elif section == "NODES" and (match := _NODE.fullmatch(line)):
            raw.nodes.append(
                RawNode(match[1], values={"x": match[2] or "", "y": match[3] or ""}, place=place)
            )
        elif section == "LINKS" and (match := _LINK.fullmatch(line)):
            values = {"name": match[1]} | dict(zip(_LINK_NUMBERS, match[4].split(), strict=False))
            raw.links.append(RawLink(match[2], match[3], values=values, place=place))
        else:
            raise InputError(
                f"{quoted(line)} is not an SNDlib {section[:-1].lower()}", source=source, place=place
            )
    if section in ("NODES", "LINKS") or "LINKS" not in seen:
        raise InputError(
            f"the file is cut short: its {section or 'LINKS'} section is missing or never closed",
            source=source,
        )
    _place_on_globe(raw)
    take_text_demands(raw, text)
    return raw


def read_sndlib_xml(root: Element, source: str, choices: Choices) -> RawGraph:
    raw = _empty(source, choices)
    for node in root.iterfind("networkStructure/nodes/node"):
        name = node.get("id", "").strip()
        values = {axis: node.findtext(f"coordinates/{axis}", "") for axis in "xy"}
        raw.nodes.append(RawNode(name, values=values, place=f"node {quoted(name)}"))
    for link in root.iterfind("networkStructure/links/link"):
        values = {child.tag: child.text or "" for child in link if child.tag not in ("source", "target")} | {
            "name": link.get("id", "")
        }
        values["capacity"] = link.findtext("preInstalledModule/capacity", "")
        ends = link.findtext("source", "").strip(), link.findtext("target", "").strip()
        raw.links.append(RawLink(*ends, values=values, place=f"link {quoted(values['name'])}"))
    if root.find("networkStructure/nodes[@coordinatesType='pixel']") is None:
        _place_on_globe(raw)
    take_xml_demands(raw, root)
    return raw


def _place_on_globe(raw: RawGraph) -> None:
    """Coordinates are longitude and latitude, unless some cannot be."""
    placed = [
        node.values for node in raw.nodes if is_number(node.values["x"]) and is_number(node.values["y"])
    ]
    if all(
        abs(parse_number(values["x"])) <= 180 and abs(parse_number(values["y"])) <= 90 for values in placed
    ):
        for values in placed:
            values["longitude"], values["latitude"] = values.pop("x"), values.pop("y")
