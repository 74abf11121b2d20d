"""Node-link JSON, as networkx and D3 write it."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import check_size


def is_node_link(document: object) -> bool:
    return isinstance(document, dict) and "nodes" in document and ("links" in document or "edges" in document)


def read_node_link(document: Any, source: str, choices: Choices) -> RawGraph:
    if not is_node_link(document):
        raise InputError('node-link JSON needs "nodes", and "links" or "edges"', source=source)
    key = "links" if "links" in document else "edges"
    for name in ("nodes", key):
        if not isinstance(document[name], list) or not all(isinstance(each, dict) for each in document[name]):
            raise InputError(f'"{name}" must be a list of objects', source=source)
    check_size(len(document["nodes"]), len(document[key]), source)
    raw = RawGraph.empty(source, choices)
    raw.values = object_values(document, "nodes", key, "graph")
    raw.values |= object_values(document["graph"]) if isinstance(document.get("graph"), dict) else {}
    ends = (
        ("from", "to")
        if all("source" not in link and "from" in link for link in document[key])
        else ("source", "target")
    )
    # Older files have no ids, and their links count the nodes from 0 or name them.
    by_position = all(type(link.get(end)) is int for link in document[key] for end in ends)
    for number, node in enumerate(document["nodes"]):
        name = _text(node.get("id", number if by_position else node.get("name")))
        values = object_values(node, "id", "pos") | position_values(node.get("pos"))
        raw.nodes.append(RawNode(name, values=values, place=f"nodes[{number}]"))
    directed = _text(document.get("directed")).casefold() in ("true", "1")
    # networkx 1 counted the nodes even where they had ids. That is beyond doubt only if no id is a number.
    counted = by_position and not any(node.id.lstrip("-").isdecimal() for node in raw.nodes)
    positions = {str(number): node.id for number, node in enumerate(raw.nodes)} if counted else {}
    for number, link in enumerate(document[key]):
        source_id, target_id = (positions.get(text, text) for text in (_text(link.get(end)) for end in ends))
        raw.links.append(
            RawLink(
                source_id, target_id, directed, values=object_values(link, *ends), place=f"{key}[{number}]"
            )
        )
    return raw


def position_values(position: Any) -> dict[str, str]:
    """networkx's `pos`, whose y grows upwards, as the canvas has it."""
    if isinstance(position, str | dict) or not isinstance(position, Collection) or len(position) != 2:
        return {}
    x, upward = (str(coordinate).strip() for coordinate in position)
    return {"x": x, "y": upward[1:] if upward.startswith("-") else f"-{upward}"}


def object_values(element: dict[str, Any], *structure: str) -> dict[str, str]:
    """Its attributes, with those of an inner object named as in ``cable.length``."""
    values: dict[str, str] = {}
    for name, value in element.items():
        if name not in structure and isinstance(value, dict):
            values |= {f"{name}.{inner}": text for inner, text in object_values(value).items()}
        elif name not in structure:
            values[name] = _text(value)
    return values


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else json.dumps(value, ensure_ascii=False)
