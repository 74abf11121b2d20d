"""Pajek's networks. Edges are two-way and arcs one-way, and one file may have both."""

from __future__ import annotations

import re
from itertools import takewhile

from relibench.domain.account import Choices
from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.model.network import check_size
from relibench.domain.numbers import is_number, parse_number

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_DRAWING = "ic bc bw lc la lr lphi lp fos font x_fact y_fact s_size phi c w s a ap h1 h2 a1 a2 k1 k2"
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_PATTERNS = ("solid", "dots", "dashed")


def read_pajek(text: str, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    raw.harmless = set(_DRAWING.split())
    nodes: dict[str, RawNode] = {}
    section, row = "", 0
    for number, line in enumerate(text.splitlines(), 1):
        words, place = [found[2] or found[1] for found in _WORD.finditer(line)], f"line {number}"
        if not words or words[0].startswith("%"):
            continue
        if words[0].startswith("*"):
            section, row = words[0].lower(), 0
            if section not in (*_LINKS, *(() if nodes else ("*vertices", "*network"))):
                raw.note("skipped", f"only its first network was read, and nothing from {place} on.")
                break
            if section == "*vertices":
                nodes = _vertices(words, source, place)
        elif section == "*vertices" and words[0] in nodes:
            places = list(takewhile(is_number, words[2:5]))
            values = dict(zip(("label", "x", "y"), (*words[1:2], *places), strict=False))
            nodes[words[0]].values, nodes[words[0]].place = values | _options(words[2 + len(places) :]), place
        elif section in _LINKS:
            row += 1
            if section == "*matrix" and (len(words) != len(nodes) or not all(map(is_number, words))):
                cause = "a row of the matrix needs a number for each vertex"
                raise InputError(cause, source=source, place=place)
            raw.links += _links(section, words, row, place)
            check_size(0, len(raw.links), source)
        else:
            raise InputError(f"{quoted(line)} is no vertex or link of Pajek", source=source, place=place)
    raw.nodes = list(nodes.values())
    if all(link.values.get("weight", "1") in ("1", "1.0") for link in raw.links):
        raw.harmless.add("weight")
    return raw


def _vertices(words: list[str], source: str, place: str) -> dict[str, RawNode]:
    if len(words) < 2 or not re.fullmatch(r"[0-9]{1,18}", words[1]):
        raise InputError("*Vertices needs their number", source=source, place=place)
    check_size(int(words[1]), 0, source)
    return {name: RawNode(name) for name in map(str, range(1, int(words[1]) + 1))}


def _options(words: list[str]) -> dict[str, str]:
    """Pairs of a name and a value. To Pajek, "p" is a line's pattern; networkx writes any attribute so."""
    words = words[1:] if words and words[0].lower() in _SHAPES else words
    pairs = zip(words[::2], [*words[1::2], "yes"], strict=False)
    return {"label" if name == "l" else name: text for name, text in pairs if text.lower() not in _PATTERNS}


def _links(section: str, words: list[str], row: int, place: str) -> list[RawLink]:
    one_way = not section.startswith("*edges")
    if section == "*matrix":
        return [
            RawLink(str(row), str(column), one_way, values={"weight": word}, place=place)
            for column, word in enumerate(words, 1)
            if parse_number(word)
        ]
    if section.endswith("list"):
        return [RawLink(words[0], word, one_way, place=place) for word in words[1:]]
    weight = {"weight": words[2]} if len(words) > 2 and is_number(words[2]) else {}
    values = weight | _options(words[2 + len(weight) :])
    return [RawLink(words[0], "".join(words[1:2]), one_way, values=values, place=place)]
