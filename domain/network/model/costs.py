"""What links cost, in whatever money the user thinks in."""

from __future__ import annotations

import math

from relibench.domain.network.model.network import Link, Network


def link_cost(network: Network, link: Link) -> float | None:
    """Its own cost, or else so much a link and so much a km. None if that needs a length that it lacks."""
    terms = network.upgrades
    if link.cost is not None:
        return link.cost
    length = network.length_km(link) if terms.cost_per_km else 0.0
    return None if length is None else terms.cost_per_link + terms.cost_per_km * length


def links_only_in(network: Network, other: Network) -> list[Link]:
    """Those that the other lacks. A link is the same if its name and its ends are."""
    known = {(link.name, frozenset((link.source, link.target))) for link in other.links}
    return [link for link in network.links if (link.name, frozenset((link.source, link.target))) not in known]


def extra_cost(present: Network, other: Network) -> float | None:
    """Of the links that the other design adds, less those that it does without."""
    costs = [(1, link_cost(other, link)) for link in links_only_in(other, present)]
    costs += [(-1, link_cost(present, link)) for link in links_only_in(present, other)]
    known = [sign * cost for sign, cost in costs if cost is not None]
    return math.fsum(known) if len(known) == len(costs) else None
