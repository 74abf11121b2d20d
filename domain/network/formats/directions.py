"""Which way a link works, in the words of tables and the arrowheads of drawings."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from relibench.domain.errors import InputError, quoted
from relibench.domain.headings import heading_key
from relibench.domain.network.formats.elements import RawGraph, RawLink
from relibench.domain.tables import Cell

Way = Literal["both", "forward", "reverse"]
_KINDS: dict[Way, str] = {
    "both": """undirected mutual bidirectional bidir twoway 2way duplex fullduplex halfduplex двусторонняя
        двунаправленная двостороння двобічна дуплекс""",
    "forward": """directed unidirectional oneway 1way simplex односторонняя однонаправленная одностороння
        однобічна симплекс""",
}
_WORDS: dict[Way, str] = {
    "both": """both bothways bothdirections bi b either none tofrom fromto reversible alternating
        <-> <--> <=> <> -- ↔ ⇄ ⇆ ⇔ ⟷ оба обе обидва обидві""",
    "forward": "forward forwards fwd uni f ft ab az atob atoz to -> --> => > → ⇒ ⟶ прямое вперед прямий",
    "reverse": """reverse reversed rev backward backwards back bwd tf ba za btoa ztoa from <- <-- <= < ← ⇐ ⟵
        обратное назад зворотний""",
}
_KIND_OF = {word: way for way, words in _KINDS.items() for word in words.split()}
_WAY_OF = _KIND_OF | {word: way for way, words in _WORDS.items() for word in words.split()}
_NUMBERS: dict[str, Way] = {"0": "both", "2": "both", "1": "forward", "-1": "reverse"}
_ROLES = ("one way", "two way", "direction")


@lru_cache(maxsize=256)
def _word(text: str) -> str:
    text = re.sub(r"[.,]0+$", "", text.replace("−", "-").replace(" ", ""))
    return text if text == "-1" or re.search("[<>]", text) else heading_key(text) or text


def holds_directions(heading: str, texts: Iterable[str]) -> bool:
    """A "type" is more often "fibre" than "Directed", and a "direction" may be "north" or a bearing."""
    words = {_word(text) for text in set(texts) if text.strip()}
    if "type" in heading.casefold():
        return not words.isdisjoint(_KIND_OF)
    numbers = {word for word in words if word.lstrip("-").isdecimal()}
    return not words.isdisjoint(_WAY_OF) or (bool(numbers) and numbers <= _NUMBERS.keys())


def _way(role: str, cell: Cell) -> Way:
    word = _word(cell.text)
    if role == "direction":
        if way := _WAY_OF.get(word) or _NUMBERS.get(word):
            return way
        raise cell.error(f'{quoted(cell.text)} is no direction; write "both", "forward" or "reverse"')
    if role == "one way" and word == "-1":
        return "reverse"
    if role == "two way" and word in ("full", "half", "auto"):  # Ethernet's kinds of duplex
        return "both"
    try:
        return "forward" if cell.flag() == (role == "one way") else "both"
    except InputError:
        if len(word) > 1 and word in _WAY_OF and word != "none":
            return _WAY_OF[word]
        raise


def _turn(link: RawLink, way: Way) -> None:
    link.one_way = way != "both"
    if way == "reverse":
        link.source, link.target = link.target, link.source


def follow_columns(raw: RawGraph) -> None:
    """Let what the links say of themselves overrule the graph's own direction."""
    words: dict[tuple[str, str], set[str]] = {}
    for link in raw.links:
        ways = set()
        for role in _ROLES:
            if cell := link.cells.get(role):
                words.setdefault((role, link.headings[role]), set()).add(
                    "" if cell.is_missing else _word(cell.text)
                )
                ways |= set() if cell.is_missing else {_way(role, cell)}
        if "both" in ways and len(ways) > 1:
            names = " and ".join(quoted(link.headings[role]) for role in _ROLES if role in link.cells)
            raise InputError(f"{names} disagree on whether the link is one-way", place=link.place)
        if ways:
            link.echoed = ways == {"both"} and (link.one_way or "osmid" in link.values)
            _turn(link, "reverse" if "reverse" in ways else ways.pop())
    for (role, heading), found in words.items():
        name = quoted(heading)
        if role == "direction" and found & _NUMBERS.keys():
            raw.note("assumed", f"in {name}, 1 was read as forward, -1 as reverse, and 0 or 2 as both ways.")
        if role == "one way" and "-1" in found and found <= {"", "0", "-1"}:
            raw.note("assumed", f"in {name}, -1 was read as one-way from target to source, and not as yes.")
        if role == "two way" and "" in found and len(found) > 1 and raw.has_roles:
            raw.note("assumed", f"links with nothing under {name} were read as two-way.")


def follow_arrowheads(raw: RawGraph, drawn: list[tuple[RawLink, bool, bool]]) -> None:
    """A drawing calls every edge directed. Each link comes with whether its two ends have heads."""
    follow = False
    if single := sum(at_source != at_target for _, at_source, at_target in drawn):
        assumption = f"{raw.source}: {single:,} link(s) have one arrowhead, and so are one-way."
        options = {"follow": "make links one-way", "ignore": "are only drawn"}
        follow = raw.ledger.decide("arrows", "The arrowheads", assumption, options) == "follow"
    if len(drawn) > single:
        raw.note("detail", f"{len(drawn) - single:,} link(s) with no arrowhead, or with two, are two-way.")
    for link, at_source, at_target in drawn:
        _turn(link, "both" if at_source == at_target or not follow else "reverse" if at_source else "forward")
