"""Lists of links with no headings: two nodes on each line, and perhaps more."""

from __future__ import annotations

import ast
import dataclasses
import re

from relibench.domain.account import Choices, Ledger
from relibench.domain.errors import InputError, quoted
from relibench.domain.network.formats.elements import RawGraph, RawLink, RawNode
from relibench.domain.network.formats.roles import ENDS, LINK_COLUMNS
from relibench.domain.network.model.network import check_size
from relibench.domain.numbers import is_number, parse_number
from relibench.domain.tables import Grid

_WITH_ATTRIBUTES = re.compile(r"^[^\s#{]+ [^\s{]+ \{('.*)?\}\s*$", re.MULTILINE)
_LONGEST_LINE = 10_000
_SAMPLE_ROWS = 1000


def ask_one_way(ledger: Ledger, what: str) -> bool:
    """For a file that does not say whether its links have a direction."""
    assumption = f"{ledger.source}: {what} were read as two-way links."
    options = {"both": "work both ways", "forward": "are one-way, as listed"}
    return ledger.decide("direction", "The links", assumption, options) == "forward"


def is_bare_list(grid: Grid) -> bool:
    """Whether a table's first row is a link like the rest, and not headings that are unknown."""
    if grid.header(LINK_COLUMNS, ENDS) is not None:
        return False
    rows = [row for row in grid.rows[:_SAMPLE_ROWS] if not row[0].text.startswith("#")]
    if len(rows) < 2 or len(rows[0]) < 2 or any(cell.text for row in rows for cell in row[3:]):
        return False
    first, later = ({cell.text for row in part for cell in row[:2]} for part in (rows[:1], rows[1:]))
    names = first | later
    if "" in names or names <= {"0", "1"} or any(is_number(n) and not n.isdecimal() for n in names):
        return False
    return all(map(str.isdecimal, names)) or not first.isdisjoint(later)


def name_bare_ends(grid: Grid) -> bool:
    """Give the first two columns of a bare list their roles. True if its links are to be one-way."""
    choices = grid.ledger.choices
    if any(role in ENDS for role, _ in choices.columns) or not is_bare_list(grid):
        return False
    first = next(row[0].row for row in grid.rows if not row[0].text.startswith("#"))
    columns = [("source", "#1"), ("target", "#2"), *choices.columns]
    third = grid.rows.sheet.texts(grid.rows.indexes, 3)
    is_share = all(is_number(text) and 0 <= parse_number(text) <= 1 for text in filter(None, third))
    if is_share and any(text not in ("", "0", "1") for text in third) and len(columns) == 2:
        assumption = f"{grid.source}: its third column has no heading; if it is p or q, say which."
        options = {"unused": "is not used", "p": "is the probability of working", "q": "is that of failing"}
        columns.append((grid.ledger.decide("third", "The third column", assumption, options), "#3"))
    grid.ledger.choices = dataclasses.replace(choices, columns=columns, first_row=choices.first_row or first)
    return ask_one_way(grid.ledger, "it has no headings, so the pairs in its first two columns")


def has_attributes(text: str) -> bool:
    """Whether it is a list as networkx writes one, such as ``a b {'p': 0.9}``."""
    return bool(_WITH_ATTRIBUTES.search(text[:_LONGEST_LINE]))


def read_edge_list(text: str, source: str, choices: Choices) -> RawGraph:
    raw = RawGraph.empty(source, choices)
    one_way = ask_one_way(raw.ledger, "the pairs on its lines")
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith(("#", "%")):
            continue
        before, brace, rest = line.partition("{")
        words, place = before.partition(" #")[0].replace(",", " ").split(), f"line {number}"
        if len(words) < 2 or (brace and len(words) > 2) or not all(map(is_number, words[2:])):
            raise InputError(f"{quoted(line)} is not two nodes and their values", source=source, place=place)
        values = {"weight" if n == 3 else f"column {n}": word for n, word in enumerate(words[2:], 3)}
        values |= _attributes(brace + rest, source, place) if brace else {}
        raw.links.append(RawLink(words[0], words[1], one_way, values=values, place=place))
        check_size(0, len(raw.links), source)
    ends = dict.fromkeys(end for link in raw.links for end in (link.source, link.target))
    raw.nodes = [RawNode(name) for name in ends]
    return raw


def _attributes(text: str, source: str, place: str) -> dict[str, str]:
    """Only literals are read; nothing is run."""
    try:
        if len(text) <= _LONGEST_LINE and isinstance(found := ast.literal_eval(text.strip()), dict):
            return {str(name): "" if value is None else str(value) for name, value in found.items()}
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        pass
    raise InputError(f"the attributes {quoted(text)} cannot be read", source=source, place=place)
