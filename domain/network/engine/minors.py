"""Smaller networks whose R brackets that of a block too wide to sweep.

Deleting links can only lower R, and contracting them, which makes them perfect, can only raise it. That
holds whichever links are chosen, so the choices here are guesses that affect the tightness alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relibench.domain.network.engine.arcs import BLOCKED, FREE, PAID, Arcs, search, shortest_path, trace
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.reductions import Block
from relibench.domain.network.engine.topology import FAR, Flags, Floats, Ints, Topology

_MOST_IDLE_SAMPLES = 2000
_MOST_ITERATIONS = 400


class Rated(NamedTuple):
    """A topology with its elements' probabilities."""

    topology: Topology
    p: Floats
    q: Floats


class Graph:
    """A block as a network of its own. Under a transit limit, perfect links restore an edge's length."""

    def __init__(self, block: Block, p: Floats, q: Floats) -> None:
        index = block.numbering()
        nodes = [block.node_variables.get(node, -1) for node in index]
        links: list[tuple[int, int, int, int]] = []
        for edge in block.edges:
            tail = index[edge.tail]
            for _ in range(edge.hops - 1 if block.most_hops else 0):
                links.append((tail, len(nodes), edge.one_way, -1))
                tail = len(nodes)
                nodes.append(-1)
            links.append((tail, index[edge.head], edge.one_way, edge.variable))
        self.tails, self.heads, self.one_way, variables = np.array(links, np.int64).T
        variables = np.concatenate((variables, nodes))
        self.p = np.where(variables < 0, 1.0, p[variables])
        self.q = np.where(variables < 0, 0.0, q[variables])
        self.links, self.nodes, self.most_hops = len(links), len(nodes), block.most_hops

    def minor(self, links: Ints, groups: Ints, most_hops: int | None) -> Rated:
        """These links alone, between groups of nodes. A group of several nodes is perfect."""
        ends = np.concatenate((groups[:2], groups[self.tails[links]], groups[self.heads[links]]))
        members, ends = np.unique(ends, return_inverse=True)
        alone = np.bincount(groups)[members] == 1
        p = np.concatenate((self.p[links], np.where(alone, self.p[self.links + members], 1.0)))
        q = np.concatenate((self.q[links], np.where(alone, self.q[self.links + members], 0.0)))
        tails, heads = ends[2:].reshape(2, -1).tolist()
        one_way, fallible = (self.one_way[links] > 0).tolist(), (q[len(links) :] > 0).tolist()
        source, target = ends[:2].tolist()
        kept = Topology(
            tuple(tails), tuple(heads), tuple(one_way), tuple(fallible), source, target, most_hops
        )
        return Rated(kept, p, q)


class Backbone:
    """A growing part of the network, for a lower bound of R.

    Its elements are made to fail at random, more often than they really do. Whenever that parts the
    poles, the fewest new links that join them again are added, so it is strengthened where it is weakest.
    """

    raises = False

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self._graph, self._clock = graph, clock
        self._nodes = np.arange(graph.nodes)
        self._arcs = Arcs.of(graph.minor(np.arange(graph.links), self._nodes, graph.most_hops).topology)
        self._work = self._arcs.workspace()
        self._path = np.empty(self._work.shape[1], np.int64)
        self._costs = np.where(graph.p > 0, PAID, BLOCKED).astype(np.int8)
        self._used: Flags = np.zeros(len(graph.p), bool)
        self._chance = np.random.default_rng(0)
        self._exponent = 1.0
        """Elements fail with q to this power, which is steered so that some samples need a repair."""
        self.size = 0

    def grown(self, size: int, deadline: float) -> Rated | None:
        """With about so many links. None if it grows no more."""
        before, idle, graph = self.size, 0, self._graph
        used = np.flatnonzero(self._used)
        while self.size < size and idle < _MOST_IDLE_SAMPLES and self._clock.seconds < deadline:
            failed = self._chance.random(len(used)) < graph.q[used] ** self._exponent
            self._costs[used] = np.where(failed, BLOCKED, FREE)
            repair, idle = self._repair(), idle + 1
            if repair is None:
                self._exponent = min(self._exponent * 1.02, 50.0)
            elif not repair:
                self._exponent *= 0.98
            else:
                self._used[repair], self._exponent, idle = True, min(self._exponent * 1.15, 50.0), 0
                used = np.flatnonzero(self._used)
                self.size = int(np.searchsorted(used, graph.links))
        return graph.minor(used[: self.size], self._nodes, graph.most_hops) if self.size > before else None

    def _repair(self) -> list[int] | None:
        """A path to add: empty if none is needed, and None if there is none."""
        clock, arcs, costs = self._clock, self._arcs, self._costs
        if self._graph.most_hops:
            if shortest_path(arcs, np.where(self._used, costs, np.int8(BLOCKED)), clock):
                return []
            return shortest_path(arcs, costs, clock) or None
        price = clock.run(search, arcs, costs, self._work, True)
        if price == FAR:
            return None
        length = clock.run(trace, arcs, self._work, self._path) if price else 0
        path: list[int] = self._path[:length].tolist()
        return path


class Bottlenecks:
    """The network with all but its most loaded links contracted, for an upper bound of R.

    The load is the electric current from pole to pole, which is strong across every small cut.
    """

    raises = True

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self._graph, self._clock = graph, clock
        possible = np.flatnonzero(graph.p[: graph.links] > 0)
        self._ranked = possible[np.argsort(-self._currents()[possible], kind="stable")]
        self.size = 0

    def grown(self, size: int, deadline: float) -> Rated | None:
        """With at least so many links left. None if it grows no more."""
        while self.size < len(self._ranked) and self._clock.seconds < deadline:
            self.size = min(size, len(self._ranked))
            groups = self._groups(self._ranked[self.size :])
            if groups[0] != groups[1]:
                # Contracting shortens paths, which leaves a transit limit little to say.
                return self._graph.minor(self._ranked[: self.size], groups, None)
            size += size // 4 + 1
        return None

    def _groups(self, links: Ints) -> Ints:
        """Each node's lowest fellow along these links, by hooking and pointer jumping."""
        groups = np.arange(self._graph.nodes)
        tails, heads = self._graph.tails[links], self._graph.heads[links]
        while (apart := tails != heads).any():
            self._clock.check()
            tails, heads = tails[apart], heads[apart]
            np.minimum.at(groups, np.maximum(tails, heads), np.minimum(tails, heads))
            while (groups[groups] != groups).any():
                groups = groups[groups]
            tails, heads = groups[tails], groups[heads]
        return groups

    def _currents(self) -> Floats:
        """By conjugate gradients. A link conducts as much as it adds to the unlikelihood of a cut."""
        graph = self._graph
        tails, heads, count = graph.tails, graph.heads, graph.nodes
        conductance = 1e-6 - np.log(np.maximum(graph.q[: graph.links], 1e-30))
        diagonal = np.bincount(tails, conductance, count) + np.bincount(heads, conductance, count)
        potential, residual = np.zeros((2, count))
        residual[:2] = 1.0, -1.0
        direction = residual / diagonal
        energy = first = (residual * direction).sum()
        for _ in range(_MOST_ITERATIONS):
            self._clock.check()
            flows = conductance * (direction[tails] - direction[heads])
            outflow = np.bincount(tails, flows, count) - np.bincount(heads, flows, count)
            curvature = (direction * outflow).sum()
            if energy < 1e-12 * first or curvature <= 0:
                break
            potential += energy / curvature * direction
            residual -= energy / curvature * outflow
            energy, last = (residual**2 / diagonal).sum(), energy
            direction = residual / diagonal + energy / last * direction
        currents: Floats = np.abs(conductance * (potential[tails] - potential[heads]))
        return currents
