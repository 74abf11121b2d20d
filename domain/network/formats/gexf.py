"""GEXF, as Gephi and networkx write it."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats.drawings import leave_out_boxes
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.formats.node_link import position_values
from relibench.domain.network.model.network import check_size

_TIMES = frozenset({"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"})


def read_gexf(root: Element, source: str, choices: Choices) -> RawGraph:
    if (graph := root.find("graph")) is None:
        raise InputError("there is no <graph> in it", source=source)
    nodes, edges = list(graph.iter("node")), list(graph.iter("edge"))
    check_size(len(nodes), len(edges), source)
    raw = RawGraph.empty(source, choices)
    raw.harmless = {"networkx_key"}
    titles: dict[tuple[str, str], str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for group in graph.findall("attributes"):
        for attribute in group.findall("attribute"):
            kind, key = group.get("class", "node"), attribute.get("id", "")
            titles[kind, key] = attribute.get("title", key)
            defaults.setdefault(kind, {})[titles[kind, key]] = attribute.findtext("default", "")

    def values(element: Element, *own: str) -> dict[str, str]:
        found = defaults[element.tag] | {name: text for name, text in element.items() if name in own}
        for each in element.iterfind("attvalues/attvalue"):
            key = each.get("for", each.get("id", ""))
            found[titles.get((element.tag, key), key)] = each.get("value", "")
        return found

    boxes, parents = [], {node.get("pid") for node in nodes}
    for node in nodes:
        name, position = node.get("id", "").strip(), node.find("position")
        found = {} if position is None else position_values([position.get(axis, "0") for axis in "xy"])
        raw.nodes.append(RawNode(name, values=found | values(node, "label"), place=f"node {quoted(name)}"))
        if name in parents or node.find("nodes/node") is not None:
            boxes.append(raw.nodes[-1])
    for number, edge in enumerate(edges, 1):
        one_way = edge.get("type", graph.get("defaultedgetype", "undirected")) == "directed"
        found = values(edge, "id", "label", "weight", "kind")
        if edge.get("label") and found.get("id", "").isdecimal():
            del found["id"]  # it only counts, and would hide the label
        ends = edge.get("source", "").strip(), edge.get("target", "").strip()
        raw.links.append(RawLink(*ends, one_way, values=found, place=f"edge {number}"))
    if any(not _TIMES.isdisjoint(each.attrib) for each in graph.iter()):
        raw.note("assumed", "it changes over time; all its elements were read, each with its last values.")
    leave_out_boxes(raw, boxes)
    return raw
