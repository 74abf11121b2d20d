"""GML, read leniently: real files repeat labels, omit them, and hold undeclared parallel links."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from relibench.domain.errors import InputError, quoted
from relibench.domain.files import MAX_DEPTH
from relibench.domain.network.formats.raw import RawGraph, RawLink, RawNode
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


def read_gml(text: str, source: str, progress: Progress) -> RawGraph:
    graphs = [each for each in _parse(text, source, progress).lists if each.key == "graph"]
    if not graphs:
        raise InputError('there is no "graph [ … ]" in it', source=source)
    raw = RawGraph(source, values=graphs[0].values)
    if len(graphs) > 1:
        raw.notes.append(f"{source} holds {len(graphs)} graphs; the first was read.")
    directed = _field(raw.values, "directed").casefold() in ("1", "true")
    for each in graphs[0].lists:
        values, place = each.values, f"line {each.line}"
        if each.key == "node":
            for inner in each.lists:
                if inner.key == "graphics":
                    values |= {axis: inner.values[axis] for axis in "xy" if axis in inner.values}
            raw.nodes.append(RawNode(_field(values, "id"), values, place))
        elif each.key == "edge":
            raw.links.append(
                RawLink(_field(values, "source"), _field(values, "target"), directed, values, place)
            )
    return raw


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
                stack[-1].values[key], key = value, ""
        except InputError as error:
            line += text.count("\n", counted, match.start())
            raise InputError(error.cause, source=source, place=f"line {line}") from None
    if len(stack) > 1:
        cause = f'the file is cut short: "{stack[-1].key} [" is never closed'
        raise InputError(cause, source=source, place=f"line {stack[-1].line}")
    return stack[0]
