"""A network turned into the numbers that the methods work on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

import numpy as np

from relibench.domain.errors import InputError
from relibench.domain.network.engine.topology import Budget, Floats, Topology
from relibench.domain.network.model import Network, Rating
from relibench.domain.network.model.editing import Selection
from relibench.domain.numbers import Probability


@dataclass(frozen=True)
class Problem:
    """What the results depend on; moving a node leaves it equal.

    *Elements* are numbered links first, then nodes, each in the model's order.
    """

    topology: Topology
    ratings: tuple[Rating | None, ...]
    mission_time_h: float
    budget: Budget
    link_names: tuple[str, ...]
    node_ids: tuple[str, ...]
    node_names: tuple[str, ...]
    p: Floats = field(compare=False)
    q: Floats = field(compare=False)

    @classmethod
    def of(cls, network: Network) -> Problem:
        """Raises `InputError` saying what is missing."""
        source, target = poles(network)
        index = {node.id: number for number, node in enumerate(network.nodes)}
        ratings, links = network.ratings(), len(network.links)
        p, q = probabilities(ratings, network.mission_time_h)
        topology = Topology(
            tails=tuple(index[link.source] for link in network.links),
            heads=tuple(index[link.target] for link in network.links),
            one_way=tuple(link.one_way for link in network.links),
            fallible=tuple(
                rating is not None and (chance > 0 or rating.kind == "rate")
                for rating, chance in zip(ratings[links:], q[links:].tolist(), strict=True)
            ),
            source=index[source],
            target=index[target],
            most_hops=None if network.transit_limit is None else network.transit_limit + 1,
        )
        budget = Budget(network.memory_mb * 1_000_000, network.time_limit_s)
        names = tuple(link.name for link in network.links)
        return cls(
            topology, ratings, network.mission_time_h, budget, names, tuple(index), node_names(network), p, q
        )

    @cached_property
    def kinds(self) -> frozenset[str]:
        """The ways in which ratings were given."""
        return frozenset(rating.kind for rating in self.ratings if rating is not None)

    def is_link(self, element: int) -> bool:
        return element < len(self.link_names)

    def key(self, element: int) -> str:
        """A link's name or a node's id."""
        links = len(self.link_names)
        return self.link_names[element] if element < links else self.node_ids[element - links]

    def name(self, element: int) -> str:
        """An element as it reads among others: a link by its bare name, and "node X"."""
        if self.is_link(element):
            return self.link_names[element]
        return f"node {self.node_names[element - len(self.link_names)]}"

    def title(self, element: int) -> str:
        return f"link {self.name(element)}" if self.is_link(element) else self.name(element)

    def ends(self, element: int) -> str:
        if not self.is_link(element):
            return ""
        graph = self.topology
        joint = "→" if graph.one_way[element] else "–"
        return f"{self.node_names[graph.tails[element]]} {joint} {self.node_names[graph.heads[element]]}"

    def selection(self, elements: Iterable[int]) -> Selection:
        chosen = list(elements)
        return Selection.of(
            (self.key(e) for e in chosen if not self.is_link(e)),
            (self.key(e) for e in chosen if self.is_link(e)),
        )

    def elements(self, selection: Selection) -> tuple[int, ...]:
        links = (number for number, name in enumerate(self.link_names) if name in selection.links)
        nodes = (len(self.link_names) + n for n, name in enumerate(self.node_ids) if name in selection.nodes)
        return (*links, *nodes)

    def listing(self, elements: Iterable[int]) -> str:
        return ", ".join(map(self.name, elements))


@dataclass(frozen=True)
class Fingerprint:
    """What `Problem.of` and the wording of results depend on: cheap to compare, and defined for any model."""

    wiring: list[object]
    link_ratings: list[Rating | None]
    nodes: list[object]
    settings: list[object]
    network: Network = field(compare=False)

    @classmethod
    def of(cls, network: Network, earlier: Fingerprint | None = None) -> Fingerprint:
        """Parts that are as they were in `earlier` are shared with it, which makes comparing them free."""
        names = (name for name in Network.model_fields if name not in ("nodes", "links", "analyses"))
        settings = [getattr(network, name) for name in names]
        if earlier is not None and earlier.network.links is network.links:
            wiring, ratings = earlier.wiring, earlier.link_ratings
        else:
            wiring = list(map(attrgetter("name", "source", "target", "one_way"), network.links))
            wiring = earlier.wiring if earlier is not None and wiring == earlier.wiring else wiring
            ratings = [link.rating for link in network.links]
        if earlier is not None and earlier.network.nodes is network.nodes:
            nodes = earlier.nodes
        else:
            nodes = list(map(attrgetter("id", "label", "rating"), network.nodes))
            nodes = earlier.nodes if earlier is not None and nodes == earlier.nodes else nodes
        return cls(wiring, ratings, nodes, settings, network)

    @property
    def structure(self) -> object:
        """The part that no link's value changes."""
        network = self.network
        return self.wiring, self.nodes, network.source, network.target, network.transit_limit


def poles(network: Network) -> tuple[str, str]:
    if not network.nodes:
        raise InputError("the network is empty: draw one, generate one or import a file")
    if network.source is None and network.target is None:
        raise InputError("choose the two terminals: the source and the target node")
    if network.source is None or network.target is None:
        raise InputError(f"choose the {'source' if network.source is None else 'target'} node")
    if network.source == network.target:
        raise InputError("the source and the target are the same node; choose two different terminals")
    return network.source, network.target


def node_names(network: Network) -> tuple[str, ...]:
    """Each node's label, with its id where the label alone would not tell it from another."""
    counts = Counter(node.caption for node in network.nodes)
    return tuple(node.caption if counts[node.caption] == 1 else node.full_name for node in network.nodes)


def probabilities(ratings: Iterable[Rating | None], mission_time_h: float) -> tuple[Floats, Floats]:
    """Every element's p and q."""
    known: dict[tuple[str, float, float] | None, Probability] = {None: Probability(1.0, 0.0)}
    found = []
    for rating in ratings:
        key = None if rating is None else (rating.kind, rating.value, rating.mttr_h)
        if rating is not None and key not in known:
            known[key] = rating.probability(mission_time_h)
        found.append(known[key])
    return np.array([each.value for each in found]), np.array([each.complement for each in found])
