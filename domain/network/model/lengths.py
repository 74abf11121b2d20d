"""Distances between nodes, along the WGS84 geodesic."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyproj import Geod

    from relibench.domain.network.model.network import Node

Places = dict[str, tuple[float, float]]
_latest: tuple[tuple[Node, ...], Places] = ((), {})
"""The nodes last asked about. Links ask one by one, and a network has no room for an index of its own."""


def geodesic_km(nodes: tuple[Node, ...], source: str, target: str) -> float | None:
    """Between two of the nodes, by id; None unless both have a longitude and a latitude."""
    if source == target:
        return 0.0
    places = _places(nodes)
    if source not in places or target not in places:
        return None
    return float(_ellipsoid().inv(*places[source], *places[target])[2]) / 1000


def _places(nodes: tuple[Node, ...]) -> Places:
    global _latest
    known, places = _latest
    if known is not nodes:
        places = {
            node.id: (node.longitude, node.latitude)
            for node in nodes
            if node.longitude is not None and node.latitude is not None
        }
        _latest = nodes, places
    return places


@cache
def _ellipsoid() -> Geod:
    from pyproj import Geod

    return Geod(ellps="WGS84")
