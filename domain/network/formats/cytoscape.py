"""Cytoscape's JSON, as Cytoscape.js, the desktop program and networkx write it."""

from __future__ import annotations

from typing import Any

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.network.formats.drawings import leave_out_boxes
from relibench.domain.network.formats.edge_lists import ask_one_way
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.formats.node_link import object_values
from relibench.domain.network.model.network import check_size


def _items(document: Any) -> Any:
    """The elements in one list, from any of the ways of grouping them."""
    elements = document.get("elements", document) if isinstance(document, dict) else document
    if not isinstance(elements, dict):
        return elements
    groups = [elements.get(name, []) for name in ("nodes", "edges")]
    return groups[0] + groups[1] if all(isinstance(group, list) for group in groups) else None


def is_cytoscape(document: object) -> bool:
    items = _items(document)
    return (
        isinstance(items, list)
        and bool(items)
        and all(isinstance(each, dict) and isinstance(each.get("data"), dict) for each in items)
        and not any(each.keys() & {"id", "source"} for each in items)
        and not (isinstance(document, dict) and "links" in document)
    )


def read_cytoscape(document: Any, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    raw.harmless = {"interaction", "shared_interaction", "id_original"}
    parents = set()
    for number, item in enumerate(_items(document), 1):
        values, place = object_values(item["data"]), f"element {number}"
        if "target" in values or item.get("group") == "edges":
            ends = values.pop("source", ""), values.pop("target", "")
            raw.links.append(RawLink(*ends, values=values, place=place))
            continue
        name = values.pop("id", "")
        parents.add(values.pop("parent", None))
        if values.get("value") == name:  # networkx repeats the id
            del values["value"]
        if not isinstance(position := item.get("position") or {}, dict):
            raise InputError('a "position" needs "x" and "y"', source=source, place=place)
        raw.nodes.append(RawNode(name, values=values | object_values(position), place=place))
    check_size(len(raw.nodes), len(raw.links), source)
    stated = document.get("directed") if isinstance(document, dict) else None
    one_way = stated if isinstance(stated, bool) else ask_one_way(raw.ledger, "its edges")
    for link in raw.links:
        link.one_way = one_way
    leave_out_boxes(raw, [node for node in raw.nodes if node.id in parents])
    return raw
