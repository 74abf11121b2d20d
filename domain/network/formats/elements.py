"""A graph as a file has it, before anything in it is interpreted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from relibench.domain.account import Choices, Kind, Ledger
from relibench.domain.errors import InputError
from relibench.domain.network.model import Link, Node, Service
from relibench.domain.numbers import Range
from relibench.domain.tables import Record

E = TypeVar("E", Link, Node)
_LONGEST_KM = 1e6


@dataclass(kw_only=True)
class Element:
    """`values` are the attributes as text, under the file's own names.

    Once those have their roles, as a table's have from the start, `cells` and `headings` hold them by role,
    and `values` keeps only the ratings and what has no role.
    """

    values: dict[str, str] = field(default_factory=dict)
    place: str = ""
    cells: Record = field(default_factory=dict)
    headings: Mapping[str, str] = field(default_factory=dict)
    in_service: bool = True

    def text(self, *roles: str) -> str:
        """That of the first role that has any. "NA" and "Nan" are names of places, but "NaN" is none."""
        texts = (self.cells[role].text for role in roles if role in self.cells)
        return next((text for text in texts if text not in ("", "nan", "NaN", "NAN", "#N/A")), "")


@dataclass
class RawNode(Element):
    id: str


@dataclass
class RawLink(Element):
    source: str
    target: str
    one_way: bool = False
    echoed: bool = False
    """Whether it is two-way in a file that writes such a link once for each direction."""
    length_km: float | None = None
    """As the format itself gives it. An attribute or column comes first."""


@dataclass
class RawGraph:
    """`ledger` has the links' columns or attributes and all notes, and `node_ledger` the nodes' own."""

    ledger: Ledger = field(compare=False)
    node_ledger: Ledger = field(compare=False)
    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    services: tuple[Service, ...] = ()
    has_roles: bool = False
    distinct: bool = False
    """Whether the file says that differently named links, and nodes, are different ones."""
    may_repeat: bool = True
    """False for a matrix, whose reader has already paired the two directions."""
    harmless: set[str] = field(default_factory=set)
    """Attributes that are this format's bookkeeping."""
    supplies: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    """Sets of nodes to offer as the source, each with what they are; the likeliest first."""

    @classmethod
    def empty(cls, source: str, choices: Choices) -> RawGraph:
        return cls(
            Ledger(source, choices, noun="link attribute"), Ledger(source, choices, noun="node attribute")
        )

    @property
    def source(self) -> str:
        return self.ledger.source

    def note(self, kind: Kind, text: str) -> None:
        self.ledger.note(kind, f"{self.source}: {text}")


def checked_km(text: str, km_per_unit: float, source: str, place: str) -> float:
    try:
        return Range(at_least=0, at_most=_LONGEST_KM / km_per_unit).parse(text) * km_per_unit
    except InputError as error:
        raise InputError(f"its length: {error.cause}", source=source, place=place) from None


def as_its_format_says(made: E, raw: Element) -> E:
    """A link or node with the length and the state that its file gave it outside any attribute."""
    update: dict[str, object] = {} if raw.in_service else {"in_service": False}
    if isinstance(raw, RawLink) and raw.length_km is not None and getattr(made, "length_km", 0) is None:
        update["length_km"] = min(raw.length_km, _LONGEST_KM)
    return made.model_copy(update=update) if update else made
