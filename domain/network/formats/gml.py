"""GML, read leniently: real files repeat labels, omit them, and hold undeclared parallel links."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, quoted
from relibench.domain.files import MAX_DEPTH
from relibench.domain.network.formats.directions import follow_arrowheads
from relibench.domain.network.formats.drawings import leave_out_boxes
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import check_size
from relibench.domain.progress import Progress

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass
class _List:
    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    lists: list[_List] = field(default_factory=list)


def read_gml(text: str, source: str, choices: Choices, progress: Progress) -> RawGraph:
    top = _parse(text, source, progress)
    graphs = [each for each in top.lists if each.key == "graph"]
    if not graphs:
        raise InputError('there is no "graph [ … ]" in it', source=source)
    raw = RawGraph.empty(source, choices)
    raw.values = _values(graphs[0], "node", "edge")
    if len(graphs) > 1:
        raw.note("skipped", f"it holds {len(graphs)} graphs; the first was read.")
    directed = _field(raw.values, "directed").casefold() in ("1", "true")
    from_yed = "yfiles" in _field(top.values, "creator").casefold()
    boxes, drawn = [], []
    for each in graphs[0].lists:
        place = f"line {each.line}"
        graphics = next((inner.values for inner in each.lists if inner.key == "graphics"), {})
        if each.key == "node":
            values = _values(each, "id", "isgroup") | {
                axis: graphics[axis] for axis in "xy" if axis in graphics
            }
            raw.nodes.append(RawNode(_field(each.values, "id"), values=values, place=place))
            boxes += raw.nodes[-1:] if _field(each.values, "isgroup") == "1" else []
        elif each.key == "edge":
            ends = _field(each.values, "source"), _field(each.values, "target")
            raw.links.append(RawLink(*ends, directed, values=_values(each, "source", "target"), place=place))
            if directed and graphics and (from_yed or graphics.keys() & {"sourceArrow", "targetArrow"}):
                drawn.append((raw.links[-1], *_arrowheads(graphics)))
    follow_arrowheads(raw, drawn)
    leave_out_boxes(raw, boxes)
    return raw


def _arrowheads(graphics: dict[str, str]) -> tuple[bool, bool]:
    arrow = graphics.get("arrow")
    return (
        graphics.get("sourceArrow", "none") != "none" or arrow in ("first", "both"),
        graphics.get("targetArrow", "none") != "none" or arrow in ("last", "both"),
    )


def _values(element: _List, *structure: str) -> dict[str, str]:
    """Its attributes, with those of an inner list named as in ``cable.length``."""
    values = {name: text for name, text in element.values.items() if name.casefold() not in structure}
    for inner in element.lists:
        if inner.key not in structure and not inner.key.endswith(("graphics", "anchor")):
            values |= {f"{inner.key}.{name}": text for name, text in _values(inner).items()}
    return values


def _field(values: dict[str, str], key: str) -> str:
    return (
        values.get(key) or next((text for name, text in values.items() if name.casefold() == key), "")
    ).strip()


def _parse(text: str, source: str, progress: Progress) -> _List:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    stack, key = [_List("", 1)], ""
    line, counted = 1, 0
    counts = {"node": 0, "edge": 0}
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        try:
            if token == '"':
                raise InputError("a quotation mark is never closed")
            if not key and token == "]" and len(stack) > 1:
                stack.pop()
            elif not key:
                if not _KEY.fullmatch(key := token):
                    raise InputError(f"{quoted(token)} stands where GML needs a key")
            elif token == "]":
                raise InputError(f"{quoted(key)} has no value")
            elif token == "[":
                progress.report(match.start() / len(text))
                line, counted = line + text.count("\n", counted, match.start()), match.start()
                stack[-1].lists.append(opened := _List(key.casefold(), line))
                stack.append(opened)
                key = ""
                if len(stack) > MAX_DEPTH + 1:
                    raise InputError(f"the GML is nested deeper than the limit of {MAX_DEPTH} levels")
                counts[opened.key] = counts.get(opened.key, 0) + 1
                check_size(counts["node"], counts["edge"])
            else:
                value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
                values = stack[-1].values
                if values.get(key, value) != value:  # the last counts, and the account names the other
                    values[f"earlier {key}"] = values[key]
                values[key], key = value, ""
        except InputError as error:
            line += text.count("\n", counted, match.start())
            raise InputError(error.cause, source=source, place=f"line {line}") from None
    if len(stack) > 1:
        cause = f'the file is cut short: "{stack[-1].key} [" is never closed'
        raise InputError(cause, source=source, place=f"line {stack[-1].line}")
    return stack[0]
