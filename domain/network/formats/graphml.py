"""GraphML, read and written."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats import attributes
from relibench.domain.network.formats.directions import follow_arrowheads
from relibench.domain.network.formats.drawings import leave_out_boxes
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import Network, check_size
from relibench.domain.numbers import format_exact

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_graphml(root: Element, source: str, choices: Choices) -> RawGraph:
    graphs = root.findall("graph")
    if not graphs:
        raise InputError("there is no <graph> in it", source=source)
    if graphs[0].find(".//hyperedge") is not None:
        raise InputError("hyperedges cannot be read; a link joins two nodes", source=source)
    check_size(len(graphs[0].findall(".//node")), len(graphs[0].findall(".//edge")), source)
    names = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in root.findall("key")}
    named = {key.get("id") for key in root.findall("key") if key.get("attr.name")}
    defaults = {
        kind: {
            names[key.get("id", "")]: key.findtext("default", "")
            for key in root.findall("key")
            if key.get("for", "all") in (kind, "all") and key.findtext("default", "").strip()
        }
        for kind in ("graph", "node", "edge")
    }

    def values(element: Element) -> dict[str, str]:
        found = dict(defaults[element.tag])
        for data in element.findall("data"):
            name = names.get(data.get("key", ""), data.get("key", ""))
            if not len(data):
                found[name] = data.text or ""
                continue
            # yEd keeps the label and the position in markup of its own.
            labels = (each.text or "" for tag in ("NodeLabel", "EdgeLabel") for each in data.iter(tag))
            texts = list(dict.fromkeys(filter(None, map(str.strip, labels))))
            if texts and not found.get("label"):
                found["label"] = texts.pop(0)
            found |= {f"label {number}": text for number, text in enumerate(texts, 2)}
            if (geometry := data.find(".//Geometry")) is not None:
                found |= {axis: geometry.get(axis, "") for axis in "xy"}
            elif data.get("key") in named:
                found[name] = " ".join("".join(data.itertext()).split())
        return found

    raw = RawGraph.empty(source, choices)
    raw.values = values(graphs[0])
    if len(graphs) > 1:
        raw.note("skipped", f"it holds {len(graphs)} graphs; the first was read.")
    boxes, drawn = [], []
    for graph in graphs[0].iter("graph"):
        directed = graph.get("edgedefault", "").strip().casefold() == "directed"
        for node in graph.findall("node"):
            name = node.get("id", "").strip()
            raw.nodes.append(RawNode(name, values=values(node), place=f"node {quoted(name)}"))
            if node.get("yfiles.foldertype") or node.find("graph") is not None:
                boxes.append(raw.nodes[-1])
        for edge in graph.findall("edge"):
            one_way = edge.get("directed", str(directed)).strip().casefold() in ("true", "1")
            ends = edge.get("source", "").strip(), edge.get("target", "").strip()
            found = {"id": edge.get("id", "")} | values(edge)
            raw.links.append(RawLink(*ends, one_way, values=found, place=f"edge {len(raw.links) + 1}"))
            if one_way and (arrows := next(edge.iter("Arrows"), None)) is not None:
                at_source, at_target = (arrows.get(end, "none") != "none" for end in ("source", "target"))
                drawn.append((raw.links[-1], at_source, at_target))
    follow_arrowheads(raw, drawn)
    leave_out_boxes(raw, boxes)
    return raw


def graphml_bytes(network: Network) -> bytes:
    """Every element with the rating in force, and the poles, limit and mission time as data of the graph."""
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    directed = bool(network.links) and all(link.one_way for link in network.links)
    graph = Element("graph", edgedefault="directed" if directed else "undirected")
    keys: dict[tuple[str, str], str] = {}

    def describe(element: Element, values: dict[str, str | float]) -> None:
        for name, value in values.items():
            if (element.tag, name) not in keys:
                keys[element.tag, name] = f"d{len(keys)}"
                kind = "string" if isinstance(value, str) else "int" if isinstance(value, int) else "double"
                key = {"id": keys[element.tag, name], "for": element.tag}
                SubElement(root, "key", key | {"attr.name": name, "attr.type": kind})
            data = SubElement(element, "data", key=keys[element.tag, name])
            data.text = value if isinstance(value, str) else format_exact(value)

    describe(graph, attributes.graph_values(network))
    for node in network.nodes:
        describe(SubElement(graph, "node", id=node.id), attributes.node_values(network, node))
    for link in network.links:
        edge = SubElement(graph, "edge", source=link.source, target=link.target)
        if link.one_way and not directed:
            edge.set("directed", "true")
        describe(edge, attributes.link_values(network, link))
    root.append(graph)
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
