"""Lists of links and nodes in one cell, as people write them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.network import Network, loosely
from relibench.domain.tables import Cell

Find = Callable[[str], Selection]
"""Gives the one element that a text names, or nothing. Raises `InputError` if it names several."""
_ITEM = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[;|,\n]|$)|([^;|\n"]+)')
_BETWEEN_ENDS = re.compile(r"<?-+>?|[–—↔→]")
_LONGEST_PAIR = 300


def member_text(names: Iterable[str]) -> str:
    """What `Finder.members` reads back."""
    return ", ".join('"' + n.replace('"', '""') + '"' if re.search(r'[,;|\n"]', n) else n for n in names)


class Finder:
    """Finds a network's elements by what a table calls them."""

    def __init__(self, network: Network) -> None:
        self._ids, self._links = {node.id for node in network.nodes}, {link.name for link in network.links}
        self._labelled: dict[str, set[str]] = defaultdict(set)
        self._loose_nodes: dict[str, set[str]] = defaultdict(set)
        self._loose_links: dict[str, set[str]] = defaultdict(set)
        self._between: dict[frozenset[str], set[str]] = defaultdict(set)
        for node in network.nodes:
            for name in {node.id, node.caption, node.full_name}:
                self._labelled[name].add(node.id)
                self._loose_nodes[loosely(name)].add(node.id)
        for link in network.links:
            self._loose_links[loosely(link.name)].add(link.name)
            self._between[frozenset((link.source, link.target))].add(link.name)

    def node(self, text: str) -> Selection:
        """By its id, or else its label."""
        if text in self._ids:
            return Selection.of([text])
        found = self._labelled.get(text) or self._loose_nodes.get(loosely(text), set())
        if len(found) > 1:
            raise InputError(f"{quoted(text)} names {len(found)} nodes; use an id ({listed(sorted(found))})")
        return Selection.of(found)

    def link(self, text: str) -> Selection:
        """By its name, or else its ends, as in ``Oslo–Bergen``."""
        found = {text} if text in self._links else set(self._loose_links.get(loosely(text), ()))
        if not found and len(text) <= _LONGEST_PAIR:
            for dash in _BETWEEN_ENDS.finditer(text):
                found |= self.between(text[: dash.start()].strip(), text[dash.end() :].strip())
        if len(found) > 1:
            names = listed(sorted(found))
            raise InputError(f"{quoted(text)} could be any of {len(found)} links; use their names ({names})")
        return Selection.of(links=found)

    def either(self, text: str) -> Selection:
        if len(found := self.link(text) | self.node(text)) > 1:
            raise InputError(f'{quoted(text)} is both a link and a node; head the column "link" or "node"')
        return found

    def between(self, first: str, second: str) -> set[str]:
        """The names of the links that join two nodes, in either direction."""
        ends = self.node(first).nodes, self.node(second).nodes
        return self._between.get(ends[0] | ends[1], set()) if all(ends) else set()

    def members(self, cell: Cell, role: str) -> Selection:
        """All that a cell lists, for the role "link", "node" or "member". An unknown one is refused."""
        find = {"link": self.link, "node": self.node, "member": self.either}[role]
        found: list[Selection] = []
        try:
            for item in _ITEM.finditer(cell.text):
                text = item[2].strip() if item[1] is None else item[1].replace('""', '"')
                for name in _names(text, find) if text else ():
                    if not (element := find(name)):
                        if whole := find(cell.text):
                            return whole
                        noun = "link or node" if role == "member" else role
                        raise InputError(f"the network has no {noun} {quoted(name)}")
                    found.append(element)
        except InputError as error:
            raise cell.error(error.cause) from None
        return Selection.of((n for e in found for n in e.nodes), (n for e in found for n in e.links))


def _names(text: str, find: Find) -> list[str]:
    """Commas and spaces part names only where they are not inside one."""
    if find(text):
        return [text]
    if "," in text:
        return [name for part in text.split(",") if part.strip() for name in _names(part.strip(), find)]
    return text.split() if all(map(find, text.split())) else [text]
