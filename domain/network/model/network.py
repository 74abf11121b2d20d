"""Everything the Network tab stores."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from fractions import Fraction
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from relibench.domain import numbers
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.model import Model
from relibench.domain.numbers import Probability, complement, format_exact, parse_exact

MAX_LINKS = 100_000
MAX_NODES = 200_000
MAX_PIVOTS = 16
MAX_LISTED = 50_000
MAX_RUNS = 100_000_000
MAX_COORDINATE = 1e9
SPACING = 100.0
"""The usual length of a link on the canvas."""

Kind = Literal["p", "q", "mtbf", "rate"]
Attributes = tuple[tuple[str, str], ...]
"""The numbers that an imported file gave an element, by name and as they were written."""


class Rating(Model):
    """How reliable an element is, kept as the user gave it so that neither p nor q loses digits.

    Args:
        kind: "p", "q", "mtbf" or "rate".
        value: By `kind`: the probability of working, the probability of failing, the mean time between
            failures in hours, or the failure rate per hour.
        mttr_h: The mean time to repair in hours, for the kind "mtbf".

    >>> Rating(kind="mtbf", value=999, mttr_h=1).probability(mission_time_h=0).complement
    0.001
    """

    kind: Kind = "p"
    value: float = Field(ge=0)
    mttr_h: float = Field(default=0.0, ge=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind in ("p", "q") and self.value > 1:
            raise ValueError(f"the probability {format_exact(self.value)} is above 1")
        if self.kind == "mtbf" and self.value == 0:
            raise ValueError("the MTBF must be above 0")
        return self

    @classmethod
    def parse(cls, kind: Kind, text: str, mttr_h: float = 0.0) -> Rating:
        """Read a typed value. A probability with more nines than a float holds is kept as its complement."""
        if kind == "mtbf":
            return cls(kind=kind, value=numbers.POSITIVE.parse(text), mttr_h=mttr_h)
        if kind == "rate":
            return cls(kind=kind, value=numbers.NOT_NEGATIVE.parse(text))
        exact = parse_exact(text)
        if not 0 <= exact <= 1:
            numbers.PROBABILITY.parse(text)
            raise InputError(f"{text.strip()} is too large: it must be at most 1")
        return cls.of_fraction(kind, exact)

    @classmethod
    def of_fraction(cls, kind: Kind, exact: Fraction) -> Rating:
        if exact > 0.999 and complement(float(exact)) != float(1 - exact):
            return cls(kind="q" if kind == "p" else "p", value=float(1 - exact))
        return cls(kind=kind, value=float(exact))

    def probability(self, mission_time_h: float) -> Probability:
        """The probability of working, with its complement formed on its own."""
        if self.kind == "p":
            return Probability.of(self.value)
        if self.kind == "q":
            return Probability(complement(self.value), self.value)
        if self.kind == "mtbf":
            half_cycle = self.value / 2 + self.mttr_h / 2  # the whole could overflow
            return Probability(self.value / 2 / half_cycle, self.mttr_h / 2 / half_cycle)
        exposure = self.value * mission_time_h
        return Probability(math.exp(-exposure), -math.expm1(-exposure))

    def as_kind(self, kind: Kind, mission_time_h: float) -> Rating:
        """The same probability given another way, as nearly as that way can. A new MTTR starts at 10 h."""
        if kind == self.kind:
            return self
        chance = self.probability(mission_time_h)
        p, q = chance.value, chance.complement
        if kind in ("p", "q"):
            value, other = (p, q) if kind == "p" else (q, p)
            # Where the other way is the only one that keeps the digits, it is taken instead.
            if value == 1 and other:
                return Rating(kind="q" if kind == "p" else "p", value=other)
            return Rating(kind=kind, value=value)
        if kind == "rate":
            exposure = -math.log1p(-q) if q < 0.5 else -math.log(max(p, 1e-300))
            return Rating(kind=kind, value=float(f"{exposure / max(mission_time_h, 1e-3):.12g}"))
        if q < 1e-300:
            return Rating(kind=kind, value=10_000.0)
        return Rating(kind=kind, value=float(f"{max(10 * p / q, 1e-300):.12g}"), mttr_h=10.0)

    def text(self) -> str:
        value = format_exact(self.value)
        if self.kind == "mtbf":
            return f"MTBF {value} h, MTTR {format_exact(self.mttr_h)} h"
        return f"rate {value} per h" if self.kind == "rate" else f"{self.kind} = {value}"


class Node(Model):
    """A node. With no `rating` it takes the network's default, or is perfect if it is a terminal.

    Args:
        id: Unique in its network. Links and terminals refer to it.
        label: Shown in place of the id. It may repeat.
        x, y: Its place on the canvas, where y grows downwards.
        longitude, latitude: In degrees, for the geographic layout.
        rating: How reliable it is.
        pivot: Whether the user chose to condition the bounds on it.
        attributes: The numbers that a file gave it, as (name, text).

    >>> Node(id="7", label="Oslo", rating=Rating(value=0.999)).caption
    'Oslo'
    """

    id: str = Field(min_length=1)
    label: str = ""
    x: float = Field(default=0.0, ge=-MAX_COORDINATE, le=MAX_COORDINATE)
    y: float = Field(default=0.0, ge=-MAX_COORDINATE, le=MAX_COORDINATE)
    longitude: float | None = Field(default=None, ge=-360, le=360)
    latitude: float | None = Field(default=None, ge=-90, le=90)
    rating: Rating | None = None
    pivot: bool = False
    attributes: Attributes = ()

    @property
    def caption(self) -> str:
        return self.label or self.id

    @property
    def full_name(self) -> str:
        """Its caption in a form that names no other node."""
        return self.id if self.caption == self.id else f"{self.label} [{self.id}]"


class Link(Model):
    """A link between two node ids. With no `rating` it takes the network's default.

    Args:
        name: Unique in its network.
        source, target: The ids of its ends.
        one_way: Whether it works only from `source` to `target`.
        rating, pivot, attributes: As for a `Node`.

    >>> Link(name="a", source="s", target="t", rating=Rating(kind="q", value=1e-9)).rating.text()
    'q = 1e-9'
    """

    name: str = Field(min_length=1)
    source: str
    target: str
    one_way: bool = False
    rating: Rating | None = None
    pivot: bool = False
    attributes: Attributes = ()


class Analyses(Model):
    """Which analyses beyond R and Q are switched on, and their settings."""

    minimal_sets: bool = False
    bounds: bool = False
    importance: bool = False
    curves: bool = False
    simulation: bool = False
    most_listed: int = Field(default=10_000, ge=1, le=MAX_LISTED)
    own_pivots: bool = False
    """Whether the elements marked `pivot` replace the bridging links."""
    tolerance: float = Field(default=0.01, ge=0, le=1)
    rate_perfect_nodes: bool = True
    runs: int = Field(default=20_000, ge=100, le=MAX_RUNS)
    seed: int = Field(default=1, ge=0, lt=2**32)
    confidence: float = Field(default=0.95, gt=0, lt=1)


class Network(Model):
    """A two-terminal network, possibly half drawn. `replace` gives a changed copy.

    Args:
        nodes, links: Up to 200,000 and 100,000.
        source, target: The ids of the two terminals.
        default_link: For links with no rating; p = 0.9 unless given.
        default_node: For nodes between the terminals with no rating; None leaves them perfect.
        transit_limit: The most nodes that a path may have between the terminals.
        mission_time_h: The hours over which failure rates are taken.
        availabilities: Whether plain probabilities are shares of time, so that Q is downtime.
        memory_mb, time_limit_s: What an exact solution may take before certified bounds replace it.
        analyses: What a report holds besides R and Q.

    >>> nodes, links = (Node(id="s"), Node(id="t")), (Link(name="a", source="s", target="t"),)
    >>> Network(nodes=nodes, links=links, source="s").replace(target="t").target
    't'
    """

    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    source: str | None = None
    target: str | None = None
    default_link: Rating = Field(default_factory=lambda: Rating(value=0.9))
    default_node: Rating | None = None
    transit_limit: int | None = Field(default=None, ge=0, le=MAX_NODES)
    mission_time_h: float = Field(default=1000.0, ge=0)
    availabilities: bool = False
    memory_mb: int = Field(default=2000, ge=1, le=10_000_000)
    time_limit_s: float = Field(default=30.0, gt=0, le=1e6)
    analyses: Analyses = Field(default_factory=Analyses)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_size(len(self.nodes), len(self.links))
        ids = _distinct([node.id for node in self.nodes], "two nodes have the id")
        _distinct([link.name for link in self.links], "two links have the name")
        for link in self.links:
            if link.source not in ids or link.target not in ids:
                end = link.target if link.source in ids else link.source
                raise ValueError(f"link {quoted(link.name)} ends at the unknown node {quoted(end)}")
        for pole in (self.source, self.target):
            if pole is not None and pole not in ids:
                raise ValueError(f"the terminal {quoted(pole)} is not a node")
        return self

    def replace(self, **changes: Any) -> Self:
        """As for any model. Unchanged `nodes` and `links` stay the same objects, so views can skip them."""
        graph = {name: getattr(self, name) for name in ("nodes", "links", "source", "target")}
        kept = {name: value for name, value in graph.items() if changes.get(name, value) is value}
        if len(kept) == len(graph):
            changes |= {"nodes": (), "links": (), "source": None, "target": None}
        return super().replace(**changes).model_copy(update=kept)

    def link_rating(self, link: Link) -> Rating:
        """The rating in force for a link."""
        return link.rating or self.default_link

    def node_rating(self, node: Node) -> Rating | None:
        """The rating in force for a node; None if it is perfect."""
        if node.rating is not None or node.id in (self.source, self.target):
            return node.rating
        return self.default_node

    def ratings(self) -> tuple[Rating | None, ...]:
        """The ratings in force: the links', then the nodes'."""
        return *map(self.link_rating, self.links), *map(self.node_rating, self.nodes)

    def uses_rates(self) -> bool:
        """Whether the mission time matters."""
        return any(rating is not None and rating.kind == "rate" for rating in self.ratings())

    def gives_availability(self) -> bool:
        """Whether R is a share of time, so that Q is downtime."""
        kinds = {rating.kind for rating in self.ratings() if rating is not None}
        return "rate" not in kinds and (self.availabilities or "mtbf" in kinds)

    def find_node(self, text: str) -> str:
        """The id of the node with this id, or else with this unique label."""
        wanted = text.strip()
        for word in (text, wanted):
            if any(node.id == word for node in self.nodes):
                return word
        found = [node.id for node in self.nodes if wanted and wanted in (node.label, node.full_name)]
        loose = loosely(wanted)
        found = found or [
            node.id for node in self.nodes if loose in (loosely(node.caption), loosely(node.id))
        ]
        if not found:
            raise InputError(f"no node has the id or label {quoted(text)}")
        if len(found) > 1:
            ids = listed(found, 8)
            raise InputError(f"{quoted(text)} is ambiguous: {len(found)} nodes have it; use an id ({ids})")
        return found[0]

    def rival_label(self, text: str) -> str:
        """A warning if this is one node's id, and so names it, but is also another node's label."""
        wanted = text.strip()
        chosen = next((node for node in self.nodes if node.id == wanted), None)
        rival = next((node for node in self.nodes if node.label == wanted and node is not chosen), None)
        if chosen is None or rival is None:
            return ""
        shown = f", the node shown as {quoted(chosen.caption)}" if chosen.caption != wanted else ""
        return (
            f"{quoted(wanted)} was taken as an id{shown}. It is also the label of another node; "
            f"for that one, write {quoted(rival.full_name)}."
        )


def loosely(name: str) -> str:
    """A name without its case, its spacing, the way its accents are encoded, or the ".0" of a spreadsheet."""
    return without_point(" ".join(unicodedata.normalize("NFKC", name).casefold().split()))


def without_point(name: str) -> str:
    """Programs that take a column of ids for numbers write 12 as 12.0."""
    return match[1] if (match := re.fullmatch(r"(-?\d+)[.,]0+", name)) else name


def check_size(nodes: int, links: int, source: str = "") -> None:
    if links > MAX_LINKS:
        raise InputError(f"the network is larger than the limit of {MAX_LINKS:,} links", source=source)
    if nodes > MAX_NODES:
        raise InputError(f"the network is larger than the limit of {MAX_NODES:,} nodes", source=source)


def _distinct(names: list[str], complaint: str) -> set[str]:
    found = set(names)
    if len(found) < len(names):
        raise ValueError(f"{complaint} {quoted(Counter(names).most_common(1)[0][0])}")
    return found
