"""Placing nodes on the canvas, where y grows downwards."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, shortest_path

from relibench.domain.errors import InputError
from relibench.domain.network.engine.topology import Flags, Floats, Ints
from relibench.domain.network.model.network import SPACING, Network
from relibench.domain.progress import Progress

_PIVOTS = 30
_MOST_STRESS_NODES = 1200
_STRESS_ROUNDS = 60
_PAIR = np.array([(0.0, 0.0), (1.0, 0.0)])
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def first_layout(network: Network, progress: Progress) -> Network:
    """For a file just read: its own positions, or else its geography, or else an automatic layout."""
    places = np.array([(node.x, node.y) for node in network.nodes])
    if 2 * np.count_nonzero(places.any(axis=1)) >= len(places) > 1 and np.ptp(places, axis=0).any():
        usual = _usual_length(places, _ends(network))
        fits = 0.4 * SPACING <= usual <= 4 * SPACING
        return network if fits else _placed(network, _spread(places * SPACING / usual))
    if 2 * sum(node.latitude is not None for node in network.nodes) >= len(places):
        return geographic_layout(network, progress)
    return automatic_layout(network, progress)


def geographic_layout(network: Network, progress: Progress) -> Network:
    """An equirectangular map, cut at its widest gap. Nodes with no position join their neighbours."""
    globe = np.array([(node.longitude, node.latitude) for node in network.nodes], float).reshape(-1, 2)
    known = ~np.isnan(globe).any(axis=1)
    if not known.any():
        raise InputError("no node has a longitude and a latitude")
    globe[:, 0] = (globe[:, 0] + 180) % 360
    longitudes = np.sort(globe[known, 0])
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    west = longitudes[0 if gaps[0] >= 0.5 * gaps.max() else gaps.argmax()]
    squeeze = max(np.cos(np.radians(globe[known, 1].mean())), 0.2)
    places = np.column_stack(((globe[:, 0] - west) % 360 * squeeze, -globe[:, 1]))
    ends = _ends(network)
    places *= SPACING / _usual_length(places, ends[known[ends].all(axis=1)])
    return _placed(network, _spread(_among_neighbours(places, known, ends, progress)))


def automatic_layout(network: Network, progress: Progress) -> Network:
    """Distances on the page follow distances in links, with the source left of the target.

    Pivot scaling (Brandes and Pich) places each connected part in linear time, and stress majorisation
    refines parts of up to 1,200 nodes. networkx's `kamada_kawai_layout` has the same aim, but takes about ten
    times as long and cannot be cancelled.
    """
    if not network.nodes:
        return network
    progress.report(0.0, "Laying out…")
    graph = _matrix(_ends(network), len(network.nodes))
    labels = connected_components(graph, directed=False)[1]
    order = np.argsort(labels, kind="stable")
    parts = sorted(np.split(order, np.flatnonzero(np.diff(labels[order])) + 1), key=len, reverse=True)
    ids = [node.id for node in network.nodes]
    poles = [ids.index(pole) for pole in (network.source, network.target) if pole is not None]
    places = np.zeros((len(ids), 2))
    left = top = bottom = row_width = 0.0
    for part in parts:
        progress.check()
        local = _connected_layout(graph[part][:, part], progress) if len(part) > 2 else _PAIR[: len(part)]
        places[part] = local
        if part is parts[0] and len(poles) == 2 and (labels[poles] == labels[part[0]]).all():
            turned = local @ [1, 1j] * np.exp(-1j * np.angle((places[poles[1]] - places[poles[0]]) @ [1, 1j]))
            local = np.column_stack((turned.real, turned.imag))
        width, height = np.ptp(local, axis=0)
        row_width = row_width or max(width, 1.3 * np.sqrt(len(ids)))
        if left and left + width > row_width:
            left, top = 0.0, bottom + 1
        places[part] = local - local.min(axis=0) + (left, top)
        left, bottom = left + width + 1, max(bottom, top + height)
    return _placed(network, _spread(places * 1.2 * SPACING))


def _connected_layout(graph: Any, progress: Progress) -> Floats:
    count = graph.shape[0]
    rows: list[Floats] = []
    nearest = np.full(count, np.inf)
    for _ in range(min(_PIVOTS, count)):
        progress.check()
        rows.append(shortest_path(graph, directed=False, unweighted=True, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(centred.T @ centred)
    places: Floats = centred @ vectors[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-6 * values[-1]) ** 0.25
    places /= _usual_length(places, np.transpose(graph.nonzero()))
    if count > _MOST_STRESS_NODES:
        return places
    wanted = shortest_path(graph, directed=False, unweighted=True)
    np.fill_diagonal(wanted, np.inf)
    weights = wanted**-2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    places += np.random.default_rng(0).normal(0, 0.02, places.shape)  # parts nodes that are alike
    for round_number in range(_STRESS_ROUNDS * (5 if count < 100 else 1)):
        progress.report(round_number / _STRESS_ROUNDS)
        x, y = places.T
        pull = 1 / wanted / np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2 + 1e-12)
        places = inverse @ (pull.sum(axis=1, keepdims=True) * places - pull @ places)
    return places


def _ends(network: Network) -> Ints:
    index = {node.id: number for number, node in enumerate(network.nodes)}
    pairs = [(index[link.source], index[link.target]) for link in network.links if link.source != link.target]
    return np.array(pairs, np.int64).reshape(-1, 2)


def _matrix(ends: Ints, count: int) -> Any:
    both = np.concatenate((ends, ends[:, ::-1])).astype(np.int32)
    return coo_array((np.ones(len(both)), tuple(both.T)), shape=(count, count)).tocsr()


def _usual_length(places: Floats, ends: Ints) -> float:
    lengths = np.hypot(*(places[ends[:, 0]] - places[ends[:, 1]]).T)
    extent = float(np.hypot(*(np.nanmax(places, axis=0) - np.nanmin(places, axis=0)))) or 1.0
    lengths = lengths[lengths > 1e-6 * extent]
    return float(np.median(lengths)) if len(lengths) else extent / float(np.sqrt(len(places)))


def _among_neighbours(places: Floats, known: Flags, ends: Ints, progress: Progress) -> Floats:
    graph, placed = _matrix(ends, len(places)), known.copy()
    places = np.where(known[:, None], places, 0.0)
    for _ in range(40):
        progress.check()
        counts = graph @ placed.astype(float)
        moving = ~known & (counts > 0)
        places[moving] = (graph @ places)[moving] / counts[moving, None]
        placed |= moving
    places[~placed] = places[placed, 0].min(), places[placed, 1].max() + 2 * SPACING
    return places


def _spread(places: Floats) -> Floats:
    """Fan out nodes that share a spot, so that each can be seen and picked."""
    seen: dict[tuple[float, ...], int] = {}
    ranks = []
    for spot in map(tuple, np.round(places / (0.1 * SPACING)).tolist()):
        ranks.append(seen.get(spot, 0))
        seen[spot] = ranks[-1] + 1
    turns, reach = np.array(ranks) * _GOLDEN_ANGLE, 0.35 * SPACING * np.sqrt(ranks)
    spread: Floats = places + np.column_stack((reach * np.cos(turns), reach * np.sin(turns)))
    return spread


def _placed(network: Network, places: Floats) -> Network:
    pairs = zip(network.nodes, (places - places.min(axis=0)).round(1).tolist(), strict=True)
    return network.replace(nodes=tuple(node.replace(x=x, y=y) for node, (x, y) in pairs))
