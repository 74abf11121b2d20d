"""A graph as a file has it, and the one way from there to a `Network`."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from relibench.domain.errors import InputError, quoted
from relibench.domain.headings import heading_key
from relibench.domain.network.formats.attributes import names_availability, recognised_rating, role_of
from relibench.domain.network.model import Link, Network, Node, Rating
from relibench.domain.network.model.editing import unused_name
from relibench.domain.network.model.network import MAX_COORDINATE, MAX_NODES, Attributes, check_size
from relibench.domain.numbers import NOT_NEGATIVE, Range, is_number, parse_number
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported
from relibench.domain.tables import Cell

_STRUCTURAL = {"id", "key", "name", "label", "source", "target", "oneway", "x", "y"}
_STRUCTURAL |= {"longitude", "latitude", "lon", "lng", "lat"}
_is_number = lru_cache(maxsize=4096)(is_number)
_key = lru_cache(maxsize=1024)(heading_key)


@dataclass
class RawNode:
    id: str
    values: dict[str, str] = field(default_factory=dict)
    place: str = ""


@dataclass
class RawLink:
    source: str
    target: str
    one_way: bool = False
    values: dict[str, str] = field(default_factory=dict)
    place: str = ""


@dataclass
class RawGraph:
    """`values` of the graph, a node or a link are its attributes as text, under the file's own names."""

    source: str
    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def build(raw: RawGraph, into: Network, progress: Progress, *, rate_links: bool = True) -> Imported[Network]:
    """`into` with its nodes, links and poles replaced. Without `rate_links`, links' values are only kept."""
    try:
        check_size(len(raw.nodes), len(raw.links))
        if not raw.nodes:
            raise InputError("there are no nodes in it")
        nodes: dict[str, Node] = {}
        for node in raw.nodes:
            progress.check()
            if not node.id or node.id in nodes:
                cause = f"two nodes have the id {quoted(node.id)}" if node.id else "a node has no id"
                raise InputError(cause, place=node.place)
            nodes[node.id] = _node(node)
        links = []
        names, renamed = _link_names(raw.links)
        for link, name in zip(raw.links, names, strict=True):
            progress.check()
            for end in (link.source, link.target):
                if end not in nodes:
                    cause = f"a link ends at the unknown node {quoted(end)}" if end else "a link lacks an end"
                    raise InputError(cause, place=link.place)
            links.append(_link(link, name, rate_links))
        settings = _settings(raw.values, nodes)
        if rate_links and any(
            map(names_availability, {name for link in links for name, _ in link.attributes})
        ):
            settings["availabilities"] = True
    except InputError as error:
        raise InputError(error.cause, source=raw.source, place=error.place) from None
    analyses = into.analyses.replace(own_pivots=False)
    network = into.replace(nodes=tuple(nodes.values()), links=tuple(links), analyses=analyses, **settings)
    notes = list(raw.notes)
    if renamed:
        notes.append(f"{renamed:,} link name(s) were repeated, and have been given a number.")
    if loops := sum(link.source == link.target for link in links):
        notes.append(f"{loops:,} link(s) join a node to itself, which changes no result.")
    if one_way := sum(link.one_way for link in links):
        notes.append(f"{one_way:,} of {len(links):,} links were read as one-way.")
    return Imported(network, tuple(notes))


def _filled(values: Mapping[str, str]) -> dict[str, str]:
    return {name: text.strip() for name, text in values.items() if text.strip()}


def _named(values: Mapping[str, str], *keys: str) -> str:
    found = {_key(name): text.strip() for name, text in values.items()}
    return next((found[key] for key in keys if found.get(key)), "")


def _attributes(values: Mapping[str, str]) -> Attributes:
    return tuple(
        (name, text)
        for name, text in _filled(values).items()
        if _key(name) not in _STRUCTURAL and _is_number(text)
    )


def _rating(values: Mapping[str, str], place: str) -> Rating | None:
    try:
        return recognised_rating({name: text for name, text in _filled(values).items() if role_of(name)})
    except InputError as error:
        raise InputError(error.cause, place=", ".join(filter(None, (place, error.place)))) from None


def _pair(texts: tuple[str, str], most: tuple[float, float]) -> tuple[float, float] | None:
    """Coordinates only draw the picture, so unusable ones are passed over."""
    with contextlib.suppress(InputError):
        first, second = map(parse_number, texts)
        if abs(first) <= most[0] and abs(second) <= most[1]:
            return first, second
    return None


def _node(raw: RawNode) -> Node:
    values = raw.values
    if not values:
        return Node(id=raw.id)
    globe = _pair((_named(values, "longitude", "lon", "lng"), _named(values, "latitude", "lat")), (360, 90))
    x, y = _pair((_named(values, "x"), _named(values, "y")), (MAX_COORDINATE, MAX_COORDINATE)) or (0.0, 0.0)
    label = _named(values, "label", "name")
    return Node(
        id=raw.id,
        label="" if label == raw.id else label,
        x=x,
        y=y,
        longitude=globe[0] if globe else None,
        latitude=globe[1] if globe else None,
        rating=_rating(values, raw.place),
        attributes=_attributes(values),
    )


def _link(raw: RawLink, name: str, rated: bool) -> Link:
    one_way = raw.one_way
    if text := _named(raw.values, "oneway"):
        try:
            one_way = Cell(text, "", 0, 0).flag()
        except InputError as error:
            raise InputError(error.cause, place=f"{raw.place}, one way") from None
    rating = _rating(raw.values, raw.place) if rated else None
    return Link(
        name=name,
        source=raw.source,
        target=raw.target,
        one_way=one_way,
        rating=rating,
        attributes=_attributes(raw.values),
    )


def _link_names(links: list[RawLink]) -> tuple[list[str], int]:
    """Distinct names, and how many had to be changed."""
    given = [_named(link.values, "name", "id", "label") for link in links]
    taken = set(given)
    names: dict[str, None] = {}
    counters: dict[str, itertools.count[int]] = {}
    for number, wanted in enumerate(given, 1):
        name = wanted
        if not name:
            name = unused_name("L", taken, number)
        elif name in names:
            name = unused_name(f"{wanted} #", taken, next(counters.setdefault(wanted, itertools.count(2))))
        taken.add(name)
        names[name] = None
    return list(names), sum(wanted not in ("", name) for wanted, name in zip(given, names, strict=True))


def _settings(values: Mapping[str, str], nodes: Mapping[str, Node]) -> dict[str, object]:
    """What this program's own GraphML says about the whole network."""
    # The last network's limit and node default would change this one's result without being asked for.
    settings: dict[str, object] = {"transit_limit": None, "default_node": None}
    for pole in ("source", "target"):
        settings[pole] = text if (text := values.get(f"{pole}_pole", "").strip()) in nodes else None
    for name, admitted in (
        ("transit_limit", Range(at_least=0, at_most=MAX_NODES, whole=True)),
        ("mission_time_h", NOT_NEGATIVE),
    ):
        if name in values:
            try:
                value = admitted.parse(values[name])
            except InputError as error:
                raise InputError(error.cause, place=name) from None
            settings[name] = int(value) if admitted.whole else value
    if "availabilities" in values:
        settings["availabilities"] = values["availabilities"].strip().casefold() in ("true", "1")
    return settings
