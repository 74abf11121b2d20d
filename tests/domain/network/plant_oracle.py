"""Random small networks with groups, terminal sets and idle elements, enumerated from the model alone."""

import itertools
import random

import numpy as np

from relibench.domain.network.model import Link, Network, Node, Rating, RiskGroup


def random_plant(seed):
    chance = random.Random(seed)
    count = chance.randint(2, 7)
    one_way, failing, idle = chance.choice([0, 0, 0.4]), chance.choice([0, 0.3]), chance.choice([0, 0, 0.12])

    def rating():
        usual = [Rating(value=round(chance.uniform(0.3, 0.99), 3))] * 14
        return chance.choice([*usual, Rating(value=0), Rating(value=1), Rating(kind="q", value=1e-7)])

    groups = [RiskGroup(name=f"G{n}", rating=rating()) for n in range(chance.choice([0, 1, 2, 3, 4]))]

    def fields(share):
        held = tuple(group.name for group in groups if chance.random() < share)
        return {"groups": held, "in_service": chance.random() >= idle}

    nodes = [
        Node(id=str(n), rating=rating() if chance.random() < failing else None, **fields(0.08))
        for n in range(count)
    ]
    pairs = [*itertools.permutations(range(count), 2), (0, 0)]
    room = 13 - len(groups) - sum(node.rating is not None for node in nodes)
    links = [
        Link(
            name=f"L{n}",
            source=str(a),
            target=str(b),
            one_way=chance.random() < one_way,
            rating=rating(),
            **fields(0.3),
        )
        for n, (a, b) in enumerate(chance.sample(pairs, min(room, chance.randint(count - 1, len(pairs)))))
    ]
    sides = [chance.choice("st....") if seed % 2 else "." for _ in range(count - 2)]
    return Network(
        nodes=tuple(nodes),
        links=tuple(links),
        groups=tuple(groups),
        source="0",
        target="1",
        more_sources=tuple(str(n) for n, side in enumerate(sides, 2) if side == "s"),
        more_targets=tuple(str(n) for n, side in enumerate(sides, 2) if side == "t"),
        transit_limit=chance.choice([None, None, None, 0, 1, 2]),
    )


class States:
    """Every state of the links, the nodes that can fail and the groups. They are numbered in that order."""

    def __init__(self, network):
        self.network, links, nodes = network, network.links, network.nodes
        ratings = [each.rating for each in (*links, *nodes, *network.groups)]
        chances = [None if rating is None else rating.probability(0) for rating in ratings]
        perfect = [
            n
            for n in range(len(links), len(links) + len(nodes))
            if not (chances[n] and chances[n].complement)
        ]
        self.elements = [n for n in range(len(ratings)) if n not in perfect]
        states = np.arange(1 << len(self.elements))
        self.up, self.mass = np.ones((len(ratings), len(states)), bool), np.ones(len(states))
        for bit, element in enumerate(self.elements):
            self.up[element] = states >> bit & 1
            self.mass *= np.where(self.up[element], chances[element].value, chances[element].complement)
        self.joined = self.joined_if({})
        self.reliability, self.unreliability = self.mass[self.joined].sum(), self.mass[~self.joined].sum()

    def joined_if(self, fixed):
        network, up = self.network, self.up.copy()
        for element, state in fixed.items():
            up[element] = state
        parts = (*network.links, *network.nodes)
        risks = {group.name: up[n] for n, group in enumerate(network.groups, len(parts))}
        for element, part in enumerate(parts):
            up[element] &= part.in_service
            for name in part.groups:
                up[element] &= risks[name]
        alive = {node.id: up[n] for n, node in enumerate(network.nodes, len(network.links))}
        reached = {node: state & (node in network.sources) for node, state in alive.items()}
        for _ in range(len(alive) if network.transit_limit is None else network.transit_limit + 1):
            before = dict(reached)
            for element, link in enumerate(network.links):
                for a, b in [(link.source, link.target), (link.target, link.source)][: 2 - link.one_way]:
                    reached[b] = reached[b] | (before[a] & up[element] & alive[b])
        return np.any([reached[node] for node in network.targets], axis=0)

    def birnbaum(self, element):
        return self.mass[self.joined_if({element: True}) & ~self.joined_if({element: False})].sum()

    def _minimal(self, holds):
        states, minimal = np.arange(len(holds)), holds.copy()
        for bit in range(len(self.elements)):
            minimal &= ~((states >> bit & 1 == 1) & holds[states ^ (1 << bit)])
        return sorted(
            tuple(element for bit, element in enumerate(self.elements) if state >> bit & 1)
            for state in np.flatnonzero(minimal)
        )

    def paths(self):
        return self._minimal(self.joined)

    def cuts(self):
        return self._minimal(~self.joined[::-1])
