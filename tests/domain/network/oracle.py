"""Random small networks with every model feature, and their answers by enumerating all states."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import numpy as np

from relibench.domain.network.model import Link, Network, Node, Rating

FIXTURES = Path(__file__).parents[2] / "fixtures" / "network"


def double_bridge(p=0.5, **changes):
    pairs = ["12", "13", "23", "24", "35", "45", "46", "56"]
    return Network(
        nodes=tuple(Node(id=name) for name in "123456"),
        links=tuple(Link(name=str(number), source=a, target=b) for number, (a, b) in enumerate(pairs, 7)),
        source="1",
        target="6",
        default_link=Rating(value=p),
        **changes,
    )


def random_network(seed):
    """Parallel links, loops, one-way links, failing nodes and poles, a limit, and certain elements."""
    chance = random.Random(seed)
    count = chance.randint(2, 4) if seed % 7 == 0 else chance.randint(5, 8)
    one_way, failing = chance.choice([0, 0, 0.3, 0.9]), chance.choice([0, 0.4])

    def rating():
        return chance.choice(
            [Rating(value=round(chance.random(), 3))] * 12
            + [Rating(value=0), Rating(value=1), Rating(kind="q", value=1e-7)]
            + [Rating(kind="mtbf", value=900, mttr_h=100), Rating(kind="rate", value=2e-4)]
        )

    nodes = [Node(id=str(n), rating=rating() if chance.random() < failing else None) for n in range(count)]
    distinct = chance.sample(list(itertools.combinations(range(count), 2)), min(count * (count - 1) // 2, 11))
    pairs = [*distinct, *((chance.randrange(count), chance.randrange(count)) for _ in range(2))]
    pairs = chance.sample(pairs, min(len(pairs), 14 - sum(node.rating is not None for node in nodes)))
    links = []
    for number, pair in enumerate(pairs):
        tail, head = pair if chance.random() < 0.7 else pair[::-1]
        links.append(
            Link(
                name=f"L{number}",
                source=str(tail),
                target=str(head),
                one_way=chance.random() < one_way,
                rating=rating(),
            )
        )
    limit = chance.choice([None, None, chance.randint(0, 4), 2])
    return Network(
        nodes=tuple(nodes), links=tuple(links), source="0", target=str(count - 1), transit_limit=limit
    )


class Enumeration:
    """Every state of the links and of the nodes that can fail, with whether the poles are joined in it."""

    def __init__(self, problem, also_down=()):
        graph = problem.topology
        links = graph.link_count
        self.elements = [*range(links), *(links + n for n, can in enumerate(graph.fallible) if can)]
        states = np.arange(1 << len(self.elements))
        up = np.ones((graph.element_count, len(states)), bool)
        self.mass = np.ones(len(states))
        for bit, element in enumerate(self.elements):
            up[element] = states >> bit & 1
            self.mass *= np.where(up[element], problem.p[element], problem.q[element])
        up[list(also_down)] = False
        reached = np.zeros((graph.node_count, len(states)), bool)
        reached[graph.source] = up[links + graph.source]
        for _ in range(graph.most_hops or graph.node_count):
            before = reached.copy()
            for link, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
                reached[head] |= before[tail] & up[link] & up[links + head]
                if not graph.one_way[link]:
                    reached[tail] |= before[head] & up[link] & up[links + tail]
            if (before == reached).all():
                break
        self.joined = reached[graph.target]
        self.reliability = self.mass[self.joined].sum()
        self.unreliability = self.mass[~self.joined].sum()

    def _minimal(self, holds):
        states = np.arange(len(holds))
        minimal = holds.copy()
        for bit in range(len(self.elements)):
            minimal &= ~((states >> bit & 1 == 1) & holds[states ^ (1 << bit)])
        return {
            frozenset(element for bit, element in enumerate(self.elements) if state >> bit & 1)
            for state in np.flatnonzero(minimal)
        }

    def paths(self):
        return self._minimal(self.joined)

    def cuts(self):
        return self._minimal(~self.joined[::-1])


def ladder_unreliability(rungs, q):
    """Exactly, by carrying which of the two rail ends the source reaches: both, one, or neither."""
    q = Fraction(q)
    p = 1 - q
    both, one = p * p, 2 * p * q
    for _ in range(rungs):
        both, one = both + one * p, one * q
        both, one = both * p * p, both * 2 * p * q + one * p
    return float(1 - both - one)
